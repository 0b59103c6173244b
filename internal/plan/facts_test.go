package plan_test

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// about reports whether a fact is one that the step is meant to end or, if it gives, to make true.
func about(s plan.Step, f atlastest.Fact) bool {
	name := s.Target.Name
	if s.Target.Kind == access.DatabaseUser {
		name = s.Target.ID
	}
	if f.Kind != s.Target.Kind || f.Name != name {
		// Memberships go with their team, and secrets with their account.
		return s.Action == plan.Delete && (s.Target.Kind == access.Team && f.Team == name || f.Kind == access.Secret && f.Scope == s.Target.ID)
	}
	switch s.Action {
	case plan.Delete:
		return s.Project.ID == "" || f.Scope == s.Project.ID
	case plan.Unassign:
		return f.Scope == s.Project.ID
	case plan.LeaveTeam:
		return sandbox.ID(f.Team) == s.Team.ID
	default:
		return f.Scope == s.Project.ID && f.Role == string(s.Roles[0])
	}
}

func goalHolds(s plan.Step, facts []atlastest.Fact) bool {
	return slices.ContainsFunc(facts, func(f atlastest.Fact) bool { return about(s, f) }) == s.Action.Gives()
}
