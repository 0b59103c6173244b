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
	{method: "GET", path: "", version: v2023, needs: anyone, limit: limit{}, handle: systemStatus},
	{method: "GET", path: "/orgs", version: v2023, needs: anyone, limit: callerOrgsLimit, handle: listOrgs},
	{method: "GET", path: "/groups", version: v2023, needs: anyone, limit: projectsLimit, handle: listOwnProjects},
	{method: "GET", path: "/groups/*", version: v2023, needs: projectReader, limit: projectsLimit, handle: getProject},
	{method: "GET", path: "/orgs/*", version: v2023, needs: orgMember, limit: orgsLimit, handle: getOrg},
	{method: "GET", path: "/orgs/*/groups", version: v2023, needs: orgMember, limit: orgsLimit, handle: listOrgProjects},
	{method: "GET", path: "/orgs/*/federationSettings", version: v2023, needs: orgOwner, limit: inOrg("federation"), handle: getFederation},
	{method: "GET", path: "/federationSettings/*/connectedOrgConfigs", version: v2023, needs: orgOwner, limit: inOrg("federation"), handle: listConnectedOrgs},
	{method: "GET", path: "/federationSettings/*/connectedOrgConfigs/*", version: v2023, needs: orgOwner, limit: inOrg("federation"), handle: getConnectedOrg},
	{method: "GET", path: "/orgs/*/settings", version: v2023, needs: orgMember, limit: limit{set: "settings", capacity: 10, perMinute: 5}, handle: getSettings},
	{method: "GET", path: "/orgs/*/events", version: v2023, needs: orgMember, limit: limit{set: "events", capacity: 500, perMinute: 250}, handle: listEvents},
	{method: "GET", path: "/groups/*/events", version: v2023, needs: projectReader, limit: limit{set: "events", capacity: 300, perMinute: 100}, handle: listEvents},
	{method: "GET", path: "/groups/*/clusters", version: v2024, needs: projectReader, limit: limit{set: "clusters", capacity: 10000, perMinute: 5000}, handle: listClusters(false)},
	{method: "GET", path: "/groups/*/flexClusters", version: "2024-11-13", needs: projectReader, limit: inProject("flex clusters"), handle: listClusters(true)},
	{method: "GET", path: "/groups/*/dbAccessHistory/clusters/~", version: v2023, needs: logViewer, limit: inProject("access history"), handle: listSignIns},

	{method: "GET", path: "/groups/*/accessList", version: v2023, needs: projectReader, limit: inProject("IP list"), handle: ofProject(listEntries)},
	{method: "POST", path: "/groups/*/accessList", version: v2023, needs: networkManager, limit: inProject("IP list"), handle: oneAtATime("IP list", ofProject(addEntries))},
	{method: "DELETE", path: "/groups/*/accessList/~", version: v2023, needs: networkManager, limit: inProject("IP list"), handle: oneAtATime("IP list", ofProject(deleteEntry))},

	{method: "GET", path: "/orgs/*/aiModelApiKeys", version: newest, needs: orgReader, limit: limit{}, handle: listAIKeys},
	{method: "GET", path: "/groups/*/aiModelApiKeys", version: newest, needs: projectReader, limit: limit{}, handle: listAIKeys},
	{method: "POST", path: "/groups/*/aiModelApiKeys", version: newest, needs: modelOwner, limit: limit{}, handle: createAIKey},
	{method: "DELETE", path: "/groups/*/aiModelApiKeys/~", version: newest, needs: modelOwner, limit: limit{}, handle: deleteAIKey},
	{method: "GET", path: "/orgs/*/mcpConfigs", version: newest, needs: orgReader, limit: limit{}, handle: listMCPConfigs},
	{method: "DELETE", path: "/orgs/*/mcpConfigs/~", version: newest, needs: orgOwner, limit: limit{}, handle: deleteMCPConfig},
	{method: "GET", path: "/groups/*/mcpConfigs", version: newest, needs: projectReader, limit: limit{}, handle: listMCPConfigs},
	{method: "DELETE", path: "/groups/*/mcpConfigs/~", version: newest, needs: projectOwner, limit: limit{}, handle: deleteMCPConfig},

	{method: "GET", path: "/orgs/*/users", version: v2025, needs: orgMember, limit: inOrg("users"), handle: listUsers},
	{method: "POST", path: "/orgs/*/users", version: v2025, needs: orgOwner, limit: inOrg("users"), handle: inviteUser},
	{method: "GET", path: "/orgs/*/users/*", version: v2025, needs: orgMember, limit: inOrg("users"), handle: onUser(getUser)},
	{method: "DELETE", path: "/orgs/*/users/*", version: v2025, needs: orgOwner, limit: inOrg("users"), handle: onUser(removeOrgUser)},
	{method: "POST", path: "/orgs/*/users/*:addRole", version: v2025, needs: orgOwner, limit: inOrg("users"), handle: onUser(addUserRole)},
	{method: "POST", path: "/orgs/*/users/*:removeRole", version: v2025, needs: orgOwner, limit: inOrg("users"), handle: onUser(removeUserRole)},
	{method: "GET", path: "/groups/*/users", version: v2025, needs: projectReader, limit: inProject("users"), handle: listUsers},
	{method: "POST", path: "/groups/*/users", version: v2025, needs: accessManager, limit: inProject("users"), handle: addProjectUser},
	{method: "GET", path: "/groups/*/users/*", version: v2025, needs: projectReader, limit: inProject("users"), handle: onUser(getUser)},
	{method: "DELETE", path: "/groups/*/users/*", version: v2025, needs: accessManager, limit: inProject("users"), handle: onUser(removeProjectUser)},
	{method: "POST", path: "/groups/*/users/*:addRole", version: v2025, needs: accessManager, limit: inProject("users"), handle: onUser(addUserRole)},
	{method: "POST", path: "/groups/*/users/*:removeRole", version: v2025, needs: accessManager, limit: inProject("users"), handle: onUser(removeUserRole)},

	{method: "GET", path: "/orgs/*/apiKeys", version: v2023, needs: orgMember, limit: inOrg("keys"), handle: listKeys},
	{method: "POST", path: "/orgs/*/apiKeys", version: v2023, needs: orgOwner, limit: inOrg("keys"), handle: createKey},
	{method: "GET", path: "/orgs/*/apiKeys/*", version: v2023, needs: orgMember, limit: inOrg("keys"), handle: onKey(getKey)},
	{method: "PATCH", path: "/orgs/*/apiKeys/*", version: v2023, needs: orgOwner, limit: inOrg("keys"), handle: onKey(setKeyRoles)},
	{method: "DELETE", path: "/orgs/*/apiKeys/*", version: v2023, needs: orgOwner, limit: inOrg("keys"), handle: onKey(removeKey)},
	{method: "GET", path: "/orgs/*/apiKeys/*/accessList", version: v2023, needs: orgMember, limit: inOrg("keys"), handle: ofKey(listEntries)},
	{method: "POST", path: "/orgs/*/apiKeys/*/accessList", version: v2023, needs: orgOwner, limit: inOrg("keys"), handle: ofKey(addEntries)},
	{method: "DELETE", path: "/orgs/*/apiKeys/*/accessList/~", version: v2023, needs: orgOwner, limit: inOrg("keys"), handle: ofKey(deleteEntry)},
	{method: "GET", path: "/groups/*/apiKeys", version: v2023, needs: projectReader, limit: inProject("keys"), handle: listKeys},
	{method: "POST", path: "/groups/*/apiKeys", version: v2023, needs: accessManager, limit: inProject("keys"), handle: createKey},
	{method: "POST", path: "/groups/*/apiKeys/*", version: v2023, needs: projectOwner, limit: inProject("keys"), handle: onKey(assignKey)},
	{method: "PATCH", path: "/groups/*/apiKeys/*", version: v2023, needs: accessManager, limit: inProject("keys"), handle: onKey(setKeyRoles)},
	{method: "DELETE", path: "/groups/*/apiKeys/*", version: v2023, needs: accessManager, limit: inProject("keys"), handle: onKey(removeKey)},

	{method: "GET", path: "/orgs/*/serviceAccounts", version: v2024, needs: orgReader, limit: inOrg("accounts"), handle: listAccounts},
	{method: "POST", path: "/orgs/*/serviceAccounts", version: v2024, needs: orgOwner, limit: inOrg("accounts"), handle: createAccount},
	{method: "PATCH", path: "/orgs/*/serviceAccounts/~", version: v2024, needs: orgOwner, limit: inOrg("accounts"), handle: onAccount(setAccountRoles)},
	{method: "DELETE", path: "/orgs/*/serviceAccounts/~", version: v2024, needs: orgOwner, limit: inOrg("accounts"), handle: onAccount(removeAccount)},
	{method: "DELETE", path: "/orgs/*/serviceAccounts/~/secrets/*", version: v2024, needs: orgOwner, limit: inOrg("accounts"), handle: onAccount(deleteSecret)},
	{method: "POST", path: "/orgs/*/serviceAccounts/~/secrets", version: v2024, needs: orgOwner, limit: inOrg("accounts"), handle: onAccount(addSecret)},
	{method: "GET", path: "/orgs/*/serviceAccounts/~/groups", version: v2024, needs: orgReader, limit: inOrg("accounts"), handle: onAccount(listAssignments)},
	{method: "GET", path: "/orgs/*/serviceAccounts/~/accessList", version: v2024, needs: orgReader, limit: inOrg("accounts"), handle: ofAccount(listEntries)},
	{method: "POST", path: "/orgs/*/serviceAccounts/~/accessList", version: v2024, needs: orgOwner, limit: inOrg("accounts"), handle: ofAccount(addEntries)},
	{method: "DELETE", path: "/orgs/*/serviceAccounts/~/accessList/~", version: v2024, needs: orgOwner, limit: inOrg("accounts"), handle: ofAccount(deleteEntry)},
	{method: "GET", path: "/groups/*/serviceAccounts", version: v2024, needs: projectReader, limit: inProject("accounts"), handle: listAccounts},
	{method: "POST", path: "/groups/*/serviceAccounts", version: v2024, needs: projectOwner, limit: inProject("accounts"), handle: createAccount},
	{method: "POST", path: "/groups/*/serviceAccounts/~:invite", version: v2024, needs: orgOwner, limit: inProject("accounts"), handle: onAccount(assignAccount)},
	{method: "PATCH", path: "/groups/*/serviceAccounts/~", version: v2024, needs: projectOwner, limit: inProject("accounts"), handle: onAccount(setAccountRoles)},
	{method: "DELETE", path: "/groups/*/serviceAccounts/~", version: v2024, needs: projectOwner, limit: inProject("accounts"), handle: onAccount(removeAccount)},

	{method: "GET", path: "/orgs/*/teams", version: v2023, needs: orgMember, limit: teamsLimit, handle: listOrgTeams},
	{method: "POST", path: "/orgs/*/teams", version: v2023, needs: orgOwner, limit: teamsLimit, handle: createTeam},
	{method: "DELETE", path: "/orgs/*/teams/*", version: v2023, needs: orgOwner, limit: teamsLimit, handle: onTeam(deleteTeam)},
	{method: "GET", path: "/orgs/*/teams/*/users", version: v2025, needs: orgMember, limit: teamsLimit, handle: onTeam(listMembers)},
	{method: "POST", path: "/orgs/*/teams/*:addUser", version: v2025, needs: orgOwner, limit: teamsLimit, handle: onMember(addMember)},
	{method: "POST", path: "/orgs/*/teams/*:removeUser", version: v2025, needs: orgOwner, limit: teamsLimit, handle: onMember(removeMember)},
	{method: "GET", path: "/groups/*/teams", version: v2023, needs: projectReader, limit: teamsLimit, handle: listProjectTeams},
	{method: "POST", path: "/groups/*/teams", version: v2023, needs: accessManager, limit: teamsLimit, handle: assignTeams},
	{method: "PATCH", path: "/groups/*/teams/*", version: v2023, needs: accessManager, limit: teamsLimit, handle: onTeam(setTeamRoles)},
	{method: "DELETE", path: "/groups/*/teams/*", version: v2023, needs: accessManager, limit: teamsLimit, handle: onTeam(unassignTeam)},

	{method: "GET", path: "/orgs/*/invites", version: v2023, needs: orgOwner, limit: orgsLimit, handle: listInvites},
	{method: "DELETE", path: "/orgs/*/invites/*", version: v2023, needs: orgOwner, limit: orgsLimit, handle: deleteInvite},
	{method: "GET", path: "/groups/*/invites", version: v2023, needs: projectOwner, limit: projectsLimit, handle: listInvites},
	{method: "POST", path: "/groups/*/invites", version: v2023, needs: projectOwner, limit: projectsLimit, handle: createProjectInvite},
	{method: "DELETE", path: "/groups/*/invites/*", version: v2023, needs: projectOwner, limit: projectsLimit, handle: deleteInvite},

	{method: "GET", path: "/groups/*/databaseUsers", version: v2023, needs: projectReader, limit: dbUsersLimit, handle: listDBUsers},
	{method: "POST", path: "/groups/*/databaseUsers", version: v2023, needs: databaseAdmin, limit: dbUsersLimit, handle: createDBUser},
	{method: "GET", path: "/groups/*/databaseUsers/~/~", version: v2023, needs: projectReader, limit: dbUsersLimit, handle: onDBUser(getDBUser)},
	{method: "PATCH", path: "/groups/*/databaseUsers/~/~", version: v2023, needs: databaseAdmin, limit: dbUsersLimit, handle: onDBUser(updateDBUser)},
	{method: "DELETE", path: "/groups/*/databaseUsers/~/~", version: v2023, needs: databaseAdmin, limit: dbUsersLimit, handle: onDBUser(deleteDBUser)},
	{method: "GET", path: "/groups/*/customDBRoles/roles", version: v2023, needs: projectReader, limit: dbRolesLimit, handle: listDBRoles},
	{method: "POST", path: "/groups/*/customDBRoles/roles", version: v2023, needs: databaseAdmin, limit: dbRolesLimit, handle: oneAtATime("custom roles", createDBRole)},
	{method: "DELETE", path: "/groups/*/customDBRoles/roles/~", version: v2023, needs: databaseAdmin, limit: dbRolesLimit, handle: oneAtATime("custom roles", deleteDBRole)},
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
		if !found || err != nil || slices.Contains([]string{"", ".", ".."}, name) || (pattern[0] == '*' && !idPattern.MatchString(name)) {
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
	found := acceptPattern.FindStringSubmatch(c.r.Header.Get("Accept"))
	if found != nil {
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
		scope = names[0]
		c.args = names[1:]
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
