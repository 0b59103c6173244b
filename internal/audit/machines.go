package audit

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

func (a *auditor) keys() {
	for _, p := range a.inv.In(kind.APIKey, a.projectID) {
		entries, read := a.inv.AccessList(p.ID)
		// Atlas records use on the list alone, so the time before its oldest entry is unknown.
		var used, watched time.Time
		for _, entry := range entries {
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
			a.reportRaised("open-key", Medium, p, "It has no access list, so its last use is unknown.")
		case a.stale(used):
			a.reportRaised("unused-key", Medium, p, "Last used "+a.ago(used)+".", remove(p))
		case used.IsZero() && a.stale(watched):
			a.reportRaised("unused-key", Medium, p, "Its access list, made "+a.ago(watched)+", records no use.", remove(p))
		}
	}
}

func (a *auditor) secrets() {
	for _, account := range a.inv.In(kind.ServiceAccount, a.projectID) {
		for _, p := range a.inv.Secrets(account.ID) {
			fix := remove(p)
			fix.Prior.Description = account.Name
			s, whose := p.Secret(), "A secret of service account "+account.Name
			switch {
			case p.SecretInfo().Expired(a.now):
				a.report("expired-secret", Low, p, whose+", expired "+a.ago(s.Expires)+".", fix)
			case a.stale(s.LastUsed):
				a.report("unused-secret", Medium, p, whose+", last used "+a.ago(s.LastUsed)+".", fix)
			case s.LastUsed.IsZero() && a.stale(s.Created):
				a.report("unknown-secret-use", Low, p, whose+", made "+a.ago(s.Created)+". Its last use is unknown: Atlas gives none.")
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
			a.report("broad-db-user", level, p, "Has "+words.List(broad)+" on every cluster of the project.", remove(p))
		}
		addresses := words.Addresses(p.Name)
		if len(addresses) > 0 && a.inv.HasAll(kind.User) && !slices.ContainsFunc(addresses, func(address string) bool { return members[address] }) {
			a.report("orphan-db-user", Medium, p, "Named after "+addresses[0]+", who is no member.", remove(p))
		}
	}
}

func (a *auditor) unusedRoles() {
	for _, p := range a.inv.In(kind.DatabaseRole, a.projectID) {
		if a.inv.Has(access.Part{Kind: kind.DatabaseUser, Scope: p.Parent}) && len(a.inv.UsersOf(p.Ref)) == 0 {
			a.report("unused-db-role", Low, p, "No database user or custom role holds it.", remove(p))
		}
	}
}
