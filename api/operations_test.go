package api_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/models"
)

// operation is a call of one method of the client, and the request that the call must send.
type operation struct {
	method string
	// args follow the context. The method is called by reflection, so a row cannot name one method and call another.
	args []any
	// request is "METHOD PATH?QUERY BODY", without the root of the API and the parameters for paging.
	request string
}

func op(method, request string, args ...any) operation {
	return operation{method: method, args: args, request: request}
}

var (
	ownerRoles = []models.Role{models.ProjectOwner}
	memberOnly = []models.Role{models.OrgMember}
	newYear    = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	dbUser     = models.DatabaseUser{
		ProjectID: "P",
		AuthDB:    "$external",
		Name:      "a/b",
		Auth:      models.Auth{X509: "CUSTOMER"},
		Roles:     []models.DatabaseGrant{{Role: "read", Database: "d"}},
	}
	dbRole = models.DatabaseRole{
		ProjectID: "P",
		Name:      "r",
		Actions:   []models.Privilege{{Action: "FIND", Resources: []models.Resource{{Database: "d"}}}},
		Inherits:  []models.DatabaseGrant{{Role: "read", Database: "e"}},
	}
)

const (
	dbUserJSON = `{"groupId":"P","databaseName":"$external","username":"a/b","awsIAMType":"NONE","x509Type":"CUSTOMER",` +
		`"ldapAuthType":"NONE","oidcAuthType":"NONE","roles":[{"roleName":"read","databaseName":"d"}]}`
	dbRoleJSON = `{"roleName":"r","actions":[{"action":"FIND","resources":[{"db":"d"}]}],` +
		`"inheritedRoles":[{"db":"e","role":"read"}]}`
	everyStatus = "orgMembershipStatuses=ACTIVE&orgMembershipStatuses=PENDING&" +
		"orgMembershipStatuses=INVITATION_EXPIRED&orgMembershipStatuses=INVITATION_REJECTED"
)

