package plan_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// undoableUser is a database user of the demo that has no password, so that undo can create it again.
const undoableUser = "arn:aws:iam::123456789012:role/billing"

// history is the journal's runs.
func (r *rig) history() plan.History {
	r.t.Helper()
	runs, err := r.journal.Runs()
	require.NoError(r.t, err)
	return runs
}

// undoWithHistory is undo with the journal's other runs, as the commands do it.
func (r *rig) undoWithHistory(run *plan.Run) *plan.Plan {
	r.t.Helper()
	stored, err := r.journal.Run(run.ID)
	require.NoError(r.t, err)
	p, err := r.engine.Undo(r.t.Context(), atlastest.Northwind, r.history(), stored)
	require.NoError(r.t, err)
	return p
}

func TestUndoInvitesAMemberAgainWithRolesAndTeams(t *testing.T) {
	r := newRig(t, atlastest.Key)
	before := r.Org().User(dana)
	back := r.undo(r.do(r.remove(kind.User, dana, "")))
	assert.Contains(t, back.Steps[0].Sentence(), "Invite "+dana)
	assert.Equal(t, []string{"restored"}, outcomes(r.apply(back)))

	after := r.Org().User(dana)
	assert.Equal(t, "PENDING", after.Status)
	assert.Equal(t, before.Roles, after.Roles)
	assert.Equal(t, before.Teams, after.Teams)
}

func TestUndoRestoresADatabaseUserWholeAndNamesWhatCannotComeBack(t *testing.T) {
	r := newRig(t, atlastest.Key)
	before := r.Org().Project(prod).DBUser("$external", undoableUser)
	p := r.undo(r.do(
		r.remove(kind.DatabaseUser, undoableUser, ""),
		r.remove(kind.DatabaseUser, "support", ""),
		r.remove(kind.APIKey, "loadtest", ""),
	))
	assertSentences(t, p.LeftOut, "a deleted API key cannot come back", "Atlas does not give out the password")
	assert.Empty(t, p.LetsBackIn, "the run was a plain removal")
	r.apply(p)

	after := r.Org().Project(prod).DBUser("$external", undoableUser)
	assert.Equal(t, before.Roles, after.Roles)
	assert.Equal(t, before.Scopes, after.Scopes)
	assert.Equal(t, before.Labels, after.Labels)
	assert.Equal(t, before.Description, after.Description)
	assert.Equal(t, before.AWSIAM, after.AWSIAM)
}

func TestUndoRestoresOnlyWhatTheRunRemoved(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(r.remove(kind.User, eli, prod), r.remove(kind.APIKey, "tfdeploy", prod), r.remove(kind.User, dana, prod))
	r.EditOrg(func(o *sandbox.Org) { delete(o.User(eli).Roles, prod) })
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)
	r.EditOrg(func(o *sandbox.Org) {
		o.Users = slices.DeleteFunc(o.Users, func(u *sandbox.User) bool { return u.Email == dana })
	})

	back := r.undo(run)
	require.Len(t, back.LeftOut, 1)
	assert.Equal(t, []string{"restored"}, outcomes(r.apply(back)))
	assert.Empty(t, r.Org().User(eli).Roles[prod], "someone else removed Eli")
	assert.Nil(t, r.Org().User(dana), "giving back a role must not invite someone who has left")
}

func TestUndoStaysOnItsHostAndOrganization(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.User, eli, prod))
	_, err := r.engine.Undo(t.Context(), atlastest.Wingtip, nil, run)
	require.ErrorIs(t, err, plan.ErrElsewhere)
	assert.NoError(t, r.engine.SamePlace("a run that only revoked tokens", run.Host, models.Org{}, atlastest.Wingtip))
	r.engine.Host = "another"
	_, err = r.engine.Undo(t.Context(), atlastest.Northwind, nil, run)
	require.ErrorIs(t, err, plan.ErrElsewhere)
}

