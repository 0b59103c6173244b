package plan_test

import (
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

// protectCase is a plan, with protect entries that refuse it and entries that do not. Each entry is tried alone.
type protectCase struct {
	name     string
	steps    []plan.Step
	refusing []string
	allowing []string
}

func (r *rig) checkProtect(t *testing.T, c protectCase) {
	t.Helper()
	refusalsUnder := func(entry string) []string {
		r.engine.Protect = []string{entry}
		p, err := r.engine.Prepare(t.Context(), r.inv, plan.Request{Steps: c.steps})
		require.NoError(t, err)
		assert.Equal(t, p.Protected, p.Refusals)
		return p.Refusals
	}
	for _, entry := range c.refusing {
		assert.Contains(t, strings.Join(refusalsUnder(entry), " "), "is under protect", "%s, with %s protected", c.name, entry)
	}
	for _, entry := range c.allowing {
		assert.Empty(t, refusalsUnder(entry), "%s, with %s protected", c.name, entry)
	}
}

func TestProtectCoversPeopleAndTeams(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User(eli).Teams = []string{sandbox.ID("Interns")} })
	const gus = "gus@example.com"
	for _, c := range []protectCase{
		{
			name:     "a person leaves a project",
			steps:    []plan.Step{r.remove(kind.User, dana, prod)},
			refusing: []string{"DANA@example.com", sandbox.ID(dana), "payments-*", prod, "Northwind", atlastest.Northwind.ID},
			allowing: []string{"Platform", "payments-staging", gus, "ana@example.com", ""},
		},
		{
			name:     "a person leaves the organization",
			steps:    []plan.Step{r.remove(kind.User, gus, "")},
			refusing: []string{"Platform", sandbox.ID("On-call"), "payments-staging", "web-store"},
			allowing: []string{"analytics", "Data", dana},
		},
		{
			name:     "a person leaves a team",
			steps:    []plan.Step{r.guardedLeave(gus, "Platform")},
			refusing: []string{gus, "Platform", "payments-prod"},
			allowing: []string{"On-call", "web-store", dana},
		},
		{
			name:     "a team leaves a project",
			steps:    []plan.Step{r.remove(kind.Team, "Platform", prod)},
			refusing: []string{"Platform", gus, sandbox.ID(dana), "payments-prod"},
			allowing: []string{"payments-staging", eli},
		},
		{
			name:     "a team is deleted",
			steps:    []plan.Step{r.remove(kind.Team, "Interns", "")},
			refusing: []string{eli, "payments-staging"},
			allowing: []string{"payments-prod"},
		},
		{
			name:     "an organization role goes",
			steps:    plan.Demote(atlastest.Named(t, r.inv, kind.User, ben), models.OrgOwner),
			refusing: []string{ben},
			allowing: []string{"payments-prod"},
		},
		{
			name:     "a step on something protected has nothing to do",
			steps:    []plan.Step{r.remove(kind.User, ben, prod), r.remove(kind.User, eli, prod)},
			allowing: []string{ben},
		},
	} {
		r.checkProtect(t, c)
	}
}

func TestProtectCoversTheMembersOfATeamThatGivesNothing(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.Team("On-call").Roles = sandbox.Roles{} })
	r.checkProtect(t, protectCase{
		steps:    []plan.Step{r.remove(kind.Team, "On-call", "")},
		refusing: []string{"gus@example.com"},
	})
}

func TestProtectCoversCredentialsAndWhatTheyHold(t *testing.T) {
	r := newRig(t, atlastest.Key)
	working := r.guardedSecret(sandbox.LeakedClientID, sandbox.LeakedClientSecret)
	expired := r.guardedSecret(sandbox.LeakedClientID, "mdb_sa_sk_made-up-reports-0ld1")
	token := plan.RevokeToken(sandbox.LeakedToken, true, api.Credentials{ClientID: sandbox.LeakedClientID})
	const unlisted = "mdb_sa_id_00000000000000000000ffff"
	for _, c := range []protectCase{
		{
			name:     "a key is deleted",
			steps:    []plan.Step{r.remove(kind.APIKey, "tfdeploy", "")},
			refusing: []string{"tfdeploy", "Terraform", "payments-staging"},
			allowing: []string{"analytics"},
		},
		{
			name:     "a key's IP entry is deleted",
			steps:    []plan.Step{keyList.removal(r, "203.0.113.66/32")},
			refusing: []string{"grafanak", "Dashboards", sandbox.ID("grafanak")},
			allowing: []string{"payments-prod"},
		},
		{
			name:     "the last working secret is deleted",
			steps:    []plan.Step{working},
			refusing: []string{"reports", sandbox.LeakedClientID, "analytics"},
			allowing: []string{"web-store", "Weekly reports"},
		},
		{name: "an expired secret is deleted", steps: []plan.Step{expired}, refusing: []string{"reports"}, allowing: []string{"analytics"}},
		{name: "a token is revoked", steps: []plan.Step{token}, refusing: []string{"reports"}, allowing: []string{"analytics"}},
		{
			name:     "a token of an account that is not listed is revoked",
			steps:    []plan.Step{plan.RevokeToken("made-up", true, api.Credentials{ClientID: unlisted})},
			refusing: []string{unlisted},
			allowing: []string{"reports"},
		},
	} {
		r.checkProtect(t, c)
	}
}

