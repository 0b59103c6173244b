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
		if !a.inv.Has(access.Part{Kind: kind.KeyIPEntry, Scope: p.ID}) {
			continue
		}

		// Atlas records use only on the access list, so nothing is known from before its oldest entry.
		entries := a.inv.Owned(kind.KeyIPEntry, p.ID)
		var used, oldest time.Time
		for _, entry := range xslices.Map(entries, (*kind.Principal).IPEntry) {
			if entry.LastUsed.After(used) {
				used = entry.LastUsed
			}
			if oldest.IsZero() || entry.Created.Before(oldest) {
				oldest = entry.Created
			}
		}

		switch {
		case len(entries) == 0:
			a.reportRaised(openKey, Medium, p, "It has no access list, so its last use is unknown.")
		case a.staleDespiteLag(used):
			a.reportRaised(unusedKey, Medium, p, "Last recorded use "+a.ago(used)+".", remove(p))
		case used.IsZero() && a.staleDespiteLag(oldest):
			a.reportRaised(unusedKey, Medium, p, "Its access list, made "+a.ago(oldest)+", records no use.", remove(p))
		}
	}
}

// staleDespiteLag does not count the latest minutes, whose use an access list may not show yet.
func (a *auditor) staleDespiteLag(t time.Time) bool {
	return !t.IsZero() && a.stale(t.Add(kind.LastUseLag))
}

// longLife is the longest life of a secret that is no finding.
const longLife = 366 * words.Day

// ownAccounts returns the service accounts, without those of MCP configurations, which only Atlas can change.
func (a *auditor) ownAccounts() []*kind.Principal {
	accounts := a.inv.In(kind.ServiceAccount, a.projectID)
	return xslices.Filter(accounts, func(p *kind.Principal) bool { return kind.ManagerOf(a.inv, p.ID) == nil })
}

func (a *auditor) aiKeys() {
	for _, p := range a.inv.In(kind.AIKey, a.projectID) {
		key := p.AIKey()
		switch {
		case a.stale(key.LastUsed):
			a.report(staleAIKey, Medium, p, "Last used "+a.ago(key.LastUsed)+".", remove(p))
		case key.LastUsed.IsZero() && a.stale(key.Created):
			a.report(unknownAIKeyUse, Low, p, "Made "+a.ago(key.Created)+". Its last use is unknown: Atlas gives no date.")
		}
	}
}

func (a *auditor) mcpConfigs() {
	for _, p := range a.inv.In(kind.MCPConfig, a.projectID) {
		const advice = ", so an AI agent can do anything there. Give the configuration a narrower role in Atlas."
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
			made := "Made " + a.ago(s.Created)
			switch {
			case p.SecretInfo().Expired(a.now):
				a.report(expiredSecret, Low, p, made+", expired "+a.ago(s.Expires)+".", fix)
			case a.stale(s.LastUsed):
				a.report(unusedSecret, Medium, p, made+", last used "+a.ago(s.LastUsed)+".", fix)
			case s.LastUsed.IsZero() && a.stale(s.Created):
				a.report(unknownSecretUse, Low, p, made+". Its last use is unknown: Atlas gives no date.")
			}
			life := s.Expires.Sub(s.Created)
			if !s.Created.IsZero() && life > longLife && !p.SecretInfo().Expired(a.now) {
				a.report(longSecret, Low, p, made+", with a lifetime of "+words.Span(life)+".")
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
		a.broadDatabaseUser(p)
		a.orphanDatabaseUser(p, members)
	}
}

func (a *auditor) broadDatabaseUser(p *kind.Principal) {
	user := p.DatabaseUser()
	var broad []string
	for _, grant := range user.Roles {
		if grant.Role == "atlasAdmin" || strings.HasSuffix(grant.Role, "AnyDatabase") {
			broad = append(broad, grant.Role)
		}
	}
	if len(broad) == 0 || len(user.Scopes) > 0 {
		return
	}

	level := Medium
	if slices.Contains(broad, "atlasAdmin") {
		level = High
	}
	const advice = "The user may be in use: give it a narrower role or a scope in Atlas."
	a.report(broadDBUser, level, p, "Has "+words.List(broad)+" on every cluster of the project. "+advice)
}

// orphanDatabaseUser reports a user that is named after an address which is not among the members.
func (a *auditor) orphanDatabaseUser(p *kind.Principal, members map[string]bool) {
	if !strings.Contains(p.Name, "@") || !a.inv.HasAll(kind.User) {
		return
	}
	addresses := words.Addresses(p.Name)
	namesMember := slices.ContainsFunc(addresses, func(address string) bool { return members[address] })
	if len(addresses) > 0 && !namesMember {
		a.report(orphanDBUser, Medium, p, "Named after "+addresses[0]+", who is not a member.", remove(p))
	}
}

func (a *auditor) unusedRoles() {
	for _, p := range a.inv.In(kind.DatabaseRole, a.projectID) {
		if a.inv.Has(access.Part{Kind: kind.DatabaseUser, Scope: p.Parent}) && len(a.inv.UsersOf(p.Ref)) == 0 {
			a.report(unusedDBRole, Low, p, "No database user or custom role has this role.", remove(p))
		}
	}
}
