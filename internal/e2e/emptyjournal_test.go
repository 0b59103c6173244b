package e2e_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func journalFiles(s *shell) []string {
	files, err := filepath.Glob(filepath.Join(s.home, "state", "atlas-access", "runs", "*.jsonl"))
	require.NoError(s.t, err)
	return files
}

func TestAnEmptyJournalFileIsNamedAndStopsABareUndo(t *testing.T) {
	s := newShell(t)
	idOf := func(path string) string { return strings.TrimSuffix(filepath.Base(path), ".jsonl") }
	s.run(0, "remove", "user", "eli@example.com", "--project", "payments-prod", "--yes")
	older := journalFiles(s)[0]
	empty := filepath.Join(filepath.Dir(older), "20991231-000000-aaaa.jsonl")
	require.NoError(t, os.WriteFile(empty, nil, 0o600))
	said := filepath.Base(empty) + " is empty"
	writes := len(s.Writes())

	listed := s.run(1, "history")
	assert.Contains(t, listed, said)
	assert.Contains(t, listed, idOf(older))
	assert.Contains(t, s.run(1, "history", idOf(empty)), said)
	assert.Contains(t, s.run(1, "undo", idOf(empty), "--yes"), said)
	refusal := s.run(1, "undo", "--yes")
	assert.Contains(t, refusal, said)
	assert.Contains(t, refusal, "atlas-access undo "+idOf(older))
	assert.Len(t, s.Writes(), writes)

	assert.Contains(t, s.run(0, "undo", idOf(older), "--yes"), said)

	for _, file := range journalFiles(s) {
		require.NoError(t, os.Truncate(file, 0))
	}
	assert.NotContains(t, s.run(1, "history"), "no run yet")
}