func TestProtectCoversWhoeverInheritsACustomRole(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.Project(prod).DBRole("refunds").Inherits = []sandbox.DBInherited{{DB: "admin", Role: "migration2023"}}
	})
	r.checkProtect(t, protectCase{
		steps:    []plan.Step{r.remove(kind.DatabaseRole, "migration2023", "")},
		refusing: []string{"refunds", "support", "payments-prod"},
		allowing: []string{"payments-api"},
	})
}

func TestProtectAppliesToAnUndo(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.User, dana, ""))
	for _, entry := range []string{dana, "Platform", "payments-staging"} {
		r.engine.Protect = []string{entry}
		_, err := atlastest.Apply(t.Context(), r.undo(run), plan.Consent{})
		require.ErrorContains(t, err, "under protect", entry)
	}
	assert.Nil(t, r.Org().User(dana))

	r.engine.Protect = nil
	run = r.do(r.remove(kind.Team, "Data", prod))
	r.engine.Protect = []string{"hana@example.com"}
	assert.Empty(t, r.undo(run).Refusals, "a member of the team loses nothing")
}

func TestProtectRefusesOnlyTheGapsThatMayHideSomethingProtected(t *testing.T) {
	r := newRig(t, atlastest.Key, guardedLegacyInvitation)
	org := atlastest.Northwind.ID
	analytics := sandbox.ID("analytics")
	legacy := r.inv.Owned(kind.Invitation, analytics)[0].Ref
	role := r.remove(kind.DatabaseRole, "migration2023", "")
	secret := r.guardedSecret(sandbox.LeakedClientID, sandbox.LeakedClientSecret)
	for _, c := range []struct {
		step    plan.Step
		unread  string
		protect string
		refused bool
	}{
		{r.remove(kind.User, eli, ""), analytics + "/teams", "analytics", true},
		{r.remove(kind.User, eli, ""), analytics + "/teams", analytics, true},
		{r.remove(kind.User, eli, ""), analytics + "/teams", "web-store", false},
		{r.remove(kind.User, eli, ""), analytics + "/invites", "analytics", false},
		{r.remove(kind.User, eli, ""), org + "/teams", "web-store", true},
		{r.remove(kind.User, eli, prod), org + "/teams", "web-store", false},
		{r.remove(kind.Team, "Platform", prod), org + "/users", "web-store", true},
		{plan.Cancel(r.ref(kind.Invitation, guardedNewcomer), ""), analytics + "/invites", "analytics", true},
		{plan.Cancel(legacy, ""), org + "/invites", "web-store", false},
		{r.remove(kind.APIKey, "loadtest", ""), org + "/apiKeys", "web-store", true},
		{r.remove(kind.DatabaseUser, "support", ""), "/orgs", "web-store", false},
		{role, prod + "/databaseUsers", "web-store", true},
		{secret, analytics + "/serviceAccounts", "analytics", true},
	} {
		r.engine.Protect = []string{c.protect}
		r.hideFromGuards(c.unread)
		p := r.prepare(c.step)
		unknown := strings.Contains(strings.Join(p.Refusals, " "), "unknown whether the plan touches")
		assert.Equal(t, c.refused, unknown, "%s, without %s", c.step.Sentence(), c.unread)
	}
}

func TestProtectLooksForTheAccountOfATokenInEveryOrganization(t *testing.T) {
	r := newRig(t, atlastest.Key)
	reports := api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret}
	revocation := func(protect ...string) *plan.Plan {
		r.engine.Protect = protect
		request := plan.Request{Steps: []plan.Step{plan.RevokeToken(sandbox.LeakedToken, true, reports)}}
		p, err := r.engine.Prepare(t.Context(), access.New(models.Org{}), request)
		require.NoError(t, err)
		return p
	}
	r.refused(revocation("reports"), "is under protect")
	r.refused(revocation("Northwind"), "is under protect")
	_, err := r.engine.Prepare(t.Context(), access.New(models.Org{}), plan.Request{})
	require.NoError(t, err, "a plan may have no token at all")

	for _, unread := range []string{"/orgs", atlastest.Northwind.ID + "/serviceAccounts"} {
		r.hideFromGuards(unread)
		r.refused(revocation("autoscaler"), "unknown whether the plan touches")
		assert.Empty(t, revocation().Refusals, "without a protect list, nothing needs to be read")
	}

	r.Intercept(nil)
	r.EditOrg(func(o *sandbox.Org) { o.Account("reports").ClientID = "mdb_sa_id_00000000000000000000ffff" })
	assert.Empty(t, revocation("autoscaler").Refusals, "every organization was read, and none has the account")
	r.EditOrg(func(o *sandbox.Org) { o.Account("reports").ClientID = sandbox.LeakedClientID })

	r.hideFromGuards(atlastest.Wingtip.ID + "/serviceAccounts")
	p := revocation("Wingtip Labs")
	assert.Empty(t, p.Warnings)
	assert.Equal(t, "1 removed", r.apply(p).Summary(), "the account was found, so the gap hides nothing")
}
