package sandbox

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"
)

const (
	active, pending   = "ACTIVE", "PENDING"
	expired, rejected = "INVITATION_EXPIRED", "INVITATION_REJECTED"
	inviteLife        = 30 * day
	day               = 24 * time.Hour
)

type wireUser[R any] struct {
	ID       string    `json:"id"`
	Username string    `json:"username"`
	Status   string    `json:"orgMembershipStatus"`
	Roles    R         `json:"roles"`
	TeamIDs  []string  `json:"teamIds,omitzero"`
	First    string    `json:"firstName,omitempty"`
	Last     string    `json:"lastName,omitempty"`
	Created  time.Time `json:"createdAt,omitzero"`
	LastAuth time.Time `json:"lastAuth,omitzero"`
	Invited  time.Time `json:"invitationCreatedAt,omitzero"`
	Expires  time.Time `json:"invitationExpiresAt,omitzero"`
	Inviter  string    `json:"inviterUsername,omitempty"`
}

type wireUserRoles struct {
	Org    []string        `json:"orgRoles"`
	Groups []wireGroupRole `json:"groupRoleAssignments"`
}

type wireGroupRole struct {
	ID    string   `json:"groupId"`
	Roles []string `json:"groupRoles"`
}

func wireUserWith[R any](u *User, roles R) wireUser[R] {
	w := wireUser[R]{ID: u.ID, Username: u.Email, Status: u.Status, Roles: roles}
	if u.Status == active {
		w.First = u.First
		w.Last = u.Last
		w.Created = u.Created
		w.LastAuth = u.LastAuth
	} else {
		w.Invited = u.Created
		w.Expires = u.Created.Add(inviteLife)
		w.Inviter = u.Inviter
	}
	return w
}

func wireOrgUser(u *User) wireUser[wireUserRoles] {
	roles := wireUserRoles{Org: u.Roles[InOrg], Groups: []wireGroupRole{}}
	for _, id := range slices.Sorted(maps.Keys(u.Roles)) {
		if id != InOrg {
			roles.Groups = append(roles.Groups, wireGroupRole{id, u.Roles[id]})
		}
	}
	w := wireUserWith(u, roles)
	w.TeamIDs = orEmpty(u.Teams)
	return w
}

// shown applies the query's filters, and the defaults that hide some invitations.
func (c *call) shown(users []*User) []*User {
	query := c.r.URL.Query()
	statuses := query["orgMembershipStatuses"]
	switch {
	case c.version < v2025:
		statuses = []string{active}
	case len(statuses) == 0:
		statuses = []string{active, pending}
	}
	return filter(users, func(u *User) bool {
		hasWantedName := !query.Has("username") || strings.EqualFold(query.Get("username"), u.Email)
		return slices.Contains(statuses, u.Status) && hasWantedName
	})
}

func listUsers(c *call) reply {
	users := c.shown(c.org.Users)
	if c.project == nil {
		return paged(c, users, wireOrgUser)
	}
	query := c.r.URL.Query()
	roles := func(u *User) []string {
		direct := Roles{c.project.ID: u.Roles[c.project.ID]}
		teams := []string(nil)
		if query.Get("includeOrgUsers") == "true" {
			direct[InOrg] = u.Roles[InOrg]
		}
		if query.Get("flattenTeams") == "true" {
			teams = u.Teams
		}
		return slices.Compact(slices.Sorted(slices.Values(c.org.effective(direct, teams, c.project.ID))))
	}
	inProject := filter(users, func(u *User) bool { return len(roles(u)) > 0 })
	return paged(c, inProject, func(u *User) wireUser[[]string] { return wireUserWith(u, roles(u)) })
}

func onUser(handle func(*call, *User) reply) func(*call) reply {
	return func(c *call) reply {
		u := c.org.User(c.args[0])
		there := u != nil && (u.Status == active || c.version >= v2025)
		switch {
		case c.project != nil && (!there || len(u.Roles[c.project.ID]) == 0):
			return refuse(http.StatusNotFound, "USER_NOT_IN_GROUP", "User %s is not in group %s.", c.args[0], c.project.ID)
		case !there:
			return refuse(http.StatusNotFound, "USER_NOT_IN_ORG", "User %s is not in organization %s.", c.args[0], c.org.ID)
		default:
			return handle(c, u)
		}
	}
}

func getUser(c *call, u *User) reply {
	if c.project != nil {
		return ok(wireUserWith(u, u.Roles[c.project.ID]))
	}
	return ok(wireOrgUser(u))
}

func (o *Org) lastOwner(u *User) bool {
	owners := filter(o.Users, func(u *User) bool { return u.Status == active && slices.Contains(u.Roles[InOrg], roleOrgOwner) })
	return len(owners) == 1 && owners[0] == u
}

