package kind

import (
	"cmp"
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// MCPConfig lets an AI agent act through two service accounts. Atlas manages them, and deletes them with it.
const MCPConfig Kind = "mcp-config"

func mcpConfig() *Spec {
	return &Spec{
		Kind:        MCPConfig,
		Noun:        "MCP configuration",
		Home:        InOrgOrProject,
		HoldsAccess: true,
		Naming: Naming{
			Ambiguous: true,
			IDShape:   MaybeUUID,
			Canonical: func(name string) (string, bool) { return name, !words.IsAddress(name) },
		},
		Listing: Listing{
			InOrg:     optional(lister((*api.Client).OrgMCPConfigs, ofMCPConfig)),
			InProject: optional(lister((*api.Client).ProjectMCPConfigs, ofMCPConfig)),
			With:      ServiceAccount,
			Shortcut: &Shortcut{
				Choose:    askProjectsWithManagedAccounts,
				ReadExtra: readUnmanagedAccounts,
				Reach:     func(Ref) []Source { return []Source{{Kind: ServiceAccount}} },
			},
		},
		Delete: deleteMCPConfig,
		Needs:  projectOwner,
		Traits: mcpTraits,
		Record: recordMCPConfig,
		Wording: Wording{
			Takes:  mcpTakes,
			Caveat: tokensLinger,
		},
		Table: &Table{
			Tab:    13,
			Plural: "mcp-configs",
			Title:  "MCP",
			columns: []Column{
				nameColumn("NAME"),
				{Title: "IN", Text: projectOrOrganization},
				rolesColumn,
				plain("FROM", mcpAddresses).showing(Items),
			},
		},
		Facts:  mcpFacts,
		Export: exportMCPConfig,
		Command: &Command{
			Short:   "Delete MCP configurations, with their secrets and service accounts",
			Example: "support-agent --project web-store",
		},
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
	return &Principal{
		Ref:    Ref{Kind: MCPConfig, ID: m.ID, Name: cmp.Or(m.Name, m.ID), Parent: m.ProjectID},
		Access: m.Access,
		detail: mcpDetail{m},
	}
}

// askProjectsWithManagedAccounts saves a request for most projects. A configuration always comes with
// accounts that Atlas manages, so a project in which no such account has a role has no configuration.
func askProjectsWithManagedAccounts(s Survey) {
	accounts := Source{Kind: ServiceAccount}
	unmanaged := Source{Kind: MCPConfig, Extra: true}
	if s.Failed(accounts) || s.Failed(unmanaged) {
		s.AskEveryProject()
		return
	}
	if !s.Await(Source{Kind: MCPConfig}, accounts, unmanaged) {
		return
	}

	isUnmanaged := map[string]bool{}
	for _, account := range s.Listed(unmanaged) {
		isUnmanaged[account.ID] = true
	}
	hasManagedAccount := map[string]bool{}
	for _, account := range s.Of(ServiceAccount) {
		if isUnmanaged[account.ID] {
			continue
		}
		for projectID := range account.ProjectRoles {
			hasManagedAccount[projectID] = true
		}
	}

	for _, project := range s.Projects() {
		accountsUnknown := s.Failed(Source{Kind: ServiceAccount, Scope: project.ID})
		if hasManagedAccount[project.ID] || accountsUnknown {
			s.Ask(Source{Kind: MCPConfig, Scope: project.ID})
		}
	}
}

// readUnmanagedAccounts returns the service accounts that Atlas does not manage. They have only their IDs.
func readUnmanagedAccounts(ctx context.Context, c *api.Client, orgID, _ string) ([]*Principal, error) {
	ids, err := c.UnmanagedServiceAccounts(ctx, orgID)
	var accounts []*Principal
	for _, id := range ids {
		accounts = append(accounts, &Principal{Ref: Ref{Kind: ServiceAccount, ID: id}})
	}
	return accounts, err
}

func deleteMCPConfig(ctx context.Context, c Change) error {
	if c.Project.ID == "" {
		return c.Client.DeleteOrgMCPConfig(ctx, c.OrgID, c.Live.ID)
	}
	return c.Client.DeleteProjectMCPConfig(ctx, c.Project.ID, c.Live.ID)
}

func recordMCPConfig(inv Inventory, p *Principal, state *State, _ bool) {
	state.UsedBy = AccountsOf(inv, p)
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
		if slices.Contains(config.MCPConfig().ClientIDs, clientID) {
			return config
		}
	}
	return nil
}

func mcpAddresses(p *Principal) string { return cmp.Or(commas(p.MCPConfig().Addresses), "anywhere") }

func mcpTraits(p *Principal) []string {
	addresses := p.MCPConfig().Addresses
	if len(addresses) == 0 {
		return []string{FromAnywhere}
	}
	return xslices.Map(addresses, func(address string) string { return "use from " + address })
}

func mcpTakes(c Change) string {
	roles := cmp.Or(words.Roles(c.Prior.In(c.Project.ID)), "its roles")
	return "Takes away " + roles + ". Its secrets and its service accounts are deleted too. " + tokensLinger
}

func mcpFacts(v View, p *Principal) []Fact {
	return []Fact{
		{"Accounts", commas(xslices.Map(AccountsOf(v, p), Ref.FullName))},
		{"Used from", mcpAddresses(p)},
		{"ID", p.ID},
	}
}

func exportMCPConfig(_ View, p *Principal, a *Attributes) {
	a.Accounts = p.MCPConfig().ClientIDs
	a.Addresses = p.MCPConfig().Addresses
}
