package sandbox_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

const (
	ada     = "ada@example.com"
	newKey  = `{"desc":"new","roles":["ORG_OWNER"]}`
	reports = sandbox.LeakedClientID
)

var (
	orgID    = sandbox.ID(sandbox.DemoOrg)
	orgPath  = "/orgs/" + orgID
	prodPath = "/groups/" + sandbox.ID("payments-prod")
)

// world is the demo without its events, and with something for every write route to act on.
func world() *sandbox.World {
	now := time.Now()
	w := sandbox.Demo(now)
	org := w.Orgs[0]
	org.AddMCPConfig("org-agent", sandbox.InOrg, now, "ORG_READ_ONLY")
	org.Teams = append(org.Teams, &sandbox.Team{ID: sandbox.ID("Idle"), Name: "Idle", Roles: sandbox.Roles{}})
	org.Events = nil
	for _, p := range org.Projects {
		p.Events = nil
	}
	return w
}

// expand replaces each <name> with the ID of what has that name.
func expand(org *sandbox.Org, text string) string {
	pairs := []string{"<org>", orgPath, "<reports>", reports, "<secret>", sandbox.ID(sandbox.LeakedClientSecret)}
	for _, p := range org.Projects {
		pairs = append(pairs, "<"+p.Name+">", "/groups/"+p.ID)
	}
	for _, m := range org.MCPConfigs {
		pairs = append(pairs, "<"+m.Name+">", m.ID)
	}
	for _, name := range []string{"ben", "eli", "fay", "gus"} {
		pairs = append(pairs, "<"+name+">", sandbox.ID(name+"@example.com"))
	}
	for _, name := range []string{"grafanak", "Data", "Idle", "Platform", "embeddings", "invite fay", "invite max"} {
		pairs = append(pairs, "<"+name+">", sandbox.ID(name))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// recorded words the events as "feed TYPE targets". Keys, accounts and teams go by name, since new ones have new IDs.
func recorded(before, after *sandbox.Org) []string {
	names := map[string]string{}
	for _, org := range []*sandbox.Org{before, after} {
		for _, k := range org.Keys {
			names[k.Public] = k.Desc
		}
		for _, a := range org.Accounts {
			names[a.ClientID] = a.Name
		}
		for _, team := range org.Teams {
			names[team.ID] = team.Name
		}
	}
	var lines []string
	add := func(feed string, events []sandbox.Event) {
		for _, e := range events {
			fields := []string{feed, e.Type, e.TargetUser, names[e.TargetKey], names[e.ClientID], names[e.TeamID], e.DBUser, e.Entry}
			lines = append(lines, strings.Join(strings.Fields(strings.Join(fields, " ")), " "))
		}
	}
	add("org", after.Events)
	for _, p := range after.Projects {
		add(p.Name, p.Events)
	}
	return lines
}

// send goes over HTTP as the demo's service account, so that the exchange is checked against the description.
func send(t *testing.T, atlas *atlastest.Atlas, method, path, body string) (int, []byte) {
	t.Helper()
	var token string
	atlas.Edit(func(w *sandbox.World) { token = w.Issue(sandbox.DemoClientID, atlas.Clock.Now().Add(time.Hour)) })
	req, err := http.NewRequestWithContext(t.Context(), method, atlas.URL+"api/atlas/v2"+path, strings.NewReader(body))
	require.NoError(t, err)
	req.Header.Set("Accept", "application/vnd.atlas.2025-03-12+json")
	req.Header.Set("Content-Type", "application/vnd.atlas.2025-03-12+json")
	req.Header.Set("Authorization", "Bearer "+token)
	res, err := http.DefaultClient.Do(req)
	require.NoError(t, err)
	defer res.Body.Close()
	reply, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	return res.StatusCode, reply
}

func feed(t *testing.T, atlas *atlastest.Atlas, scope, query string) []sandbox.Event {
	t.Helper()
	status, reply := send(t, atlas, http.MethodGet, scope+"/events"+query, "")
	require.Equal(t, http.StatusOK, status)
	var page struct{ Results []sandbox.Event }
	require.NoError(t, json.Unmarshal(reply, &page))
	return page.Results
}

// Each write is "METHOD path body", and its events are separated by semicolons.
var writes = []struct{ request, events string }{
	{`POST <payments-prod>/accessList [{"ipAddress":"203.0.113.7"},{"cidrBlock":"0.0.0.0/0"}]`,
		"payments-prod NETWORK_PERMISSION_ENTRY_ADDED 203.0.113.7; payments-prod NETWORK_PERMISSION_ENTRY_UPDATED 0.0.0.0/0"},
	{`DELETE <payments-prod>/accessList/0.0.0.0%2F0`, "payments-prod NETWORK_PERMISSION_ENTRY_REMOVED 0.0.0.0/0"},

	{`POST <analytics>/aiModelApiKeys {"name":"new","cloud":"ANY","geography":"ANY"}`, "analytics AI_MODELS_APIS_API_KEY_CREATED"},
	{`DELETE <analytics>/aiModelApiKeys/<embeddings>`, "analytics AI_MODELS_APIS_API_KEY_DELETED"},
	{`DELETE <org>/mcpConfigs/<org-agent>?cascading=true`, "org SERVICE_ACCOUNT_DELETED org-agent-ingress; " +
		"org SERVICE_ACCOUNT_SECRET_DELETED org-agent-ingress; org SERVICE_ACCOUNT_DELETED org-agent-egress"},
	{`DELETE <analytics>/mcpConfigs/<ops-agent>?cascading=true`, "org SERVICE_ACCOUNT_DELETED ops-agent-ingress; " +
		"org SERVICE_ACCOUNT_SECRET_DELETED ops-agent-ingress; org SERVICE_ACCOUNT_DELETED ops-agent-egress"},

	{`POST <org>/users {"username":"new@example.com","roles":{"orgRoles":["ORG_OWNER"]}}`, "org INVITED_TO_ORG new@example.com"},
	{`DELETE <org>/users/<eli>`, "org REMOVED_FROM_ORG eli@example.com"},
	{`DELETE <org>/users/<fay>`, "org ORG_INVITATION_DELETED fay@example.com"},
	{`POST <org>/users/<eli>:addRole {"orgRole":"ORG_OWNER"}`, "org USER_ROLES_CHANGED_AUDIT eli@example.com"},
	{`POST <org>/users/<ben>:removeRole {"orgRole":"ORG_OWNER"}`, "org USER_ROLES_CHANGED_AUDIT ben@example.com"},
	{`POST <analytics>/users {"username":"new@example.com","roles":["GROUP_OWNER"]}`, "analytics INVITED_TO_GROUP new@example.com"},
	{`POST <analytics>/users {"username":"eli@example.com","roles":["GROUP_OWNER"]}`, "analytics JOINED_GROUP eli@example.com"},
	{`DELETE <payments-prod>/users/<eli>`, "payments-prod REMOVED_FROM_GROUP eli@example.com"},
	{`DELETE <payments-prod>/users/<fay>`, "payments-prod GROUP_INVITATION_DELETED fay@example.com"},
	{`POST <payments-prod>/users/<eli>:addRole {"groupRole":"GROUP_OWNER"}`, "payments-prod USER_ROLES_CHANGED_AUDIT eli@example.com"},
	{`POST <payments-prod>/users/<eli>:removeRole {"groupRole":"GROUP_READ_ONLY"}`,
		"payments-prod USER_ROLES_CHANGED_AUDIT eli@example.com"},

	{`POST <org>/apiKeys ` + newKey, "org API_KEY_CREATED new"},
	{`PATCH <org>/apiKeys/<grafanak> {"roles":["ORG_OWNER"]}`, "org API_KEY_ROLES_CHANGED Dashboards"},
	{`DELETE <org>/apiKeys/<grafanak>`, "org API_KEY_DELETED Dashboards"},
	{`POST <org>/apiKeys/<grafanak>/accessList [{"cidrBlock":"192.0.2.0/24"}]`,
		"org API_KEY_ACCESS_LIST_ENTRY_ADDED Dashboards 192.0.2.0/24"},
	{`DELETE <org>/apiKeys/<grafanak>/accessList/203.0.113.66`, "org API_KEY_ACCESS_LIST_ENTRY_DELETED Dashboards 203.0.113.66"},
	{`POST <analytics>/apiKeys {"desc":"new","roles":["GROUP_OWNER"]}`, "org API_KEY_CREATED new; analytics API_KEY_ADDED_TO_GROUP new"},
	{`POST <analytics>/apiKeys/<grafanak> [{"roles":["GROUP_OWNER"]}]`, "analytics API_KEY_ADDED_TO_GROUP Dashboards"},
	{`PATCH <web-store>/apiKeys/<grafanak> {"roles":["GROUP_OWNER"]}`, "web-store API_KEY_ROLES_CHANGED Dashboards"},
	{`DELETE <web-store>/apiKeys/<grafanak>`, "web-store API_KEY_REMOVED_FROM_GROUP Dashboards"},

	{`POST <org>/serviceAccounts {"name":"new","description":"New","roles":["ORG_OWNER"],"secretExpiresAfterHours":8}`,
		"org SERVICE_ACCOUNT_CREATED new"},
	{`PATCH <org>/serviceAccounts/<reports> {"roles":["ORG_OWNER"]}`, "org SERVICE_ACCOUNT_ROLES_CHANGED reports"},
	{`DELETE <org>/serviceAccounts/<reports>`,
		"org SERVICE_ACCOUNT_DELETED reports; org SERVICE_ACCOUNT_SECRET_DELETED reports; org SERVICE_ACCOUNT_SECRET_DELETED reports"},
	{`POST <org>/serviceAccounts/` + sandbox.DemoClientID + `/secrets {"secretExpiresAfterHours":8}`,
		"org SERVICE_ACCOUNT_SECRET_ADDED access-console"},
	{`DELETE <org>/serviceAccounts/<reports>/secrets/<secret>`, "org SERVICE_ACCOUNT_SECRET_DELETED reports"},
	{`POST <org>/serviceAccounts/<reports>/accessList [{"ipAddress":"192.0.2.1"}]`,
		"org SERVICE_ACCOUNT_ACCESS_LIST_ENTRY_ADDED reports 192.0.2.1"},
	{`DELETE <org>/serviceAccounts/<reports>/accessList/198.51.100.30`,
		"org SERVICE_ACCOUNT_ACCESS_LIST_ENTRY_DELETED reports 198.51.100.30"},
	{`POST <analytics>/serviceAccounts {"name":"new","description":"New","roles":["GROUP_OWNER"],"secretExpiresAfterHours":8}`,
		"org SERVICE_ACCOUNT_CREATED new; analytics SERVICE_ACCOUNT_ADDED_TO_GROUP new"},
	{`POST <web-store>/serviceAccounts/<reports>:invite {"roles":["GROUP_OWNER"]}`, "web-store SERVICE_ACCOUNT_ADDED_TO_GROUP reports"},
	{`PATCH <analytics>/serviceAccounts/<reports> {"roles":["GROUP_OWNER"]}`, "analytics SERVICE_ACCOUNT_ROLES_CHANGED reports"},
	{`DELETE <analytics>/serviceAccounts/<reports>`, "analytics SERVICE_ACCOUNT_REMOVED_FROM_GROUP reports"},

	{`POST <org>/teams {"name":"new","usernames":["eli@example.com"]}`, "org JOINED_TEAM eli@example.com; org TEAM_CREATED new"},
	{`DELETE <org>/teams/<Idle>`, "org TEAM_DELETED Idle"},
	{`POST <org>/teams/<Data>:addUser {"id":"<eli>"}`, "org JOINED_TEAM eli@example.com"},
	{`POST <org>/teams/<Data>:addUser {"id":"<fay>"}`, "org INVITED_TO_TEAM fay@example.com"},
	{`POST <org>/teams/<Platform>:removeUser {"id":"<gus>"}`, "org REMOVED_FROM_TEAM gus@example.com"},
	{`POST <analytics>/teams [{"teamId":"<Idle>","roleNames":["GROUP_OWNER"]}]`, "org TEAM_ADDED_TO_GROUP Idle"},
	{`PATCH <analytics>/teams/<Data> {"teamId":"<Data>","roleNames":["GROUP_OWNER"]}`, "org TEAM_ROLES_MODIFIED Data"},
	{`DELETE <analytics>/teams/<Data>`, "org TEAM_REMOVED_FROM_GROUP Data"},

	{`DELETE <org>/invites/<invite fay>`, "org ORG_INVITATION_DELETED fay@example.com"},
	{`POST <analytics>/invites {"username":"new@example.com","roles":["GROUP_OWNER"]}`, "analytics INVITED_TO_GROUP new@example.com"},
	{`DELETE <web-store>/invites/<invite max>`, "web-store GROUP_INVITATION_DELETED max@example.com"},

	{`POST <analytics>/databaseUsers ` + dbUser("new"), "analytics MONGODB_USER_ADDED new"},
	{`PATCH <analytics>/databaseUsers/admin/nightly-etl ` + dbUser("nightly-etl"), "analytics MONGODB_USER_UPDATED nightly-etl"},
	{`DELETE <payments-prod>/databaseUsers/$external/reporting`, "payments-prod MONGODB_USER_DELETED CN=reporting"},
	{`POST <analytics>/customDBRoles/roles {"roleName":"new"}`, "analytics MONGODB_ROLE_ADDED"},
	{`DELETE <payments-prod>/customDBRoles/roles/migration2023`, "payments-prod MONGODB_ROLE_DELETED"},
}

func dbUser(name string) string {
	return `{"groupId":"` + sandbox.ID("analytics") + `","databaseName":"admin","username":"` + name +
		`","password":"made-up-password","roles":[{"roleName":"read","databaseName":"warehouse"}]}`
}

func TestEveryWriteRouteRecordsItsEvents(t *testing.T) {
	untested := sandbox.WriteRoutes()
	before := world().Orgs[0]
	for _, write := range writes {
		method, rest, _ := strings.Cut(expand(before, write.request), " ")
		path, body, _ := strings.Cut(rest, " ")
		route := sandbox.RouteOf(method, path)
		untested = slices.DeleteFunc(untested, func(r string) bool { return r == route })
		t.Run(route, func(t *testing.T) {
			atlas := atlastest.Start(t, world(), sandbox.Options{})
			status, _ := atlas.As("ivan@partner.example.com", method, path, body)
			require.Equal(t, http.StatusUnauthorized, status)

			status, reply := send(t, atlas, method, path, body)
			require.Less(t, status, http.StatusBadRequest, string(reply))
			want := strings.Split(write.events, "; ")
			require.Equal(t, want, recorded(before, atlas.Org()))

			// Asking by type has the description confirm that this feed has the type.
			for _, line := range want {
				fields := strings.Fields(line)
				events := feed(t, atlas, expand(before, "<"+fields[0]+">"), "?eventType="+fields[1])
				require.NotEmpty(t, events)
				assert.Equal(t, &sandbox.Delegate{ID: sandbox.DemoClientID}, events[0].Delegate)
				assert.Equal(t, "127.0.0.1", events[0].Address)
			}
		})
	}
	assert.Empty(t, untested, "each write route needs a row in writes")
}

func TestARefusedWriteRecordsNothing(t *testing.T) {
	atlas := atlastest.Start(t, world(), sandbox.Options{})
	status, _ := atlas.As(ada, http.MethodPost, prodPath+"/accessList", `[{"ipAddress":"192.0.2.1"},{"ipAddress":"nonsense"}]`)
	assert.Equal(t, http.StatusBadRequest, status)
	status, _ = atlas.As(ada, http.MethodDelete, prodPath+"/apiKeys/"+sandbox.ID("loadtest"), "")
	assert.Equal(t, http.StatusNotFound, status)
	assert.Empty(t, recorded(atlas.Org(), atlas.Org()))
}

func TestTheClientFindsEachActorNewestFirst(t *testing.T) {
	atlas := atlastest.Start(t, world(), sandbox.Options{})
	atlas.As(ada, http.MethodPost, orgPath+"/apiKeys", newKey)
	atlas.EditOrg(func(o *sandbox.Org) { o.Account(reports).Secrets = nil })
	atlas.As(sandbox.DemoClientSecret, http.MethodPost, orgPath+"/serviceAccounts/"+reports+"/secrets", `{"secretExpiresAfterHours":8}`)
	ownPath := orgPath + "/apiKeys/" + sandbox.ID(sandbox.LeakedPublicKey)
	atlas.AsFrom(netip.MustParseAddr("203.0.113.66"), sandbox.LeakedPublicKey, http.MethodDelete, ownPath, "")

	events, err := atlas.Client(atlastest.Key).OrgEvents(t.Context(), orgID, time.Time{})
	require.NoError(t, err)
	require.Len(t, events, 3)
	assert.Equal(t, sandbox.LeakedPublicKey, events[0].Actor)
	assert.Equal(t, "203.0.113.66", events[0].Address)
	assert.Equal(t, sandbox.DemoClientID, events[1].Actor)
	assert.Equal(t, reports, events[1].Target)
	assert.Equal(t, ada, events[2].Actor)
	assert.Greater(t, events[0].ID, events[1].ID)
	assert.Greater(t, events[1].ID, events[2].ID)

	onWire := feed(t, atlas, orgPath, "")
	assert.Equal(t, sandbox.ID(sandbox.LeakedPublicKey), onWire[0].KeyID)
	assert.Equal(t, sandbox.ID(ada), onWire[2].UserID)
}

func TestAnEventIsNoChange(t *testing.T) {
	atlas := atlastest.Start(t, world(), sandbox.Options{})
	atlas.As(ada, http.MethodPost, prodPath+"/accessList", `[{"ipAddress":"192.0.2.1"}]`)
	atlas.As(ada, http.MethodDelete, prodPath+"/accessList/192.0.2.1", "")
	assert.Len(t, feed(t, atlas, prodPath, ""), 2)
	assert.Empty(t, atlas.Changes())
}
