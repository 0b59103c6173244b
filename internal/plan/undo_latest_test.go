package plan_test

import (
	"context"
	"io"
	"io/fs"
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func (r *rig) locate(*plan.Run) (*plan.Engine, models.Org, error) {
	return r.engine, atlastest.Northwind, nil
}

func TestUndoDoesNotPassARunThatIsStillGoingOn(t *testing.T) {
	r := newRig(t, atlastest.Key)
	first := r.do(r.remove(kind.User, eli, prod))
	second := r.do(r.remove(kind.User, dana, prod))
	first.Job = "one"
	second.Job = "one"
	second.State = plan.Running
	_, older, err := plan.UndoLatest(t.Context(), plan.History{second, first}, nil, r.locate)
	require.ErrorContains(t, err, "still going on")
	assert.Same(t, first, older)
}

func TestUndoOfARemovalThatFinishedAnOffboardingSaysWhomItLetsBackIn(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodDelete, "/users/", sandbox.Fault{Status: http.StatusForbidden})
	failed := r.do(r.remove(kind.User, dana, ""))
	failed.Purpose = plan.Offboarding
	r.Intercept(nil)
	finished := r.do(r.remove(kind.User, dana, ""))
	p, _, err := plan.UndoLatest(t.Context(), plan.History{finished, failed}, nil, r.locate)
	require.NoError(t, err)
	require.Len(t, p.LetsBackIn, 1)
	assert.Contains(t, p.LetsBackIn[0], dana)
}

// undoLatest is an undo that names no run, and that must not fail.
func (r *rig) undoLatest(h plan.History) (p *plan.Plan, older *plan.Run) {
	r.t.Helper()
	p, older, err := plan.UndoLatest(r.t.Context(), h, nil, r.locate)
	require.NoError(r.t, err)
	return p, older
}

// historyJob makes some runs the runs of one command.
func historyJob(job string, runs ...*plan.Run) {
	for _, run := range runs {
		run.Job = job
	}
}

func TestOneUndoTooManyDoesNotLetALeaverBackIn(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodDelete, "/users/", sandbox.Fault{Status: http.StatusForbidden})
	failed := r.do(r.remove(kind.User, dana, ""))
	r.Intercept(nil)
	removal := r.do(r.remove(kind.User, dana, ""))
	later := r.do(r.remove(kind.User, eli, prod))
	later.UndoneBy = r.apply(r.undo(later)).ID

	for name, mark := range map[string]func(removal, failed *plan.Run){
		"an offboarding":                      func(removal, _ *plan.Run) { removal.Purpose = plan.Offboarding },
		"an offboarding by an older release":  func(removal, _ *plan.Run) { removal.Title = "Offboard " + dana },
		"a removal that finished offboarding": func(_, failed *plan.Run) { failed.Purpose = plan.Offboarding },
	} {
		removal := *removal
		failed := *failed
		mark(&removal, &failed)
		p, older := r.undoLatest(plan.History{later, &removal, &failed})
		assert.Empty(t, p.Steps, name)
		assert.Same(t, &removal, older, name)
	}

	p, _ := r.undoLatest(plan.History{later, removal, failed})
	assert.Equal(t, removal.ID, p.UndoOf, "it finished a plain removal")

	undoneCut := &plan.Run{Header: plan.Header{ID: "cut", Purpose: plan.Containment}, UndoneBy: "an undo"}
	p, _ = r.undoLatest(plan.History{later, undoneCut, removal})
	assert.Equal(t, removal.ID, p.UndoOf, "a containment that is undone is skipped like any other run")

	failed.Purpose = plan.Offboarding
	failed.UndoneBy = "an undo"
	p, _ = r.undoLatest(plan.History{later, removal, failed})
	assert.Equal(t, removal.ID, p.UndoOf, "the offboarding was called off, so this was a plain removal")

	removal.Purpose = plan.Offboarding
	historyJob("one", later, removal)
	p, _ = r.undoLatest(plan.History{later, removal})
	assert.Equal(t, removal.ID, p.UndoOf, "the offboarding is the last command")
}

