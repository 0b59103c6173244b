package respond_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAKeyMadeAtAnyMomentIsFoundAndGetsAPlanOfItsOwn(t *testing.T) {
	for name, arrange := range map[string]func(r *rig, op *atlastest.Operator, second string, act func()){
		"while its maker is deleted": func(r *rig, _ *atlastest.Operator, second string, act func()) {
			id := r.Org().Key(second).ID
			r.before(func(req sandbox.Request) bool { return req.Write() && strings.HasSuffix(req.Path, id) }, act)
		},
		"while the question waits": func(_ *rig, op *atlastest.Operator, _ string, act func()) {
			asked := 0
			op.Asked = func(plan.Batch) {
				asked++
				if asked == 2 {
					act()
				}
			}
		},
		"between the listing and the events": func(r *rig, _ *atlastest.Operator, _ string, act func()) {
			r.before(func(req sandbox.Request) bool { return strings.HasSuffix(req.Path, inOrg+"/events") }, act)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRigWithSpareKey(t)
			op := includingRelated()
			second := r.makesKey(spareKey)
			var third string
			arrange(r, op, second, func() { third = r.makesKey(second) })
			done := r.containAs(op, spareKey, respond.Request{})
			require.NotEmpty(t, third)
			assert.Nil(t, r.Org().Key(third))
			assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
		})
	}
}

func TestAKeyThatMakesAnotherAndDeletesItselfDuringTheLookIsNotMissed(t *testing.T) {
	r := newRigWithSpareKey(t)
	second := r.makesKey(spareKey)
	var third string
	r.later(time.Hour)
	id := r.Org().Key(second).ID
	r.before(func(req sandbox.Request) bool { return strings.HasSuffix(req.Path, inOrg+"/events") }, func() {
		third = r.makesKey(second)
		r.does(second, http.MethodDelete, inOrg+"/apiKeys/"+id, "")
	})
	done := r.containAs(&atlastest.Operator{}, spareKey, respond.Request{})
	assert.Equal(t, []string{"strong " + third}, links(done.Orgs[0].Remains.Related))
}

func TestAnIntruderWhoIsAlwaysAheadEndsTheJobWithAFailure(t *testing.T) {
	r := newRigWithSpareKey(t)
	op := includingRelated()
	newest := r.makesKey(spareKey)
	op.Asked = func(plan.Batch) { newest = r.makesKey(newest) }
	v := r.containAs(op, spareKey, respond.Request{}).Verdict
	assert.Equal(t, []respond.Reason{respond.StillAtWork, respond.RelatedLeft}, reasons(v))
	assert.Error(t, v.Err())
}

func TestWhatCanCreateThingsIsCutFirst(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/apiKeys/", sandbox.Fault{Delay: 50 * time.Millisecond})
	makersEnded := time.Time{}
	for _, result := range r.contain("ciupload").Orgs[0].Changes[1].Run.Results {
		if result.Target.Kind.CanAct() && result.Time.After(makersEnded) {
			makersEnded = result.Time
		}
		if !result.Target.Kind.CanAct() {
			assert.True(t, result.Time.After(makersEnded), result.Sentence())
		}
	}
}

func TestARefusedItemIsLeftOutAndTheRestGoes(t *testing.T) {
	r := newRigWithSpareKey(t)
	var own struct{ PublicKey, PrivateKey string }
	require.NoError(t, json.Unmarshal(r.does(spareKey, http.MethodPost, inOrg+"/apiKeys", `{"desc":"ours","roles":["ORG_OWNER"]}`), &own))
	protected := r.makesKey(spareKey)
	other := r.makesKey(spareKey)
	r.engine, _ = r.Engine(api.Credentials{PublicKey: own.PublicKey, PrivateKey: own.PrivateKey})
	r.engine.Protect = []string{protected}
	v := r.contain(spareKey).Verdict
	assert.Nil(t, r.Org().Key(other))
	assert.NotNil(t, r.Org().Key(protected))
	assert.ErrorContains(t, v.Err(), "API key "+protected+" was left out. API key "+protected+" is under protect")
	assert.ErrorContains(t, v.Err(), "API key "+own.PublicKey+" was left out. Removing it would lock out the credential in use")
}

func TestTheSameAddressLeavingAnotherKeysListIsNoReplacement(t *testing.T) {
	r := newRigWithSpareKey(t)
	listOf := func(key string) string { return inOrg + "/apiKeys/" + r.Org().Key(key).ID + "/accessList" }
	const entry = `[{"ipAddress":"192.0.2.99"}]`
	r.does(ada, http.MethodPost, listOf("tfdeploy"), entry)
	r.does(spareKey, http.MethodPost, listOf("grafanak"), entry)
	op := includingRelated()
	op.Asked = func(plans plan.Batch) {
		if plans[0].Steps[0].Target.Kind == kind.KeyIPEntry {
			r.does(ada, http.MethodDelete, listOf("tfdeploy")+"/192.0.2.99", "")
		}
	}
	assert.Equal(t, "1 removed", r.containAs(op, spareKey, respond.Request{}).Orgs[0].Changes[1].Run.Summary())
}

