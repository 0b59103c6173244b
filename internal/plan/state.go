package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// stateOf records p, which may be nil, with names from inv.
func (s Step) stateOf(p *kind.Principal, inv *access.Inventory) kind.State {
	state := kind.State{Through: s.teamRoles(inv)}
	if p == nil {
		return state
	}
	state.Status = p.Status()
	record := s.spec().Record
	if record != nil {
		record(inv, p, &state, s.Action == Delete || s.Action == Rotate)
	}
	switch {
	case s.Action == Delete:
		state.Access = p.Access
		for _, id := range p.TeamIDs {
			state.Teams = append(state.Teams, kind.Named{ID: id, Name: inv.TeamName(id)})
		}
	case s.Team.ID == "":
		state.Access = access.WithRoles(state.Access, s.Project.ID, p.In(s.Project.ID))
	}
	return state
}

// find returns the step's target. A person is the same person under a new ID, as after
// accepting an invitation, and so is the address of an invitation that undo sends again.
func (s Step) find(inv *access.Inventory) *kind.Principal {
	p := inv.Find(s.Target.Key())
	if p != nil {
		return p
	}
	if s.Target.Kind.IsPerson() && !s.cancelsLegacyInvitation() {
		for _, p := range inv.Named(s.Target.Kind, s.Target.Name) {
			if p.Parent == s.Target.Parent {
				return p
			}
		}
	}
	if s.foundsTeam() && s.maybeSent {
		return s.createdTeam(inv)
	}
	return nil
}

// goalMet reports whether the step's goal is the case for p, which may be nil.
func (s Step) goalMet(p *kind.Principal) bool {
	if p == nil {
		return !s.Action.Gives() && s.Action != Rotate
	}
	held := p.In(s.Project.ID)
	switch s.Action {
	case Unassign:
		return len(held) == 0
	case RemoveRole:
		return !slices.Contains(held, s.Roles[0])
	case AddRole:
		return sets.Covers(held, s.Roles)
	case LeaveTeam, JoinTeam:
		return slices.Contains(p.TeamIDs, s.Team.ID) == (s.Action == JoinTeam)
	case Restore:
		complete := s.spec().Restore.Complete
		return complete == nil || complete(p, s.Wanted)
	default:
		return false
	}
}

// applyTo returns p as the step would leave it.
func (s Step) applyTo(p *kind.Principal) *kind.Principal {
	if p == nil || s.Action == Delete {
		return nil
	}
	next := *p
	held := p.In(s.Project.ID)
	switch s.Action {
	case Unassign:
		next.Access = access.WithRoles(p.Access, s.Project.ID, nil)
	case RemoveRole:
		next.Access = access.WithRoles(p.Access, s.Project.ID, sets.Without(held, s.Roles))
	case AddRole:
		next.Access = access.WithRoles(p.Access, s.Project.ID, sets.Union(held, s.Roles))
	case LeaveTeam:
		next.TeamIDs = sets.Without(p.TeamIDs, []string{s.Team.ID})
	case JoinTeam:
		next.TeamIDs = sets.Union(p.TeamIDs, []string{s.Team.ID})
	default:
	}
	return &next
}

// mismatch says why what Atlas now has is not what the step was confirmed for. p may be nil.
func (s Step) mismatch(p *kind.Principal, inv *access.Inventory) error {
	present := p != nil && !p.Status().Lapsed()
	switch {
	case s.Action == Rotate:
		return s.cannotRotate(p)
	case s.hasNamesake(p, inv):
		return fmt.Errorf("another %s now has the name %s", s.spec().Noun, s.Target.Name)
	case s.reinvites() && present && !s.goalMet(p):
		return fmt.Errorf("%s is back with other roles; make the plan again", s.Target.Name)
	case s.Action.Gives() && s.Action != Restore && !present:
		return fmt.Errorf("%s is no longer in the organization", s.Target.Label())
	case len(s.replacedBy) > 0 && !s.goalMet(p) && !sets.Covers(p.In(s.Project.ID), s.replacedBy):
		return fmt.Errorf("%s no longer has the replacement, %s", s.Target.Label(), words.Roles(s.replacedBy))
	case s.replacesNothing(p):
		return fmt.Errorf("%s no longer has %s in %s, so it gets no replacement", s.Target.Label(), words.Roles(s.replaces), s.place())
	case s.Action.Gives():
		return nil
	case s.wasAccepted(p, inv):
		return fmt.Errorf("%w: %s is now a member; remove them as a user", errAccepted, s.Target.Name)
	case p == nil:
		return nil
	case p.ID != s.Target.ID:
		return fmt.Errorf("%s now has another ID than the one confirmed; make the plan again", s.Target.Name)
	case s.spec().Naming.Fixed && !strings.EqualFold(p.Name, s.Target.Name):
		// Nobody can change such a name, so the plan was edited.
		return fmt.Errorf("ID %s is %s, not %s; make the plan again", p.ID, p.Label(), s.Target.Name)
	default:
		return nil
	}
}

// hasNamesake reports whether something else has taken the name of what a Restore brings back. p may be nil.
func (s Step) hasNamesake(p *kind.Principal, inv *access.Inventory) bool {
	if s.Action != Restore {
		return false
	}
	if p == nil {
		return s.foundsTeam() && len(inv.Named(s.Target.Kind, s.Target.Name)) > 0
	}
	same := s.spec().Restore.Same
	return same != nil && !same(p, s.Wanted)
}

// replacesNothing reports a replacement whose roles to replace are all gone, so that it would only give access.
func (s Step) replacesNothing(p *kind.Principal) bool {
	if len(s.replaces) == 0 || p == nil || s.goalMet(p) {
		return false
	}
	held := sets.Without(p.In(s.Project.ID), s.taken)
	return len(sets.Without(s.replaces, held)) == len(s.replaces)
}
