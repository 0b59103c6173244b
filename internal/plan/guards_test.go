package plan_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func (r *rig) refused(p *plan.Plan, reason string) {
	r.t.Helper()
	_, err := atlastest.Apply(r.t.Context(), p, plan.Consent{})
	var refusal *plan.RefusedError
	require.ErrorAs(r.t, err, &refusal)
	assert.ErrorContains(r.t, err, reason)
	assert.Empty(r.t, r.Writes())
}

// guardedPlan is prepare for a request that has more than steps.
func (r *rig) guardedPlan(request plan.Request) *plan.Plan {
	r.t.Helper()
	p, err := r.engine.Prepare(r.t.Context(), access.New(atlastest.Northwind), request)
	require.NoError(r.t, err)
	return p
}

func (r *rig) guardedLeave(email, team string) plan.Step {
	return plan.RemoveMember(r.ref(kind.User, email), sandbox.ID(team))
}

// guardedSecret deletes the secret with a value.
func (r *rig) guardedSecret(clientID, value string) plan.Step {
	secret := r.inv.Find(kind.Key{Kind: kind.Secret, Parent: clientID, ID: sandbox.ID(value)})
	require.NotNil(r.t, secret)
	return plan.Remove(secret.Ref, "")
}

// hideFromGuards makes Atlas refuse each read whose path has one of the endings.
func (r *rig) hideFromGuards(endings ...string) {
	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		for _, ending := range endings {
			if !request.Write() && strings.HasSuffix(request.Path, ending) {
				return sandbox.Fault{Status: http.StatusForbidden}
			}
		}
		return sandbox.Fault{}
	})
}

// assertSentences checks that there is one sentence for each phrase, and that it contains the phrase.
func assertSentences(t *testing.T, sentences []string, phrases ...string) {
	t.Helper()
	if !assert.Len(t, sentences, len(phrases)) {
		return
	}
	for i, phrase := range phrases {
		assert.Contains(t, sentences[i], phrase)
	}
}

func TestGuardsRunAgainAfterTheConfirmation(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(r.remove(kind.User, ada, ""))
	r.EditOrg(func(o *sandbox.Org) { o.User(ben).Roles[sandbox.InOrg] = []string{"ORG_MEMBER"} })
	r.refused(p, "without an active human owner")
}

func TestAGuardThatCannotSeeRefuses(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodGet, atlastest.Northwind.ID+"/users", sandbox.Fault{Status: http.StatusInternalServerError})
	r.refused(r.prepare(r.remove(kind.User, ada, "")), "unknown whether an owner would be left")

	r.engine.Protect = []string{"Platform"}
	r.Fail(http.MethodGet, atlastest.Northwind.ID+"/teams", sandbox.Fault{Status: http.StatusInternalServerError})
	r.refused(r.prepare(r.remove(kind.User, dana, "")), "unknown whether the plan touches something under protect")
}

func TestReadOnlyRefuses(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.engine.ReadOnly = true
	r.refused(r.prepare(r.remove(kind.User, eli, "")), plan.ReadOnlyRefusal)
	assert.Empty(t, r.prepare(r.remove(kind.User, ben, prod)).Refusals, "Ben has no role there, so nothing would be sent")
}

func TestTheOnlyRoleIsNeverTakenUnasked(t *testing.T) {
	r := newRig(t, atlastest.Key)
	steps := plan.RemoveRoles(r.ref(kind.User, eli), prod, []models.Role{models.ProjectReadOnly, backupManager}, "")
	_, err := r.engine.Prepare(t.Context(), r.inv, plan.Request{Steps: steps})
	var only *plan.OnlyRoleError
	require.ErrorAs(t, err, &only)
}

func TestOnlySmallReversiblePlansTakeAPlainYes(t *testing.T) {
	r := newRig(t, atlastest.Key)
	var steps []plan.Step
	for _, user := range r.inv.Listed(kind.User, "") {
		for projectID := range user.ProjectRoles {
			steps = append(steps, plan.Remove(user.Ref, projectID))
		}
	}

	wordFor := func(steps ...plan.Step) string { return plan.Batch{r.prepare(steps...)}.Word() }
	assert.Equal(t, "remove", wordFor(r.remove(kind.User, eli, "")), "a member can only be invited again")
	assert.Empty(t, wordFor(r.remove(kind.User, "fay@example.com", "")), "an invitation comes back as it was")
	assert.Empty(t, wordFor(steps[:5]...))
	assert.Equal(t, "remove", wordFor(steps[:6]...))
	assert.Equal(t, "remove", wordFor(r.remove(kind.APIKey, "loadtest", "")))
}

func TestAPlanWarnsIfTheTokenInUseNamesNobody(t *testing.T) {
	r := newRig(t, api.Credentials{AccessToken: sandbox.OpaqueToken})
	assertSentences(t, r.prepare(r.remove(kind.APIKey, "loadtest", "")).Warnings, "does not say whose it is")
}

func TestRestoringAManagedX509UserWarnsOfItsOldCertificates(t *testing.T) {
	r := newRig(t, atlastest.Key)
	managed := r.inv.Find(kind.Key{Kind: kind.DatabaseUser, Parent: prod, ID: "$external/reporting"})
	run := r.do(plan.Remove(managed.Ref, ""), r.remove(kind.DatabaseUser, undoableUser, ""))
	back := r.undo(run)
	assertSentences(t, back.Warnings, "Old certificates")

	r.apply(back)
	r.do(r.remove(kind.DatabaseUser, undoableUser, ""))
	assertSentences(t, r.undo(run).Warnings, "undid this before")
}
