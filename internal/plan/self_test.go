package plan_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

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

	r.hideFromGuards("/serviceAccounts")
	assert.True(t, r.prepare(plan.Remove(secrets[1].Ref, "")).Self(), "it is unknown which secret that is")
}

// selfWithToken signs in with an access token of a person or a service account.
func (r *rig) selfWithToken(subject string) {
	var token string
	r.Edit(func(w *sandbox.World) { token = w.Issue(subject, time.Now().Add(time.Hour)) })
	r.engine.Reader.Client = r.Client(api.Credentials{AccessToken: token})
}

func TestWhichStepsWeakenAPersonWhoIsSignedIn(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User(dana).Roles[sandbox.InOrg] = []string{"ORG_OWNER"} })
	givesRole := plan.RemoveRoles(r.ref(kind.User, dana), prod, nil, backupManager)[0]
	r.selfWithToken(dana)
	for _, c := range []struct {
		step plan.Step
		self bool
	}{
		{r.remove(kind.User, dana, prod), true},
		{r.guardedLeave(dana, "Platform"), true},
		{r.remove(kind.Team, "Platform", prod), true},
		{r.remove(kind.Team, "Data", prod), false},
		{r.guardedLeave("gus@example.com", "Platform"), false},
		{r.remove(kind.User, dana, sandbox.ID("web-store")), false}, // She has no direct role there.
		{givesRole, false},
	} {
		assert.Equal(t, c.self, r.prepare(c.step).Self(), c.step.Sentence())
	}
}

func TestDeletingAnMCPConfigurationIsSelfForItsOwnAccount(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.Account("ops-agent-egress").Roles[sandbox.InOrg] = []string{"ORG_OWNER"} })
	r.selfWithToken(r.Org().Account("ops-agent-egress").ClientID)
	assert.True(t, r.prepare(r.remove(kind.MCPConfig, "ops-agent", "")).Self())
	assert.False(t, r.prepare(r.remove(kind.MCPConfig, "support-agent", "")).Self())
}

func TestOnlyRevokingTheTokenInUseIsSelf(t *testing.T) {
	r := newRig(t, api.Credentials{AccessToken: sandbox.LeakedToken}, func(o *sandbox.Org) {
		o.Account("reports").Roles[sandbox.InOrg] = []string{"ORG_OWNER", "ORG_MEMBER"}
	})
	reports := api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret}
	own := plan.RevokeToken(sandbox.LeakedToken, true, reports)
	other := plan.RevokeToken(sandbox.OpaqueToken, true, reports)
	assert.False(t, r.prepare(other).Self())

	p := r.prepare(own, other)
	r.refused(p, "--allow-self")
	assert.Equal(t, own.Target, p.Steps[1].Target)

	role := plan.RemoveRoles(r.ref(kind.ServiceAccount, "reports"), "", []models.Role{models.OrgOwner}, "")[0]
	assert.Equal(t, own.Target, r.prepare(own, role).Steps[1].Target, "the other step needs the token")
}

func TestTheCredentialInUseLosesItsOwnerRoleLast(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.User(dana).Roles[sandbox.InOrg] = []string{"ORG_OWNER", "ORG_BILLING_ADMIN"}
		o.User(dana).Teams = []string{sandbox.ID("Platform"), sandbox.ID("Data")}
	})
	steps := plan.Demote(atlastest.Named(t, r.inv, kind.User, dana), models.OrgOwner, "ORG_BILLING_ADMIN")
	steps = append(steps,
		r.remove(kind.User, dana, prod),
		r.guardedLeave(dana, "Data"),
		r.remove(kind.Team, "Platform", ""),
		r.remove(kind.User, eli, prod),
	)
	r.selfWithToken(dana)
	p := r.prepare(steps...)
	assertSentences(t, xslices.Map(p.Steps, plan.Planned.Sentence),
		eli, "from project payments-prod", "from team Data", "Unassign", "Unassign", "Delete team",
		"Give Organization Member", "Billing Admin", "Remove Organization Owner",
	)

	run, err := atlastest.Apply(t.Context(), p, plan.Consent{AllowSelf: true})
	require.NoError(t, err)
	assert.True(t, run.Complete(), verdicts(run))
	assert.Equal(t, []string{"ORG_MEMBER"}, r.Org().User(dana).Roles[sandbox.InOrg])
	assert.Nil(t, r.Org().Team("Platform"))
}

