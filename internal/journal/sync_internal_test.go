//go:build linux

package journal

import (
	"bufio"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

// A pipe takes a write and refuses a sync. So the error proves that the entry was synced before Intent returned.
func TestAnIntentIsWrittenAndThenSynced(t *testing.T) {
	readEnd, writeEnd, err := os.Pipe()
	require.NoError(t, err)
	defer readEnd.Close()

	w := &writer{file: writeEnd}
	require.ErrorIs(t, w.Intent(0, kind.State{Description: "as it was"}), syscall.EINVAL)

	require.NoError(t, writeEnd.Close())
	line, err := bufio.NewReader(readEnd).ReadString('\n')
	require.NoError(t, err)
	assert.Contains(t, line, "as it was")
}

// A folder without read permission takes a new file, but cannot be opened for a sync.
func TestARunDoesNotBeginUnlessItsFolderIsSynced(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root can open any folder")
	}
	dir := filepath.Join(t.TempDir(), "runs")
	require.NoError(t, os.Mkdir(dir, 0o300))

	_, err := Journal{Dir: dir}.Begin(&plan.Header{Started: time.Now()}, nil)
	require.NoError(t, os.Chmod(dir, 0o700))
	require.ErrorIs(t, err, os.ErrPermission)

	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, files)
}
