package api

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

type wireAccount struct {
	ClientID    string        `json:"clientId"`
	Name        string        `json:"name"`
	Description string        `json:"description"`
	CreatedAt   time.Time     `json:"createdAt"`
	Roles       []models.Role `json:"roles"`
	Secrets     []wireSecret  `json:"secrets"`
}

type wireSecret struct {
	ID       string    `json:"id"`
	Mask     string    `json:"maskedSecretValue"`
	Created  time.Time `json:"createdAt"`
	Expires  time.Time `json:"expiresAt"`
	LastUsed time.Time `json:"lastUsedAt"`
}

func (w wireAccount) identity() string { return w.ClientID }

func (c *Client) serviceAccounts(ctx context.Context, r route, projectID string) ([]models.ServiceAccount, error) {
	return list(ctx, c, r, url.Values{"includeSystemManaged": {"true"}}, func(w wireAccount) models.ServiceAccount {
		return models.ServiceAccount{
			ClientID:    w.ClientID,
			Name:        w.Name,
			Description: w.Description,
			Created:     w.CreatedAt,
			Access:      accessIn(projectID, w.Roles),
			Secrets:     each(w.Secrets, func(s wireSecret) models.Secret { return models.Secret(s) }),
		}
	})
}

// OrgServiceAccounts lists an organization's service accounts, system-managed ones included,
// with their organization roles only.
func (c *Client) OrgServiceAccounts(ctx context.Context, orgID string) ([]models.ServiceAccount, error) {
	return c.serviceAccounts(ctx, at("/orgs/{}/serviceAccounts", orgID), "")
}

// ProjectServiceAccounts lists a project's service accounts, with their roles in it.
func (c *Client) ProjectServiceAccounts(ctx context.Context, projectID string) ([]models.ServiceAccount, error) {
	return c.serviceAccounts(ctx, at("/groups/{}/serviceAccounts", projectID), projectID)
}

// UnmanagedServiceAccounts returns the client IDs of an organization's accounts that are not system-managed.
func (c *Client) UnmanagedServiceAccounts(ctx context.Context, orgID string) ([]string, error) {
	return list(ctx, c, at("/orgs/{}/serviceAccounts", orgID), nil, wireAccount.identity)
}

type wireAssignment struct {
	ProjectID string        `json:"groupId"`
	Roles     []models.Role `json:"roles"`
}

func (w wireAssignment) identity() string { return w.ProjectID }

// ServiceAccountProjects reads an account's roles in all projects.
func (c *Client) ServiceAccountProjects(ctx context.Context, orgID, clientID string) (models.Access, error) {
	path := at("/orgs/{}/serviceAccounts/{}/groups", orgID, clientID)
	assignments, err := list(ctx, c, path, nil, func(w wireAssignment) wireAssignment { return w })
	var access models.Access
	for _, a := range assignments {
		if a.ProjectID == "" || len(a.Roles) == 0 {
			return models.Access{}, fmt.Errorf("%w: it does not give the account's roles", errBadReply)
		}
		for _, role := range a.Roles {
			grant(&access, a.ProjectID, role)
		}
	}
	return access, err
}

// CreateServiceAccountSecret adds a secret and returns its value, which Atlas never shows again.
// Atlas then cuts the life of the account's older secret to at most seven days.
func (c *Client) CreateServiceAccountSecret(
	ctx context.Context, orgID, clientID string, life time.Duration,
) (secret models.Secret, value string, err error) {
	type lifetime struct {
		Hours int `json:"secretExpiresAfterHours"`
	}
	var reply struct {
		wireSecret
		Value string `json:"secret"`
	}
	path := at("/orgs/{}/serviceAccounts/{}/secrets", orgID, clientID)
	err = exchange(ctx, c, http.MethodPost, path, lifetime{Hours: int(life / time.Hour)}, into(&reply))
	return models.Secret(reply.wireSecret), reply.Value, err
}

// DeleteServiceAccount deletes an account for good.
func (c *Client) DeleteServiceAccount(ctx context.Context, orgID, clientID string) error {
	return c.delete(ctx, at("/orgs/{}/serviceAccounts/{}", orgID, clientID))
}

// DeleteServiceAccountSecret deletes one secret for good.
func (c *Client) DeleteServiceAccountSecret(ctx context.Context, orgID, clientID, secretID string) error {
	return c.delete(ctx, at("/orgs/{}/serviceAccounts/{}/secrets/{}", orgID, clientID, secretID))
}

// UnassignServiceAccount takes an account out of a project. Its secrets keep working.
func (c *Client) UnassignServiceAccount(ctx context.Context, projectID, clientID string) error {
	return c.delete(ctx, at("/groups/{}/serviceAccounts/{}", projectID, clientID))
}

// AssignServiceAccount puts an account in a project.
func (c *Client) AssignServiceAccount(ctx context.Context, projectID, clientID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/serviceAccounts/{}:invite", projectID, clientID), wireRoles{roles})
}

// SetServiceAccountProjectRoles replaces an account's roles in a project.
func (c *Client) SetServiceAccountProjectRoles(ctx context.Context, projectID, clientID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPatch, at("/groups/{}/serviceAccounts/{}", projectID, clientID), wireRoles{roles})
}

// SetServiceAccountOrgRoles replaces an account's organization roles.
func (c *Client) SetServiceAccountOrgRoles(ctx context.Context, orgID, clientID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPatch, at("/orgs/{}/serviceAccounts/{}", orgID, clientID), wireRoles{roles})
}
