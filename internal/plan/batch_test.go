package plan_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

var errFull = errors.New("no space left on device")

// brokenJournal keeps nothing. Each field is the error of one kind of entry.
type brokenJournal struct{ begin, intent, outcome, end error }

func (j brokenJournal) Begin(*plan.Header, []plan.Step) (plan.Recorder, error) { return j, j.begin }
func (j brokenJournal) Intent(int, kind.State) error                           { return j.intent }
func (j brokenJournal) Outcome(int, plan.Ending) error                         { return j.outcome }
func (j brokenJournal) End(plan.RunState) error                                { return j.end }
func (j brokenJournal) Runs() ([]*plan.Run, error)                             { return nil, nil }

func TestARunStopsWhenTheJournalCannotBeWritten(t *testing.T) {
	for _, c := range []struct {
		journal  brokenJournal
		outcomes []string
		writes   int
	}{
		{brokenJournal{intent: errFull, end: errors.New("a later error")}, []string{"failed", "skipped"}, 0},
		{brokenJournal{outcome: errFull}, []string{"removed", "skipped"}, 1},
		{brokenJournal{end: errFull}, []string{"removed", "removed"}, 2},
	} {
		r := newSerialRig(t)
		r.engine.Journal = c.journal
		run := r.do(deleting(keyLoadtest, keyGrafana)...)
		assert.Equal(t, c.outcomes, outcomes(run))
		assert.ErrorIs(t, run.JournalErr, errFull)
		assert.False(t, run.Complete())
		assert.Len(t, r.Writes(), c.writes)
	}
}

func TestTheJournalHasTheStateBeforeTheSendThatMayHaveWorked(t *testing.T) {
	for _, c := range []struct {
		fault sandbox.Fault
		roles int
	}{{reply429, 1}, {reply500, 2}} {
		r := newSerialRig(t)
		p := r.mustPrepare(plan.Request{Purpose: plan.Containment, Steps: unassigning(userEli)})
		r.suffer(mishap{writes: replies(c.fault), change: elisRolesBecome("GROUP_READ_ONLY")})
		stored, err := r.journal.Run(r.apply(p).ID)
		require.NoError(t, err)
		assert.Equal(t, plan.Finished, stored.State)
		assert.Equal(t, []string{"removed"}, outcomes(stored))
		assert.Len(t, stored.Results[0].Prior.In(prod), c.roles)
	}
}

// twoPlans makes a batch for two sandboxes, called First and Second. The second plan deletes the key loadtest.
func twoPlans(t *testing.T, firstSteps ...plan.Step) (first, second *rig, batch plan.Batch) {
	draft := func(r *rig, label string, steps []plan.Step) plan.Draft {
		request := plan.Request{Title: "Test", OrgLabel: label, Steps: steps}
		return plan.Draft{Request: request, Engine: r.engine, Inventory: access.New(atlastest.Northwind)}
	}
	first = newSerialRig(t)
	second = newSerialRig(t)
	drafts := []plan.Draft{draft(first, "First", firstSteps), draft(second, "Second", deleting(keyLoadtest))}
	batch, err := plan.PrepareAll(t.Context(), drafts)
	require.NoError(t, err)
	return first, second, batch
}

func TestNoPlanOfABatchStartsUnlessAllFit(t *testing.T) {
	first, second, batch := twoPlans(t, deleting(keyGrafana)...)
	second.EditOrg(loadtestGainsOwner)
	_, err := batch.Apply(t.Context(), plan.Consent{}, nil)
	assert.ErrorAs(t, err, new(plan.ChangedError))
	assert.ErrorContains(t, err, "Second: Step 1")
	assert.Empty(t, first.Writes())
	assert.Empty(t, second.Writes())
}

func TestNoPlanOfABatchStartsUnlessAllAreInTheJournal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	first, second, batch := twoPlans(t, plan.NewSecret(dbUserReporting, path))
	second.engine.Journal = brokenJournal{begin: errFull}
	_, err := batch.Apply(t.Context(), plan.Consent{}, nil)
	assert.ErrorIs(t, err, errFull)
	assert.Empty(t, first.Writes())
	assert.Empty(t, second.Writes())
	assert.NoFileExists(t, path)

	runs, err := first.journal.Runs()
	require.NoError(t, err)
	assert.Equal(t, plan.Interrupted, runs[0].State)
}

func TestAPlanWithNothingToDoHasNoRunInTheJournal(t *testing.T) {
	first, second, batch := twoPlans(t, deleting(demoRef(kind.APIKey, "longgone"))...)
	assert.Equal(t, "Test: 2 steps in 2 organizations", batch.Heading())
	assert.Equal(t, 1, batch.Irreversible())
	assert.Empty(t, batch.Refusals())
	assert.False(t, batch.Self())
	assert.False(t, batch.TouchesProtected())
	assert.Equal(t, []string{"already gone"}, outcomes(batch[:1].WithoutRuns()[0]))

	runs, err := batch.Apply(t.Context(), plan.Consent{}, nil)
	require.NoError(t, err)
	assert.Equal(t, []string{"already gone"}, outcomes(runs[0]))
	assert.Equal(t, []string{"- api-key loadtest"}, second.Changes())
	stored, err := first.journal.Runs()
	require.NoError(t, err)
	assert.Empty(t, stored)
}

func TestABatchNamesThePlanThatIsRefused(t *testing.T) {
	_, second, batch := twoPlans(t, deleting(userAda, demoRef(kind.User, ben))...)
	require.Len(t, batch.Refusals(), 1)
	assert.Contains(t, batch.Refusals()[0], "First: ")

	invalid := plan.Draft{Request: plan.Request{Steps: []plan.Step{{}}}, Engine: second.engine}
	_, err := plan.PrepareAll(t.Context(), []plan.Draft{invalid})
	assert.ErrorContains(t, err, "unknown kind")
}

func TestAPlanNamesWhereItActsAndForWhom(t *testing.T) {
	r := newSerialRig(t)
	inProd := r.prepare(unassigning(userEli)...)
	assert.Equal(t, "Test: 1 step in Northwind › payments-prod", plan.Batch{inProd}.Heading())
	assert.Equal(t, "Test: 2 steps in Northwind", r.prepare(deleting(dbUserReporting, keyLoadtest)...).Heading())
	assert.Equal(t, "Test: 1 step in Northwind", r.prepare(deleting(keyLoadtest)...).Heading())
	assert.Equal(t, "Test: 0 steps in Northwind", r.prepare().Heading())
	assert.Equal(t, "Test: 0 steps", (&plan.Plan{Title: "Test"}).Heading())
	assert.Equal(t, "key "+sandbox.DemoPublicKey+" on sandbox", inProd.Caller())
	assert.Equal(t, "restore", plan.Batch{r.undo(r.apply(inProd))}.Verb())
}
