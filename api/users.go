package api

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

// wireUser is a user whose roles have the organization's shape or a project's.
type wireUser[R any] struct {
	withID
	Username  string        `json:"username"`
	FirstName string        `json:"firstName"`
	LastName  string        `json:"lastName"`
	Status    models.Status `json:"orgMembershipStatus"`
	Roles     R             `json:"roles"`
	TeamIDs   []string      `json:"teamIds"`
	CreatedAt time.Time     `json:"createdAt"`
	LastAuth  time.Time     `json:"lastAuth"`
	InvitedAt time.Time     `json:"invitationCreatedAt"`
	ExpiresAt time.Time     `json:"invitationExpiresAt"`
	Inviter   string        `json:"inviterUsername"`
}

type wireUserRoles struct {
	OrgRoles []models.Role      `json:"orgRoles"`
	Projects []wireProjectRoles `json:"groupRoleAssignments,omitempty"`
}

type wireProjectRoles struct {
	ProjectID string        `json:"groupId"`
	Roles     []models.Role `json:"groupRoles"`
}

func (w wireUser[R]) model(access models.Access) models.User {
	return models.User{
		ID:         w.ID,
		Email:      w.Username,
		FullName:   strings.TrimSpace(w.FirstName + " " + w.LastName),
		Status:     w.Status,
		Access:     access,
		TeamIDs:    w.TeamIDs,
		Created:    w.CreatedAt,
		LastSignIn: w.LastAuth,
		Invited:    w.InvitedAt,
		Expires:    w.ExpiresAt,
		Inviter:    w.Inviter,
	}
}

// grant adds roles in a project, or in the organization for an empty ID.
func grant(access *models.Access, projectID string, roles ...models.Role) {
	switch {
	case len(roles) == 0:
	case projectID == "":
		access.OrgRoles = append(access.OrgRoles, roles...)
	case access.ProjectRoles == nil:
		access.ProjectRoles = map[string][]models.Role{projectID: roles}
	default:
		access.ProjectRoles[projectID] = append(access.ProjectRoles[projectID], roles...)
	}
}

func accessIn(projectID string, roles []models.Role) models.Access {
	var access models.Access
	grant(&access, projectID, roles...)
	return access
}

// everyStatus asks for the expired and rejected invitations that Atlas hides by default.
func everyStatus() url.Values {
	return url.Values{"orgMembershipStatuses": {
		string(models.Active), string(models.Pending), string(models.Expired), string(models.Rejected),
	}}
}

// OrgUsers lists an organization's people of every status, with all their direct roles and teams.
func (c *Client) OrgUsers(ctx context.Context, orgID string) ([]models.User, error) {
	return list(ctx, c, at("/orgs/{}/users", orgID), everyStatus(), func(w wireUser[wireUserRoles]) models.User {
		access := models.Access{OrgRoles: w.Roles.OrgRoles}
		for _, project := range w.Roles.Projects {
			grant(&access, project.ProjectID, project.Roles...)
		}
		return w.model(access)
	})
}

// ProjectUsers lists the people with a direct role in a project, and only those roles.
func (c *Client) ProjectUsers(ctx context.Context, projectID string) ([]models.User, error) {
	return list(ctx, c, at("/groups/{}/users", projectID), everyStatus(), func(w wireUser[[]models.Role]) models.User {
		return w.model(accessIn(projectID, w.Roles))
	})
}

// RemoveOrgUser removes an active or invited person, with their projects and teams.
func (c *Client) RemoveOrgUser(ctx context.Context, orgID, userID string) error {
	return c.delete(ctx, at("/orgs/{}/users/{}", orgID, userID))
}

// RemoveProjectUser takes away all of a person's direct roles in a project.
func (c *Client) RemoveProjectUser(ctx context.Context, projectID, userID string) error {
	return c.delete(ctx, at("/groups/{}/users/{}", projectID, userID))
}

// InviteUser invites a person to an organization, with the roles and teams that they will have.
func (c *Client) InviteUser(ctx context.Context, orgID, email string, access models.Access, teamIDs []string) error {
	roles := wireUserRoles{OrgRoles: access.OrgRoles}
	for _, id := range slices.Sorted(maps.Keys(access.ProjectRoles)) {
		roles.Projects = append(roles.Projects, wireProjectRoles{id, access.ProjectRoles[id]})
	}
	type invitation struct {
		Username string        `json:"username"`
		Roles    wireUserRoles `json:"roles"`
		TeamIDs  []string      `json:"teamIds,omitempty"`
	}
	body := invitation{Username: email, Roles: roles, TeamIDs: teamIDs}
	return send(ctx, c, http.MethodPost, at("/orgs/{}/users", orgID), body)
}

type wireNewMember struct {
	Username string        `json:"username"`
	Roles    []models.Role `json:"roles"`
}

// AddProjectUser puts a person in a project. Atlas invites one who is not in the organization.
func (c *Client) AddProjectUser(ctx context.Context, projectID, email string, roles []models.Role) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/users", projectID), wireNewMember{email, roles})
}

type wireRoleChange struct {
	ProjectRole models.Role `json:"groupRole,omitempty"`
	OrgRole     models.Role `json:"orgRole,omitempty"`
}

// AddProjectRole gives one more role to a person who is in the project.
func (c *Client) AddProjectRole(ctx context.Context, projectID, userID string, role models.Role) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/users/{}:addRole", projectID, userID), wireRoleChange{ProjectRole: role})
}

// RemoveProjectRole takes one role away. Atlas refuses to take a person's last one.
func (c *Client) RemoveProjectRole(ctx context.Context, projectID, userID string, role models.Role) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/users/{}:removeRole", projectID, userID), wireRoleChange{ProjectRole: role})
}

// AddOrgRole gives a person one more organization role.
func (c *Client) AddOrgRole(ctx context.Context, orgID, userID string, role models.Role) error {
	return send(ctx, c, http.MethodPost, at("/orgs/{}/users/{}:addRole", orgID, userID), wireRoleChange{OrgRole: role})
}

// RemoveOrgRole takes one organization role away. Atlas refuses to take a person's last one.
func (c *Client) RemoveOrgRole(ctx context.Context, orgID, userID string, role models.Role) error {
	return send(ctx, c, http.MethodPost, at("/orgs/{}/users/{}:removeRole", orgID, userID), wireRoleChange{OrgRole: role})
}
