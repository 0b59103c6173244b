package plan_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func TestEachStepSaysWhatItDoesAndWhetherItCanBeUndone(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.Team("On-call").Roles = sandbox.Roles{} })
	for _, c := range []struct {
		steps                        []plan.Step
		title, sentence, note, final string
	}{
		{
			steps: []plan.Step{r.remove(kind.User, eli, prod)},
			title: "Remove users from a project", sentence: "Remove " + eli + " from project payments-prod", note: "stay",
		},
		{
			steps: []plan.Step{r.remove(kind.User, ben, prod)},
			title: "users from a project", sentence: "Remove " + ben, note: "Already gone",
		},
		{
			steps: []plan.Step{r.remove(kind.APIKey, "tfdeploy", prod)},
			title: "Unassign API keys", sentence: "Unassign API key tfdeploy (Terraform)", note: "stay",
		},
		{
			steps: []plan.Step{r.remove(kind.APIKey, "tfdeploy", "")},
			title: "Delete API keys", sentence: "Delete API key tfdeploy", note: "2 projects", final: "a deleted API key",
		},
		{steps: []plan.Step{r.remove(kind.User, eli, "")}, title: "users from the organization", sentence: eli, note: "1 project"},
		{steps: []plan.Step{plan.Cancel(r.ref(kind.User, "fay@example.com"), "")}, title: "Cancel invitations", sentence: "fay"},
		{steps: []plan.Step{r.remove(kind.Invitation, dana, "")}, title: "Cancel invitations", sentence: "legacy invitation"},
		{
			steps: []plan.Step{r.guardedLeave(dana, "Platform")},
			title: "from a team", sentence: "from team Platform", note: "what the team gives",
		},
		{
			steps: plan.RemoveRoles(r.ref(kind.User, eli), prod, []models.Role{backupManager}, ""),
			title: "Remove project roles", sentence: "Backup Manager from", note: "Keeps Project Read Only",
		},
		{
			steps: plan.Demote(atlastest.Named(t, r.inv, kind.User, ada), models.OrgOwner),
			title: "Give a replacement role and remove organization roles", sentence: "Give Organization Member",
		},
		{steps: []plan.Step{r.guardedLeave("gus@example.com", "On-call")}, sentence: "On-call", note: "stays in the organization"},
		{steps: plan.RemoveRoles(r.ref(kind.Team, "Data"), prod, nil, backupManager), sentence: "Give", note: "Its members are now"},
		{steps: plan.RemoveRoles(r.ref(kind.User, eli), prod, nil, backupManager), sentence: "Give", note: "Already there"},
		{
			steps: []plan.Step{plan.RevokeToken(sandbox.LeakedToken, true, atlastest.Account)},
			title: "Revoke tokens", sentence: "Revoke", note: "other tokens stay", final: "a revoked token",
		},
		{
			steps: []plan.Step{plan.NewSecret(r.ref(kind.DatabaseUser, "support"), "new.txt")},
			title: "Rotate a password", sentence: "a new password, written to new.txt", note: "password", final: "the old password",
		},
	} {
		p, err := r.engine.Prepare(t.Context(), r.inv, plan.Request{Steps: c.steps})
		require.NoError(t, err)
		first := p.Steps[0]
		assert.Contains(t, p.Title, c.title)
		assert.Contains(t, first.Sentence(), c.sentence)
		assert.Contains(t, first.Note(), c.note)
		assert.Contains(t, first.Irreversible(), c.final)
		assert.Equal(t, c.final == "", first.Irreversible() == "", first.Sentence())
	}
	assert.Empty(t, r.prepare(plan.RemoveRoles(r.ref(kind.User, eli), prod, nil, models.ProjectOwner)...).Steps[0].Note())
	assert.Equal(t, "Remove nothing", r.guardedPlan(plan.Request{}).Title)
	assert.Equal(t, "Delete teams", r.guardedPlan(plan.Request{Steps: []plan.Step{r.remove(kind.Team, "Data", "")}}).Title)
}

func TestTheDeletionOfADatabaseUserShowsItsRecentUse(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(r.remove(kind.DatabaseUser, "nightly-etl", ""), r.remove(kind.User, eli, prod))
	assert.Contains(t, strings.Join(p.Steps[0].Use(), " "), "198.51.100.20")
	assert.Empty(t, p.Steps[1].Use())
}

