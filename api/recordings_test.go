package api_test

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

const (
	recordedOrg     = "c1b09f7f44c133bad471fd95"
	recordedProject = "13895cb3e8307e5bee252534"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func stamp(text string) time.Time { return must(time.Parse(time.RFC3339, text)) }

// The allowances under which these pass are listed in atlastest's yieldToRecordings.
func TestWhereTheDescriptionDisagreesTheRecordingWins(t *testing.T) {
	files := must(filepath.Glob(atlastest.Reference(t, "atlas/recordings/*.json")))
	require.NotEmpty(t, files)
	names := xslices.Map(files, func(file string) string { return strings.TrimSuffix(filepath.Base(file), ".json") })
	// Of the further recordings, these are the ones whose routes the client uses.
	for _, name := range []string{
		"clusters", "flex-clusters", "federation-settings", "org-events-service-accounts",
		"database-user-password-changed", "error-group-not-found", "error-wrong-private-key",
		"project-access-list", "project-access-list-entry-deleted", "api-key-access-list-entry-deleted",
		"connected-org-config", "connected-org-configs", "database-access-history-empty",
	} {
		names = append(names, "more/"+name)
	}

	fillNames := strings.NewReplacer("{databaseName}", "admin", "{entryValue}", "192.0.2.1", "{ipAddress}", "192.0.2.1")
	anyID := regexp.MustCompile(`\{\w+\}`)
	for _, file := range names {
		r := atlastest.LoadRecording(t, file)
		path := anyID.ReplaceAllString(fillNames.Replace(r.Path), recordedOrg)
		req := httptest.NewRequest(r.Method, path, nil)
		req.Header.Set("Accept", "application/vnd.atlas.2025-03-12+json")
		req.Header.Set("Content-Type", req.Header.Get("Accept"))

		// A recording has no request body, so a valid one is made up.
		var body string
		switch {
		case r.Method == http.MethodPatch && !strings.Contains(r.Path, "/databaseUsers/"):
			body = `{"roles":["GROUP_OWNER"]}`
		case r.Method == http.MethodPatch || r.Method == http.MethodPost:
			body = `{"groupId":"` + recordedProject + `","databaseName":"admin","username":"u","roles":[]}`
		}
		assert.NoError(t, atlastest.Validate(t, req, []byte(body), r.Status, r.Headers["Content-Type"], r.Body), file)
	}
}

func TestTheContractCheckCatchesMistakes(t *testing.T) {
	const served = "application/vnd.atlas.2023-01-01+json"
	for target, reply := range map[string]string{
		"/api/atlas/v2/orgs":                  `{"results":[{"id":"` + recordedOrg + `","name":"a","nom":"a"}]}`,
		"/api/atlas/v2/orgs?itemsPerPage=501": `{"results":[]}`,
		"/api/atlas/v2/orgs?pageNumber=1":     `{"results":[]}`,
		"/api/atlas/v2/orgs/short/teams":      `{"results":[]}`,
		"/api/atlas/v2/projects":              `{"results":[]}`,
	} {
		req := httptest.NewRequest(http.MethodGet, target, nil)
		req.Header.Set("Accept", served)
		assert.Error(t, atlastest.Validate(t, req, nil, 200, served, []byte(reply)), target)
	}
}

func TestRecordedOrgsAndProjects(t *testing.T) {
	c := atlastest.Replay(t, "orgs", "projects")
	assert.Equal(t, []models.Org{{ID: recordedOrg, Name: "Atlas CLI E2E"}}, must(c.Orgs(t.Context())))
	projects := must(c.Projects(t.Context()))
	assert.Len(t, projects, 37)
	assert.Equal(t, models.Project{ID: recordedProject, Name: "Atlas CLI E2E", OrgID: recordedOrg, Clusters: 5}, projects[0])
}

func TestRecordedUsers(t *testing.T) {
	c := atlastest.Replay(t, "org-users", "project-users")
	users := must(c.OrgUsers(t.Context(), recordedOrg))
	require.Len(t, users, 9)
	assert.Equal(t, "user1@example.com", users[0].Email)
	assert.Equal(t, "First1 Last1", users[0].FullName)
	assert.Equal(t, stamp("2026-08-08T18:15:51Z"), users[0].LastSignIn)
	assert.Equal(t, []models.Role{models.OrgOwner}, users[0].OrgRoles)
	assert.Equal(t, []models.Role{models.ProjectOwner}, users[0].In(recordedProject))
	assert.Len(t, users[3].ProjectRoles, 33)
	assert.Equal(t, models.Pending, users[8].Status)
	assert.Equal(t, "fkitekji", users[8].Inviter)
	assert.Equal(t, stamp("2026-09-09T03:03:42Z"), users[8].Expires)

	direct := must(c.ProjectUsers(t.Context(), recordedProject))
	require.Len(t, direct, 6)
	assert.Equal(t, users[0].ID, direct[0].ID)
	assert.Equal(t, []models.Role{models.ProjectOwner}, direct[0].In(recordedProject))

	// This page's next link names another host, where nothing listens.
	first := must(atlastest.Replay(t, "org-users-first-of-nine-pages").OrgUsers(t.Context(), recordedOrg))
	assert.Equal(t, users[:1], first)
}

func TestRecordedKeys(t *testing.T) {
	c := atlastest.Replay(t, "org-api-keys", "project-api-keys", "api-key-access-list",
		"project-api-key-unassigned", "project-api-key-roles-changed")
	keys := must(c.OrgAPIKeys(t.Context(), recordedOrg))
	require.Len(t, keys, 14)
	assert.Equal(t, "ueqoesqp", keys[0].PublicKey)
	assert.Equal(t, "15728a0eece8", keys[0].PrivateTail)
	assert.Equal(t, []models.Role{models.OrgMember, models.OrgOwner}, keys[1].OrgRoles)

	assigned := must(c.ProjectAPIKeys(t.Context(), recordedProject))
	require.Len(t, assigned, 3)
	assert.Equal(t, "key 4", assigned[0].Description)
	assert.Equal(t, []models.Role{"GROUP_DATA_ACCESS_READ_ONLY"}, assigned[0].In(recordedProject))

	assert.Equal(t, []models.AccessListEntry{{CIDR: "203.0.113.1/32", Created: stamp("2026-08-10T03:02:57Z")}},
		must(c.APIKeyAccessList(t.Context(), recordedOrg, keys[0].ID)))
	assert.NoError(t, c.UnassignAPIKey(t.Context(), recordedProject, assigned[0].ID))
	assert.NoError(t, c.SetAPIKeyProjectRoles(t.Context(), recordedProject, assigned[0].ID, models.ProjectRoles()[:1]))
}

func TestRecordedDatabaseUsersAndRoles(t *testing.T) {
	c := atlastest.Replay(t, "database-users", "custom-roles", "database-user-deleted")
	users := must(c.DatabaseUsers(t.Context(), recordedProject))
	require.Len(t, users, 33)
	assert.True(t, users[0].Auth.Password())
	assert.Equal(t, "atlasAdmin@admin", users[0].Roles[0].String())
	oidc := users[slices.IndexFunc(users, func(u models.DatabaseUser) bool { return strings.HasSuffix(u.Name, "/user-998") })]
	assert.Equal(t, models.Auth{OIDC: "IDP_GROUP"}, oidc.Auth)
	assert.Equal(t, "admin", oidc.AuthDB)
	assert.Len(t, oidc.Scopes, 2)
	assert.NoError(t, c.DeleteDatabaseUser(t.Context(), recordedProject, oidc.AuthDB, oidc.Name))
	for _, created := range []string{"database-user-oidc", "database-user-x509"} {
		assert.NoError(t, atlastest.Replay(t, created).CreateDatabaseUser(t.Context(), oidc))
	}

	roles := must(c.DatabaseRoles(t.Context(), recordedProject))
	require.Len(t, roles, 13)
	assert.Equal(t, "role-282", roles[0].Name)
	assert.Equal(t, []models.Privilege{{Action: "UPDATE", Resources: []models.Resource{{Database: "db"}}}}, roles[0].Actions)
	assert.True(t, roles[2].Actions[0].Resources[0].Cluster)
}

func TestRecordedTeamsAndInvitations(t *testing.T) {
	c := atlastest.Replay(t, "org-teams", "project-teams", "org-invites", "project-invites")
	assert.Equal(t, []models.Team{{ID: "0bf3ca41a7a64a2a07662d39", Name: "teams643_renamed"}}, must(c.OrgTeams(t.Context(), recordedOrg)))
	team := must(c.ProjectTeams(t.Context(), recordedProject))[0]
	assert.Equal(t, "f6d2850d4c34a43963c8edbb", team.ID)
	assert.Equal(t, []models.Role{models.ProjectReadOnly, "GROUP_DATA_ACCESS_READ_ONLY"}, team.In(recordedProject))

	invitations := must(c.OrgInvitations(t.Context(), recordedOrg))
	require.Len(t, invitations, 3)
	assert.Equal(t, "user9@example.com", invitations[1].Email)
	assert.Equal(t, []models.Role{models.OrgReadOnly}, invitations[1].OrgRoles)
	legacy := must(c.ProjectInvitations(t.Context(), recordedProject))[0]
	assert.Equal(t, "user12@example.com", legacy.Email)
	assert.Equal(t, []models.Role{models.ProjectReadOnly}, legacy.In(recordedProject))
	assert.Equal(t, stamp("2026-09-09T03:04:53Z"), legacy.Expires)
}

func TestRecordedEvents(t *testing.T) {
	c := atlastest.Replay(t, "org-events", "project-events")
	ofType := func(events []models.Event, kind string) models.Event {
		return events[slices.IndexFunc(events, func(e models.Event) bool { return e.Type == kind })]
	}
	events := must(c.OrgEvents(t.Context(), recordedOrg, time.Time{}))
	assert.Len(t, events, 71)
	assert.Equal(t, models.Event{
		ID: "bd618a2866bfae7e8d2c0369", Type: "REMOVED_FROM_TEAM", Time: stamp("2026-08-10T03:06:47Z"),
		Actor: "fkitekji", Address: "203.0.113.2", Target: "user1@example.com",
	}, events[1])
	assert.Regexp(t, `^[a-z]{8}$`, ofType(events, "API_KEY_CREATED").Target)

	events = must(c.ProjectEvents(t.Context(), recordedProject, time.Time{}))
	assert.Len(t, events, 100)
	added := ofType(events, "MONGODB_USER_ADDED")
	assert.Equal(t, recordedProject, added.ProjectID)
	assert.Equal(t, "fkitekji", added.Actor)
	assert.NotEmpty(t, added.Target)
}

func TestRecordedClusters(t *testing.T) {
	c := atlastest.Replay(t, "more/clusters", "more/flex-clusters")
	clusters := must(c.Clusters(t.Context(), recordedProject))
	require.NotEmpty(t, clusters)
	assert.Greater(t, len(clusters[0].Hosts), 3)
	flex := must(c.FlexClusters(t.Context(), recordedProject))
	assert.Contains(t, flex[0].Hosts, "formername1.bwpupeu.mongodb.example")
	assert.Contains(t, flex[0].Hosts, "ac-hzrcoqd-shard-00-02.bwpupeu.mongodb.example")
}

func TestRecordedServiceAccountEventsNameTheirTarget(t *testing.T) {
	events := must(atlastest.Replay(t, "more/org-events-service-accounts").OrgEvents(t.Context(), recordedOrg, time.Time{}))
	require.Len(t, events, 13)
	created := events[8]
	created.ID = ""
	assert.Equal(t, models.Event{
		Type:    "SERVICE_ACCOUNT_CREATED",
		Time:    stamp("2026-07-08T11:22:55Z"),
		Actor:   "hyqebtpe",
		Address: "198.51.100.4",
		Target:  "mdb_sa_id_72637ec35ab69c35c5f29531",
	}, created)
}

func TestRecordedFederationHasNoProvider(t *testing.T) {
	assert.Equal(t, models.Federation{}, must(atlastest.Replay(t, "more/federation-settings").Federation(t.Context(), recordedOrg)))
}

func TestRecordedUpdateOfADatabaseUser(t *testing.T) {
	user := models.DatabaseUser{ProjectID: recordedProject, AuthDB: "admin", Name: "user-253"}
	assert.NoError(t, atlastest.Replay(t, "more/database-user-password-changed").UpdateDatabaseUser(t.Context(), user))
}

func TestRecordedErrors(t *testing.T) {
	user := models.DatabaseUser{ProjectID: recordedProject, AuthDB: "admin", Name: "u"}
	var refusal *api.Error
	require.ErrorAs(t, atlastest.Replay(t, "more/error-wrong-private-key").CreateDatabaseUser(t.Context(), user), &refusal)
	assert.True(t, refusal.BadCredentials())
	require.ErrorAs(t, atlastest.Replay(t, "more/error-group-not-found").CreateDatabaseUser(t.Context(), user), &refusal)
	assert.True(t, refusal.Gone())
}

func TestRecordedIPLists(t *testing.T) {
	c := atlastest.Replay(t, "more/project-access-list", "more/project-access-list-entry-created", "more/project-access-list-entry-deleted",
		"more/api-key-access-list-entry-created", "more/api-key-access-list-entry-deleted")
	entry := models.IPEntry{Address: "198.51.100.1/32", Comment: "test"}
	assert.Equal(t, []models.IPEntry{entry}, must(c.IPEntries(t.Context(), api.ProjectIPList(recordedProject))))
	for _, list := range []api.IPList{api.ProjectIPList(recordedProject), api.KeyIPList(recordedOrg, recordedOrg)} {
		assert.NoError(t, c.AddIPEntry(t.Context(), list, entry))
		assert.NoError(t, c.DeleteIPEntry(t.Context(), list, entry.Address))
	}
}

func TestRecordedDefaultRolesGiveNothingWithoutAProvider(t *testing.T) {
	client := atlastest.Replay(t, "more/federation-settings", "more/connected-org-config")
	assert.Empty(t, must(client.SignOnRules(t.Context(), recordedOrg)))
}

func TestRecordedOrganizationsOfAFederation(t *testing.T) {
	client := atlastest.Replay(t, "more/federation-settings", "more/connected-org-configs")
	assert.Equal(t, []string{"c1b09f7f44c133bad471fd95"}, must(client.FederatedOrgs(t.Context(), recordedOrg)))
}

func TestRecordedAccessHistory(t *testing.T) {
	assert.Empty(t, must(atlastest.Replay(t, "more/database-access-history-empty").SignIns(t.Context(), recordedProject, "c", 10)))
}
