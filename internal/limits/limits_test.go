package limits_test

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/limits"
)

func TestInputAtALimitPassesUnchangedAndOneMoreIsRefused(t *testing.T) {
	for _, c := range []struct {
		text           string
		records, items int
	}{
		{text: `[1,2,3]`, records: 3, items: 3},
		{text: `{"a":[{"b":1,"c":[1,2]},{}],"d":1}`, records: 2, items: 4},
		{text: `["a,[b\",", "c\\", 1]`, records: 3, items: 3},
		{text: "{\"a\":[1]}\n{\"a\":[1,2]}\n", records: 3, items: 3},
	} {
		size := int64(len(c.text))
		exact := limits.Limit{Bytes: size, Records: c.records, Items: c.items}
		// Reading one byte at a time splits every escape and every string.
		passed, err := io.ReadAll(exact.Reader(iotest.OneByteReader(strings.NewReader(c.text))))
		require.NoError(t, err, c.text)
		assert.Equal(t, c.text, string(passed))

		for _, tight := range []limits.Limit{
			{Bytes: size - 1, Records: c.records, Items: c.items},
			{Bytes: size, Records: c.records - 1, Items: c.items},
			{Bytes: size, Records: c.records, Items: c.items - 1},
		} {
			assert.ErrorIs(t, tight.Check(strings.NewReader(c.text)), limits.ErrExceeded, "%s with %+v", c.text, tight)
		}
	}
}

func TestOneHugeRecordIsRefusedBeforeItsEnd(t *testing.T) {
	input := strings.NewReader(strings.Repeat(" ", 17*limits.MB))
	require.ErrorIs(t, limits.Plan.Check(input), limits.ErrExceeded)
	assert.Positive(t, input.Len())
}

func TestAReadErrorIsPassedOn(t *testing.T) {
	assert.ErrorIs(t, limits.Reply.Check(iotest.ErrReader(io.ErrUnexpectedEOF)), io.ErrUnexpectedEOF)
}

func TestLargeNumbersHaveCommas(t *testing.T) {
	assert.ErrorContains(t, limits.TooMany(100, "items"), " 100 items")
	assert.ErrorContains(t, limits.TooMany(1_000_000, "items"), " 1,000,000 items")
}
