package sandbox

import (
	"net/http"
	"slices"
	"strings"
)

const (
	roleOrgOwner     = "ORG_OWNER"
	roleOrgReadOnly  = "ORG_READ_ONLY"
	roleStreamAdmin  = "ORG_STREAM_PROCESSING_ADMIN"
	roleOrgMember    = "ORG_MEMBER"
	roleProjectOwner = "GROUP_OWNER"
	roleReadOnly     = "GROUP_READ_ONLY"
)

// caller is who signed in: a public key, a client ID or an e-mail address.
type caller struct {
	name  string
	token *Token
}

// need lists the roles that allow an operation. If it lists none, any role in the scope is enough.
type need struct {
	inOrg, inProject bool
	roles            []string
}

var (
	anyone         = need{}
	orgMember      = need{inOrg: true}
	orgReader      = need{inOrg: true, roles: []string{roleOrgReadOnly, roleStreamAdmin, roleOrgOwner}}
	orgOwner       = need{inOrg: true, roles: []string{roleOrgOwner}}
	projectReader  = need{inProject: true}
	projectOwner   = projectOwnerOr()
	accessManager  = projectOwnerOr("GROUP_ACCESS_MANAGER")
	networkManager = projectOwnerOr("GROUP_NETWORK_ACCESS_MANAGER")
	modelOwner     = projectOwnerOr("GROUP_MODEL_OWNER")
	logViewer      = projectOwnerOr("GROUP_DATABASE_ACCESS_ADMIN", "GROUP_CLUSTER_LOG_VIEWER")
	databaseAdmin  = projectOwnerOr("GROUP_DATABASE_ACCESS_ADMIN", "GROUP_STREAM_PROCESSING_OWNER")
)

func projectOwnerOr(roles ...string) need {
	return need{inProject: true, roles: append([]string{roleProjectOwner}, roles...)}
}

// rolesIn returns the caller's roles in a scope of an organization, by any route.
func (c caller) rolesIn(org *Org, scope string) []string {
	key := org.Key(c.name)
	if key != nil {
		return org.effective(key.Roles, nil, scope)
	}
	account := org.Account(c.name)
	if account != nil {
		return org.effective(account.Roles, nil, scope)
	}
	user := org.User(c.name)
	if user != nil && user.Status == active {
		return org.effective(user.Roles, user.Teams, scope)
	}
	if c.token != nil {
		return org.effective(c.token.Roles[org.ID], nil, scope)
	}
	return nil
}

func (o *Org) effective(direct Roles, teams []string, scope string) []string {
	roles := slices.Clone(direct[scope])
	if scope == InOrg {
		return roles
	}
	for _, id := range teams {
		team := o.Team(id)
		if team != nil {
			roles = append(roles, team.Roles[scope]...)
		}
	}
	if slices.Contains(direct[InOrg], roleOrgOwner) {
		roles = append(roles, roleProjectOwner)
	}
	if slices.Contains(direct[InOrg], roleOrgReadOnly) {
		roles = append(roles, roleReadOnly)
	}
	if slices.Contains(direct[InOrg], roleStreamAdmin) {
		roles = append(roles, roleReadOnly, "GROUP_STREAM_PROCESSING_OWNER")
	}
	return roles
}

// authorize refuses a missing role as Atlas does: with a 401 that has no challenge.
func (c *call) authorize(n need) (reply, bool) {
	if !n.inOrg && !n.inProject {
		return reply{}, true
	}
	scope := InOrg
	if n.inProject {
		scope = c.project.ID
	}
	held := c.caller.rolesIn(c.org, scope)
	switch {
	case len(held) == 0 && n.inOrg:
		return refuse(http.StatusUnauthorized, "USER_CANNOT_ACCESS_ORG", "User cannot access this organization."), false
	case len(held) == 0:
		return refuse(http.StatusUnauthorized, "USER_CANNOT_ACCESS_GROUP", "User cannot access this group."), false
	case len(n.roles) > 0 && !slices.ContainsFunc(held, func(role string) bool { return slices.Contains(n.roles, role) }):
		return refuse(http.StatusUnauthorized, "USER_UNAUTHORIZED", "Current user is not authorized to perform this action."), false
	default:
		return reply{}, true
	}
}

// validRoles checks that there is a role and that each is of the scope's sort.
func validRoles(scope string, roles []string) bool {
	prefix := "GROUP_"
	if scope == InOrg {
		prefix = "ORG_"
	}
	return len(roles) > 0 && !slices.ContainsFunc(roles, func(role string) bool { return !strings.HasPrefix(role, prefix) })
}

// firstRoles are those of a key or account that the request creates. One made in a project is a member of the organization.
func (c *call) firstRoles(roles []string) Roles {
	held := Roles{InOrg: {roleOrgMember}}
	held[c.scope()] = roles
	return held
}

type rolesBody struct {
	Roles []string `json:"roles"`
}

// replaceRoles sets the roles that a key, account or team holds in the request's scope.
func replaceRoles(c *call, held Roles, roles []string) (reply, bool) {
	switch {
	case len(held[c.scope()]) == 0:
		return notInProject(c), false
	case len(roles) == 0:
		return refuse(http.StatusForbidden, "NO_ROLES_IN_ASSIGNMENT", "At least one role must be assigned."), false
	case !validRoles(c.scope(), roles):
		return invalid("roles"), false
	}
	held[c.scope()] = roles
	return reply{}, true
}

// unassign takes a key, account or team out of the request's project.
func unassign(c *call, held Roles) reply {
	if len(held[c.project.ID]) == 0 {
		return notInProject(c)
	}
	delete(held, c.project.ID)
	return noContent()
}

// notInProject is a general 404. It is used where the error code that Atlas sends is not confirmed.
func notInProject(c *call) reply {
	return refuse(http.StatusNotFound, "RESOURCE_NOT_FOUND", "Cannot find resource %s.", c.r.URL.EscapedPath())
}
