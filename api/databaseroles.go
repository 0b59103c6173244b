package api

import (
	"context"
	"net/http"

	"github.com/atlas-access/atlas-access/models"
)

type wireDatabaseRole struct {
	Name     string          `json:"roleName"`
	Actions  []wirePrivilege `json:"actions"`
	Inherits []wireInherited `json:"inheritedRoles"`
}

type wirePrivilege struct {
	Action    string         `json:"action"`
	Resources []wireResource `json:"resources"`
}

// wireResource leaves out what is empty, as Atlas does in spite of its description.
type wireResource struct {
	Cluster    bool   `json:"cluster,omitempty"`
	Database   string `json:"db,omitempty"`
	Collection string `json:"collection,omitempty"`
}

type wireInherited struct {
	Database string `json:"db"`
	Role     string `json:"role"`
}

func (w wirePrivilege) model() models.Privilege {
	resources := each(w.Resources, func(r wireResource) models.Resource { return models.Resource(r) })
	return models.Privilege{Action: w.Action, Resources: resources}
}

func wirePrivilegeOf(p models.Privilege) wirePrivilege {
	resources := each(p.Resources, func(r models.Resource) wireResource { return wireResource(r) })
	return wirePrivilege{Action: p.Action, Resources: resources}
}

func (w wireInherited) model() models.DatabaseGrant {
	return models.DatabaseGrant{Role: w.Role, Database: w.Database}
}

func wireInheritedOf(g models.DatabaseGrant) wireInherited {
	return wireInherited{Database: g.Database, Role: g.Role}
}

// DatabaseRoles lists a project's custom database roles.
func (c *Client) DatabaseRoles(ctx context.Context, projectID string) ([]models.DatabaseRole, error) {
	return array(ctx, c, at("/groups/{}/customDBRoles/roles", projectID), func(w wireDatabaseRole) models.DatabaseRole {
		return models.DatabaseRole{
			ProjectID: projectID,
			Name:      w.Name,
			Actions:   each(w.Actions, wirePrivilege.model),
			Inherits:  each(w.Inherits, wireInherited.model),
		}
	})
}

// DeleteDatabaseRole deletes a custom role. Atlas refuses if a user or role would be left with nothing.
func (c *Client) DeleteDatabaseRole(ctx context.Context, projectID, name string) error {
	return c.delete(ctx, at("/groups/{}/customDBRoles/roles/{}", projectID, name))
}

// CreateDatabaseRole creates a custom role.
func (c *Client) CreateDatabaseRole(ctx context.Context, role models.DatabaseRole) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/customDBRoles/roles", role.ProjectID), wireDatabaseRole{
		Name:     role.Name,
		Actions:  each(role.Actions, wirePrivilegeOf),
		Inherits: each(role.Inherits, wireInheritedOf),
	})
}
