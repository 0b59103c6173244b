package plan

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
)

// A step's target: how it is found, what is recorded of it, and what the step makes of it.

// find returns the step's target, or nil. A person is found by address too, since accepting an invitation, or being
// invited again, gives a person a new ID. A legacy invitation to cancel is found only by its ID.
func (s Step) find(inv *access.Inventory) *kind.Principal {
	byID := inv.Find(s.Target.Key())
	if byID != nil || !s.Target.Kind.IsPerson() || s.deletes(kind.Invitation) {
		return byID
	}
	for _, person := range inv.Named(s.Target.Kind, s.Target.Name) {
		if person.Parent == s.Target.Parent {
			return person
		}
	}
	return nil
}

// goalMet reports whether the target is as the step wants it. live is nil for a target that does not exist.
func (s Step) goalMet(live *kind.Principal) bool {
	if live == nil {
		return !s.Action.Gives() && s.Action != Rotate
	}
	held := live.In(s.Project.ID)
	switch s.Action {
	case Unassign:
		return len(held) == 0
	case RemoveRole:
		return !slices.Contains(held, s.Roles[0])
	case AddRole:
		return sets.Covers(held, s.Roles)
	case LeaveTeam:
		return !slices.Contains(live.TeamIDs, s.Team.ID)
	case JoinTeam:
		return slices.Contains(live.TeamIDs, s.Team.ID)
	case Restore:
		isComplete := s.spec().Restore.Complete
		return isComplete == nil || isComplete(live, s.Wanted)
	default:
		return false
	}
}

// stateOf records what a step touches of its target, with names from inv. live may be nil.
func stateOf(s Step, live *kind.Principal, inv *access.Inventory) kind.State {
	state := kind.State{Through: teamRoles(s.teams(), inv)}
	if live == nil {
		return state
	}

	state.Status = live.Status()
	record := s.spec().Record
	if record != nil {
		touchesAll := s.Action == Delete || s.Action == Rotate
		record(inv, live, &state, touchesAll)
	}

	switch {
	case s.Action == Delete:
		state.Access = live.Access
		for _, id := range live.TeamIDs {
			state.Teams = append(state.Teams, kind.Named{ID: id, Name: inv.TeamName(id)})
		}
	case s.Team.ID == "":
		state.Access = access.WithRoles(state.Access, s.Project.ID, live.In(s.Project.ID))
	}
	return state
}

// applyStep returns a copy of a target as a step would leave it, and nil for a target that would not exist.
func applyStep(s Step, before *kind.Principal) *kind.Principal {
	if before == nil || s.Action == Delete {
		return nil
	}
	after := *before
	held := before.In(s.Project.ID)
	switch s.Action {
	case Unassign:
		after.Access = access.WithRoles(before.Access, s.Project.ID, nil)
	case RemoveRole:
		after.Access = access.WithRoles(before.Access, s.Project.ID, sets.Without(held, s.Roles))
	case AddRole:
		after.Access = access.WithRoles(before.Access, s.Project.ID, sets.Union(held, s.Roles))
	case LeaveTeam:
		after.TeamIDs = sets.Without(before.TeamIDs, []string{s.Team.ID})
	case JoinTeam:
		after.TeamIDs = sets.Union(before.TeamIDs, []string{s.Team.ID})
	default:
	}
	return &after
}
