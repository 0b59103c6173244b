package respond_test

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// savedCut returns the plan of a cut as apply has it: with only what a file holds, and then marked.
func (r *rig) savedCut(text string, way respond.Way) *plan.Plan {
	done := r.containAs(&atlastest.Operator{DryRun: true}, text, respond.Request{Cuts: []respond.Way{way}})
	return r.asSaved(done.Orgs[0].Changes[0].Plan)
}

func (r *rig) asSaved(p *plan.Plan) *plan.Plan {
	p.Incident = nil
	p.Replaced = nil
	respond.MarkSaved(r.orgs()[0], p, r.Clock.Now())
	return p
}

func (r *rig) applyAndJudge(p *plan.Plan) respond.Verdict {
	v, err := respond.Judge(r.t.Context(), includingRelated(), r.orgs()[0], respond.Change{Plan: p, Run: r.applyPlan(p)})
	require.NoError(r.t, err)
	return v
}

func (r *rig) prepare(steps ...plan.Step) *plan.Plan {
	p, err := r.engine.Prepare(r.t.Context(), access.New(atlastest.Northwind), plan.Request{Steps: steps})
	require.NoError(r.t, err)
	return p
}

func TestASavedCutIsTracedButRemovesNothingMore(t *testing.T) {
	r := newRig(t)
	v := r.applyAndJudge(r.savedCut("ciupload", respond.Deletion))
	assert.Equal(t, []string{"- api-key ciupload"}, r.Changes())
	assert.Contains(t, itemFor(t, v, respond.RelatedLeft).Commands[0], "contain ciupload --include-related")
}

func TestASavedRotationOfEverySecretMayLeaveTokens(t *testing.T) {
	r := newRig(t)
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.applyAndJudge(r.savedCut(sandbox.LeakedClientID, respond.Rotation))))

	r = newRig(t)
	v := r.applyAndJudge(r.savedCut(sandbox.LeakedClientSecret, respond.Rotation))
	assert.Equal(t, respond.Closed, v.State(), v)
}

func TestASavedOffboardingSparesAReplacedUserAndNamesNewWork(t *testing.T) {
	const ben = "ben@example.com"
	r := newRig(t)
	r.makesDatabaseUser(ben, "admin", "shared")
	r.later(time.Minute)
	p := r.savedOffboarding(ben)

	r.later(time.Minute)
	r.does(ada, http.MethodDelete, inProd+"/databaseUsers/admin/shared", "")
	r.later(time.Minute)
	r.makesDatabaseUser(ada, "admin", "shared")
	key := r.makesKey(ben)

	v := r.applyAndJudge(p)
	assert.Nil(t, r.Org().User(ben))
	assert.True(t, r.hasDatabaseUser("shared"))
	assert.Contains(t, itemFor(t, v, respond.RelatedLeft).Text, key)
}

func TestAPlanThatWasNotAppliedOrNotTracedIsNotClosed(t *testing.T) {
	r := newRig(t)
	p := r.savedCut("tfdeploy", respond.Deletion)
	v, err := respond.Judge(t.Context(), includingRelated(), r.orgs()[0], respond.Change{Plan: p})
	require.NoError(t, err)
	assert.Equal(t, respond.Open, v.State())

	v, err = respond.Judge(cancelledContext(t), includingRelated(), r.orgs()[0], respond.Change{Plan: p, Run: r.applyPlan(p)})
	require.ErrorIs(t, err, context.Canceled)
	assert.NotEqual(t, respond.Closed, v.State())
}

