package plan_test

import (
	"context"
	"fmt"
	"net/http"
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
)

func TestUndoInvitesAMemberAgainWithRolesAndTeams(t *testing.T) {
	r := newRig(t, atlastest.Key)
	before := r.Org().User(dana)
	assert.Equal(t, []string{"restored"}, outcomes(r.apply(r.undo(r.do(r.remove(kind.User, dana, ""))))))
	after := r.Org().User(dana)
	assert.Equal(t, "PENDING", after.Status)
	assert.Equal(t, before.Roles, after.Roles)
	assert.Equal(t, before.Teams, after.Teams)
}

func TestUndoRestoresADatabaseUserWholeAndNamesWhatCannotComeBack(t *testing.T) {
	r := newRig(t, atlastest.Key)
	const arn = "arn:aws:iam::123456789012:role/billing"
	before := r.Org().Project(prod).DBUser("$external", arn)
	p := r.undo(r.do(r.remove(kind.DatabaseUser, arn, ""), r.remove(kind.DatabaseUser, "support", ""), r.remove(kind.APIKey, "loadtest", "")))
	require.Len(t, p.LeftOut, 2)
	assert.Contains(t, p.LeftOut[0], "a deleted API key cannot come back")
	assert.Contains(t, p.LeftOut[1], "Atlas does not give out the password")
	r.apply(p)
	after := r.Org().Project(prod).DBUser("$external", arn)
	assert.Equal(t, []any{before.Roles, before.Scopes, before.Labels, before.Description, before.AWSIAM},
		[]any{after.Roles, after.Scopes, after.Labels, after.Description, after.AWSIAM})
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
	r.engine.Host = "another"
	_, err = r.engine.Undo(t.Context(), atlastest.Northwind, nil, run)
	require.ErrorIs(t, err, plan.ErrElsewhere)
}

func TestUndoBringsBackATeamOnceItsOnlyMemberHasAccepted(t *testing.T) {
	r := newRig(t, atlastest.Key)
	before := atlastest.FactsOf(r.Org())
	run := r.do(r.remove(kind.User, "gus@example.com", ""), r.remove(kind.Team, "On-call", ""))
	back := r.undo(run)
	assert.Contains(t, back.LeftOut[0], "undo run "+run.ID+" again once gus@example.com has accepted")
	assert.True(t, r.apply(back).Complete())

	r.EditOrg(func(o *sandbox.Org) { o.User("gus@example.com").Status = "ACTIVE" })
	assert.True(t, r.apply(r.undo(run)).Complete())
	assert.Empty(t, atlastest.Differing(before, atlastest.FactsOf(r.Org())))
}

func TestUndoFoundsATeamWithActiveMembersAndAddsTheOthers(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User("fay@example.com").Teams = []string{sandbox.ID("Platform")} })
	before := atlastest.FactsOf(r.Org())
	back := r.undo(r.do(r.remove(kind.Team, "Platform", ""), r.remove(kind.User, dana, "")))
	assert.Empty(t, back.LeftOut)
	undone := r.apply(back)
	assert.True(t, undone.Complete(), "%v", verdicts(undone))
	assert.Empty(t, atlastest.Differing(before, atlastest.FactsOf(r.Org())))
}

func TestUndoWaitsOutTheLimitOnInvitations(t *testing.T) {
	var emails []string
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		for i := range 35 {
			person := *o.User(eli)
			person.Email, person.Roles = fmt.Sprintf("temp%d@example.com", i), sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}
			person.ID = sandbox.ID(person.Email)
			o.Users, emails = append(o.Users, &person), append(emails, person.Email)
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

func TestUndoRejoinsATeamWhoseDeletionWasUnknownAndDidNotHappen(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodDelete, atlastest.Northwind.ID+"/teams/", sandbox.Fault{Status: http.StatusNoContent})
	run := r.do(r.remove(kind.User, "gus@example.com", ""), r.remove(kind.Team, "On-call", ""))
	require.Equal(t, "2 removed, 1 unknown", run.Summary())
	r.apply(r.undo(run))
	assert.Empty(t, r.Changes())
}
