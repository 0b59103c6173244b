package audit

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func (a *auditor) keys() {
	for _, p := range a.inv.In(kind.APIKey, a.projectID) {
		entries := a.inv.Owned(kind.KeyIPEntry, p.ID)
		read := a.inv.Has(access.Part{Kind: kind.KeyIPEntry, Scope: p.ID})
		// Atlas records use on the list alone, so the time before its oldest entry is unknown.
		var used, watched time.Time
		for _, entry := range xslices.Map(entries, (*kind.Principal).IPEntry) {
			if entry.LastUsed.After(used) {
				used = entry.LastUsed
			}
			if watched.IsZero() || entry.Created.Before(watched) {
				watched = entry.Created
			}
		}
		switch {
		case !read:
		case len(entries) == 0:
			a.reportRaised(openKey, Medium, p, "It has no access list, so its last use is unknown.")
		case a.staleDespiteLag(used):
			a.reportRaised(unusedKey, Medium, p, "Last recorded use "+a.ago(used)+".", remove(p))
		case used.IsZero() && a.staleDespiteLag(watched):
			a.reportRaised(unusedKey, Medium, p, "Its access list, made "+a.ago(watched)+", records no use.", remove(p))
		}
	}
}

// staleDespiteLag does not count the latest minutes, whose use an access list may not show yet.
func (a *auditor) staleDespiteLag(t time.Time) bool {
	return !t.IsZero() && a.stale(t.Add(kind.LastUseLag))
}

// longLife is the longest life of a secret that is no finding.
const longLife = 366 * words.Day

// ownAccounts leaves out those of MCP configurations, which cannot be changed by themselves.
func (a *auditor) ownAccounts() []*kind.Principal {
	return slices.DeleteFunc(slices.Clone(a.inv.In(kind.ServiceAccount, a.projectID)), func(p *kind.Principal) bool { return kind.ManagerOf(a.inv, p.ID) != nil })
}

func (a *auditor) aiKeys() {
	for _, p := range a.inv.In(kind.AIKey, a.projectID) {
		key := p.AIKey()
		switch {
		case a.stale(key.LastUsed):
			a.report(staleAIKey, Medium, p, "Last used "+a.ago(key.LastUsed)+".", remove(p))
		case key.LastUsed.IsZero() && a.stale(key.Created):
			a.report(unknownAIKeyUse, Low, p, "Made "+a.ago(key.Created)+". Its last use is unknown: Atlas gives none.")
		}
	}
}

func (a *auditor) mcpConfigs() {
	for _, p := range a.inv.In(kind.MCPConfig, a.projectID) {
		const advice = ", so an AI agent can do anything there. Give it a narrower role in Atlas."
		switch {
		case isOwner(p):
			a.report(ownerMCPConfig, High, p, "It is Organization Owner"+advice)
		case slices.Contains(p.In(p.Parent), models.ProjectOwner):
			a.report(ownerMCPConfig, Medium, p, "It is Project Owner"+advice)
		}
	}
}

func (a *auditor) secrets() {
	for _, account := range a.ownAccounts() {
		for _, p := range a.inv.Owned(kind.Secret, account.ID) {
			fix := remove(p)
			s := p.Secret()
			made := "Made " + a.ago(p.Secret().Created)
			switch {
			case p.SecretInfo().Expired(a.now):
				a.report(expiredSecret, Low, p, made+", expired "+a.ago(s.Expires)+".", fix)
			case a.stale(s.LastUsed):
				a.report(unusedSecret, Medium, p, made+", last used "+a.ago(s.LastUsed)+".", fix)
			case s.LastUsed.IsZero() && a.stale(s.Created):
				a.report(unknownSecretUse, Low, p, made+". Its last use is unknown: Atlas gives none.")
			}
			life := s.Expires.Sub(s.Created)
			if !s.Created.IsZero() && life > longLife && !p.SecretInfo().Expired(a.now) {
				a.report(longSecret, Low, p, made+", to last "+words.Span(life)+".")
			}
		}
	}
}

func (a *auditor) databaseUsers() {
	members := map[string]bool{}
	for _, p := range a.inv.Listed(kind.User, "") {
		members[strings.ToLower(p.Name)] = true
	}
	for _, p := range a.inv.In(kind.DatabaseUser, a.projectID) {
		var broad []string
		level := Medium
		for _, grant := range p.DatabaseUser().Roles {
			if grant.Role == "atlasAdmin" || strings.HasSuffix(grant.Role, "AnyDatabase") {
				broad = append(broad, grant.Role)
				if grant.Role == "atlasAdmin" {
					level = High
				}
			}
		}
		if len(broad) > 0 && len(p.DatabaseUser().Scopes) == 0 {
			a.report(broadDBUser, level, p, "Has "+words.List(broad)+" on every cluster of the project. It may be in use: give it a narrower role or a scope in Atlas.")
		}
		if !strings.Contains(p.Name, "@") {
			continue
		}
		addresses := words.Addresses(p.Name)
		if len(addresses) > 0 && a.inv.HasAll(kind.User) && !slices.ContainsFunc(addresses, func(address string) bool { return members[address] }) {
			a.report(orphanDBUser, Medium, p, "Named after "+addresses[0]+", who is no member.", remove(p))
		}
	}
}

func (a *auditor) unusedRoles() {
	for _, p := range a.inv.In(kind.DatabaseRole, a.projectID) {
		if a.inv.Has(access.Part{Kind: kind.DatabaseUser, Scope: p.Parent}) && len(a.inv.UsersOf(p.Ref)) == 0 {
			a.report(unusedDBRole, Low, p, "No database user or custom role holds it.", remove(p))
		}
	}
}