func TestRepeatedUndosGoBackRunByRun(t *testing.T) {
	r := newRig(t, atlastest.Key)
	_, _, err := plan.UndoLatest(t.Context(), nil, nil, r.locate)
	require.ErrorIs(t, err, plan.ErrNoRun)

	first := r.do(r.remove(kind.User, eli, prod))
	second := r.do(r.remove(kind.User, dana, prod), r.remove(kind.APIKey, "loadtest", ""))
	p, older := r.undoLatest(r.history())
	assert.Equal(t, second.ID, p.UndoOf)
	assert.Nil(t, older)
	r.apply(p)

	p, _ = r.undoLatest(r.history())
	assert.Equal(t, first.ID, p.UndoOf)
	assertSentences(t, p.PassedOver, "undid it")
	r.apply(p)
	assert.Equal(t, []string{"- api-key loadtest"}, r.Changes())

	p, older = r.undoLatest(r.history())
	assert.Empty(t, p.Steps)
	assert.Empty(t, p.Warnings)
	assertSentences(t, p.PassedOver, second.ID, first.ID)
	assertSentences(t, p.LeftOut, "loadtest")
	assert.Nil(t, older)
}

func TestUndoGoesBackOnlyWithinOneCommand(t *testing.T) {
	r := newRig(t, atlastest.Key)
	restorable := r.do(r.remove(kind.User, eli, prod))
	irreversible := r.do(r.remove(kind.APIKey, "loadtest", ""))
	backAlready := r.do(r.remove(kind.User, dana, prod))
	r.EditOrg(func(o *sandbox.Org) { o.User(dana).Roles[prod] = []string{"GROUP_OWNER"} })
	r.Fail(http.MethodDelete, "/", sandbox.Fault{Status: http.StatusForbidden})
	failed := r.do(r.remove(kind.APIKey, "oldadmin", ""))

	for reason, run := range map[string]*plan.Run{"cannot come back": irreversible, "back already": backAlready, "left nothing": failed} {
		historyJob("another", restorable)
		historyJob("last", run)
		p, older := r.undoLatest(plan.History{run, restorable})
		assert.Zero(t, p.Changes())
		assertSentences(t, p.Warnings, reason)
		assert.Same(t, restorable, older)

		historyJob("last", restorable)
		p, _ = r.undoLatest(plan.History{run, restorable})
		assert.Equal(t, restorable.ID, p.UndoOf)
		assertSentences(t, p.PassedOver, reason)
	}
}

func TestUndoReportsTheWorstOfTheRunsThatRestoreNothing(t *testing.T) {
	r := newRig(t, atlastest.Key)
	first := r.do(r.remove(kind.APIKey, "loadtest", ""))
	second := r.do(r.remove(kind.APIKey, "oldadmin", ""))
	empty := &plan.Run{Header: first.Header, State: plan.Finished}
	empty.ID = "empty"
	historyJob("one", first, second, empty)
	newerUndone := &plan.Run{Header: plan.Header{ID: "newer"}, UndoneBy: "an undo"}
	olderUndone := &plan.Run{Header: plan.Header{ID: "older"}, UndoneBy: "an undo"}

	p, _ := r.undoLatest(plan.History{newerUndone, empty, second, first, olderUndone})
	assert.Equal(t, second.ID, p.UndoOf)
	assertSentences(t, p.LeftOut, "oldadmin", "loadtest")
	assertSentences(t, p.PassedOver, "newer", "empty", first.ID)
}

func TestUndoStopsAtARunThatIsBlocked(t *testing.T) {
	r := newRig(t, atlastest.Key)
	first := r.do(r.remove(kind.User, eli, prod))
	second := r.do(r.remove(kind.DatabaseRole, "migration2023", ""))
	historyJob("one", first, second)
	r.EditOrg(undoRoleNamesake("migration2023"))

	p, older := r.undoLatest(plan.History{second, first})
	assert.Zero(t, p.Changes())
	assertSentences(t, p.Warnings, "cannot be restored yet")
	assert.Same(t, first, older)
}