func TestTheSecretInUseGoesAfterTheRolesOfItsAccount(t *testing.T) {
	r := newRig(t, atlastest.Account)
	self := atlastest.Named(t, r.inv, kind.ServiceAccount, sandbox.DemoClientID)
	secret := r.guardedSecret(sandbox.DemoClientID, sandbox.DemoClientSecret)
	p := r.prepare(append([]plan.Step{secret}, plan.Demote(self, models.OrgOwner)...)...)
	assert.Equal(t, secret.Target, p.Steps[2].Target)
}

func TestAnIPEntryIsSelfUnlessOtherEntriesShowWhereTheCallerIs(t *testing.T) {
	const candidate = "203.0.113.0/24"
	now := time.Now().UTC().Truncate(time.Second)
	old := now.Add(-time.Hour)
	entry := func(block string, lastUsed time.Time, from string) sandbox.AccessEntry {
		return sandbox.AccessEntry{CIDR: block, Created: old, LastUsed: lastUsed, LastFrom: from}
	}
	for _, c := range []struct {
		name        string
		removedUsed time.Time
		other       sandbox.AccessEntry
		self        bool
	}{
		{"no entry was just used", old, entry("192.0.2.0/24", old, "192.0.2.1"), true},
		{"another entry was just used", old, entry("192.0.2.0/24", now, "192.0.2.1"), false},
		{"both were just used", now, entry("192.0.2.0/24", now, "192.0.2.1"), true},
		{"a wider entry was used from inside", old, entry("203.0.0.0/16", now, "203.0.113.9"), true},
		{"a wider entry was used from an unknown address", old, entry("203.0.0.0/16", now, ""), true},
		{"a wider entry was used from outside", old, entry("203.0.0.0/16", now, "203.0.1.1"), false},
	} {
		r := newRig(t, atlastest.Key)
		// The sandbox notes each real request on the loopback entry. The list is reset each time, so that only the case counts.
		loopback := entry("127.0.0.0/8", old, "127.0.0.1")
		list := []sandbox.AccessEntry{loopback, entry(candidate, c.removedUsed, ""), c.other}
		r.Intercept(func(sandbox.Request) sandbox.Fault {
			r.EditOrg(func(o *sandbox.Org) { o.Key(sandbox.DemoPublicKey).AccessList = slices.Clone(list) })
			return sandbox.Fault{}
		})
		ref := kind.Ref{Kind: kind.KeyIPEntry, ID: candidate, Name: candidate, Parent: sandbox.ID(sandbox.DemoPublicKey)}
		assert.Equal(t, c.self, r.prepare(plan.Remove(ref, "")).Self(), c.name)
	}
}

func TestAnIPEntryIsSelfIfTheCallersListCannotBeRead(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.hideFromGuards("/accessList")
	own := kind.Ref{Kind: kind.KeyIPEntry, ID: "127.0.0.0/8", Name: "127.0.0.0/8", Parent: sandbox.ID(sandbox.DemoPublicKey)}
	assert.True(t, r.prepare(plan.Remove(own, "")).Self())
	assert.False(t, r.prepare(keyList.removal(r, "203.0.113.66/32")).Self(), "that list is another key's")
}

func TestAnEntryThatLockedTheCallerOutIsNotReportedAsLeft(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		key := o.Key(sandbox.DemoPublicKey)
		key.AccessList = append(key.AccessList, sandbox.AccessEntry{CIDR: "127.0.0.1/32", Created: time.Now()})
	})
	own := kind.Ref{Kind: kind.KeyIPEntry, ID: "127.0.0.0/8", Name: "127.0.0.0/8", Parent: sandbox.ID(sandbox.DemoPublicKey)}
	narrow := kind.Ref{Kind: kind.KeyIPEntry, ID: "127.0.0.1/32", Name: "127.0.0.1", Parent: own.Parent}
	assertSentences(t, texts(r.prepare(plan.Remove(narrow, "")).Left), "127.0.0.0/8")

	p := r.prepare(plan.Remove(own, ""))
	r.refused(p, "--allow-self")

	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		if request.Write() {
			r.Fail(http.MethodGet, "/", sandbox.Fault{Status: http.StatusUnauthorized, Code: "USER_UNAUTHORIZED"})
		}
		return sandbox.Fault{}
	})
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{AllowSelf: true})
	require.NoError(t, err)
	assert.Equal(t, "1 removed", run.Summary())
	assert.Empty(t, run.Left)
}
