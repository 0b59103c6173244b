package api

import (
	"context"
	"net/http"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

type wireInvitation struct {
	ID       string        `json:"id"`
	Username string        `json:"username"`
	Roles    []models.Role `json:"roles"`
	TeamIDs  []string      `json:"teamIds"`
	Projects []struct {
		ID   string      `json:"groupId"`
		Role models.Role `json:"groupRole"`
	} `json:"groupRoleAssignments"`
	CreatedAt time.Time `json:"createdAt"`
	ExpiresAt time.Time `json:"expiresAt"`
	Inviter   string    `json:"inviterUsername"`
}

func (c *Client) invitations(ctx context.Context, r route, projectID string) ([]models.Invitation, error) {
	return array(ctx, c, r, func(w wireInvitation) models.Invitation {
		access := accessIn(projectID, w.Roles)
		for _, project := range w.Projects {
			grant(&access, project.ID, project.Role)
		}
		return models.Invitation{
			ID:        w.ID,
			Email:     w.Username,
			ProjectID: projectID,
			Access:    access,
			TeamIDs:   w.TeamIDs,
			Created:   w.CreatedAt,
			Expires:   w.ExpiresAt,
			Inviter:   w.Inviter,
		}
	})
}

// OrgInvitations lists legacy organization invitations. One can also be a pending user, under another ID.
func (c *Client) OrgInvitations(ctx context.Context, orgID string) ([]models.Invitation, error) {
	return c.invitations(ctx, at("/orgs/{}/invites", orgID), "")
}

// ProjectInvitations lists legacy project invitations.
func (c *Client) ProjectInvitations(ctx context.Context, projectID string) ([]models.Invitation, error) {
	return c.invitations(ctx, at("/groups/{}/invites", projectID), projectID)
}

// DeleteOrgInvitation cancels an invitation. INVALID_INVITATION_ID may mean that it was accepted.
func (c *Client) DeleteOrgInvitation(ctx context.Context, orgID, invitationID string) error {
	return c.delete(ctx, at("/orgs/{}/invites/{}", orgID, invitationID))
}

// DeleteProjectInvitation cancels an invitation. INVALID_INVITATION_ID may mean that it was accepted.
func (c *Client) DeleteProjectInvitation(ctx context.Context, projectID, invitationID string) error {
	return c.delete(ctx, at("/groups/{}/invites/{}", projectID, invitationID))
}

// InviteToProject sends a legacy project invitation.
func (c *Client) InviteToProject(ctx context.Context, projectID, email string, roles []models.Role) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/invites", projectID), wireNewMember{email, roles})
}