func removeOrgUser(c *call, u *User) reply {
	if c.org.lastOwner(u) {
		return refuse(http.StatusForbidden, "CANNOT_DELETE_LAST_ADMIN", "Cannot remove the last owner of the organization.")
	}
	c.org.Users = without(c.org.Users, u)
	if u.Status == active {
		c.note("REMOVED_FROM_ORG", u)
	} else {
		c.noteInviteDeleted(u)
		c.org.Invites = filter(c.org.Invites, func(i *Invite) bool { return i.Email != u.Email })
	}
	return noContent()
}

func removeProjectUser(c *call, u *User) reply {
	if u.Status == active {
		c.note("REMOVED_FROM_GROUP", u)
	} else {
		c.noteInviteDeleted(u)
	}
	return unassign(c, u.Roles)
}

// roleInBody returns the role that :addRole or :removeRole names, if it is of the scope's sort.
func roleInBody(c *call) (string, bool) {
	body, valid := decode[struct {
		Group string `json:"groupRole"`
		Org   string `json:"orgRole"`
	}](c)
	role := body.Group
	if c.project == nil {
		role = body.Org
	}
	return role, valid && validRoles(c.scope(), []string{role})
}

func addUserRole(c *call, u *User) reply {
	role, valid := roleInBody(c)
	if !valid {
		return invalid("role")
	}
	u.Roles[c.scope()] = with(u.Roles[c.scope()], role)
	c.note("USER_ROLES_CHANGED_AUDIT", u)
	return getUser(c, u)
}

func removeUserRole(c *call, u *User) reply {
	role, valid := roleInBody(c)
	left := without(u.Roles[c.scope()], role)
	switch {
	case !valid:
		return invalid("role")
	case len(left) == 0:
		return refuse(http.StatusForbidden, "CANNOT_REMOVE_ALL_USER_ROLES", "A user must keep at least one role.")
	case role == roleOrgOwner && c.org.lastOwner(u):
		return refuse(http.StatusForbidden, "CANNOT_DEMOTE_LAST_ORG_OWNER", "Cannot demote the last owner of the organization.")
	}
	u.Roles[c.scope()] = left
	c.note("USER_ROLES_CHANGED_AUDIT", u)
	return getUser(c, u)
}

// member returns the active or pending user with an address.
func (o *Org) member(email string) *User {
	return find(o.Users, func(u *User) bool {
		return strings.EqualFold(u.Email, email) && (u.Status == active || u.Status == pending)
	})
}

// invite adds a pending user, in place of a lapsed one with the same address.
func (c *call) invite(email string, roles Roles) *User {
	u := &User{ID: c.server.newID(), Email: email, Status: pending, Roles: roles, Created: c.now, Inviter: c.caller.name}
	c.org.Users = append(filter(c.org.Users, func(other *User) bool { return !strings.EqualFold(other.Email, email) }), u)
	return u
}

func alreadyThere(name string) reply {
	return refuse(http.StatusConflict, "USER_ALREADY_EXISTS", "The user %s already exists.", name)
}

func inviteUser(c *call) reply {
	body, valid := decode[struct {
		Username string        `json:"username"`
		Roles    wireUserRoles `json:"roles"`
		TeamIDs  []string      `json:"teamIds"`
	}](c)
	roles := Roles{InOrg: body.Roles.Org}
	for _, group := range body.Roles.Groups {
		valid = valid && c.org.Project(group.ID) != nil && validRoles(group.ID, group.Roles)
		roles[group.ID] = group.Roles
	}
	switch {
	case !valid || !validRoles(InOrg, body.Roles.Org):
		return invalid("roles")
	case !strings.Contains(body.Username, "@"):
		return invalid("username")
	case slices.ContainsFunc(body.TeamIDs, func(id string) bool { return c.org.Team(id) == nil }):
		return invalid("teamIds")
	case c.org.member(body.Username) != nil:
		return alreadyThere(body.Username)
	}
	if refusal, admitted := c.admitInvitation(); !admitted {
		return refusal
	}
	u := c.invite(body.Username, roles)
	u.Teams = body.TeamIDs
	c.note("INVITED_TO_ORG", u)
	return reply{http.StatusCreated, wireOrgUser(u)}
}

type newMember struct {
	Username string   `json:"username"`
	Roles    []string `json:"roles"`
}

func addProjectUser(c *call) reply {
	body, valid := decode[newMember](c)
	u := c.org.member(body.Username)
	switch {
	case !valid || !validRoles(c.project.ID, body.Roles) || !strings.Contains(body.Username, "@"):
		return invalid("roles")
	case u == nil:
		if refusal, admitted := c.admitInvitation(); !admitted {
			return refusal
		}
		u = c.invite(body.Username, Roles{InOrg: {roleOrgMember}})
	case len(u.Roles[c.project.ID]) > 0:
		return alreadyThere(body.Username)
	}
	u.Roles[c.project.ID] = body.Roles
	if u.Status == active {
		c.note("JOINED_GROUP", u)
	} else {
		// Whether the organization's feed shows a newcomer too is unconfirmed.
		c.note("INVITED_TO_GROUP", u)
	}
	return reply{http.StatusCreated, wireUserWith(u, body.Roles)}
}
