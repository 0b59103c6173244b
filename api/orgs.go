package api

import (
	"context"

	"github.com/atlas-access/atlas-access/models"
)

// withID is the part that most listed items share.
type withID struct {
	ID string `json:"id"`
}

func (w withID) identity() string { return w.ID }

type wireOrg struct {
	withID
	Name string `json:"name"`
}

type wireProject struct {
	withID
	Name     string `json:"name"`
	OrgID    string `json:"orgId"`
	Clusters int    `json:"clusterCount"`
}

func (w wireProject) model() models.Project {
	return models.Project{ID: w.ID, Name: w.Name, OrgID: w.OrgID, Clusters: w.Clusters}
}

// Orgs lists the organizations that the caller belongs to.
func (c *Client) Orgs(ctx context.Context) ([]models.Org, error) {
	return list(ctx, c, at("/orgs"), nil, func(w wireOrg) models.Org { return models.Org{ID: w.ID, Name: w.Name} })
}

// Projects lists the projects that the caller can enter, in any organization.
func (c *Client) Projects(ctx context.Context) ([]models.Project, error) {
	return list(ctx, c, at("/groups"), nil, wireProject.model)
}

// OrgProjects lists an organization's projects.
func (c *Client) OrgProjects(ctx context.Context, orgID string) ([]models.Project, error) {
	return list(ctx, c, at("/orgs/{}/groups", orgID), nil, wireProject.model)
}

// Settings reads an organization's settings. Atlas allows five such reads a minute.
func (c *Client) Settings(ctx context.Context, orgID string) (models.Settings, error) {
	type wireSettings struct {
		SecondFactorRequired     *bool  `json:"multiFactorAuthRequired"`
		AccessListRequired       *bool  `json:"apiAccessListRequired"`
		MaxSecretHours           *int   `json:"maxServiceAccountSecretValidityInHours"`
		SecurityContact          string `json:"securityContact"`
		EmployeeAccessRestricted *bool  `json:"restrictEmployeeAccess"`
	}
	w, err := get[wireSettings](ctx, c, at("/orgs/{}/settings", orgID), nil)
	return models.Settings(w), err
}
