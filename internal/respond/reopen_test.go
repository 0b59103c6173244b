package respond_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
)

func (r *rig) reopen(run *plan.Run) respond.Verdict {
	op := newConsole()
	require.NoError(r.t, respond.Reopen(r.t.Context(), op, r.orgs()[0], respond.Job{Sweeps: true}, run))
	return *op.standings[len(op.standings)-1].Verdict
}

func TestReopeningACutRemovesWhatWasLeft(t *testing.T) {
	r := newRig(t)
	cut := r.containAs(&atlastest.Operator{}, "ciupload", respond.Request{}).Orgs[0].Changes[0].Run
	assert.Equal(t, []respond.Reason{respond.Checklist}, reasons(r.reopen(cut)))
	assert.Equal(t, atlastest.Contained, r.Changes())
}

func TestReopeningTheCleanUpOfAQuarantineKeepsTheKey(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.makesKey(spareKey)
	done := r.containAs(includingRelated(), spareKey, respond.Request{Cuts: []respond.Way{respond.Quarantine}})
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.reopen(done.Orgs[0].Changes[1].Run)))
	assert.NotNil(t, r.Org().Key(spareKey))
}

func TestAPlainRemovalCanBeReopenedAsAnIncident(t *testing.T) {
	r := newRigWithSpareKey(t)
	key := r.makesKey(spareKey)
	run := r.applyPlan(r.prepare(plan.Remove(r.suspect(spareKey).Suspects[0].Ref, "")))
	assert.Equal(t, respond.Closed, r.reopen(run).State())
	assert.Nil(t, r.Org().Key(key))
}

func TestARunWithoutASuspectCannotBeReopened(t *testing.T) {
	r := newRig(t)
	team := atlastest.Named(t, atlastest.Inventory(r.engine.Reader, atlastest.Northwind), kind.Team, "Interns")
	run := r.applyPlan(r.prepare(plan.Remove(team.Ref, "")))
	err := respond.Reopen(t.Context(), includingRelated(), r.orgs()[0], respond.Job{}, run)
	assert.ErrorContains(t, err, "nothing that can be traced")
}
