package textfile_test

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/textfile"
)

func TestEndlessInputIsRefusedAtTheLimit(t *testing.T) {
	_, err := textfile.ReadAll(rand.Reader, "standard input", 10*textfile.MB)
	assert.EqualError(t, err, "standard input is larger than the limit of 10 MB")
}

func TestAnotherEncodingIsNamedByLine(t *testing.T) {
	_, err := textfile.Decode([]byte("a\r\nM\xfcller"))
	assert.ErrorContains(t, err, "line 2 is not UTF-8")
}

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "plan.json")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	require.Error(t, textfile.WritePrivate(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return errors.New("disk full")
	}))
	raw, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(raw))
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, files, 1)
}