// O is an organization, P a project, K a key, C a client ID, U a user, T a team and F a federation.
var operations = []operation{
	op("Orgs", "GET /orgs"),
	op("Projects", "GET /groups"),
	op("OrgProjects", "GET /orgs/O/groups", "O"),
	op("Settings", "GET /orgs/O/settings", "O"),
	op("OrgEvents", "GET /orgs/O/events?eventType=A&eventType=B&minDate=2026-01-01T00%3A00%3A00Z", "O", newYear, "A", "B"),
	op("ProjectEvents", "GET /groups/P/events", "P", time.Time{}),
	op("Federation", "GET /orgs/O/federationSettings", "O"),
	op("SignOnRules", "GET /federationSettings/F/connectedOrgConfigs/O", "O"),
	op("FederatedOrgs", "GET /federationSettings/F/connectedOrgConfigs", "O"),
	op("Clusters", "GET /groups/P/clusters", "P"),
	op("FlexClusters", "GET /groups/P/flexClusters", "P"),
	op("SignIns", "GET /groups/P/dbAccessHistory/clusters/c?authResult=true&nLogs=7", "P", "c", 7),

	op("OrgUsers", "GET /orgs/O/users?"+everyStatus, "O"),
	op("ProjectUsers", "GET /groups/P/users?"+everyStatus, "P"),
	op("RemoveOrgUser", "DELETE /orgs/O/users/U", "O", "U"),
	op("RemoveProjectUser", "DELETE /groups/P/users/U", "P", "U"),
	op("InviteUser", `POST /orgs/O/users {"username":"a@example.com","roles":{"orgRoles":["ORG_MEMBER"],`+
		`"groupRoleAssignments":[{"groupId":"P","groupRoles":["GROUP_OWNER"]}]},"teamIds":["T"]}`,
		"O", "a@example.com",
		models.Access{OrgRoles: memberOnly, ProjectRoles: map[string][]models.Role{"P": ownerRoles}}, []string{"T"}),
	op("AddProjectUser", `POST /groups/P/users {"username":"a@example.com","roles":["GROUP_OWNER"]}`,
		"P", "a@example.com", ownerRoles),
	op("AddProjectRole", `POST /groups/P/users/U:addRole {"groupRole":"GROUP_OWNER"}`, "P", "U", models.ProjectOwner),
	op("RemoveProjectRole", `POST /groups/P/users/U:removeRole {"groupRole":"GROUP_OWNER"}`, "P", "U", models.ProjectOwner),
	op("AddOrgRole", `POST /orgs/O/users/U:addRole {"orgRole":"ORG_OWNER"}`, "O", "U", models.OrgOwner),
	op("RemoveOrgRole", `POST /orgs/O/users/U:removeRole {"orgRole":"ORG_OWNER"}`, "O", "U", models.OrgOwner),

	op("OrgInvitations", "GET /orgs/O/invites", "O"),
	op("ProjectInvitations", "GET /groups/P/invites", "P"),
	op("DeleteOrgInvitation", "DELETE /orgs/O/invites/I", "O", "I"),
	op("DeleteProjectInvitation", "DELETE /groups/P/invites/I", "P", "I"),
	op("InviteToProject", `POST /groups/P/invites {"username":"a@example.com","roles":["GROUP_OWNER"]}`,
		"P", "a@example.com", ownerRoles),

	op("OrgTeams", "GET /orgs/O/teams", "O"),
	op("ProjectTeams", "GET /groups/P/teams", "P"),
	op("CreateTeam", `POST /orgs/O/teams {"name":"n","usernames":["a@example.com"]}`, "O", "n", []string{"a@example.com"}),
	op("DeleteTeam", "DELETE /orgs/O/teams/T", "O", "T"),
	op("UnassignTeam", "DELETE /groups/P/teams/T", "P", "T"),
	op("AssignTeam", `POST /groups/P/teams [{"teamId":"T","roleNames":["GROUP_OWNER"]}]`, "P", "T", ownerRoles),
	op("SetTeamRoles", `PATCH /groups/P/teams/T {"teamId":"T","roleNames":["GROUP_OWNER"]}`, "P", "T", ownerRoles),
	op("AddTeamMember", `POST /orgs/O/teams/T:addUser {"id":"U"}`, "O", "T", "U"),
	op("RemoveTeamMember", `POST /orgs/O/teams/T:removeUser {"id":"U"}`, "O", "T", "U"),

	op("OwnAPIKey", "GET"),
	op("OrgAPIKeys", "GET /orgs/O/apiKeys", "O"),
	op("ProjectAPIKeys", "GET /groups/P/apiKeys", "P"),
	op("DeleteAPIKey", "DELETE /orgs/O/apiKeys/K", "O", "K"),
	op("UnassignAPIKey", "DELETE /groups/P/apiKeys/K", "P", "K"),
	op("AssignAPIKey", `POST /groups/P/apiKeys/K [{"roles":["GROUP_OWNER"]}]`, "P", "K", ownerRoles),
	op("SetAPIKeyProjectRoles", `PATCH /groups/P/apiKeys/K {"roles":["GROUP_OWNER"]}`, "P", "K", ownerRoles),
	op("SetAPIKeyOrgRoles", `PATCH /orgs/O/apiKeys/K {"roles":["ORG_MEMBER"]}`, "O", "K", memberOnly),

	op("OrgServiceAccounts", "GET /orgs/O/serviceAccounts?includeSystemManaged=true", "O"),
	op("ProjectServiceAccounts", "GET /groups/P/serviceAccounts?includeSystemManaged=true", "P"),
	op("UnmanagedServiceAccounts", "GET /orgs/O/serviceAccounts", "O"),
	op("ServiceAccountProjects", "GET /orgs/O/serviceAccounts/C/groups", "O", "C"),
	op("CreateServiceAccountSecret", `POST /orgs/O/serviceAccounts/C/secrets {"secretExpiresAfterHours":8}`, "O", "C", 8*time.Hour),
	op("DeleteServiceAccount", "DELETE /orgs/O/serviceAccounts/C", "O", "C"),
	op("DeleteServiceAccountSecret", "DELETE /orgs/O/serviceAccounts/C/secrets/S", "O", "C", "S"),
	op("UnassignServiceAccount", "DELETE /groups/P/serviceAccounts/C", "P", "C"),
	op("AssignServiceAccount", `POST /groups/P/serviceAccounts/C:invite {"roles":["GROUP_OWNER"]}`, "P", "C", ownerRoles),
	op("SetServiceAccountProjectRoles", `PATCH /groups/P/serviceAccounts/C {"roles":["GROUP_OWNER"]}`, "P", "C", ownerRoles),
	op("SetServiceAccountOrgRoles", `PATCH /orgs/O/serviceAccounts/C {"roles":["ORG_MEMBER"]}`, "O", "C", memberOnly),
	op("RevokeToken", "POST /api/oauth/revoke token=t&token_type_hint=access_token",
		api.Credentials{ClientID: "C", ClientSecret: "made-up"}, "t"),
	op("TokenWorks", "GET /orgs", "t"),

	op("DatabaseUsers", "GET /groups/P/databaseUsers", "P"),
	op("DeleteDatabaseUser", "DELETE /groups/P/databaseUsers/$external/a%2Fb", "P", "$external", "a/b"),
	op("CreateDatabaseUser", "POST /groups/P/databaseUsers "+dbUserJSON, dbUser),
	op("UpdateDatabaseUser", "PATCH /groups/P/databaseUsers/$external/a%2Fb "+dbUserJSON, dbUser),
	op("SetDatabaseUserPassword", "PATCH /groups/P/databaseUsers/$external/a%2Fb "+
		`{"groupId":"P","databaseName":"$external","username":"a/b","password":"made-up"}`, dbUser, "made-up"),
	op("DatabaseRoles", "GET /groups/P/customDBRoles/roles", "P"),
	op("DeleteDatabaseRole", "DELETE /groups/P/customDBRoles/roles/r", "P", "r"),
	op("CreateDatabaseRole", "POST /groups/P/customDBRoles/roles "+dbRoleJSON, dbRole),

	op("APIKeyAccessList", "GET /orgs/O/apiKeys/K/accessList", "O", "K"),
	op("IPEntries", "GET /groups/P/accessList", api.ProjectIPList("P")),
	op("IPEntries", "GET /orgs/O/serviceAccounts/C/accessList", api.ServiceAccountIPList("O", "C")),
	op("DeleteIPEntry", "DELETE /groups/P/accessList/192.0.2.0%2F24", api.ProjectIPList("P"), "192.0.2.0/24"),
	op("DeleteIPEntry", "DELETE /orgs/O/apiKeys/K/accessList/192.0.2.0%2F24", api.KeyIPList("O", "K"), "192.0.2.0/24"),
	op("AddIPEntry", `POST /orgs/O/apiKeys/K/accessList [{"cidrBlock":"192.0.2.1/32"}]`,
		api.KeyIPList("O", "K"), models.IPEntry{Address: "192.0.2.1"}),
	op("AddIPEntry", `POST /groups/P/accessList [{"awsSecurityGroup":"sg-01","comment":"c"}]`,
		api.ProjectIPList("P"), models.IPEntry{Address: "sg-01", Comment: "c"}),

	op("OrgAIKeys", "GET /orgs/O/aiModelApiKeys", "O"),
	op("ProjectAIKeys", "GET /groups/P/aiModelApiKeys", "P"),
	op("DeleteAIKey", "DELETE /groups/P/aiModelApiKeys/K", "P", "K"),
	op("OrgMCPConfigs", "GET /orgs/O/mcpConfigs", "O"),
	op("ProjectMCPConfigs", "GET /groups/P/mcpConfigs", "P"),
	op("DeleteOrgMCPConfig", "DELETE /orgs/O/mcpConfigs/M?cascading=true", "O", "M"),
	op("DeleteProjectMCPConfig", "DELETE /groups/P/mcpConfigs/M?cascading=true", "P", "M"),
}