func TestContainingTheDemoKeyRemovesItsWorkAndLeavesAChecklist(t *testing.T) {
	r := newRig(t)
	op := newConsole()
	done, err := r.try(op, respond.Request{Clue: leaked("ciupload")})
	require.NoError(t, err)
	assert.Equal(t, atlastest.Contained, r.Changes())
	assert.Equal(t, []respond.Reason{respond.Checklist}, reasons(done.Verdict))
	assert.Equal(t, respond.Waiting, op.stateOf(respond.ChecklistStage))
	assert.Contains(t, atlastest.Text(done.ChecklistLines()), "--rotate")

	assert.Equal(t, respond.Open, done.Verdict.WithTasks(1).State())
	assert.Equal(t, respond.Open, done.Verdict.WithTasks(0).State(), "only a new look can close the verdict")
}

func TestAnInterruptedTraceIsNotClosed(t *testing.T) {
	r := newRig(t)
	ctx, interrupt := context.WithCancel(t.Context())
	op := newConsole()
	op.afterEachPlan(interrupt)
	done, err := r.tryIn(ctx, op, respond.Request{Clue: leaked("ciupload")})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, []string{"- api-key ciupload"}, r.Changes())
	assert.Nil(t, done.Orgs[0].Remains)
	assert.Equal(t, respond.Unknown, done.Verdict.State())
	assert.Error(t, done.Verdict.Err())
	assert.Equal(t, respond.Unsure, op.stateOf(respond.TraceStage))
}

func TestQuittingAtTheSecondPlanKeepsTheCutAndNamesTheRest(t *testing.T) {
	for name, quit := range map[string]func(*console){
		"at the offer": func(op *console) {
			op.pick = func(respond.Offer) ([]plan.Step, error) { return nil, errQuit }
		},
		"before the plan is made": func(op *console) {
			op.confirm = func(ctx context.Context, p respond.Proposal) ([]respond.Change, error) {
				if p.FollowUp {
					return nil, errQuit
				}
				return op.Operator.Confirm(ctx, p)
			}
		},
	} {
		r := newRig(t)
		op := newConsole()
		quit(op)
		done, err := r.try(op, respond.Request{Job: respond.Job{Sweeps: true}, Clue: leaked("ciupload")})
		require.ErrorIs(t, err, errQuit, name)
		assert.Equal(t, []string{"- api-key ciupload"}, r.Changes(), name)
		assert.True(t, itemFor(t, done.Verdict, respond.RelatedLeft).Fails, name)
	}
}

func TestAFailedCleanUpIsNamedAndNotTriedAgain(t *testing.T) {
	r := newRigWithSpareKey(t)
	key := r.makesKey(spareKey)
	r.Fail(http.MethodDelete, r.Org().Key(key).ID, conflict)
	op := newConsole()
	done, err := r.try(op, respond.Request{Clue: leaked(spareKey)})
	require.NoError(t, err)
	assert.Len(t, done.Orgs[0].Changes, 2)
	assert.Equal(t, []respond.Reason{respond.StepFailed}, reasons(done.Verdict))
	assert.Equal(t, respond.Done, op.stateOf(respond.CutStage))
	assert.Equal(t, respond.Failed, op.stateOf(respond.CleanUpStage))
}

func TestAnAddressThatAnotherEntryStillAdmitsKeepsTheVerdictOpen(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.does(spareKey, http.MethodPost, "/groups/"+sandbox.ID("web-store")+"/accessList", `[{"ipAddress":"198.51.100.66"}]`)
	v := r.contain(spareKey).Verdict
	assert.Contains(t, itemFor(t, v, respond.Lingers).Text, "198.51.100.0/24")
}

// fullDisk is a journal that cannot record the end of a run.
type fullDisk struct {
	plan.Journal
	plan.Recorder
}

func (d fullDisk) Begin(header *plan.Header, steps []plan.Step) (plan.Recorder, error) {
	recorder, err := d.Journal.Begin(header, steps)
	return fullDisk{Recorder: recorder}, err
}

func (d fullDisk) End(state plan.RunState) error {
	return errors.Join(d.Recorder.End(state), errors.New("disk full"))
}

func TestAJournalThatCannotBeWrittenFailsTheJob(t *testing.T) {
	r := newRig(t)
	r.engine.Journal = fullDisk{Journal: r.engine.Journal}
	v := r.contain("tfdeploy").Verdict
	assert.Nil(t, r.Org().Key("tfdeploy"))
	assert.ErrorContains(t, v.Err(), "disk full")
}

func TestTheCredentialInUseIsRemovedOnlyWithAllowSelf(t *testing.T) {
	r := newRigWithSpareKey(t)
	var own api.Credentials
	require.NoError(t, json.Unmarshal(r.does(spareKey, http.MethodPost, inOrg+"/apiKeys", `{"desc":"ours","roles":["ORG_OWNER"]}`), &own))
	r.engine, _ = r.Engine(own)
	v := r.containAs(&atlastest.Operator{IncludeRelated: true, AllowSelf: true}, spareKey, respond.Request{}).Verdict
	assert.Nil(t, r.Org().Key(own.PublicKey))
	assert.NotEqual(t, respond.Closed, v.State(), "the last look could not sign in")
}

func TestStrongStepsStartWithWhatCanCreateThings(t *testing.T) {
	user := kind.Ref{Kind: kind.DatabaseUser, ID: "admin/made"}
	key := kind.Ref{Kind: kind.APIKey, ID: "made"}
	steps := respond.StrongSteps([]respond.Related{{Target: user, Strength: respond.Strong}, {Target: key, Strength: respond.Strong}})
	assert.Equal(t, []plan.Step{plan.Remove(key, ""), plan.Remove(user, "")}, steps)
}
