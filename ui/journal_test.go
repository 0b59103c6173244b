package ui

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/journal"
)

func TestAnEmptyJournalFileIsNamedInTheHistoryAndStopsUndo(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	dir := u.engine.Journal.(journal.Journal).Dir
	require.NoError(t, os.MkdirAll(dir, 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "20991231-000000-aaaa.jsonl"), nil, 0o600))
	u.presses("h").sees("is empty").doesNotSee("no run yet").presses("esc")
	u.goesTo("eli@").presses("d").confirms()
	writes := len(u.Writes())
	u.presses("u").sees("is empty", "pick that run in the history")
	assert.Len(t, u.Writes(), writes)
}
