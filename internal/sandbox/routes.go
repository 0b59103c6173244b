package sandbox

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	apiRoot = "/api/atlas/v2"
	// The dates of the resource versions.
	v2023, v2024, v2025 = "2023-01-01", "2024-08-05", "2025-02-19"
	newest              = "2025-03-12"
)

// route is one operation. In its path * is an ID, and ~ is any name.
type route struct {
	method, path string
	version      string
	needs        need
	limit        limit
	handle       func(*call) reply
}

var routes = []route{
	{"GET", "", v2023, anyone, limit{}, systemStatus},
	{"GET", "/orgs", v2023, anyone, callerOrgsLimit, listOrgs},
	{"GET", "/groups", v2023, anyone, projectsLimit, listOwnProjects},
	{"GET", "/groups/*", v2023, projectReader, projectsLimit, getProject},
	{"GET", "/orgs/*", v2023, orgMember, orgsLimit, getOrg},
	{"GET", "/orgs/*/groups", v2023, orgMember, orgsLimit, listOrgProjects},
	{"GET", "/orgs/*/federationSettings", v2023, orgOwner, inOrg("federation"), getFederation},
	{"GET", "/federationSettings/*/connectedOrgConfigs", v2023, orgOwner, inOrg("federation"), listConnectedOrgs},
	{"GET", "/federationSettings/*/connectedOrgConfigs/*", v2023, orgOwner, inOrg("federation"), getConnectedOrg},
	{"GET", "/orgs/*/settings", v2023, orgMember, limit{"settings", 10, 5}, getSettings},
	{"GET", "/orgs/*/events", v2023, orgMember, limit{"events", 500, 250}, listEvents},
	{"GET", "/groups/*/events", v2023, projectReader, limit{"events", 300, 100}, listEvents},
	{"GET", "/groups/*/clusters", v2024, projectReader, limit{"clusters", 10000, 5000}, listClusters(false)},
	{"GET", "/groups/*/flexClusters", "2024-11-13", projectReader, inProject("flex clusters"), listClusters(true)},
	{"GET", "/groups/*/dbAccessHistory/clusters/~", v2023, logViewer, inProject("access history"), listSignIns},

	{"GET", "/groups/*/accessList", v2023, projectReader, inProject("IP list"), ofProject(listEntries)},
	{"POST", "/groups/*/accessList", v2023, networkManager, inProject("IP list"), oneAtATime("IP list", ofProject(addEntries))},
	{"DELETE", "/groups/*/accessList/~", v2023, networkManager, inProject("IP list"), oneAtATime("IP list", ofProject(deleteEntry))},

	{"GET", "/orgs/*/aiModelApiKeys", newest, orgReader, limit{}, listAIKeys},
	{"GET", "/groups/*/aiModelApiKeys", newest, projectReader, limit{}, listAIKeys},
	{"POST", "/groups/*/aiModelApiKeys", newest, modelOwner, limit{}, createAIKey},
	{"DELETE", "/groups/*/aiModelApiKeys/~", newest, modelOwner, limit{}, deleteAIKey},
	{"GET", "/orgs/*/mcpConfigs", newest, orgReader, limit{}, listMCPConfigs},
	{"DELETE", "/orgs/*/mcpConfigs/~", newest, orgOwner, limit{}, deleteMCPConfig},
	{"GET", "/groups/*/mcpConfigs", newest, projectReader, limit{}, listMCPConfigs},
	{"DELETE", "/groups/*/mcpConfigs/~", newest, projectOwner, limit{}, deleteMCPConfig},

	{"GET", "/orgs/*/users", v2025, orgMember, inOrg("users"), listUsers},
	{"POST", "/orgs/*/users", v2025, orgOwner, inOrg("users"), inviteUser},
	{"GET", "/orgs/*/users/*", v2025, orgMember, inOrg("users"), onUser(getUser)},
	{"DELETE", "/orgs/*/users/*", v2025, orgOwner, inOrg("users"), onUser(removeOrgUser)},
	{"POST", "/orgs/*/users/*:addRole", v2025, orgOwner, inOrg("users"), onUser(addUserRole)},
	{"POST", "/orgs/*/users/*:removeRole", v2025, orgOwner, inOrg("users"), onUser(removeUserRole)},
	{"GET", "/groups/*/users", v2025, projectReader, inProject("users"), listUsers},
	{"POST", "/groups/*/users", v2025, accessManager, inProject("users"), addProjectUser},
	{"GET", "/groups/*/users/*", v2025, projectReader, inProject("users"), onUser(getUser)},
	{"DELETE", "/groups/*/users/*", v2025, accessManager, inProject("users"), onUser(removeProjectUser)},
	{"POST", "/groups/*/users/*:addRole", v2025, accessManager, inProject("users"), onUser(addUserRole)},
	{"POST", "/groups/*/users/*:removeRole", v2025, accessManager, inProject("users"), onUser(removeUserRole)},

	{"GET", "/orgs/*/apiKeys", v2023, orgMember, inOrg("keys"), listKeys},
	{"POST", "/orgs/*/apiKeys", v2023, orgOwner, inOrg("keys"), createKey},
	{"GET", "/orgs/*/apiKeys/*", v2023, orgMember, inOrg("keys"), onKey(getKey)},
	{"PATCH", "/orgs/*/apiKeys/*", v2023, orgOwner, inOrg("keys"), onKey(setKeyRoles)},
	{"DELETE", "/orgs/*/apiKeys/*", v2023, orgOwner, inOrg("keys"), onKey(removeKey)},
	{"GET", "/orgs/*/apiKeys/*/accessList", v2023, orgMember, inOrg("keys"), ofKey(listEntries)},
	{"POST", "/orgs/*/apiKeys/*/accessList", v2023, orgOwner, inOrg("keys"), ofKey(addEntries)},
	{"DELETE", "/orgs/*/apiKeys/*/accessList/~", v2023, orgOwner, inOrg("keys"), ofKey(deleteEntry)},
	{"GET", "/groups/*/apiKeys", v2023, projectReader, inProject("keys"), listKeys},
	{"POST", "/groups/*/apiKeys", v2023, accessManager, inProject("keys"), createKey},
	{"POST", "/groups/*/apiKeys/*", v2023, projectOwner, inProject("keys"), onKey(assignKey)},
	{"PATCH", "/groups/*/apiKeys/*", v2023, accessManager, inProject("keys"), onKey(setKeyRoles)},
	{"DELETE", "/groups/*/apiKeys/*", v2023, accessManager, inProject("keys"), onKey(removeKey)},

	{"GET", "/orgs/*/serviceAccounts", v2024, orgReader, inOrg("accounts"), listAccounts},
	{"POST", "/orgs/*/serviceAccounts", v2024, orgOwner, inOrg("accounts"), createAccount},
	{"PATCH", "/orgs/*/serviceAccounts/~", v2024, orgOwner, inOrg("accounts"), onAccount(setAccountRoles)},
	{"DELETE", "/orgs/*/serviceAccounts/~", v2024, orgOwner, inOrg("accounts"), onAccount(removeAccount)},
	{"DELETE", "/orgs/*/serviceAccounts/~/secrets/*", v2024, orgOwner, inOrg("accounts"), onAccount(deleteSecret)},
	{"POST", "/orgs/*/serviceAccounts/~/secrets", v2024, orgOwner, inOrg("accounts"), onAccount(addSecret)},
	{"GET", "/orgs/*/serviceAccounts/~/groups", v2024, orgReader, inOrg("accounts"), onAccount(listAssignments)},
	{"GET", "/orgs/*/serviceAccounts/~/accessList", v2024, orgReader, inOrg("accounts"), ofAccount(listEntries)},
	{"POST", "/orgs/*/serviceAccounts/~/accessList", v2024, orgOwner, inOrg("accounts"), ofAccount(addEntries)},
	{"DELETE", "/orgs/*/serviceAccounts/~/accessList/~", v2024, orgOwner, inOrg("accounts"), ofAccount(deleteEntry)},
	{"GET", "/groups/*/serviceAccounts", v2024, projectReader, inProject("accounts"), listAccounts},
	{"POST", "/groups/*/serviceAccounts", v2024, projectOwner, inProject("accounts"), createAccount},
	{"POST", "/groups/*/serviceAccounts/~:invite", v2024, orgOwner, inProject("accounts"), onAccount(assignAccount)},
	{"PATCH", "/groups/*/serviceAccounts/~", v2024, projectOwner, inProject("accounts"), onAccount(setAccountRoles)},
	{"DELETE", "/groups/*/serviceAccounts/~", v2024, projectOwner, inProject("accounts"), onAccount(removeAccount)},

	{"GET", "/orgs/*/teams", v2023, orgMember, teamsLimit, listOrgTeams},
	{"POST", "/orgs/*/teams", v2023, orgOwner, teamsLimit, createTeam},
	{"DELETE", "/orgs/*/teams/*", v2023, orgOwner, teamsLimit, onTeam(deleteTeam)},
	{"GET", "/orgs/*/teams/*/users", v2025, orgMember, teamsLimit, onTeam(listMembers)},
	{"POST", "/orgs/*/teams/*:addUser", v2025, orgOwner, teamsLimit, onMember(addMember)},
	{"POST", "/orgs/*/teams/*:removeUser", v2025, orgOwner, teamsLimit, onMember(removeMember)},
	{"GET", "/groups/*/teams", v2023, projectReader, teamsLimit, listProjectTeams},
	{"POST", "/groups/*/teams", v2023, accessManager, teamsLimit, assignTeams},
	{"PATCH", "/groups/*/teams/*", v2023, accessManager, teamsLimit, onTeam(setTeamRoles)},
	{"DELETE", "/groups/*/teams/*", v2023, accessManager, teamsLimit, onTeam(unassignTeam)},

	{"GET", "/orgs/*/invites", v2023, orgOwner, orgsLimit, listInvites},
	{"DELETE", "/orgs/*/invites/*", v2023, orgOwner, orgsLimit, deleteInvite},
	{"GET", "/groups/*/invites", v2023, projectOwner, projectsLimit, listInvites},
	{"POST", "/groups/*/invites", v2023, projectOwner, projectsLimit, createProjectInvite},
	{"DELETE", "/groups/*/invites/*", v2023, projectOwner, projectsLimit, deleteInvite},

	{"GET", "/groups/*/databaseUsers", v2023, projectReader, dbUsersLimit, listDBUsers},
	{"POST", "/groups/*/databaseUsers", v2023, databaseAdmin, dbUsersLimit, createDBUser},
	{"GET", "/groups/*/databaseUsers/~/~", v2023, projectReader, dbUsersLimit, onDBUser(getDBUser)},
	{"PATCH", "/groups/*/databaseUsers/~/~", v2023, databaseAdmin, dbUsersLimit, onDBUser(updateDBUser)},
	{"DELETE", "/groups/*/databaseUsers/~/~", v2023, databaseAdmin, dbUsersLimit, onDBUser(deleteDBUser)},
	{"GET", "/groups/*/customDBRoles/roles", v2023, projectReader, dbRolesLimit, listDBRoles},
	{"POST", "/groups/*/customDBRoles/roles", v2023, databaseAdmin, dbRolesLimit, oneAtATime("custom roles", createDBRole)},
	{"DELETE", "/groups/*/customDBRoles/roles/~", v2023, databaseAdmin, dbRolesLimit, oneAtATime("custom roles", deleteDBRole)},
}