// call runs the operation and returns its error.
func (o operation) call(ctx context.Context, client *api.Client) error {
	args := []reflect.Value{reflect.ValueOf(ctx)}
	for _, arg := range o.args {
		args = append(args, reflect.ValueOf(arg))
	}
	results := reflect.ValueOf(client).MethodByName(o.method).Call(args)
	err, _ := results[len(results)-1].Interface().(error)
	return err
}

// requestLog is a server that accepts every request, and keeps it in the form of operation.request.
type requestLog struct {
	mu       sync.Mutex
	requests []string
}

func (l *requestLog) serve(w http.ResponseWriter, r *http.Request) {
	path := strings.TrimPrefix(r.URL.EscapedPath(), "/api/atlas/v2")
	query := r.URL.Query()
	query.Del("pageNum")
	query.Del("itemsPerPage")
	target := path
	if len(query) > 0 {
		target += "?" + query.Encode()
	}
	body := must(io.ReadAll(r.Body))

	l.mu.Lock()
	defer l.mu.Unlock()
	l.requests = append(l.requests, strings.TrimSpace(fmt.Sprintf("%s %s %s", r.Method, target, body)))
	if strings.HasSuffix(path, "/invites") || strings.HasSuffix(path, "/customDBRoles/roles") {
		fmt.Fprint(w, `[]`)
		return
	}
	// This object is an empty page, and also the settings of a connected federation.
	fmt.Fprint(w, `{"results":[],"id":"F","identityProviderId":"provider"}`)
}

