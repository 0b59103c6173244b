package e2e_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/snapshot"
)

// fuzzFile mutates the fixtures of a format, and has each result read from a file.
func fuzzFile(f *testing.F, fixtures string, read func(t *testing.T, path string) error) {
	paths, err := filepath.Glob(filepath.Join("testdata", "formats", fixtures))
	require.NoError(f, err)
	require.NotEmpty(f, paths)
	for _, path := range paths {
		raw, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(raw)
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		path := filepath.Join(t.TempDir(), "saved"+filepath.Ext(paths[0]))
		require.NoError(t, os.WriteFile(path, raw, 0o600))
		if err := read(t, path); err != nil {
			require.ErrorContains(t, err, path, "an error names its file")
			require.NotContains(t, err.Error(), "2006-01-02T15", "and not Go's layout of a time")
		}
	})
}

func FuzzPlan(f *testing.F) {
	fuzzFile(f, "plan-*", func(t *testing.T, path string) error {
		file, err := plan.Load(path)
		if err != nil {
			return err
		}
		for _, s := range file.Steps {
			require.NotEmpty(t, s.Sentence()+plan.Planned{Step: s.Step}.Note()+s.Irreversible())
		}
		return nil
	})
}

func FuzzSnapshot(f *testing.F) {
	fuzzFile(f, "snapshot-*", func(t *testing.T, path string) error {
		s, err := snapshot.Load(path)
		if err != nil {
			return err
		}
		d, err := snapshot.Diff(s, s)
		require.NoError(t, err)
		require.Equal(t, d.Gained, d.Lost)
		return nil
	})
}

func FuzzJournal(f *testing.F) {
	fuzzFile(f, "journal-*", func(t *testing.T, path string) error {
		runs, err := journal.Journal{Dir: filepath.Dir(path)}.Runs()
		for _, run := range runs {
			require.NotEmpty(t, report.RunLines(run))
			require.Len(t, report.ChangeOf(nil, run).Steps, len(run.Results))
		}
		return err
	})
}
