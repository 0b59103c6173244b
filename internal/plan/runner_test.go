package plan_test

import (
	"context"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// applyAndThen applies a plan, and calls afterStep each time that a step has ended.
func (r *rig) applyAndThen(ctx context.Context, p *plan.Plan, afterStep func()) *plan.Run {
	r.t.Helper()
	runs, err := plan.Batch{p}.Apply(ctx, plan.Consent{AllowSelf: true}, func(plan.Result) { afterStep() })
	require.NoError(r.t, err)
	return runs[0]
}

func TestTheLastReadFindsAWayInThatOpenedDuringTheRun(t *testing.T) {
	invitedToProd := func(o *sandbox.Org) {
		invitation := *o.Project(analyticsProject).Invites[0]
		invitation.ID = sandbox.ID("another invitation")
		invitation.Email = eli
		o.Project(prod).Invites = []*sandbox.Invite{&invitation}
	}
	for name, c := range map[string]struct {
		steps  []plan.Step
		change func(*sandbox.Org)
	}{
		"an invitation, for a former member":  {deleting(userEli), invitedToProd},
		"an invitation to the project":        {unassigning(userEli), invitedToProd},
		"a team, for someone who was invited": {deleting(inviteDana), func(o *sandbox.Org) { o.User(dana).Teams = []string{teamData.ID} }},
		"a team in the project":               {unassigning(userEli), eliJoinsData},
	} {
		r := newSerialRig(t)
		p := r.prepare(c.steps...)
		require.Empty(t, p.Left, name)
		run := r.applyAndThen(t.Context(), p, func() { r.EditOrg(c.change) })
		assert.Len(t, run.Left, 1, name)
		assert.NotEmpty(t, run.Listings)
		assert.WithinRange(t, run.Results[0].Time, run.Started, r.Clock.Now())
		assert.NotZero(t, run.Started)
	}
}

func TestTheLastReadNamesTheGapsThatCouldHideAWayIn(t *testing.T) {
	for path, gaps := range map[string]int{prod + "/invites": 1, atlastest.Northwind.ID + "/invites": 0} {
		r := newSerialRig(t)
		run := r.applyAndThen(t.Context(), r.prepare(unassigning(userEli)...), func() { r.Fail(http.MethodGet, path, reply403) })
		assert.Len(t, run.Gaps, gaps, path)
	}
}

func TestAGoalRestsOnAReadAfterTheRun(t *testing.T) {
	r := newSerialRig(t)
	p := r.mustPrepare(plan.Request{Purpose: plan.Offboarding, Subjects: []kind.Ref{userEli}, Steps: deleting(userEli)})
	run := r.applyAndThen(t.Context(), p, func() {
		r.EditOrg(func(o *sandbox.Org) { o.Project(analyticsProject).Invites[0].Email = eli })
	})
	assert.True(t, run.Complete())
	assert.ErrorContains(t, run.GoalErr, "access is left")
}

func TestACallerWhoHasGivenUpItsRightsReadsAgainOnlyForAGoal(t *testing.T) {
	steps := deleting(userEli, demoRef(kind.APIKey, sandbox.DemoPublicKey))
	r := newSerialRig(t)
	run := r.applyAndThen(t.Context(), r.prepare(steps...), func() {})
	assert.Empty(t, run.After.Listings())

	r = newSerialRig(t)
	p := r.mustPrepare(plan.Request{Purpose: plan.Offboarding, Subjects: []kind.Ref{userEli}, Steps: steps})
	run = r.applyAndThen(t.Context(), p, func() {})
	assert.ErrorContains(t, run.GoalErr, "unknown whether access is left")
}

func TestAStoppedRunReadsNoMore(t *testing.T) {
	r := newSerialRig(t)
	stoppable, stop := context.WithCancel(t.Context())
	defer stop()
	run := r.applyAndThen(stoppable, r.prepare(slices.Concat(deleting(keyLoadtest), replacingElisRole())...), stop)
	assert.Equal(t, plan.RunStopped, run.Results[2].Skip)
	assert.Empty(t, run.After.Listings())
}
