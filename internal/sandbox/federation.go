package sandbox

import (
	"maps"
	"slices"
)

func (o *Org) federationID() string { return ID("federation of " + o.ID) }

// orgOfFederationFirst reorders the names in a federation's path so that the organization's ID comes first.
func (w *World) orgOfFederationFirst(names []string) []string {
	if len(names) == 2 {
		return []string{names[1], names[0]}
	}
	for _, org := range w.Orgs {
		if org.federationID() == names[0] {
			return []string{org.ID}
		}
	}
	return names
}

func getFederation(c *call) reply {
	type wireSettings struct {
		ID       string   `json:"id"`
		Domains  []string `json:"federatedDomains"`
		Mappings bool     `json:"hasRoleMappings"`
		Provider *string  `json:"identityProviderId"`
		Status   string   `json:"identityProviderStatus"`
	}
	settings := wireSettings{
		ID:       c.org.federationID(),
		Domains:  []string{},
		Mappings: c.org.RoleMappings || len(c.org.Mappings) > 0,
		Status:   "INACTIVE",
	}
	if c.org.Provider != "" {
		settings.Provider = new(c.org.Provider)
		settings.Status = "ACTIVE"
	}
	return ok(settings)
}

func getConnectedOrg(c *call) reply {
	type assignment struct {
		OrgID   string `json:"orgId,omitempty"`
		GroupID string `json:"groupId,omitempty"`
		Role    string `json:"role"`
	}
	type mapping struct {
		ID    string       `json:"id"`
		Group string       `json:"externalGroupName"`
		Roles []assignment `json:"roleAssignments"`
	}
	type wireConfig struct {
		OrgID      string    `json:"orgId"`
		Restricted bool      `json:"domainRestrictionEnabled"`
		Provider   string    `json:"identityProviderId,omitempty"`
		Defaults   []string  `json:"postAuthRoleGrants"`
		Mappings   []mapping `json:"roleMappings"`
	}
	if c.args[0] != c.org.federationID() {
		return notInProject(c)
	}

	config := wireConfig{
		OrgID:    c.org.ID,
		Provider: c.org.Provider,
		Defaults: orEmpty(c.org.DefaultRoles),
		Mappings: []mapping{},
	}
	for _, group := range slices.Sorted(maps.Keys(c.org.Mappings)) {
		m := mapping{ID: ID(group), Group: group}
		for _, scope := range slices.Sorted(maps.Keys(c.org.Mappings[group])) {
			for _, role := range c.org.Mappings[group][scope] {
				given := assignment{GroupID: scope, Role: role}
				if scope == InOrg {
					given.OrgID = c.org.ID
				}
				m.Roles = append(m.Roles, given)
			}
		}
		config.Mappings = append(config.Mappings, m)
	}
	return ok(config)
}

func listConnectedOrgs(c *call) reply {
	type config struct {
		OrgID      string `json:"orgId"`
		Restricted bool   `json:"domainRestrictionEnabled"`
	}
	return paged(c, append([]string{c.org.ID}, c.org.Federated...), func(id string) config { return config{OrgID: id} })
}
