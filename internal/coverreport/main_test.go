package main

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The profile has the block of line 13 twice, as when only one of two programs reached it.
func TestReport(t *testing.T) {
	t.Chdir("testdata")
	var out strings.Builder
	require.NoError(t, report(&out, "profile.txt", []string{"./sample"}))
	assert.Equal(t, `100.0%  other (2 of 2 statements)
 20.0%  sample (2 of 10 statements)
 33.3%  total (4 of 12 statements)

Error returns and refusals in ./sample that no test reached: 3
sample/sample.go:8: p.Refusals = append(p.Refusals, reason)
sample/sample.go:16: return 0, errors.New("unreached")
sample/sample.go:19: p.refuse("unreached")
`, out.String())
}

func TestMissingInputIsNotReportedAsCovered(t *testing.T) {
	t.Chdir("testdata")
	assert.ErrorContains(t, report(io.Discard, "profile.txt", []string{"absent"}), "no file in absent")
	assert.Error(t, report(io.Discard, "profile.txt", []string{"other"}), "its source is missing")
	assert.Error(t, report(io.Discard, "absent.txt", nil))
}