var (
	idPattern     = regexp.MustCompile(`^[a-f0-9]{24}$`)
	acceptPattern = regexp.MustCompile(`application/vnd\.atlas\.(\d{4}-\d\d-\d\d)\+json`)
)

// match returns the names in an escaped path, if it is the route's.
func (r route) match(segments []string) ([]string, bool) {
	if strings.Count(r.path, "/") != len(segments)-1 {
		return nil, false
	}
	var names []string
	for i, pattern := range strings.Split(r.path, "/") {
		if pattern == "" || !strings.ContainsAny(pattern[:1], "*~") {
			if pattern != segments[i] {
				return nil, false
			}
			continue
		}
		escaped, found := strings.CutSuffix(segments[i], pattern[1:])
		name, err := url.PathUnescape(escaped)
		if !found || err != nil || slices.Contains([]string{"", ".", ".."}, name) || pattern[0] == '*' && !idPattern.MatchString(name) {
			return nil, false
		}
		names = append(names, name)
	}
	return names, true
}

func (c *call) dispatch() reply {
	if path, found := strings.CutPrefix(c.r.URL.EscapedPath(), apiRoot); found {
		segments := strings.Split(path, "/")
		for _, r := range routes {
			if r.method != c.r.Method {
				continue
			}
			if names, found := r.match(segments); found {
				return c.run(r, names)
			}
		}
	}
	return refuse(http.StatusNotFound, "RESOURCE_NOT_FOUND", "Cannot find resource %s.", c.r.URL.EscapedPath())
}

