package review

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/review"
)

func TestAnExportNeedsANewFileWithAKnownExtension(t *testing.T) {
	dir := t.TempDir()
	path, format, err := newExportFile(filepath.Join(dir, "Review.HTML"))
	require.NoError(t, err)
	assert.Equal(t, review.HTML, format)

	require.NoError(t, os.WriteFile(path, nil, 0o600))
	_, _, err = newExportFile(path)
	require.ErrorContains(t, err, "exists")

	_, _, err = newExportFile(filepath.Join(dir, "review.txt"))
	require.Error(t, err)
}
