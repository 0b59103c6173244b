package sandbox

import (
	"net/http"
	"strings"
	"time"
)

type wireInvite struct {
	ID        string           `json:"id"`
	Username  string           `json:"username"`
	Inviter   string           `json:"inviterUsername"`
	Roles     []string         `json:"roles"`
	Created   time.Time        `json:"createdAt"`
	Expires   time.Time        `json:"expiresAt"`
	OrgID     string           `json:"orgId,omitempty"`
	OrgName   string           `json:"orgName,omitempty"`
	GroupID   string           `json:"groupId,omitempty"`
	GroupName string           `json:"groupName,omitempty"`
	Groups    []wireInviteRole `json:"groupRoleAssignments,omitempty"`
}

type wireInviteRole struct {
	ID   string `json:"groupId"`
	Role string `json:"groupRole"`
}

func (c *call) wireInvite(i *Invite) wireInvite {
	w := wireInvite{
		ID:       i.ID,
		Username: i.Email,
		Inviter:  i.Inviter,
		Roles:    i.Roles,
		Created:  i.Created,
		Expires:  i.Created.Add(inviteLife),
	}
	for id, roles := range i.ProjectRoles {
		w.Groups = append(w.Groups, all(roles, func(role string) wireInviteRole { return wireInviteRole{id, role} })...)
	}
	if c.project != nil {
		w.GroupID = c.project.ID
		w.GroupName = c.project.Name
	} else {
		w.OrgID = c.org.ID
		w.OrgName = c.org.Name
	}
	return w
}

func (c *call) invites() *[]*Invite {
	if c.project != nil {
		return &c.project.Invites
	}
	return &c.org.Invites
}

func listInvites(c *call) reply { return ok(all(*c.invites(), c.wireInvite)) }

func deleteInvite(c *call) reply {
	invites := c.invites()
	invite := find(*invites, func(i *Invite) bool { return i.ID == c.args[0] })
	if invite == nil {
		return refuse(http.StatusNotFound, "INVALID_INVITATION_ID", "An invalid invitation ID %s was specified.", c.args[0])
	}
	*invites = without(*invites, invite)
	c.noteInviteDeleted(invite)
	return noContent()
}

func (c *call) noteInviteDeleted(invited target) {
	if c.project != nil {
		c.note("GROUP_INVITATION_DELETED", invited)
	} else {
		c.note("ORG_INVITATION_DELETED", invited)
	}
}

func createProjectInvite(c *call) reply {
	body, valid := decode[newMember](c)
	if !valid || !validRoles(c.project.ID, body.Roles) || !strings.Contains(body.Username, "@") {
		return invalid("roles")
	}
	if refusal, admitted := c.admitInvitation(); !admitted {
		return refusal
	}
	invite := &Invite{ID: c.server.newID(), Email: body.Username, Inviter: c.caller.name, Roles: body.Roles, Created: c.now}
	c.project.Invites = append(c.project.Invites, invite)
	c.note("INVITED_TO_GROUP", invite)
	return ok(c.wireInvite(invite))
}
