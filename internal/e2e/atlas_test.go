package e2e_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// In these tests Atlas behaves as its description and recordings say, where that is easy to get wrong.

const streamAdmin = "ORG_STREAM_PROCESSING_ADMIN"

func (s *shell) signsInWith(roles sandbox.Roles) {
	s.EditOrg(func(o *sandbox.Org) { o.Key(sandbox.DemoPublicKey).Roles = roles })
}

func TestAnOrganizationRoleIsNeverTakenForNoReach(t *testing.T) {
	s := newShellOn(t, atlastest.StartUnchecked(t, sandbox.Demo(time.Now()), sandbox.Options{}))
	s.EditOrg(func(o *sandbox.Org) {
		o.Key("loadtest").Roles[sandbox.InOrg] = []string{streamAdmin}
		o.User("eli@example.com").Roles[sandbox.InOrg] = []string{"ORG_TIME_TRAVELLER"}
	})
	assert.Regexp(t, `\(every project\) +Project Stream Processing Owner`, s.does(0, "who loadtest"))
	assert.Regexp(t, `\(every project\) +reach unknown +Organization Time Traveller`, s.does(0, "who eli@example.com"))
	assert.Regexp(t, `eli@example.com .*reach unknown`, s.does(0, "list users"))
	assert.Regexp(t, `eli@example.com .*reach unknown`, s.does(0, "list users --project analytics"))
	out := s.does(0, "remove user eli@example.com --project payments-prod --yes")
	assert.Contains(t, out, "Left: eli@example.com is still Organization Time Traveller: reach unknown")
	assert.Contains(t, s.does(1, "remove user eli@example.com --project analytics --yes"), "may reach analytics")

	// An earlier release left these grants out of its snapshots.
	implied := regexp.MustCompile(`(?m)^.*"via": ?"(` + streamAdmin + `|ORG_TIME_TRAVELLER)".*\n`)
	snapshot := s.does(0, "export")
	require.Len(t, implied.FindAllString(snapshot, -1), 8)
	s.write("old.json", implied.ReplaceAllString(snapshot, ""))
	s.does(0, "diff old.json")
}

func TestAServiceAccountIsLinkedAndFollowedWhereverEventsNameIt(t *testing.T) {
	for name, actor := range map[string]func(id string) sandbox.Event{
		"username":  func(id string) sandbox.Event { return sandbox.Event{Username: id} },
		"publicKey": func(id string) sandbox.Event { return sandbox.Event{PublicKey: id} },
		"userId":    func(id string) sandbox.Event { return sandbox.Event{UserID: id, Username: "service account"} },
		"apiKeyId":  func(id string) sandbox.Event { return sandbox.Event{KeyID: id} },
		"clientId":  func(id string) sandbox.Event { return sandbox.Event{ClientID: id} },
		"delegate":  func(id string) sandbox.Event { return sandbox.Event{Delegate: &sandbox.Delegate{ID: id, Name: "app"}} },
		"on behalf": func(id string) sandbox.Event {
			return sandbox.Event{Delegate: &sandbox.Delegate{ID: sandbox.DemoClientID, OnBehalfOf: &sandbox.Delegate{Name: id}}}
		},
	} {
		world := sandbox.Demo(time.Now())
		org := world.Orgs[0]
		added := actor(org.Account("sync-helper").ClientID)
		added.ID = sandbox.ID(name)
		added.Type = "MONGODB_USER_ADDED"
		added.DBUser = "support"
		added.Created = time.Now().Add(-time.Hour)
		org.Project(prod).Events = append(org.Project(prod).Events, added)
		s := newShellOn(t, atlastest.StartUnchecked(t, world, sandbox.Options{}))
		assert.Contains(t, s.does(0, "contain ciupload --dry-run"), "Delete database user support", name)

		s.EditOrg(func(o *sandbox.Org) {
			i := slices.IndexFunc(o.Events, func(e sandbox.Event) bool { return e.ClientID == o.Account("sync-helper").ClientID })
			o.Events[i].PublicKey = ""
			o.Events[i].Username = "eli@example.com"
		})
		s.does(0, "offboard eli@example.com --include-related --yes")
		want := []string{"- db-user admin/support payments-prod", "- service-account sync-helper", "- user eli@example.com"}
		assert.Equal(t, want, s.Changes(), name)
	}
}

func TestATraceFlagsSettingsAndDataAndDropsNothing(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) {
		event := func(eventType, key string) sandbox.Event {
			return sandbox.Event{ID: sandbox.ID(eventType), Type: eventType, PublicKey: key, Created: time.Now().Add(-time.Hour)}
		}
		o.Events = append(o.Events,
			event("ORG_TWO_FACTOR_AUTH_OPTIONAL", "tfdeploy"),
			event("SOMETHING_NEW", "tfdeploy"),
			event("DOMAINS_ASSOCIATED", "grafanak"),
		)
		o.Project(prod).Events = []sandbox.Event{event("CPS_EXPORT_SUCCESSFUL", ""), event("CLUSTER_READY", "")}
	})
	out := flat(s.does(0, "contain tfdeploy --yes"))
	assert.Regexp(t, `sign-in was changed \[ \] tfdeploy made multi-factor sign-in optional`, out)
	assert.Regexp(t, `data may have been exposed \[ \] Someone whom Atlas did not record exported a backup in payments-prod`, out)
	assert.Contains(t, out, "tfdeploy caused the event SOMETHING_NEW")
	assert.Contains(t, out, "[ ] Find out whether SOMETHING_NEW gave anyone access")
	assert.NotRegexp(t, "CLUSTER_READY|DOMAINS_ASSOCIATED", out)
}

