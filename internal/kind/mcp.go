package kind

import (
	"cmp"
	"context"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// MCPConfig lets an AI agent act, through two service accounts that Atlas manages and that go with it.
const MCPConfig Kind = "mcp-config"

func mcpConfig() *Spec {
	return &Spec{
		Kind: MCPConfig, Noun: "MCP configuration", Home: InOrgOrProject, HoldsAccess: true,
		Naming: Naming{Ambiguous: true, UUID: true, Canonical: func(name string) (string, bool) { return name, !words.IsAddress(name) }},
		Listing: Listing{
			InOrg: lister((*api.Client).OrgMCPConfigs, ofMCPConfig), InProject: lister((*api.Client).ProjectMCPConfigs, ofMCPConfig),
			With: ServiceAccount, Optional: true, ByManagedAccounts: true,
		},
		Delete: func(ctx context.Context, c Change) error {
			if c.Project.ID == "" {
				return c.Client.DeleteOrgMCPConfig(ctx, c.OrgID, c.Live.ID)
			}
			return c.Client.DeleteProjectMCPConfig(ctx, c.Project.ID, c.Live.ID)
		},
		Needs:  projectOwner,
		Record: func(inv Inventory, p *Principal, state *State, _ bool) { state.UsedBy = AccountsOf(inv, p) },
		Traits: func(p *Principal) []string {
			addresses := p.MCPConfig().Addresses
			if len(addresses) > 0 {
				return xslices.Map(addresses, func(address string) string { return "use from " + address })
			}
			return []string{FromAnywhere}
		},
		Wording: Wording{
			Takes: func(c Change) string {
				return "Takes " + cmp.Or(words.Roles(c.Prior.In(c.Project.ID)), "its roles") + ". Its secrets and its service accounts go with it. " + tokensLinger
			},
			Caveat: tokensLinger,
		},
		Table: &Table{Tab: 13, Plural: "mcp-configs", Title: "MCP", columns: []Column{
			nameColumn("NAME"), {Title: "IN", Text: func(v View, p *Principal) string { return cmp.Or(v.ProjectName(p.Parent), "organization") }},
			rolesColumn, plain("FROM", mcpAddresses).showing(Items),
		}},
		Facts: func(v View, p *Principal) []Fact {
			return []Fact{{"Accounts", commas(xslices.Map(AccountsOf(v, p), Ref.FullName))}, {"Used from", mcpAddresses(p)}, {"ID", p.ID}}
		},
		Export: func(_ View, p *Principal, a *Attributes) {
			a.Accounts = p.MCPConfig().ClientIDs
			a.Addresses = p.MCPConfig().Addresses
		},
		Command: &Command{"Delete MCP configurations, with their secrets and service accounts", "support-agent --project web-store"},
	}
}

type mcpDetail struct{ *models.MCPConfig }

func (mcpDetail) description() string { return "" }

// MCPConfig returns the detail of an MCP configuration, and nil for any other kind.
func (p *Principal) MCPConfig() *models.MCPConfig {
	d, _ := p.detail.(mcpDetail)
	return d.MCPConfig
}

func ofMCPConfig(m *models.MCPConfig) *Principal {
	return &Principal{Ref: Ref{Kind: MCPConfig, ID: m.ID, Name: cmp.Or(m.Name, m.ID), Parent: m.ProjectID}, Access: m.Access, detail: mcpDetail{m}}
}

// AccountsOf returns the service accounts of an MCP configuration.
func AccountsOf(inv Inventory, config *Principal) []Ref {
	return xslices.Map(config.MCPConfig().ClientIDs, func(id string) Ref {
		ref := Ref{Kind: ServiceAccount, ID: id, Name: id}
		account := inv.Find(ref.Key())
		if account != nil {
			return account.Ref
		}
		return ref
	})
}

// ManagerOf returns the MCP configuration that a service account belongs to, or nil.
func ManagerOf(inv Inventory, clientID string) *Principal {
	for _, config := range inv.Of(MCPConfig) {
		if sets.Covers(config.MCPConfig().ClientIDs, []string{clientID}) {
			return config
		}
	}
	return nil
}

func mcpAddresses(p *Principal) string { return cmp.Or(commas(p.MCPConfig().Addresses), "anywhere") }
