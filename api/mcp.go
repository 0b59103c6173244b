package api

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"github.com/atlas-access/atlas-access/models"
)

type wireMCPConfig struct {
	ID        string        `json:"mcpConfigId"`
	Name      string        `json:"mcpConfigName"`
	ClientID  string        `json:"clientId"`
	EgressID  string        `json:"egressClientId"`
	Roles     []models.Role `json:"roles"`
	IPEntries []wireIPEntry `json:"ipAccessList"`
}

func (w wireMCPConfig) identity() string { return w.ID }

func (c *Client) mcpConfigs(ctx context.Context, r route, projectID string) ([]models.MCPConfig, error) {
	return list(ctx, c, r, nil, func(w wireMCPConfig) models.MCPConfig {
		clientIDs := slices.DeleteFunc([]string{w.ClientID, w.EgressID}, func(id string) bool { return id == "" })
		return models.MCPConfig{
			ID:        w.ID,
			Name:      w.Name,
			ProjectID: projectID,
			Access:    accessIn(projectID, w.Roles),
			Addresses: each(w.IPEntries, wireIPEntry.identity),
			ClientIDs: clientIDs,
		}
	})
}

// OrgMCPConfigs lists the MCP configurations of the organization itself.
func (c *Client) OrgMCPConfigs(ctx context.Context, orgID string) ([]models.MCPConfig, error) {
	return c.mcpConfigs(ctx, at("/orgs/{}/mcpConfigs", orgID), "")
}

// ProjectMCPConfigs lists a project's MCP configurations.
func (c *Client) ProjectMCPConfigs(ctx context.Context, projectID string) ([]models.MCPConfig, error) {
	return c.mcpConfigs(ctx, at("/groups/{}/mcpConfigs", projectID), projectID)
}

// DeleteOrgMCPConfig deletes a configuration of the organization for good, with its secrets.
func (c *Client) DeleteOrgMCPConfig(ctx context.Context, orgID, id string) error {
	return c.deleteCascading(ctx, at("/orgs/{}/mcpConfigs/{}", orgID, id))
}

// DeleteProjectMCPConfig deletes a project's configuration for good, with its secrets.
func (c *Client) DeleteProjectMCPConfig(ctx context.Context, projectID, id string) error {
	return c.deleteCascading(ctx, at("/groups/{}/mcpConfigs/{}", projectID, id))
}

func (c *Client) deleteCascading(ctx context.Context, r route) error {
	if r.err != nil {
		return r.err
	}
	return c.do(ctx, request{method: http.MethodDelete, path: r.path, query: url.Values{"cascading": {"true"}}})
}
