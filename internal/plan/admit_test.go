package plan_test

import (
	"context"
	"errors"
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

func TestAStepThatNowTouchesTheCredentialInUseNeedsANewPlan(t *testing.T) {
	const block = "192.0.2.0/24"
	r := newSerialRig(t, func(o *sandbox.Org) {
		key := o.Key(sandbox.DemoPublicKey)
		key.AccessList = append(key.AccessList, sandbox.AccessEntry{CIDR: block, Created: time.Now()})
	})
	steps := deleting(keyEntryRef(demoRef(kind.APIKey, sandbox.DemoPublicKey), block))
	p := r.prepare(steps...)
	require.False(t, p.Self())

	r.EditOrg(func(o *sandbox.Org) { o.Key(sandbox.DemoPublicKey).AccessList[1].LastUsed = time.Now() })
	r.assertOutdated(p, plan.Consent{}, "now removes or weakens the credential in use")
	r.assertOutdated(p, plan.Consent{AllowSelf: true}, "now removes or weakens the credential in use")

	_, err := atlastest.Apply(t.Context(), r.prepare(steps...), plan.Consent{})
	assert.ErrorContains(t, err, "--allow-self")
	assert.False(t, errors.As(err, new(plan.ChangedError)), "another plan would be the same")
	assert.Empty(t, r.Writes())
}

func TestAnOverrideCoversOnlyWhatThePlanShowedAsProtected(t *testing.T) {
	start := func() (*rig, *plan.Plan) {
		r := newSerialRig(t)
		r.engine.Protect = []string{"grafanak", "analytics"}
		request := plan.Request{Purpose: plan.Quarantine, OverrideProtect: true, Steps: deleting(keyGrafana, keyLoadtest)}
		return r, r.mustPrepare(request)
	}
	override := plan.Consent{OverrideProtect: true}
	joinsAnalytics := func(o *sandbox.Org) { o.Key("loadtest").Roles[analyticsProject] = []string{"GROUP_OWNER"} }

	r, p := start()
	r.EditOrg(joinsAnalytics)
	_, err := atlastest.Apply(t.Context(), p, override)
	assert.ErrorAs(t, err, new(*plan.RefusedError))
	assert.Empty(t, r.Writes())

	r, p = start()
	r.suffer(duringAWait(joinsAnalytics))
	run, err := atlastest.Apply(t.Context(), p, override)
	require.NoError(t, err)
	assert.Equal(t, []string{"removed", "failed"}, outcomes(run))
	assert.NotNil(t, r.Org().Key("loadtest"))
}

func TestAStepIsNotSentIfAWaitMayHaveBroughtItUnderProtect(t *testing.T) {
	for reason, m := range map[string]mishap{
		"under protect":     duringAWait(eliJoinsData),
		"could not be read": {writes: replies(reply429), reads: reply403, readsOf: "/teams"},
	} {
		r := newSerialRig(t)
		r.engine.Protect = []string{"Data"}
		// Only a containment goes on although its target has gained a team.
		request := plan.Request{Steps: deleting(keyGrafana, userEli)}
		if m.change != nil {
			request.Purpose = plan.Containment
		}
		p := r.mustPrepare(request)
		r.suffer(m)
		assert.Contains(t, r.apply(p).Results[1].Detail, reason)
		assert.NotNil(t, r.Org().User(eli))
	}
}

func TestARoleThatHasBecomeTheOnlyOneNeedsANewPlan(t *testing.T) {
	r := newSerialRig(t)
	p := r.prepare(plan.RemoveRoles(userEli, prod, []models.Role{backupManager}, "")...)
	r.EditOrg(elisRolesBecome(string(backupManager)))
	r.assertOutdated(p, plan.Consent{}, "without a role")
}

func TestARefusedPlanStaysRefusedWhenItsReasonIsGone(t *testing.T) {
	r := newSerialRig(t)
	r.engine.ReadOnly = true
	p := r.prepare(deleting(userEli)...)
	r.engine.ReadOnly = false
	r.refused(p, plan.ReadOnlyRefusal)
}

func TestWithoutAQuestionOnlyOldListingsAreReadAgain(t *testing.T) {
	r := newSerialRig(t)
	p := r.prepare(deleting(keyLoadtest)...)
	r.EditOrg(loadtestGainsOwner)
	require.NoError(t, r.Clock.Sleep(t.Context(), 3*time.Second))
	r.assertOutdated(p, plan.Consent{Unasked: true}, "has gained access")
}

func TestACancelledContextGivesNoPlanAndNoRun(t *testing.T) {
	r := newSerialRig(t)
	p := r.prepare(deleting(keyLoadtest)...)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()

	_, err := atlastest.Apply(cancelled, p, plan.Consent{})
	assert.ErrorIs(t, err, context.Canceled)
	_, err = r.engine.Prepare(cancelled, p.Inventory(), plan.Request{Steps: unassigning(userEli)})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Empty(t, r.Writes())
}

func TestAProjectThatIsGoneStopsThePlan(t *testing.T) {
	r := newSerialRig(t)
	p := r.prepare(unassigning(userEli)...)
	r.EditOrg(func(o *sandbox.Org) { o.Projects = o.Projects[1:] })
	_, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	assert.ErrorContains(t, err, "project payments-prod is not in Northwind")
	assert.Empty(t, r.Writes())
}

func TestAPlanReadsWhatProtectNeedsToKnowOfAnAccount(t *testing.T) {
	secret := kind.Ref{Kind: kind.Secret, ID: sandbox.ID(sandbox.LeakedClientSecret), Name: "secret", Parent: sandbox.LeakedClientID}
	r := newSerialRig(t)
	r.engine.Protect = []string{"reports"}
	r.refused(r.prepare(revokingLeakedToken(true)), "is under protect")
	r.refused(r.prepare(deleting(secret)...), "is under protect")
}
