package plan_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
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

func TestAnActiveHumanOwnerMustStay(t *testing.T) {
	r := newRig(t, atlastest.Key)
	assert.Empty(t, r.prepare(r.remove(kind.User, ada, "")).Refusals)
	// Mallory is a pending owner, and three keys are owners.
	r.refused(r.prepare(r.remove(kind.User, ada, ""), r.remove(kind.User, ben, "")), "without an active human owner")
	demotion := plan.Demote(atlastest.Named(t, r.inv, kind.User, ben), models.OrgOwner)
	r.refused(r.prepare(append(demotion, r.remove(kind.User, ada, ""))...), "without an active human owner")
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

func TestProtect(t *testing.T) {
	for _, c := range []struct {
		protect, name, project string
		kind                   kind.Kind
		refused                bool
	}{
		{"DANA@example.com", dana, prod, kind.User, true},
		{"ann@example.com", "joann@example.com", "", kind.User, false},
		{"payments-*", "support", "", kind.DatabaseUser, true},
		{"payments-prod", eli, "", kind.User, true},
		{"web-store", eli, "", kind.User, false},
		{"Terraform", "tfdeploy", prod, kind.APIKey, true},
		{"gus@example.com", "Platform", prod, kind.Team, true},
		{"Platform", dana, "", kind.User, true},
	} {
		t.Run(c.protect+" "+c.name, func(t *testing.T) {
			r := newRig(t, atlastest.Key)
			r.engine.Protect = []string{c.protect}
			if p := r.prepare(r.remove(c.kind, c.name, c.project)); c.refused {
				r.refused(p, "under protect")
			} else {
				assert.Empty(t, p.Refusals)
			}
		})
	}
}

func TestTheCredentialInUseNeedsConsentAndGoesLast(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		r := newRig(t, creds)
		k := kind.APIKey
		if creds.ClientID != "" {
			k = kind.ServiceAccount
		}
		p := r.prepare(r.remove(k, creds.Name(), ""), r.remove(kind.User, eli, ""), r.remove(kind.APIKey, "oldadmin", ""))
		r.refused(p, "--allow-self")
		run, err := atlastest.Apply(t.Context(), p, plan.Consent{AllowSelf: true})
		require.NoError(t, err)
		assert.Equal(t, []string{"removed", "removed", "removed"}, outcomes(run))
		assert.True(t, strings.HasSuffix(r.Writes()[2].Path, r.ref(k, creds.Name()).ID))
	})
}

func TestOnlyTheSecretInUseIsSelf(t *testing.T) {
	r := newRig(t, api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret},
		func(o *sandbox.Org) { o.Account("reports").Roles[sandbox.InOrg] = []string{"ORG_OWNER"} })
	secrets := r.inv.Owned(kind.Secret, sandbox.LeakedClientID)
	assert.True(t, r.prepare(plan.Remove(secrets[0].Ref, "")).Self())
	assert.False(t, r.prepare(plan.Remove(secrets[1].Ref, "")).Self())
}

func TestWarnings(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.RoleMappings = true })
	warnings := strings.Join(r.prepare(r.remove(kind.User, dana, "")).Warnings, "\n")
	assert.Contains(t, warnings, "No person will be a direct Project Owner of payments-prod.")
	assert.Contains(t, warnings, "federation role mappings")
	assert.Empty(t, r.prepare(r.remove(kind.APIKey, "loadtest", "")).Warnings)
}

func TestReadOnlyRefuses(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.engine.ReadOnly = true
	r.refused(r.prepare(r.remove(kind.User, eli, "")), plan.ReadOnlyRefusal)
}

func TestATeamIsNeverEmptiedOnTheWayToFailing(t *testing.T) {
	r := newRig(t, atlastest.Key)
	team := r.ref(kind.Team, "Platform")
	r.refused(r.prepare(plan.RemoveMember(r.ref(kind.User, dana), team.ID), plan.RemoveMember(r.ref(kind.User, "gus@example.com"), team.ID)),
		"Team Platform would have no member")

	run := r.do(plan.Remove(team, ""))
	assert.Equal(t, []string{"removed", "removed", "removed"}, outcomes(run), "two projects, then the team")
	assert.Nil(t, r.Org().Team("Platform"))
}

func TestACustomRoleGoesAfterItsOnlyHolder(t *testing.T) {
	r := newRig(t, atlastest.Key)
	role := r.remove(kind.DatabaseRole, "refunds", "")
	r.refused(r.prepare(role), "would leave database user support (admin) with no role")
	assert.True(t, r.do(role, r.remove(kind.DatabaseUser, "support", "")).Complete())
	assert.Nil(t, r.Org().Project(prod).DBRole("refunds"))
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
	assert.Equal(t, "remove", plan.Batch{r.prepare(r.remove(kind.User, "eli@example.com", ""))}.Word(), "a member can only be invited again")
	assert.Empty(t, plan.Batch{r.prepare(r.remove(kind.User, "fay@example.com", ""))}.Word(), "an invitation comes back as it was")
	assert.Empty(t, plan.Batch{r.prepare(steps[:5]...)}.Word())
	assert.Equal(t, "remove", plan.Batch{r.prepare(steps[:6]...)}.Word())
	assert.Equal(t, "remove", plan.Batch{r.prepare(r.remove(kind.APIKey, "loadtest", ""))}.Word())
}
