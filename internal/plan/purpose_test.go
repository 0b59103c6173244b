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

func TestAnOffboardingHasReachedItsGoalOnlyOnceNothingIsLeft(t *testing.T) {
	r := newRig(t, atlastest.Key)
	offboard := func(steps ...plan.Step) *plan.Run {
		subjects := []kind.Ref{{Kind: kind.User, Name: dana}}
		return r.apply(r.guardedPlan(plan.Request{Purpose: plan.Offboarding, Subjects: subjects, Steps: steps}))
	}
	run := offboard(r.remove(kind.User, dana, prod), r.remove(kind.User, "ann@example.com", prod))
	assertSentences(t, texts(run.Left), "team Data", "is still there as Organization Member, and reaches", "legacy invitation")
	require.ErrorContains(t, run.GoalErr, "access is left")

	run = offboard(run.Left[1].Close...)
	assertSentences(t, texts(run.Left), "legacy invitation")
	require.Error(t, run.GoalErr)

	r.hideFromGuards(prod + "/invites")
	run = offboard(run.Left[0].Close...)
	assert.Empty(t, run.Left)
	require.ErrorContains(t, run.GoalErr, "unknown whether access is left")

	r.hideFromGuards("/teams")
	assert.NoError(t, offboard().GoalErr, "a person who is gone is in no team")
}

func TestAPlainRemovalHasNoGoalThatAGapCouldHide(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.hideFromGuards("/groups")
	assert.NoError(t, r.do(r.remove(kind.APIKey, "loadtest", "")).GoalErr)
}

func TestAQuarantineAnswersALeakAndAnOffboardingDoesNot(t *testing.T) {
	assert.True(t, plan.Quarantine.IsContainment())
	assert.False(t, plan.Offboarding.IsContainment())
}

func TestAnyInvitationIsBeyondQuarantine(t *testing.T) {
	r := newRig(t, atlastest.Key, guardedLegacyInvitation)
	invitation := atlastest.Named(t, r.inv, kind.Invitation, guardedNewcomer)
	require.Equal(t, []models.Role{models.OrgMember}, invitation.OrgRoles)
	r.closeWhatIsLeft(plan.BeyondQuarantine(r.inv, invitation))
	assert.Empty(t, r.Org().Invites)
}

func TestAQuarantineLeavesOnlyOrganizationMember(t *testing.T) {
	r := newRig(t, atlastest.Key)
	gone := kind.Ref{Kind: kind.APIKey, ID: sandbox.ID("gone"), Name: "gonegone"}
	quarantine := func(subjects ...kind.Ref) *plan.Run {
		return r.apply(r.guardedPlan(plan.Request{Purpose: plan.Quarantine, Subjects: subjects}))
	}
	key := r.ref(kind.APIKey, sandbox.LeakedPublicKey)
	person := r.ref(kind.User, dana)
	assertSentences(t, texts(quarantine(key, gone).Left), "Organization Owner in the organization", "in payments-staging")
	assertSentences(t, texts(quarantine(person).Left),
		"Owner in payments-prod", "through team Platform", "Owner in payments-staging", "through team Platform", "legacy invitation")

	run := quarantine(key, person)
	require.ErrorContains(t, run.GoalErr, "access is left")
	assert.NotContains(t, run.GoalErr.Error(), "legacy invitation", "the error names only the first five")
	r.closeWhatIsLeft(run.Left)
	require.NoError(t, quarantine(key, person).GoalErr)
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, r.Org().Key(key.ID).Roles)

	r.hideFromGuards("/invites")
	assert.NoError(t, quarantine(key).GoalErr, "a key has no invitations")
	assert.ErrorContains(t, quarantine(person).GoalErr, "unknown whether")
}

func TestStillThereSaysWhatAPrincipalReaches(t *testing.T) {
	r := newRig(t, atlastest.Key)
	stillThere := func(k kind.Kind, name string) string {
		return plan.StillThere(r.inv, atlastest.Named(t, r.inv, k, name)).Text
	}
	assert.Contains(t, stillThere(kind.DatabaseUser, "support"), "there, in payments-prod")
	assert.Contains(t, stillThere(kind.User, "lee@example.com"), "there as Organization Member.")
	assert.Contains(t, plan.StillThere(r.inv, r.inv.Owned(kind.Secret, autoscalerID)[0]).Text, "is still there.")
}
