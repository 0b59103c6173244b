package api

import (
	"context"
	"net/http"
	"strings"

	"github.com/atlas-access/atlas-access/models"
)

type wireKey struct {
	withID
	PublicKey  string `json:"publicKey"`
	PrivateKey string `json:"privateKey"`
	Desc       string `json:"desc"`
	Roles      []struct {
		ProjectID string      `json:"groupId"`
		Name      models.Role `json:"roleName"`
	} `json:"roles"`
}

func (w wireKey) model() models.APIKey {
	// Atlas masks all of the private key but its last group of characters.
	tailStart := strings.LastIndexAny(w.PrivateKey, "*-") + 1
	key := models.APIKey{ID: w.ID, PublicKey: w.PublicKey, Description: w.Desc, PrivateTail: w.PrivateKey[tailStart:]}
	for _, role := range w.Roles {
		grant(&key.Access, role.ProjectID, role.Name)
	}
	return key
}

type wireRoles struct {
	Roles []models.Role `json:"roles"`
}

// OwnAPIKey asks Atlas which key is calling. It is the zero key for any other credential.
func (c *Client) OwnAPIKey(ctx context.Context) (models.APIKey, error) {
	type systemStatus struct {
		APIKey wireKey `json:"apiKey"`
	}
	status, err := get[systemStatus](ctx, c, at(""), nil)
	return status.APIKey.model(), err
}

// OrgAPIKeys lists an organization's keys, with their organization and project roles.
func (c *Client) OrgAPIKeys(ctx context.Context, orgID string) ([]models.APIKey, error) {
	return list(ctx, c, at("/orgs/{}/apiKeys", orgID), nil, wireKey.model)
}

// ProjectAPIKeys lists the keys assigned to a project.
func (c *Client) ProjectAPIKeys(ctx context.Context, projectID string) ([]models.APIKey, error) {
	return list(ctx, c, at("/groups/{}/apiKeys", projectID), nil, wireKey.model)
}

// DeleteAPIKey deletes a key for good. Like every method here it takes the ID, not the public key.
func (c *Client) DeleteAPIKey(ctx context.Context, orgID, keyID string) error {
	return c.delete(ctx, at("/orgs/{}/apiKeys/{}", orgID, keyID))
}

// UnassignAPIKey takes a key out of a project. It lives on in the organization.
func (c *Client) UnassignAPIKey(ctx context.Context, projectID, keyID string) error {
	return c.delete(ctx, at("/groups/{}/apiKeys/{}", projectID, keyID))
}

// AssignAPIKey puts a key in a project.
func (c *Client) AssignAPIKey(ctx context.Context, projectID, keyID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/apiKeys/{}", projectID, keyID), []wireRoles{{roles}})
}

// SetAPIKeyProjectRoles replaces a key's roles in a project.
func (c *Client) SetAPIKeyProjectRoles(ctx context.Context, projectID, keyID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPatch, at("/groups/{}/apiKeys/{}", projectID, keyID), wireRoles{roles})
}

// SetAPIKeyOrgRoles replaces a key's organization roles.
func (c *Client) SetAPIKeyOrgRoles(ctx context.Context, orgID, keyID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPatch, at("/orgs/{}/apiKeys/{}", orgID, keyID), wireRoles{roles})
}
