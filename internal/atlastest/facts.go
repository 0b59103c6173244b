package atlastest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Fact is one thing that is true in the sandbox: that something exists, holds a role, or is in a
// team. Facts use names, because what undo creates has a new ID. They are read without the product's inventory.
type Fact struct {
	Kind                    kind.Kind
	Name, Scope, Role, Team string
}

// FactsOf lists the facts of an organization. It leaves out legacy invitations to the organization itself,
// which a test must check in Org.Invites.
func FactsOf(org *sandbox.Org) []Fact {
	var facts []Fact
	holder := func(k kind.Kind, name string, roles sandbox.Roles) {
		facts = append(facts, Fact{Kind: k, Name: name})
		for scope, held := range roles {
			for _, role := range held {
				facts = append(facts, Fact{Kind: k, Name: name, Scope: scope, Role: role})
			}
		}
	}
	entries := func(k kind.Kind, scope string, list []sandbox.AccessEntry) {
		for _, e := range list {
			facts = append(facts, Fact{Kind: k, Name: e.CIDR, Scope: scope, Role: e.Comment + words.Stamp(e.DeleteAfter)})
		}
	}
	for _, k := range org.AIKeys {
		facts = append(facts, Fact{Kind: kind.AIKey, Name: k.Name, Scope: k.GroupID})
	}
	for _, m := range org.MCPConfigs {
		facts = append(facts, Fact{Kind: kind.MCPConfig, Name: m.Name, Scope: m.Scope})
	}
	for _, u := range org.Users {
		holder(kind.User, u.Email, u.Roles)
		for _, id := range u.Teams {
			facts = append(facts, Fact{Kind: kind.User, Name: u.Email, Team: org.Team(id).Name})
		}
	}
	for _, k := range org.Keys {
		holder(kind.APIKey, k.Public, k.Roles)
		entries(kind.KeyIPEntry, k.Public, k.AccessList)
	}
	for _, t := range org.Teams {
		holder(kind.Team, t.Name, t.Roles)
	}
	for _, a := range org.Accounts {
		holder(kind.ServiceAccount, a.Name, a.Roles)
		entries(kind.AccountIPEntry, a.Name, a.AccessList)
		for _, s := range a.Secrets {
			facts = append(facts, Fact{Kind: kind.Secret, Name: s.ID, Scope: a.ClientID})
		}
	}
	for _, p := range org.Projects {
		entries(kind.IPEntry, p.ID, p.AccessList)
		for _, u := range p.DBUsers {
			details := fmt.Sprint(u.Roles, u.Scopes, u.Labels, u.X509)
			facts = append(facts, Fact{Kind: kind.DatabaseUser, Name: u.DB + "/" + u.Name, Scope: p.ID, Role: details})
		}
		for _, r := range p.DBRoles {
			facts = append(facts, Fact{Kind: kind.DatabaseRole, Name: r.Name, Scope: p.ID, Role: fmt.Sprint(r.Actions)})
		}
		for _, i := range p.Invites {
			facts = append(facts, Fact{Kind: kind.Invitation, Name: i.Email, Scope: p.ID, Role: fmt.Sprint(i.Roles)})
		}
	}
	return facts
}

// Differing returns the facts that are in only one of two states.
func Differing(a, b []Fact) []Fact {
	return slices.DeleteFunc(slices.Concat(a, b), func(f Fact) bool { return slices.Contains(a, f) && slices.Contains(b, f) })
}

// Changes says, in sorted lines, all that has changed in the sandbox since it started: "- user NAME"
// for a principal that is gone with all that it held, "- user NAME PROJECT ROLE" for one role.
func (a *Atlas) Changes() []string {
	var lines []string
	for i, org := range a.Snapshot().Orgs {
		before := FactsOf(a.start.Orgs[i])
		after := FactsOf(org)
		changed := Differing(before, after)
		for _, f := range changed {
			whole := Fact{Kind: f.Kind, Name: f.Name}
			holder := f.Kind.Spec().Holder
			if f.Kind == kind.Secret {
				whole = Fact{Kind: holder, Name: cmp.Or(a.start.Orgs[i].Account(f.Scope), org.Account(f.Scope)).Name}
			} else if holder != "" {
				whole = Fact{Kind: holder, Name: f.Scope}
			}
			if f != whole && slices.Contains(changed, whole) {
				continue
			}

			sign := "+"
			if slices.Contains(before, f) {
				sign = "-"
			}
			project := org.Project(f.Scope)
			if project != nil {
				f.Scope = project.Name
			}
			if !f.Kind.HoldsRoles() {
				f.Role = ""
			}
			fields := []string{sign, string(f.Kind), f.Name, f.Scope, f.Role, f.Team}
			fields = slices.DeleteFunc(fields, func(field string) bool { return field == "" })
			lines = append(lines, strings.Join(fields, " "))
		}
	}
	slices.Sort(lines)
	return lines
}