func TestUndoSkipsARunElsewhereOnlyForARunOfTheSameCommand(t *testing.T) {
	r := newRig(t, atlastest.Key)
	here := r.do(r.remove(kind.User, eli, prod))
	elsewhere := *here
	elsewhere.ID = "elsewhere"
	elsewhere.Org = atlastest.Wingtip
	alsoElsewhere := elsewhere
	alsoElsewhere.ID = "also elsewhere"

	_, older, err := plan.UndoLatest(t.Context(), plan.History{&elsewhere, &alsoElsewhere, here}, nil, r.locate)
	require.ErrorIs(t, err, plan.ErrElsewhere)
	assert.Same(t, here, older)

	historyJob("one", here, &elsewhere)
	p, _ := r.undoLatest(plan.History{&elsewhere, here})
	assert.Equal(t, here.ID, p.UndoOf)
	assertSentences(t, p.PassedOver, "in another organization")
}

func TestWhichRunsOfAnOlderReleaseBelongToOneCommand(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.User, eli, prod))
	run.Results[0].ErrorCode = plan.CodeAccepted
	for _, c := range []struct {
		name           string
		last, previous plan.Header
		same           bool
	}{
		{"one confirmation", plan.Header{AllOrgs: true}, plan.Header{AllOrgs: true}, true},
		{"two confirmations", plan.Header{AllOrgs: true, Started: time.Now()}, plan.Header{AllOrgs: true}, false},
		{"only the last is for all", plan.Header{AllOrgs: true}, plan.Header{}, false},
		{"only the previous is for all", plan.Header{}, plan.Header{AllOrgs: true}, false},
		{"only the last has a job", plan.Header{AllOrgs: true, Job: "one"}, plan.Header{AllOrgs: true}, false},
		{"only the previous has a job", plan.Header{AllOrgs: true}, plan.Header{AllOrgs: true, Job: "one"}, false},
		{"a follow-up", plan.Header{Title: "Test, who accepted an invitation meanwhile"}, plan.Header{Title: "Test"}, true},
	} {
		h := plan.History{{Header: c.last}, {Header: c.previous, Results: run.Results}}
		for i, stored := range h {
			stored.ID = strconv.Itoa(i)
			stored.Host = run.Host
			stored.Org = run.Org
		}
		p, _ := r.undoLatest(h)
		assert.Equal(t, c.same, p.Changes() > 0, c.name)
	}
}

func TestUndoChangesNothingIfItCannotTellWhichRunIsLast(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.User, eli, prod))
	h := plan.History{
		{Header: plan.Header{ID: "an undo", UndoOf: "undone"}, Results: run.Results},
		{Header: plan.Header{ID: "undone"}, Results: run.Results, UndoneBy: "an undo"},
		{Header: plan.Header{ID: "running"}, Results: run.Results, State: plan.Running},
		{Header: plan.Header{ID: "empty"}},
		run,
	}
	p, older, err := plan.UndoLatest(t.Context(), h, io.ErrUnexpectedEOF, r.locate)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	assert.Nil(t, p)
	assert.Same(t, run, older)
}

func TestUndoStopsIfItCannotSignInOrIsCancelled(t *testing.T) {
	r := newRig(t, atlastest.Key)
	first := r.do(r.remove(kind.User, eli, prod))
	second := r.do(r.remove(kind.User, dana, prod))
	h := plan.History{second, first}
	noProfile := func(*plan.Run) (*plan.Engine, models.Org, error) { return nil, models.Org{}, fs.ErrNotExist }
	_, _, err := plan.UndoLatest(t.Context(), h, nil, noProfile)
	require.ErrorIs(t, err, fs.ErrNotExist)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, older, err := plan.UndoLatest(ctx, h, nil, r.locate)
	require.ErrorIs(t, err, context.Canceled)
	assert.Nil(t, older)
}