func TestUndoWaitsOutTheLimitOnInvitations(t *testing.T) {
	var emails []string
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		for i := range 35 {
			person := *o.User(eli)
			person.Email = fmt.Sprintf("temp%d@example.com", i)
			person.Roles = sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}
			person.ID = sandbox.ID(person.Email)
			o.Users = append(o.Users, &person)
			emails = append(emails, person.Email)
		}
	})
	back := r.undo(r.do(xslices.Map(emails, func(email string) plan.Step { return r.remove(kind.User, email, "") })...))
	var countdown string
	config := r.Config(atlastest.Key)
	config.Sleep = func(ctx context.Context, d time.Duration) error {
		countdown, _ = r.engine.Reader.Client.Paused()
		return r.Clock.Sleep(ctx, d)
	}
	r.engine.Reader.Client = atlastest.Connect(t, config)
	assert.Equal(t, "35 restored", r.apply(back).Summary())
	assert.Contains(t, countdown, "10 invitations a minute")
	assert.GreaterOrEqual(t, r.Clock.Slept(), 3*time.Minute)
}

func TestUndoRestoresRolesPlacesAndIPEntriesAsTheyWere(t *testing.T) {
	r := newRig(t, atlastest.Key)
	steps := []plan.Step{
		r.remove(kind.User, eli, prod),
		r.guardedLeave(dana, "Platform"),
		r.remove(kind.Team, "Data", prod),
		r.remove(kind.ServiceAccount, "autoscaler", prod),
		r.remove(kind.IPEntry, "192.0.2.77", ""),
		keyList.removal(r, "203.0.113.66/32"),
		r.remove(kind.Invitation, "max@example.com", ""),
	}
	steps = append(steps, plan.Demote(atlastest.Named(t, r.inv, kind.User, ada), models.OrgOwner)...)
	back := r.undo(r.do(steps...))
	assert.Empty(t, back.LeftOut)
	assert.Empty(t, back.Warnings)
	assert.Equal(t, "1 removed, 8 restored", r.apply(back).Summary())
	assert.Empty(t, r.Changes())
}

func TestUndoOfALegacyInvitationToTheOrganizationInvitesThePersonAsAUser(t *testing.T) {
	r := newRig(t, atlastest.Key, guardedLegacyInvitation)
	r.apply(r.undo(r.do(r.remove(kind.Invitation, guardedNewcomer, ""))))
	require.NotNil(t, r.Org().User(guardedNewcomer))
	assert.Equal(t, "PENDING", r.Org().User(guardedNewcomer).Status)
}

func TestUndoRestoresTheTargetOfAStepWhoseOutcomeIsUnknown(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		if request.Write() {
			r.hideFromGuards("/users")
		}
		return sandbox.Fault{}
	})
	run := r.do(r.remove(kind.User, eli, prod))
	require.Equal(t, "1 unknown", run.Summary())

	r.Intercept(nil)
	back := r.undo(run)
	assertSentences(t, back.Warnings, "did not see how this step ended")
	assert.Equal(t, "1 restored", r.apply(back).Summary())
	assert.Empty(t, r.Changes())
}

func TestUndoMakesNoPlanForAnUndoOrAfterACancellation(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.User, eli, prod))
	_, err := r.engine.Undo(t.Context(), atlastest.Northwind, nil, r.apply(r.undo(run)))
	require.ErrorContains(t, err, "is itself an undo")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = r.engine.Undo(ctx, atlastest.Northwind, nil, run)
	require.ErrorIs(t, err, context.Canceled)
}

func TestUndoNamesTheOtherRunsOfTheSameConfirmation(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.User, eli, prod))
	h := plan.History{
		run,
		{Header: plan.Header{ID: "sibling", Started: run.Started}},
		{Header: plan.Header{ID: "undone", Started: run.Started}, UndoneBy: "an undo"},
		{Header: plan.Header{ID: "earlier"}},
	}
	warnings := func() []string {
		p, err := r.engine.Undo(t.Context(), atlastest.Northwind, h, run)
		require.NoError(t, err)
		return p.Warnings
	}
	assert.Empty(t, warnings())
	run.AllOrgs = true
	assertSentences(t, warnings(), "run sibling")
}
