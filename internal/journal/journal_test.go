package journal_test

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/gofrs/flock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

func removal(user string) plan.Step {
	return plan.Remove(kind.Ref{Kind: kind.DatabaseUser, ID: "admin/" + user, Name: user}, "")
}

func record(t *testing.T) (j journal.Journal, path string, raw []byte) {
	j = journal.Journal{Dir: t.TempDir()}
	header := &plan.Header{Started: time.Now()}
	recorder, err := j.Begin(header, []plan.Step{removal("検索")})
	require.NoError(t, err)
	require.NoError(t, recorder.Intent(0, kind.State{Description: "検索"}))
	require.NoError(t, recorder.Outcome(0, plan.Ending{Outcome: plan.Removed}))
	require.NoError(t, recorder.End(plan.Finished))
	path = filepath.Join(j.Dir, header.ID+".jsonl")
	raw, err = os.ReadFile(path)
	require.NoError(t, err)
	return j, path, raw
}

func TestAJournalThatIsCutAtAnyByteOpensAndClaimsNoMoreThanItHolds(t *testing.T) {
	j, path, raw := record(t)
	var stages []string
	for size := range len(raw) + 1 {
		require.NoError(t, os.WriteFile(path, raw[:size], 0o600))
		runs, err := j.Runs()
		require.Equal(t, len(runs) == 0, err != nil, "at %d bytes: %v", size, err)
		stage := "no run"
		if len(runs) > 0 {
			stage = string(runs[0].State) + ": " + runs[0].Summary()
		}
		if len(stages) == 0 || stages[len(stages)-1] != stage {
			stages = append(stages, stage)
		}
	}
	want := []string{"no run", "interrupted: 1 skipped", "interrupted: 1 unknown", "interrupted: 1 removed", "finished: 1 removed"}
	assert.Equal(t, want, stages)
}

func TestAnEmptyFileIsAnErrorUnlessItsWriterIsAlive(t *testing.T) {
	j := journal.Journal{Dir: t.TempDir()}
	writer := flock.New(filepath.Join(j.Dir, "new.lock"))
	require.NoError(t, writer.Lock())
	require.NoError(t, os.WriteFile(filepath.Join(j.Dir, "new.jsonl"), nil, 0o600))
	runs, err := j.Runs()
	require.NoError(t, err)
	assert.Empty(t, runs)

	require.NoError(t, writer.Unlock())
	_, err = j.Runs()
	require.ErrorContains(t, err, "new.jsonl is empty")
}

func TestAFileThatCannotBeReadIsNamedAndHidesNoOther(t *testing.T) {
	j, _, raw := record(t)
	newer := bytes.Replace(raw, []byte(`"version":1`), []byte(`"version":2`), 1)
	require.NoError(t, os.WriteFile(filepath.Join(j.Dir, "newer.jsonl"), newer, 0o600))
	runs, err := j.Runs()
	require.ErrorContains(t, err, "newer.jsonl:1: it has the newer format version 2")
	assert.Len(t, runs, 1)
}

func TestEachStepKeepsItsOwnPriorStateAndOutcome(t *testing.T) {
	j := journal.Journal{Dir: t.TempDir()}
	header := &plan.Header{Started: time.Now(), Host: "HTTPS://Atlas.example.com:443/"}
	recorder, err := j.Begin(header, []plan.Step{removal("a"), removal("b")})
	require.NoError(t, err)
	require.NoError(t, recorder.Intent(1, kind.State{Description: "as b was"}))
	require.NoError(t, recorder.Outcome(1, plan.Ending{Outcome: plan.Removed}))

	run, err := j.Run(header.ID)
	require.NoError(t, err)
	assert.Equal(t, plan.Running, run.State)
	assert.Equal(t, "https://atlas.example.com", run.Host)
	assert.Equal(t, plan.Skipped, run.Results[0].Outcome)
	assert.Empty(t, run.Results[0].Prior.Description)
	assert.Equal(t, plan.Removed, run.Results[1].Outcome)
	assert.Equal(t, "as b was", run.Results[1].Prior.Description)
	require.NoError(t, recorder.End(plan.Finished))
}

func TestOnlyTheUserCanReadTheJournal(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	j := journal.Journal{Dir: filepath.Join(t.TempDir(), "runs")}
	header := &plan.Header{Started: time.Now()}
	recorder, err := j.Begin(header, []plan.Step{removal("a")})
	require.NoError(t, err)
	require.NoError(t, recorder.End(plan.Finished))

	for _, path := range []string{j.Dir, filepath.Join(j.Dir, header.ID+".jsonl")} {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.Zero(t, info.Mode().Perm()&0o077, path)
	}
}

func TestARunIsFoundWithTheUndoThatFollowedIt(t *testing.T) {
	j, _, _ := record(t)
	runs, err := j.Runs()
	require.NoError(t, err)
	first := runs[0]

	undo := &plan.Header{Started: first.Started.Add(48 * time.Hour), UndoOf: first.ID}
	recorder, err := j.Begin(undo, []plan.Step{removal("a")})
	require.NoError(t, err)
	require.NoError(t, recorder.Outcome(0, plan.Ending{Outcome: plan.Removed}))
	require.NoError(t, recorder.End(plan.Finished))

	run, err := j.Run(first.ID)
	require.NoError(t, err)
	assert.Equal(t, undo.ID, run.UndoneBy)

	var notFound *access.NotFoundError
	_, err = j.Run(first.ID + "x")
	require.ErrorAs(t, err, &notFound)
}

func TestADamagedLineIsAnErrorAndNeverSkipped(t *testing.T) {
	j, path, raw := record(t)
	for _, line := range []string{
		`{"type":"outcome","step":2,"outcome":"removed"}`,
		`{"type":"outcome","step":1}`,
		`{"type":"intent","step":0}`,
		`{"type":"other","step":1}`,
		`{"type":"out`,
	} {
		require.NoError(t, os.WriteFile(path, []byte(string(raw)+line+"\n"), 0o600))
		runs, err := j.Runs()
		require.ErrorContains(t, err, ".jsonl:5:", line)
		assert.Empty(t, runs, line)
	}
}
