package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/atlas-access/atlas-access/models"
)

type wireFederation struct {
	withID
	HasRoleMappings bool   `json:"hasRoleMappings"`
	ProviderID      string `json:"identityProviderId"`
	ProviderStatus  string `json:"identityProviderStatus"`
}

func (w wireFederation) connected() bool { return w.ProviderID != "" || w.ProviderStatus == "ACTIVE" }

func (c *Client) federation(ctx context.Context, orgID string) (wireFederation, error) {
	return get[wireFederation](ctx, c, at("/orgs/{}/federationSettings", orgID), nil)
}

// Federation reads an organization's federation settings.
func (c *Client) Federation(ctx context.Context, orgID string) (models.Federation, error) {
	w, err := c.federation(ctx, orgID)
	return models.Federation{HasRoleMappings: w.HasRoleMappings, Connected: w.connected(), ProviderID: w.ProviderID}, err
}

type wireConnectedOrg struct {
	Defaults []models.Role `json:"postAuthRoleGrants"`
	Mappings []struct {
		withID
		Group string `json:"externalGroupName"`
		Roles []struct {
			ProjectID string      `json:"groupId"`
			Role      models.Role `json:"role"`
		} `json:"roleAssignments"`
	} `json:"roleMappings"`
}

// SignOnRules lists what single sign-on gives in an organization. Default roles count only while a provider is connected.
func (c *Client) SignOnRules(ctx context.Context, orgID string) ([]models.SignOnRule, error) {
	federation, err := c.federation(ctx, orgID)
	if inNoFederation(err) {
		return nil, nil
	}
	if err != nil || (!federation.connected() && !federation.HasRoleMappings) {
		return nil, err
	}
	org, err := get[wireConnectedOrg](ctx, c, at("/federationSettings/{}/connectedOrgConfigs/{}", federation.ID, orgID), nil)
	var rules []models.SignOnRule
	if len(org.Defaults) > 0 && federation.connected() {
		rules = append(rules, models.SignOnRule{Access: accessIn("", org.Defaults)})
	}
	for _, mapping := range org.Mappings {
		rule := models.SignOnRule{ID: mapping.ID, Group: mapping.Group}
		for _, given := range mapping.Roles {
			grant(&rule.Access, given.ProjectID, given.Role)
		}
		rules = append(rules, rule)
	}
	return rules, err
}

type wireFederatedOrg struct {
	OrgID string `json:"orgId"`
}

func (w wireFederatedOrg) identity() string { return w.OrgID }

// FederatedOrgs lists the IDs of all organizations in an organization's federation. Atlas does not give their names.
func (c *Client) FederatedOrgs(ctx context.Context, orgID string) ([]string, error) {
	federation, err := c.federation(ctx, orgID)
	if inNoFederation(err) || (err == nil && federation.ID == "") {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return list(ctx, c, at("/federationSettings/{}/connectedOrgConfigs", federation.ID), nil, wireFederatedOrg.identity)
}

func inNoFederation(err error) bool {
	refusal, refused := errors.AsType[*Error](err)
	return refused && refusal.Status == http.StatusNotFound
}
