package plan_test

import (
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// historyOfPartialRemoval takes Dana out of two projects. Atlas refuses the step in payments-prod.
func (r *rig) historyOfPartialRemoval(more ...plan.Step) *plan.Run {
	r.Fail(http.MethodDelete, prod+"/users/"+sandbox.ID(dana), sandbox.Fault{Status: http.StatusForbidden})
	defer r.Intercept(nil)
	steps := []plan.Step{r.remove(kind.User, dana, sandbox.ID("payments-staging")), r.remove(kind.User, dana, prod)}
	return r.do(append(steps, more...)...)
}

func TestOnlyAWholeUndoMarksARunAsUndone(t *testing.T) {
	undoOf := func(id, target string) *plan.Run { return &plan.Run{Header: plan.Header{ID: id, UndoOf: target}} }
	partial := undoOf("partial", "first")
	partial.Partial = true
	failed := undoOf("failed", "first")
	failed.Results = []plan.Result{{Ending: plan.Ending{Outcome: plan.Failed}}}
	first := undoOf("first", "")
	second := undoOf("second", "")

	plan.History{undoOf("newer", "second"), undoOf("older", "second"), partial, failed, second, first}.MarkUndone()
	assert.Empty(t, first.UndoneBy)
	assert.Equal(t, "newer", second.UndoneBy)
}

func TestUndoReversesARunTogetherWithThePartThatItFinished(t *testing.T) {
	r := newRig(t, atlastest.Key)
	unfinished := r.historyOfPartialRemoval(r.remove(kind.User, eli, prod))
	finishing := r.do(r.remove(kind.User, dana, prod))
	assert.Equal(t, 2, r.undoWithHistory(unfinished).Changes(), "Eli, and Dana in payments-staging")

	assert.Equal(t, "2 restored", r.apply(r.undoWithHistory(finishing)).Summary())
	assertSentences(t, r.Changes(), eli, eli)

	r.EditOrg(func(o *sandbox.Org) { delete(o.User(dana).Roles, sandbox.ID("payments-staging")) })
	back := r.undoWithHistory(unfinished)
	assertSentences(t, xslices.Map(back.Steps, plan.Planned.Sentence), eli)
}

func TestUndoDoesNotReverseAnEarlierRunThatWasOtherWork(t *testing.T) {
	r := newRig(t, atlastest.Key)
	unfinished := r.historyOfPartialRemoval()
	between := r.do(r.guardedLeave(dana, "Platform"))
	finishing := r.do(r.remove(kind.User, dana, prod))
	stepsToUndo := func(h ...*plan.Run) int {
		p, err := r.engine.Undo(t.Context(), atlastest.Northwind, h, h[0])
		require.NoError(t, err)
		return len(p.Steps)
	}
	require.Equal(t, 2, stepsToUndo(finishing, unfinished))
	assert.Equal(t, 1, stepsToUndo(between, unfinished), "it repeats no step")
	assert.Equal(t, 1, stepsToUndo(finishing, between, unfinished), "another change to Dana lies between")

	unfinished.Results[1].Outcome = plan.Unknown
	p, _ := r.undoLatest(plan.History{finishing, unfinished})
	assert.Empty(t, p.Warnings, "the second run saw how the step ended")
	unfinished.Results[1].Outcome = plan.Failed

	for name, change := range map[string]func(*plan.Run){
		"undone":               func(run *plan.Run) { run.UndoneBy = "an undo" },
		"an undo":              func(run *plan.Run) { run.UndoOf = "another run" },
		"another host":         func(run *plan.Run) { run.Host = "another" },
		"another organization": func(run *plan.Run) { run.Org = atlastest.Wingtip },
		"the step succeeded": func(run *plan.Run) {
			run.Results[1].Outcome = plan.AlreadyGone
			run.JournalErr = io.ErrShortWrite
		},
	} {
		earlier := *unfinished
		earlier.Results = slices.Clone(earlier.Results)
		change(&earlier)
		assert.Equal(t, 1, stepsToUndo(finishing, &earlier), name)
	}
}

func TestARepeatedQuarantineIsUndoneWithTheFirstTry(t *testing.T) {
	r := newRig(t, atlastest.Key)
	unfinished := r.historyOfPartialRemoval(r.remove(kind.Team, "Platform", prod))
	repeated := r.do(r.guardedLeave(dana, "Platform"))
	complete := *unfinished
	complete.Results = unfinished.Results[:1]
	stepsToUndo := func(earlier plan.Run, earlierPurpose, purpose plan.Purpose) int {
		earlier.Purpose = earlierPurpose
		repeated.Purpose = purpose
		p, _ := r.undoLatest(plan.History{repeated, &earlier})
		return len(p.Steps)
	}
	assert.Equal(t, 3, stepsToUndo(*unfinished, plan.Quarantine, plan.Quarantine))
	assert.Equal(t, 1, stepsToUndo(*unfinished, "", plan.Quarantine))
	assert.Equal(t, 1, stepsToUndo(*unfinished, plan.Quarantine, ""))
	assert.Equal(t, 1, stepsToUndo(complete, plan.Quarantine, plan.Quarantine))

	unfinished.Title = "Quarantine someone else"
	assert.Equal(t, 1, stepsToUndo(*unfinished, plan.Quarantine, plan.Quarantine))
}

func TestResumeNeverSelectsALiveTarget(t *testing.T) {
	r := newRig(t, atlastest.Key)
	replacement := plan.RemoveRoles(r.ref(kind.User, eli), prod, []models.Role{backupManager}, models.ProjectOwner)
	run := r.historyOfPartialRemoval(r.remove(kind.APIKey, "loadtest", ""), replacement[0], replacement[1])
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	usersByProject := []access.Part{{Kind: kind.User, Scope: prod}, {Kind: kind.User, Scope: sandbox.ID("payments-staging")}}
	inv = r.engine.Reader.Read(t.Context(), inv, usersByProject, nil)
	resumed := func(inv *access.Inventory, name string, h ...*plan.Run) []string {
		steps := r.engine.Resume(h, inv, func(s plan.Step) bool { return s.Names(name) })
		return xslices.Map(steps, plan.Step.Sentence)
	}
	unrelated := &plan.Run{Header: run.Header, State: plan.Interrupted}
	assertSentences(t, resumed(inv, "loadtest", unrelated, run), "loadtest")
	assertSentences(t, resumed(inv, dana, run), "payments-staging")
	assertSentences(t, resumed(inv, eli, run), "Remove Project Backup Manager")
	assert.Empty(t, resumed(access.New(atlastest.Northwind), "loadtest", run), "the keys were not read")

	deletion := run.Results[2]
	skipped := deletion
	skipped.Outcome = plan.Skipped
	for name, other := range map[string]*plan.Run{
		"finished":             {Header: run.Header, State: plan.Finished, Results: []plan.Result{deletion}},
		"not sent":             {Header: run.Header, Results: []plan.Result{skipped}},
		"another host":         {Header: plan.Header{Org: run.Org}, Results: run.Results},
		"another organization": {Header: plan.Header{Host: run.Host}, Results: run.Results},
	} {
		assert.Empty(t, resumed(inv, "loadtest", other), name)
	}
	killed := &plan.Run{Header: run.Header, State: plan.Interrupted, Results: []plan.Result{deletion}}
	assert.Len(t, resumed(inv, "loadtest", killed), 1)
}
