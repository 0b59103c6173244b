package textfile_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/textfile"
)

func TestALongListIsReadWholeAndInOrder(t *testing.T) {
	type counting struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
		Numbers []int  `json:"numbers"`
	}
	document := textfile.Document[counting, int]{
		Format:  textfile.Format{Format: "counting", Version: 1},
		List:    "numbers",
		Records: func(c *counting) *[]int { return &c.Numbers },
		Check: func(number, record int) error {
			if number != record {
				return fmt.Errorf("record %d was numbered %d", record, number)
			}
			return nil
		},
	}
	for _, size := range []int{1, 999, 1000, 1001, 3000} {
		want := counting{Format: "counting", Version: 1}
		for n := range size {
			want.Numbers = append(want.Numbers, n+1)
		}
		text, err := json.Marshal(want)
		require.NoError(t, err)
		got, _, err := document.Decode(string(text))
		require.NoError(t, err)
		assert.Equal(t, want.Numbers, got.Numbers)
	}
}
