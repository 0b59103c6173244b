package plan_test

import (
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// fact is one thing that is true in the sandbox: that something exists, holds a role, or is in a team.
// It goes by identity, so a rename changes none and a namesake has its own. It is made without the product's inventory.
type fact struct {
	kind kind.Kind
	// id is an address for a person or an invitation, and otherwise as in a step.
	id string
	// scope is a project, or the account of a secret. variant tells namesakes without an ID apart.
	scope, variant, role, team string
}

// state is the facts of an organization at one moment, and what each ID is called.
type state struct {
	facts map[fact]bool
	names map[string][]string
}

func stateOf(org *sandbox.Org) state {
	s := state{facts: map[fact]bool{}, names: map[string][]string{}}
	holder := func(k kind.Kind, id string, roles sandbox.Roles, names ...string) {
		s.facts[fact{kind: k, id: id}] = true
		s.names[id] = names
		for scope, held := range roles {
			for _, role := range held {
				s.facts[fact{kind: k, id: id, scope: scope, role: role}] = true
			}
		}
	}
	for _, u := range org.Users {
		holder(kind.User, u.Email, u.Roles, u.Email)
		for _, id := range u.Teams {
			s.facts[fact{kind: kind.User, id: u.Email, team: id}] = true
		}
	}
	for _, k := range org.Keys {
		holder(kind.APIKey, k.ID, k.Roles, k.Public, k.Desc)
	}
	for _, t := range org.Teams {
		holder(kind.Team, t.ID, t.Roles, t.Name)
	}
	for _, a := range org.Accounts {
		holder(kind.ServiceAccount, a.ClientID, a.Roles, a.Name)
		for _, secret := range a.Secrets {
			s.facts[fact{kind: kind.Secret, id: secret.ID, scope: a.ClientID}] = true
		}
	}
	for _, p := range org.Projects {
		s.addProject(p)
	}
	return s
}

func (s state) addProject(p *sandbox.Project) {
	s.names[p.ID] = []string{p.Name}
	owned := func(k kind.Kind, id, name, variant string, roles []string) {
		s.names[id] = []string{name}
		for _, role := range append(roles, "") {
			s.facts[fact{kind: k, id: id, scope: p.ID, variant: variant, role: role}] = true
		}
	}
	for _, u := range p.DBUsers {
		var roles []string
		for _, grant := range u.Roles {
			roles = append(roles, grant.Role)
		}
		owned(kind.DatabaseUser, u.DB+"/"+u.Name, u.Name, fmt.Sprint(u.X509, u.Scopes), roles)
	}
	for _, r := range p.DBRoles {
		var roles []string
		for _, inherited := range r.Inherits {
			roles = append(roles, inherited.Role)
		}
		owned(kind.DatabaseRole, r.Name, r.Name, fmt.Sprint(r.Actions), roles)
	}
	for _, i := range p.Invites {
		owned(kind.Invitation, i.Email, i.Email, "", slices.Clone(i.Roles))
	}
}

func (s state) where(fits func(fact) bool) []fact {
	var found []fact
	for f := range s.facts {
		if fits(f) {
			found = append(found, f)
		}
	}
	return found
}

func (s state) has(fits func(fact) bool) bool { return len(s.where(fits)) > 0 }

// without returns the facts of s that another state lacks.
func (s state) without(other state) []fact {
	return s.where(func(f fact) bool { return !other.facts[f] })
}

func identity(target kind.Ref) string {
	if target.Kind == kind.User || target.Kind == kind.Invitation {
		return target.Name
	}
	return target.ID
}

// about reports whether a fact is one that the step is meant to end or, if it gives, to make true.
func about(s plan.Step, f fact) bool {
	id := identity(s.Target)
	if f.kind != s.Target.Kind || f.id != id {
		// Memberships go with their team, secrets with their account, and a custom role from its holders.
		isItsSecret := f.kind == kind.Secret && f.scope == id
		isItsGrant := s.Target.Kind == kind.DatabaseRole && f.role == id && f.scope == s.Project.ID
		return s.Action == plan.Delete && (f.team == id || isItsSecret || isItsGrant)
	}
	switch s.Action {
	case plan.Delete:
		return s.Project.ID == "" || f.scope == s.Project.ID
	case plan.Unassign:
		return f.scope == s.Project.ID
	case plan.LeaveTeam:
		return f.team == s.Team.ID
	default:
		return f.scope == s.Project.ID && f.role == string(s.Roles[0])
	}
}

// protects reports whether the loss of a fact takes access from something that a protect list names.
func (s state) protects(list []string, lost fact, after state) bool {
	named := func(id string) bool {
		return slices.ContainsFunc(s.names[id], func(name string) bool { return slices.Contains(list, name) })
	}
	inNamedProject := func(id string) bool { return s.has(func(f fact) bool { return f.id == id && named(f.scope) }) }
	switch {
	case named(lost.id), named(lost.scope), named(lost.team):
		return true
	case lost.kind == kind.Team:
		return s.has(func(f fact) bool { return f.team == lost.id && named(f.id) })
	case lost.team != "":
		return inNamedProject(lost.team)
	case lost.kind == kind.Secret:
		return inNamedProject(lost.scope) && !after.has(func(f fact) bool { return f.kind == kind.Secret && f.scope == lost.scope })
	case lost.kind == kind.DatabaseRole:
		return s.has(func(f fact) bool { return f.scope == lost.scope && f.role == lost.id && s.protects(list, f, after) })
	default:
		return false
	}
}

// inherits reports whether the state implies that something holds a custom role, although it lacks that very fact.
// The holder may have had the role through another custom role. Or the holder is a custom role whose own actions
// have changed since, which makes it another variant.
func (s state) inherits(held fact) bool {
	for _, f := range s.where(func(f fact) bool { return f.id == held.id && f.scope == held.scope }) {
		isOtherVariant := held.kind == kind.DatabaseRole && held.role != "" && f.kind == held.kind && f.role == held.role
		passesItOn := func(g fact) bool {
			return g.kind == kind.DatabaseRole && g.scope == f.scope && g.id == f.role && g.role == held.role
		}
		if isOtherVariant || s.has(passesItOn) {
			return true
		}
	}
	return false
}