func TestAStepThatAtlasRefusesNamesTheRoleThatItNeeds(t *testing.T) {
	r := newRig(t, atlastest.Key)
	back := r.undo(r.do(r.remove(kind.ServiceAccount, "autoscaler", prod)))
	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		if request.Write() {
			return sandbox.Fault{Status: http.StatusUnauthorized, Code: "USER_UNAUTHORIZED"}
		}
		return sandbox.Fault{}
	})
	assertSentences(t, verdicts(r.apply(back)), "Organization Owner")
	run := r.do(r.remove(kind.User, eli, ""), r.remove(kind.User, dana, prod))
	assertSentences(t, verdicts(run), "Organization Owner", "in payments-prod")
}

func sentenceResult(action plan.Action, k kind.Kind, outcome plan.Outcome, roles ...models.Role) plan.Result {
	var result plan.Result
	result.Action = action
	result.Target.Kind = k
	result.Roles = roles
	result.Outcome = outcome
	return result
}

func TestAVerdictFitsTheActionAndTheOutcome(t *testing.T) {
	for _, c := range []struct {
		result        plan.Result
		mark, verdict string
	}{
		{sentenceResult(plan.Delete, kind.User, plan.Removed), "✓", "Removed"},
		{sentenceResult(plan.Delete, kind.APIKey, plan.Removed), "✓", "Deleted"},
		{sentenceResult(plan.Unassign, kind.User, plan.Removed), "✓", "Removed"},
		{sentenceResult(plan.Unassign, kind.APIKey, plan.Removed), "✓", "Unassigned"},
		{sentenceResult(plan.RemoveRole, kind.APIKey, plan.Removed), "✓", "Removed"},
		{sentenceResult(plan.Delete, kind.APIKey, plan.Failed), "✗", "Not removed"},
		{sentenceResult(plan.AddRole, kind.APIKey, plan.Failed), "✗", "Not given"},
		{sentenceResult(plan.Rotate, kind.DatabaseUser, plan.Failed), "✗", "Not rotated"},
		{sentenceResult(plan.Rotate, kind.DatabaseUser, plan.Rotated), "✓", "Rotated"},
		{sentenceResult(plan.AddRole, kind.APIKey, plan.Added), "✓", "Added"},
		{sentenceResult(plan.Delete, kind.APIKey, plan.Unknown), "?", "Unknown"},
		{sentenceResult(plan.Revoke, kind.Token, plan.Unknown), "?", "Unknown"},
		{sentenceResult(plan.Unassign, kind.APIKey, plan.Skipped), "–", "Skipped"},
	} {
		assert.Equal(t, c.mark, c.result.Outcome.Mark())
		assert.Equal(t, c.verdict, c.result.Verdict())
	}
}

func TestEffectSumsUpTheStepsOnOnePrincipal(t *testing.T) {
	taken := sentenceResult(plan.RemoveRole, kind.User, plan.Removed, models.OrgOwner)
	given := sentenceResult(plan.AddRole, kind.User, plan.Added, models.OrgMember)
	for phrase, results := range map[string][]plan.Result{
		"Removed from the organization": {taken, sentenceResult(plan.Delete, kind.User, plan.Removed)},
		"Deleted":                       {taken, sentenceResult(plan.Delete, kind.Team, plan.Removed)},
		"Replaced Organization Owner":   {given, taken},
		"Added the role":                {given},
		"Removed the role":              {taken},
		"The role":                      {sentenceResult(plan.RemoveRole, kind.User, plan.AlreadyGone, models.OrgOwner)},
		"Unassigned from":               {sentenceResult(plan.Unassign, kind.APIKey, plan.Removed)},
		"Removed from team":             {sentenceResult(plan.LeaveTeam, kind.User, plan.Removed)},
	} {
		assert.Regexp(t, "^"+phrase, plan.Effect(results))
	}
	for _, action := range []plan.Action{plan.Delete, plan.Unassign, plan.LeaveTeam} {
		assert.Equal(t, "Already gone", plan.Effect([]plan.Result{sentenceResult(action, kind.User, plan.AlreadyGone)}))
	}
}

func TestNothingTakenFromALapsedInvitationIsCalledReversible(t *testing.T) {
	for _, action := range []plan.Action{plan.Delete, plan.Unassign, plan.RemoveRole, plan.LeaveTeam} {
		s := plan.Step{Action: action, Target: kind.Ref{Kind: kind.User, Name: eli}}
		s.Prior.Status = "INVITATION_EXPIRED"
		assert.NotEmpty(t, s.Irreversible(), action)
		s.Prior.Status = models.Pending
		assert.Empty(t, s.Irreversible(), action)
	}
}
