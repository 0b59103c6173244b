package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func TestAnActiveHumanOwnerMustStay(t *testing.T) {
	r := newRig(t, atlastest.Key)
	assert.Empty(t, r.prepare(r.remove(kind.User, ada, "")).Refusals)
	// Mallory is a pending owner, and three keys are owners.
	r.refused(r.prepare(r.remove(kind.User, ada, ""), r.remove(kind.User, ben, "")), "without an active human owner")
	demotion := plan.Demote(atlastest.Named(t, r.inv, kind.User, ben), models.OrgOwner)
	r.refused(r.prepare(append(demotion, r.remove(kind.User, ada, ""))...), "without an active human owner")
}

func TestAnOrganizationWithoutAHumanOwnerCanStillBeCleanedUp(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.User(ada).Status = "PENDING"
		o.User(ben).Status = "PENDING"
	})
	assert.Equal(t, "1 removed", r.do(r.remove(kind.User, ben, "")).Summary())
}

func TestUnreadUsersRefuseOnlyWhatCouldTakeAnOwner(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.hideFromGuards(atlastest.Northwind.ID + "/users")
	givesRole := plan.RemoveRoles(r.ref(kind.User, eli), "", nil, models.OrgReadOnly)
	assert.Empty(t, r.prepare(givesRole...).Refusals)
	assert.Empty(t, r.prepare(r.remove(kind.User, eli, prod), r.remove(kind.APIKey, "loadtest", "")).Refusals)
}

func TestRemovingTheLastDirectOwnerOfAProjectIsAWarning(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(r.remove(kind.User, dana, ""))
	assertSentences(t, p.Warnings, "direct Project Owner of payments-prod.")
	assert.True(t, r.apply(p).Complete())
	assert.Empty(t, r.prepare(r.remove(kind.User, eli, "")).Warnings, "the project had no such owner before the plan")
}

func TestAPlanWarnsThatSingleSignOnMayGiveAccessBack(t *testing.T) {
	r := newRig(t, atlastest.Key)
	leaver := r.remove(kind.User, eli, "")
	assert.False(t, r.prepare(leaver).SignOnMayRestore())

	r.EditOrg(func(o *sandbox.Org) { o.RoleMappings = true })
	p := r.prepare(leaver)
	assertSentences(t, p.Warnings, "role mappings")
	assert.True(t, p.SignOnMayRestore())
	key := r.remove(kind.APIKey, "loadtest", "")
	assert.Empty(t, r.prepare(key, r.remove(kind.User, ben, prod)).Warnings, "no person loses anything")

	r.EditOrg(func(o *sandbox.Org) {
		o.RoleMappings = false
		o.Provider = "0a1b2c3d4e5f60718293"
	})
	p = r.prepare(leaver)
	assertSentences(t, p.Warnings, "connected to an identity provider")
	assert.True(t, p.SignOnMayRestore())

	r.hideFromGuards("/federationSettings")
	assertSentences(t, r.prepare(leaver).Warnings, "federation settings could not be read")
	assert.Empty(t, r.prepare(r.remove(kind.User, eli, prod)).Warnings)
}

// guardedNewcomer is the address that guardedLegacyInvitation invites to the organization. No user has that address.
const guardedNewcomer = "new@example.com"

func guardedLegacyInvitation(o *sandbox.Org) { o.Invites[0].Email = guardedNewcomer }

func TestCancellingAnInvitationSparesAPersonWhoHasAccepted(t *testing.T) {
	const fay = "fay@example.com"
	accept := func(o *sandbox.Org) { o.User(fay).Status = "ACTIVE" }
	acceptWithNewID := func(o *sandbox.Org) {
		accept(o)
		o.User(fay).ID = sandbox.ID("Fay as a member")
	}
	acceptLegacy := func(o *sandbox.Org) {
		accept(o)
		o.User(fay).Email = guardedNewcomer
		o.Invites = nil
	}
	for _, c := range []struct {
		name   string
		step   func(*rig) plan.Step
		accept func(*sandbox.Org)
	}{
		{"cancel", func(r *rig) plan.Step { return plan.Cancel(r.ref(kind.User, fay), "") }, accept},
		{"remove", func(r *rig) plan.Step { return r.remove(kind.User, fay, "") }, acceptWithNewID},
		{"legacy", func(r *rig) plan.Step { return plan.Cancel(r.ref(kind.Invitation, guardedNewcomer), "") }, acceptLegacy},
	} {
		r := newRig(t, atlastest.Key, guardedLegacyInvitation)
		p := r.guardedPlan(plan.Request{Purpose: plan.Containment, Steps: []plan.Step{c.step(r)}})
		r.EditOrg(c.accept)
		run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
		require.NoError(t, err, c.name)
		assert.Equal(t, plan.CodeAccepted, run.Results[0].ErrorCode, c.name)
		assert.Empty(t, r.Writes(), c.name)
	}
}

func TestWhichRemovalsOfAPersonAreNotTakenForAnAcceptedInvitation(t *testing.T) {
	const fay, mallory = "fay@example.com", "mallory@example.com"
	r := newRig(t, atlastest.Key)
	steps := []plan.Step{plan.Cancel(r.ref(kind.User, fay), ""), r.remove(kind.User, mallory, ""), r.remove(kind.User, eli, "")}
	p := r.guardedPlan(plan.Request{Purpose: plan.Containment, Steps: steps})
	r.EditOrg(func(o *sandbox.Org) {
		o.User(mallory).Status = "ACTIVE"
		o.User(eli).ID = sandbox.ID("Eli again")
	})
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)
	assert.Equal(t, []string{"removed", "removed", "failed"}, outcomes(run))
	assert.Empty(t, run.Results[2].ErrorCode, "Eli was a member, and is back under another ID")
}

func TestALegacyInvitationThatSomeoneElseCancelledIsAlreadyGone(t *testing.T) {
	r := newRig(t, atlastest.Key, guardedLegacyInvitation)
	const toStore = "max@example.com"
	p := r.prepare(plan.Cancel(r.ref(kind.Invitation, guardedNewcomer), ""), plan.Cancel(r.ref(kind.Invitation, toStore), ""))
	r.EditOrg(func(o *sandbox.Org) {
		o.Invites = nil
		o.User("fay@example.com").Email = guardedNewcomer
		o.Project("web-store").Invites = nil
		o.User(eli).Email = toStore
	})
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)
	assert.Equal(t, "2 already gone", run.Summary(), "the newcomer is only a pending user, and Max has no role in web-store")
}

func TestALegacyInvitationIsLeftUntilItIsCancelled(t *testing.T) {
	analytics := sandbox.ID("analytics")
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.User(dana).Roles[analytics] = []string{"GROUP_READ_ONLY", "GROUP_BACKUP_MANAGER"}
		o.User(dana).Teams = nil
	})
	const invitation = "can still accept a legacy invitation to analytics"
	assertSentences(t, texts(r.prepare(r.remove(kind.User, dana, analytics)).Left), invitation)
	assert.Empty(t, r.prepare(r.remove(kind.User, dana, prod)).Left)
	oneRole := plan.RemoveRoles(r.ref(kind.User, dana), analytics, []models.Role{backupManager}, "")
	assert.Empty(t, r.prepare(oneRole...).Left, "she is meant to stay in the project")

	run := r.do(r.remove(kind.User, dana, ""))
	assertSentences(t, texts(run.Left), invitation)
	assert.Empty(t, r.do(run.Left[0].Close...).Left)
	assert.Empty(t, r.Org().Project(analytics).Invites)
}