func TestThePlanNamesAnIdentityProviderWithoutMappings(t *testing.T) {
	s := newShell(t)
	assert.NotContains(t, s.does(0, "offboard eli@example.com --dry-run"), "identity provider")
	s.EditOrg(func(o *sandbox.Org) { o.Provider = sandbox.ID("provider")[:20] })
	assert.Contains(t, s.does(0, "offboard eli@example.com --dry-run"), "lets a removed person back in")
	s.Fail(http.MethodGet, "/federationSettings", sandbox.Fault{Status: http.StatusForbidden})
	assert.Contains(t, s.does(0, "offboard eli@example.com --dry-run"), "federation settings could not be read")
}

func TestThePlanSaysWhatTheCallerCannotGiveBack(t *testing.T) {
	s := newShell(t)
	const key = "remove api-key tfdeploy --project payments-prod --dry-run"
	const account = "remove service-account reports --project payments-prod --dry-run"
	assert.NotContains(t, s.does(0, key)+s.does(0, account), "undo this")
	s.signsInWith(sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}, prod: {owner}})
	assert.NotContains(t, s.does(0, key), "undo this")
	assert.Contains(t, s.does(0, account), "again needs Organization Owner")
	s.signsInWith(sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}, prod: {"GROUP_ACCESS_MANAGER"}})
	assert.Contains(t, s.does(0, key), "cannot undo this: assigning API keys to payments-prod again needs Project Owner")
}

func TestAuditDoesNotPunishLeastPrivilege(t *testing.T) {
	s := newShell(t)
	s.signsInWith(sandbox.Roles{sandbox.InOrg: {"ORG_READ_ONLY"}})
	assert.Contains(t, s.does(0, "audit"),
		"Not checked: the legacy invitations of the organization, which only Organization Owner may read.")
	s.does(4, "audit --fail-on high")
	out, err := s.command("audit", "-o", "json").Output()
	require.NoError(t, err)
	type gap struct {
		NotChecked bool
		Needs      string
	}
	var document struct{ Gaps []gap }
	require.NoError(t, json.Unmarshal(out, &document))
	ofOrg := gap{NotChecked: true, Needs: "ORG_OWNER"}
	ofProject := gap{NotChecked: true, Needs: owner}
	assert.ElementsMatch(t, []gap{ofOrg, ofOrg, ofProject, ofProject, ofProject, ofProject}, document.Gaps)
	assert.NotContains(t, s.does(1, "offboard max@example.com --dry-run"), "has no access")

	s.Fail(http.MethodGet, "/invites", sandbox.Fault{Status: http.StatusForbidden, Code: "SOMETHING_ELSE"})
	s.does(1, "audit")
	s.Fail(http.MethodGet, "/teams", sandbox.Fault{Status: http.StatusUnauthorized, Code: "USER_UNAUTHORIZED"})
	s.does(1, "audit")
	s.signsInWith(sandbox.Roles{sandbox.InOrg: {"ORG_READ_ONLY", "ORG_OWNER"}})
	s.Fail(http.MethodGet, "/invites", sandbox.Fault{Status: http.StatusUnauthorized, Code: "USER_UNAUTHORIZED"})
	s.does(1, "audit")
}

func TestDoctorTakesAServiceAccountsToken(t *testing.T) {
	s := newShell(t)
	s.env = append(s.env, "MONGODB_ATLAS_PUBLIC_API_KEY=", "MONGODB_ATLAS_PRIVATE_API_KEY=")
	s.env = append(s.env, "MONGODB_ATLAS_ACCESS_TOKEN="+sandbox.LeakedToken)
	assert.Contains(t, s.does(0, "doctor"), "you are signed in as service account reports")
	s.env = append(s.env, "MONGODB_ATLAS_ACCESS_TOKEN="+sandbox.OpaqueToken)
	assert.Contains(t, s.does(0, "doctor"), "the token does not name its owner")
}

func TestAProxyIsNeverBypassedAndItsRefusalIsNotRetried(t *testing.T) {
	var asked atomic.Int32
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		asked.Add(1)
		w.WriteHeader(http.StatusProxyAuthRequired)
	}))
	defer proxy.Close()
	s := newShell(t)
	s.env = append(s.env, "MONGODB_ATLAS_BASE_URL=https://127.0.0.1:1")
	for _, bad := range []string{
		"http://me:planted%zz@127.0.0.1:1",
		"http://me:12#planted@127.0.0.1:1",
		"ftp://127.0.0.1",
		"127.0.0.1:port",
		"http://",
	} {
		s.env = append(s.env, "HTTPS_PROXY="+bad)
		out := s.does(2, "list orgs")
		assert.Contains(t, out, "HTTPS_PROXY is not an address", bad)
		assert.NotContains(t, out, "planted")
	}
	// Go takes no proxy to loopback. This name is never looked up, and the proxy forwards nothing.
	s.env = append(s.env, "MONGODB_ATLAS_BASE_URL=https://atlas.invalid", "HTTPS_PROXY="+proxy.URL)
	assert.Contains(t, s.does(1, "list orgs"), "The credentials for the proxy are missing or wrong")
	s.useAccount()
	assert.Contains(t, s.does(1, "list orgs"), "The credentials for the proxy are missing or wrong")
	assert.EqualValues(t, 2, asked.Load())
}

func TestASavedOffboardingAnswersForSomeoneWhoCouldNotBeRead(t *testing.T) {
	s := newShell(t)
	s.Fail(http.MethodGet, "/users", sandbox.Fault{Status: http.StatusForbidden})
	s.does(1, "offboard eli@example.com max@example.com --save-plan plan.json")
	s.Intercept(nil)
	assert.Contains(t, s.does(1, "apply plan.json --yes"), "eli@example.com is still there")
}
