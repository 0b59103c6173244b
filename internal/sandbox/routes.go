package sandbox

import "slices"

const apiRoot = "/api/atlas/v2"

// The dates of the resource versions.
const (
	v2023  = "2023-01-01"
	v2024  = "2024-08-05"
	v2025  = "2025-02-19"
	newest = "2025-03-12"
)

// route is one operation. In its path * is an ID, and ~ is any name.
type route struct {
	method, path string
	version      string
	needs        need
	limit        limit
	handle       func(*call) reply
}

// on returns a route. routeGroup fills in its version and its rate limit.
func on(method, path string, needs need, handle func(*call) reply) route {
	return route{method: method, path: path, needs: needs, handle: handle}
}

// routeGroup gives the same resource version and rate limit to some routes.
func routeGroup(version string, rateLimit limit, group ...route) []route {
	for i := range group {
		group[i].version = version
		group[i].limit = rateLimit
	}
	return group
}

var routes = slices.Concat(
	routeGroup(v2023, noLimit,
		on("GET", "", anyone, systemStatus),
	),
	routeGroup(v2023, callerOrgsLimit,
		on("GET", "/orgs", anyone, listOrgs),
	),
	routeGroup(v2023, projectsLimit,
		on("GET", "/groups", anyone, listOwnProjects),
		on("GET", "/groups/*", projectReader, getProject),
	),
	routeGroup(v2023, orgsLimit,
		on("GET", "/orgs/*", orgMember, getOrg),
		on("GET", "/orgs/*/groups", orgMember, listOrgProjects),
	),
	routeGroup(v2023, inOrg("federation"),
		on("GET", "/orgs/*/federationSettings", orgOwner, getFederation),
		on("GET", "/federationSettings/*/connectedOrgConfigs", orgOwner, listConnectedOrgs),
		on("GET", "/federationSettings/*/connectedOrgConfigs/*", orgOwner, getConnectedOrg),
	),
	routeGroup(v2023, settingsLimit,
		on("GET", "/orgs/*/settings", orgMember, getSettings),
	),
	routeGroup(v2023, inOrg("events"),
		on("GET", "/orgs/*/events", orgMember, listEvents),
	),
	routeGroup(v2023, projectEventsLimit,
		on("GET", "/groups/*/events", projectReader, listEvents),
	),
	routeGroup(v2024, clustersLimit,
		on("GET", "/groups/*/clusters", projectReader, listClusters(false)),
	),
	routeGroup("2024-11-13", inProject("flex clusters"),
		on("GET", "/groups/*/flexClusters", projectReader, listClusters(true)),
	),
	routeGroup(v2023, inProject("access history"),
		on("GET", "/groups/*/dbAccessHistory/clusters/~", logViewer, listSignIns),
	),

	routeGroup(v2023, inProject("IP list"),
		on("GET", "/groups/*/accessList", projectReader, ofProject(listEntries)),
		on("POST", "/groups/*/accessList", networkManager, oneAtATime("IP list", ofProject(addEntries))),
		on("DELETE", "/groups/*/accessList/~", networkManager, oneAtATime("IP list", ofProject(deleteEntry))),
	),

	routeGroup(newest, noLimit,
		on("GET", "/orgs/*/aiModelApiKeys", orgReader, listAIKeys),
		on("GET", "/groups/*/aiModelApiKeys", projectReader, listAIKeys),
		on("POST", "/groups/*/aiModelApiKeys", modelOwner, createAIKey),
		on("DELETE", "/groups/*/aiModelApiKeys/~", modelOwner, deleteAIKey),
		on("GET", "/orgs/*/mcpConfigs", orgReader, listMCPConfigs),
		on("DELETE", "/orgs/*/mcpConfigs/~", orgOwner, deleteMCPConfig),
		on("GET", "/groups/*/mcpConfigs", projectReader, listMCPConfigs),
		on("DELETE", "/groups/*/mcpConfigs/~", projectOwner, deleteMCPConfig),
	),

	routeGroup(v2025, inOrg("users"),
		on("GET", "/orgs/*/users", orgMember, listUsers),
		on("POST", "/orgs/*/users", orgOwner, inviteUser),
		on("GET", "/orgs/*/users/*", orgMember, onUser(getUser)),
		on("DELETE", "/orgs/*/users/*", orgOwner, onUser(removeOrgUser)),
		on("POST", "/orgs/*/users/*:addRole", orgOwner, onUser(addUserRole)),
		on("POST", "/orgs/*/users/*:removeRole", orgOwner, onUser(removeUserRole)),
	),
	routeGroup(v2025, inProject("users"),
		on("GET", "/groups/*/users", projectReader, listUsers),
		on("POST", "/groups/*/users", accessManager, addProjectUser),
		on("GET", "/groups/*/users/*", projectReader, onUser(getUser)),
		on("DELETE", "/groups/*/users/*", accessManager, onUser(removeProjectUser)),
		on("POST", "/groups/*/users/*:addRole", accessManager, onUser(addUserRole)),
		on("POST", "/groups/*/users/*:removeRole", accessManager, onUser(removeUserRole)),
	),

	routeGroup(v2023, inOrg("keys"),
		on("GET", "/orgs/*/apiKeys", orgMember, listKeys),
		on("POST", "/orgs/*/apiKeys", orgOwner, createKey),
		on("GET", "/orgs/*/apiKeys/*", orgMember, onKey(getKey)),
		on("PATCH", "/orgs/*/apiKeys/*", orgOwner, onKey(setKeyRoles)),
		on("DELETE", "/orgs/*/apiKeys/*", orgOwner, onKey(removeKey)),
		on("GET", "/orgs/*/apiKeys/*/accessList", orgMember, ofKey(listEntries)),
		on("POST", "/orgs/*/apiKeys/*/accessList", orgOwner, ofKey(addEntries)),
		on("DELETE", "/orgs/*/apiKeys/*/accessList/~", orgOwner, ofKey(deleteEntry)),
	),
	routeGroup(v2023, inProject("keys"),
		on("GET", "/groups/*/apiKeys", projectReader, listKeys),
		on("POST", "/groups/*/apiKeys", accessManager, createKey),
		on("POST", "/groups/*/apiKeys/*", projectOwner, onKey(assignKey)),
		on("PATCH", "/groups/*/apiKeys/*", accessManager, onKey(setKeyRoles)),
		on("DELETE", "/groups/*/apiKeys/*", accessManager, onKey(removeKey)),
	),

	routeGroup(v2024, inOrg("accounts"),
		on("GET", "/orgs/*/serviceAccounts", orgReader, listAccounts),
		on("POST", "/orgs/*/serviceAccounts", orgOwner, createAccount),
		on("PATCH", "/orgs/*/serviceAccounts/~", orgOwner, onAccount(setAccountRoles)),
		on("DELETE", "/orgs/*/serviceAccounts/~", orgOwner, onAccount(removeAccount)),
		on("DELETE", "/orgs/*/serviceAccounts/~/secrets/*", orgOwner, onAccount(deleteSecret)),
		on("POST", "/orgs/*/serviceAccounts/~/secrets", orgOwner, onAccount(addSecret)),
		on("GET", "/orgs/*/serviceAccounts/~/groups", orgReader, onAccount(listAssignments)),
		on("GET", "/orgs/*/serviceAccounts/~/accessList", orgReader, ofAccount(listEntries)),
		on("POST", "/orgs/*/serviceAccounts/~/accessList", orgOwner, ofAccount(addEntries)),
		on("DELETE", "/orgs/*/serviceAccounts/~/accessList/~", orgOwner, ofAccount(deleteEntry)),
	),
	routeGroup(v2024, inProject("accounts"),
		on("GET", "/groups/*/serviceAccounts", projectReader, listAccounts),
		on("POST", "/groups/*/serviceAccounts", projectOwner, createAccount),
		on("POST", "/groups/*/serviceAccounts/~:invite", orgOwner, onAccount(assignAccount)),
		on("PATCH", "/groups/*/serviceAccounts/~", projectOwner, onAccount(setAccountRoles)),
		on("DELETE", "/groups/*/serviceAccounts/~", projectOwner, onAccount(removeAccount)),
	),

	routeGroup(v2023, teamsLimit,
		on("GET", "/orgs/*/teams", orgMember, listOrgTeams),
		on("POST", "/orgs/*/teams", orgOwner, createTeam),
		on("DELETE", "/orgs/*/teams/*", orgOwner, onTeam(deleteTeam)),
		on("GET", "/groups/*/teams", projectReader, listProjectTeams),
		on("POST", "/groups/*/teams", accessManager, assignTeams),
		on("PATCH", "/groups/*/teams/*", accessManager, onTeam(setTeamRoles)),
		on("DELETE", "/groups/*/teams/*", accessManager, onTeam(unassignTeam)),
	),
	routeGroup(v2025, teamsLimit,
		on("GET", "/orgs/*/teams/*/users", orgMember, onTeam(listMembers)),
		on("POST", "/orgs/*/teams/*:addUser", orgOwner, onMember(addMember)),
		on("POST", "/orgs/*/teams/*:removeUser", orgOwner, onMember(removeMember)),
	),

	routeGroup(v2023, orgsLimit,
		on("GET", "/orgs/*/invites", orgOwner, listInvites),
		on("DELETE", "/orgs/*/invites/*", orgOwner, deleteInvite),
	),
	routeGroup(v2023, projectsLimit,
		on("GET", "/groups/*/invites", projectOwner, listInvites),
		on("POST", "/groups/*/invites", projectOwner, createProjectInvite),
		on("DELETE", "/groups/*/invites/*", projectOwner, deleteInvite),
	),

	routeGroup(v2023, dbUsersLimit,
		on("GET", "/groups/*/databaseUsers", projectReader, listDBUsers),
		on("POST", "/groups/*/databaseUsers", databaseAdmin, createDBUser),
		on("GET", "/groups/*/databaseUsers/~/~", projectReader, onDBUser(getDBUser)),
		on("PATCH", "/groups/*/databaseUsers/~/~", databaseAdmin, onDBUser(updateDBUser)),
		on("DELETE", "/groups/*/databaseUsers/~/~", databaseAdmin, onDBUser(deleteDBUser)),
	),
	routeGroup(v2023, dbRolesLimit,
		on("GET", "/groups/*/customDBRoles/roles", projectReader, listDBRoles),
		on("POST", "/groups/*/customDBRoles/roles", databaseAdmin, oneAtATime("custom roles", createDBRole)),
		on("DELETE", "/groups/*/customDBRoles/roles/~", databaseAdmin, oneAtATime("custom roles", deleteDBRole)),
	),
)