func TestAPlainRemovalIsClosedOnlyIfNothingIsLeft(t *testing.T) {
	r := newRig(t)
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	remove := func(k kind.Kind, name, project string) *plan.Plan {
		return r.prepare(plan.Remove(atlastest.Named(t, inv, k, name).Ref, project))
	}
	assert.Equal(t, respond.Closed, r.applyAndJudge(remove(kind.APIKey, "loadtest", "")).State())

	throughTeam := r.applyAndJudge(remove(kind.User, "dana@example.com", atlastest.Prod))
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(throughTeam))

	partial := remove(kind.APIKey, "tfdeploy", "")
	partial.LeftOut = []string{"A key cannot be restored."}
	assert.Error(t, r.applyAndJudge(partial).Err())

	account := api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret}
	wrongCopy := r.applyAndJudge(r.prepare(plan.RevokeToken(jwt(`{"sub":"`+sandbox.LeakedClientID+`"}`), true, account)))
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(wrongCopy))
}

func (r *rig) savedOffboarding(emails ...string) *plan.Plan {
	return r.asSaved(r.offboardAs(&atlastest.Operator{DryRun: true, IncludeRelated: true}, emails...).Orgs[0].Changes[0].Plan)
}

func TestASavedPlanWhoseStepFailsFailsTheJob(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/", conflict)
	key := r.suspect("tfdeploy").Suspects[0].Ref
	for _, p := range []*plan.Plan{r.savedOffboarding("eli@example.com"), r.prepare(plan.Remove(key, ""))} {
		assert.True(t, itemFor(t, r.applyAndJudge(p), respond.StepFailed).Fails, p.Title)
	}
}

func TestAPlainRemovalWithAGapInItsLastReadIsUnknown(t *testing.T) {
	r := newRig(t)
	p := r.prepare(plan.Remove(r.suspect("tfdeploy").Suspects[0].Ref, ""))
	run := r.applyPlan(p)
	run.Gaps = []access.Gap{{Of: string(kind.Team), Reason: "Refused."}}
	v, err := respond.Judge(t.Context(), includingRelated(), r.orgs()[0], respond.Change{Plan: p, Run: run})
	require.NoError(t, err)
	assert.Equal(t, respond.Unknown, v.State())
}

func TestASavedOffboardingEndsAsTheCommandDoes(t *testing.T) {
	r := newRig(t)
	assert.Contains(t, itemFor(t, r.applyAndJudge(r.savedOffboarding("hana@example.com")), respond.RelatedLeft).Text, "old-prototype")
	assert.Empty(t, r.applyAndJudge(r.savedOffboarding("eli@example.com", "guss@example.com")).Items)

	body := `{"name":"made","description":"made","roles":["ORG_MEMBER"],"secretExpiresAfterHours":24}`
	r.does("ben@example.com", http.MethodPost, inOrg+"/serviceAccounts", body)
	r.EditOrg(func(o *sandbox.Org) { o.Account("made").Secrets[0].LastUsed = r.Clock.Now() })
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.applyAndJudge(r.savedOffboarding("ben@example.com"))))
	assert.Empty(t, r.offboardAs(includingRelated(), "eli@example.com").Verdict.Items, "the tokens are not this leaver's")
}

func TestASavedOffboardingSparesAGuestWhomAnotherInvitedAgain(t *testing.T) {
	const guest = "guest@example.org"
	r := newRig(t)
	r.invites("ben@example.com", guest)
	r.later(time.Minute)
	p := r.savedOffboarding("ben@example.com")
	r.later(time.Minute)
	r.caused(ada, r.Clock.Now(), sandbox.Event{Type: "REMOVED_FROM_ORG", TargetUser: guest})
	r.applyPlan(p)
	assert.NotNil(t, r.Org().User(guest))
}

func TestASavedQuarantineIsJudgedAsOne(t *testing.T) {
	r := newRig(t)
	v := r.applyAndJudge(r.savedCut(sandbox.LeakedClientSecret, respond.Quarantine))
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(v))
}

func TestASavedQuarantineWithNothingLeftToDoIsStillOpen(t *testing.T) {
	r := newRig(t)
	for range 2 {
		assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.applyAndJudge(r.savedCut("tfdeploy", respond.Quarantine))))
	}
}
