package plan_test

import (
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// fact is one thing that is true in the sandbox: that something exists, holds a role, or is in a
// team. Facts go by name, since what undo creates has a new ID. They owe nothing to the inventory.
type fact struct {
	kind                    access.Kind
	name, scope, role, team string
}

func factsOf(org *sandbox.Org) []fact {
	var facts []fact
	holder := func(kind access.Kind, name string, roles sandbox.Roles) {
		facts = append(facts, fact{kind: kind, name: name})
		for scope, held := range roles {
			for _, role := range held {
				facts = append(facts, fact{kind: kind, name: name, scope: scope, role: role})
			}
		}
	}
	for _, u := range org.Users {
		holder(access.User, u.Email, u.Roles)
		for _, id := range u.Teams {
			facts = append(facts, fact{kind: access.User, name: u.Email, team: org.Team(id).Name})
		}
	}
	for _, k := range org.Keys {
		holder(access.APIKey, k.Public, k.Roles)
	}
	for _, t := range org.Teams {
		holder(access.Team, t.Name, t.Roles)
	}
	for _, a := range org.Accounts {
		holder(access.ServiceAccount, a.Name, a.Roles)
		for _, s := range a.Secrets {
			facts = append(facts, fact{kind: access.Secret, name: s.ID, scope: a.ClientID})
		}
	}
	for _, p := range org.Projects {
		for _, u := range p.DBUsers {
			facts = append(facts, fact{kind: access.DatabaseUser, name: u.DB + "/" + u.Name, scope: p.ID, role: fmt.Sprint(u.Roles, u.Scopes, u.Labels, u.X509)})
		}
		for _, r := range p.DBRoles {
			facts = append(facts, fact{kind: access.DatabaseRole, name: r.Name, scope: p.ID, role: fmt.Sprint(r.Actions)})
		}
		for _, i := range p.Invites {
			facts = append(facts, fact{kind: access.Invitation, name: i.Email, scope: p.ID, role: fmt.Sprint(i.Roles)})
		}
	}
	return facts
}

// about reports whether a fact is one that the step is meant to end or, if it gives, to make true.
func about(s plan.Step, f fact) bool {
	name := s.Target.Name
	if s.Target.Kind == access.DatabaseUser {
		name = s.Target.ID
	}
	if f.kind != s.Target.Kind || f.name != name {
		// Memberships go with their team, and secrets with their account.
		return s.Action == plan.Delete && (s.Target.Kind == access.Team && f.team == name || f.kind == access.Secret && f.scope == s.Target.ID)
	}
	switch s.Action {
	case plan.Delete:
		return s.Project.ID == "" || f.scope == s.Project.ID
	case plan.Unassign:
		return f.scope == s.Project.ID
	case plan.LeaveTeam:
		return sandbox.ID(f.team) == s.Team.ID
	default:
		return f.scope == s.Project.ID && f.role == string(s.Roles[0])
	}
}

func goalHolds(s plan.Step, facts []fact) bool {
	return slices.ContainsFunc(facts, func(f fact) bool { return about(s, f) }) == s.Action.Gives()
}

// differing returns the facts that are in only one of two states.
func differing(a, b []fact) []fact {
	return slices.DeleteFunc(slices.Concat(a, b), func(f fact) bool { return slices.Contains(a, f) && slices.Contains(b, f) })
}
