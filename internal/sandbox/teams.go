package sandbox

import (
	"net/http"
	"slices"
)

type wireTeam struct {
	ID        string   `json:"id"`
	Name      string   `json:"name"`
	Usernames []string `json:"usernames,omitzero"`
}

type wireTeamRoles struct {
	ID    string   `json:"teamId"`
	Roles []string `json:"roleNames"`
}

func (o *Org) members(t *Team) []*User {
	return filter(o.Users, func(u *User) bool { return slices.Contains(u.Teams, t.ID) })
}

func listOrgTeams(c *call) reply {
	return paged(c, c.org.Teams, func(t *Team) wireTeam { return wireTeam{ID: t.ID, Name: t.Name} })
}

func listProjectTeams(c *call) reply {
	id := c.project.ID
	teams := filter(c.org.Teams, func(t *Team) bool { return len(t.Roles[id]) > 0 })
	return paged(c, teams, func(t *Team) wireTeamRoles { return wireTeamRoles{t.ID, t.Roles[id]} })
}

func onTeam(handle func(*call, *Team) reply) func(*call) reply {
	return func(c *call) reply {
		team := c.org.Team(c.args[0])
		if team != nil {
			return handle(c, team)
		}
		return notInProject(c)
	}
}

func createTeam(c *call) reply {
	body, valid := decode[wireTeam](c)
	members := all(body.Usernames, c.org.member)
	isNotActive := func(u *User) bool { return u == nil || u.Status != active }
	switch {
	case !valid || body.Name == "" || len(members) == 0 || slices.ContainsFunc(members, isNotActive):
		return invalid("usernames")
	case c.org.Team(body.Name) != nil:
		return refuse(http.StatusConflict, "DUPLICATE_TEAM_NAME", "A team named %s already exists.", body.Name)
	}
	body.ID = c.server.newID()
	team := &Team{ID: body.ID, Name: body.Name, Roles: Roles{}}
	c.org.Teams = append(c.org.Teams, team)
	for _, u := range members {
		u.Teams = with(u.Teams, body.ID)
		c.note("JOINED_TEAM", u)
	}
	c.note("TEAM_CREATED", team)
	return ok(body)
}

func deleteTeam(c *call, t *Team) reply {
	if len(t.Roles) > 0 {
		return refuse(http.StatusNotFound, "CANNOT_DELETE_TEAM_ASSIGNED_TO_PROJECT", "Team %s is still assigned to a project.", t.ID)
	}
	for _, u := range c.org.members(t) {
		u.Teams = without(u.Teams, t.ID)
	}
	c.org.Teams = without(c.org.Teams, t)
	c.note("TEAM_DELETED", t)
	return noContent()
}

func listMembers(c *call, t *Team) reply { return paged(c, c.shown(c.org.members(t)), wireOrgUser) }

func onMember(handle func(*call, *Team, *User) reply) func(*call) reply {
	return onTeam(func(c *call, t *Team) reply {
		body, valid := decode[struct {
			ID string `json:"id"`
		}](c)
		if !valid || !idPattern.MatchString(body.ID) {
			return invalid("id")
		}
		u := c.org.User(body.ID)
		if u != nil {
			return handle(c, t, u)
		}
		return refuse(http.StatusNotFound, "USER_NOT_IN_ORG", "User %s is not in organization %s.", body.ID, c.org.ID)
	})
}

func addMember(c *call, t *Team, u *User) reply {
	u.Teams = with(u.Teams, t.ID)
	if u.Status == active {
		c.note("JOINED_TEAM", u)
	} else {
		c.note("INVITED_TO_TEAM", u)
	}
	return ok(wireOrgUser(u))
}

func removeMember(c *call, t *Team, u *User) reply {
	members := c.org.members(t)
	if len(members) == 1 && members[0] == u {
		return refuse(http.StatusBadRequest, "CANNOT_REMOVE_LAST_USER_FROM_TEAM", "Cannot remove the last user from team %s.", t.ID)
	}
	u.Teams = without(u.Teams, t.ID)
	c.note("REMOVED_FROM_TEAM", u)
	return ok(wireOrgUser(u))
}

func assignTeams(c *call) reply {
	body, valid := decode[[]wireTeamRoles](c)
	isInvalid := func(w wireTeamRoles) bool { return c.org.Team(w.ID) == nil || !validRoles(c.project.ID, w.Roles) }
	if !valid || slices.ContainsFunc(body, isInvalid) {
		return invalid("teamId")
	}
	for _, w := range body {
		team := c.org.Team(w.ID)
		team.Roles[c.project.ID] = w.Roles
		c.noteInOrg("TEAM_ADDED_TO_GROUP", team, c.project)
	}
	return listProjectTeams(c)
}

func setTeamRoles(c *call, t *Team) reply {
	body, valid := decode[wireTeamRoles](c)
	if !valid {
		return invalid("roleNames")
	}
	if refusal, done := replaceRoles(c, t.Roles, body.Roles); !done {
		return refusal
	}
	c.noteInOrg("TEAM_ROLES_MODIFIED", t, c.project)
	return listProjectTeams(c)
}

func unassignTeam(c *call, t *Team) reply {
	c.noteInOrg("TEAM_REMOVED_FROM_GROUP", t, c.project)
	return unassign(c, t.Roles)
}