func (c *call) run(r route, names []string) reply {
	if found := acceptPattern.FindStringSubmatch(c.r.Header.Get("Accept")); found != nil {
		c.version = found[1]
	}
	served := r.version
	if served == v2025 && c.version < v2025 && r.method != http.MethodPost {
		served = v2023 // The older version of the user endpoints, which hides pending users.
	}
	if _, err := time.Parse(time.DateOnly, c.version); err != nil || c.version < served {
		return refuse(http.StatusNotAcceptable, "INVALID_VERSION_DATE", "Invalid accept header or version date.")
	}
	c.header.Set("Content-Type", "application/vnd.atlas."+served+"+json;charset=utf-8")

	scope := c.caller.name
	if strings.HasPrefix(r.path, "/federationSettings") {
		names = c.server.world.orgOfFederationFirst(names)
	}
	if len(names) > 0 {
		scope, c.args = names[0], names[1:]
		if refusal, found := c.enter(!strings.HasPrefix(r.path, "/groups"), scope); !found {
			return refusal
		}
	}
	if refusal, allowed := c.spend(r.limit, scope); !allowed {
		return refusal
	}
	if refusal, allowed := c.authorize(r.needs); !allowed {
		return refusal
	}
	return c.recording(r.handle)
}

// enter finds the organization or project that the path names.
func (c *call) enter(isOrg bool, id string) (reply, bool) {
	for _, org := range c.server.world.Orgs {
		c.org = org
		if isOrg && org.ID == id {
			return reply{}, true
		}
		if !isOrg {
			c.project = org.Project(id)
			if c.project != nil {
				return reply{}, true
			}
		}
	}
	if isOrg {
		return refuse(http.StatusNotFound, "ORG_NOT_FOUND", "No organization with ID %s exists.", id), false
	}
	return refuse(http.StatusNotFound, "GROUP_NOT_FOUND", "No group with ID %s exists.", id), false
}