func (l *requestLog) all() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.requests)
}

func TestEachOperationSendsItsRequest(t *testing.T) {
	for _, o := range operations {
		t.Run(o.method, func(t *testing.T) {
			var log requestLog
			require.NoError(t, o.call(t.Context(), serve(t, bearer, log.serve)))

			want := []string{o.request}
			if strings.HasPrefix(o.request, "GET /federationSettings/") {
				want = []string{"GET /orgs/O/federationSettings", o.request} // The first read finds the federation's ID.
			}
			assert.Equal(t, want, log.all())
		})
	}
}

func TestEachOperationReturnsARefusal(t *testing.T) {
	client := serve(t, bearer, func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, `{"errorCode":"REFUSED"}`, http.StatusConflict)
	})
	for _, o := range operations {
		var refusal *api.Error
		require.ErrorAs(t, o.call(t.Context(), client), &refusal, o.method)
		assert.Equal(t, "REFUSED", refusal.Code, o.method)
	}
}

func TestReadOnlyModeStopsEveryChange(t *testing.T) {
	var log requestLog
	server := httptest.NewServer(http.HandlerFunc(log.serve))
	defer server.Close()
	client := atlastest.Connect(t, api.Config{BaseURL: server.URL, Credentials: bearer, ReadOnly: true})
	for _, o := range operations {
		if !strings.HasPrefix(o.request, "GET") {
			assert.ErrorIs(t, o.call(t.Context(), client), api.ErrReadOnly, o.method)
		}
	}
	assert.Empty(t, log.all())
}

func TestEveryOperationIsInTheTable(t *testing.T) {
	// These methods are about the client itself, and have tests of their own.
	notOperations := []string{"BackOff", "BaseURL", "Close", "Credentials", "Paused"}
	for method := range reflect.TypeFor[*api.Client]().Methods() {
		inTable := slices.ContainsFunc(operations, func(o operation) bool { return o.method == method.Name })
		assert.True(t, inTable || slices.Contains(notOperations, method.Name), "add a row for %s to operations", method.Name)
	}
}
