package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// State is what a step touches of its target: enough to word the step and to undo it.
type State struct {
	Status      models.Status `json:"status,omitempty"`
	Description string        `json:"description,omitempty"`
	models.Access
	Teams []Named `json:"teams,omitempty"`
	// Members are the e-mail addresses in a team.
	Members      []string             `json:"members,omitempty"`
	DatabaseUser *models.DatabaseUser `json:"databaseUser,omitempty"`
	DatabaseRole *models.DatabaseRole `json:"databaseRole,omitempty"`
	// UsedBy are the database users and custom roles that hold a custom role.
	UsedBy []access.Ref `json:"usedBy,omitempty"`
}

// stateOf records p, which may be nil, with names from inv.
func (s Step) stateOf(p *access.Principal, inv *access.Inventory) State {
	if p == nil {
		return State{}
	}
	state := State{Status: p.Status(), DatabaseUser: p.DatabaseUser, DatabaseRole: p.DatabaseRole}
	if p.APIKey != nil {
		state.Description = p.Description()
	}
	if p.Secret != nil {
		state.Description = p.ServiceAccount.Name
	}
	if p.Kind == access.Team {
		state.Members = words.Map(inv.Members(p.ID), func(m *access.Principal) string { return m.Name })
	}
	if s.Action != Delete {
		if s.Team.ID == "" {
			state.Access = access.WithRoles(state.Access, s.Project.ID, p.In(s.Project.ID))
		}
		return state
	}
	state.Access = p.Access
	for _, id := range p.TeamIDs {
		state.Teams = append(state.Teams, Named{id, inv.TeamName(id)})
	}
	if p.Kind == access.DatabaseRole {
		for _, user := range inv.UsersOf(p.Ref) {
			state.UsedBy = append(state.UsedBy, user.Ref)
		}
	}
	return state
}

// witnesses are the listings that show whether the step's goal holds, the decisive one first.
// Listings are used because a 404 for one thing does not prove that it is gone.
func (s Step) witnesses() []access.Part {
	kind := s.Target.Kind
	switch {
	case kind == access.Token:
		return nil
	case kind == access.Secret:
		return []access.Part{{Kind: access.ServiceAccount}}
	case kind == access.Invitation:
		return []access.Part{{Kind: kind, Scope: s.Project.ID}, {Kind: access.User}}
	case s.Action == JoinTeam:
		return []access.Part{{Kind: kind}, {Kind: access.Team}}
	case s.Action == AddRole && s.Project.ID != "":
		return []access.Part{{Kind: kind, Scope: s.Project.ID}, {Kind: kind}}
	default:
		return []access.Part{{Kind: kind, Scope: s.Project.ID}}
	}
}

// find returns the step's target. A person is the same person under a new ID, as after
// accepting an invitation; and what undo made again has a new ID too.
func (s Step) find(inv *access.Inventory) *access.Principal {
	if p := inv.Find(s.Target.Key()); p != nil {
		return p
	}
	if kind := s.Target.Kind; kind == access.User || s.Action.Gives() && (kind == access.Team || kind == access.Invitation) {
		for _, p := range inv.Named(kind, s.Target.Name) {
			if p.Parent == s.Target.Parent {
				return p
			}
		}
	}
	return nil
}

// holds reports whether the step's goal is the case for p, which may be nil.
func (s Step) holds(p *access.Principal) bool {
	if p == nil {
		return !s.Action.Gives()
	}
	held := p.In(s.Project.ID)
	switch s.Action {
	case Unassign:
		return len(held) == 0
	case RemoveRole:
		return !slices.Contains(held, s.Roles[0])
	case AddRole:
		return len(except(s.Roles, held)) == 0
	case LeaveTeam, JoinTeam:
		return slices.Contains(p.TeamIDs, s.Team.ID) == (s.Action == JoinTeam)
	case Restore:
		return !p.Status().Lapsed()
	default:
		return false
	}
}

// applyTo returns p as the step would leave it.
func (s Step) applyTo(p *access.Principal) *access.Principal {
	if p == nil || s.Action == Delete {
		return nil
	}
	next, held := *p, p.In(s.Project.ID)
	switch s.Action {
	case Unassign:
		next.Access = access.WithRoles(p.Access, s.Project.ID, nil)
	case RemoveRole:
		next.Access = access.WithRoles(p.Access, s.Project.ID, except(held, s.Roles))
	case AddRole:
		next.Access = access.WithRoles(p.Access, s.Project.ID, slices.Concat(held, except(s.Roles, held)))
	case LeaveTeam:
		next.TeamIDs = except(p.TeamIDs, []string{s.Team.ID})
	case JoinTeam:
		next.TeamIDs = append(except(p.TeamIDs, []string{s.Team.ID}), s.Team.ID)
	default:
	}
	return &next
}

// errAccepted marks an invitation that became a membership before it could be cancelled.
var errAccepted = errors.New("the invitation was accepted meanwhile")

// mismatch says why what Atlas now holds is not what the step was confirmed for.
func (s Step) mismatch(p *access.Principal, inv *access.Inventory) error {
	accepted := fmt.Errorf("%w: %s is now a member; remove them as a user", errAccepted, s.Target.Name)
	switch {
	case s.Action.Gives() && s.Action != Restore && (p == nil || p.Status().Lapsed()):
		return fmt.Errorf("%s is no longer in the organization", s.Target.Label())
	case p == nil && s.Action == Delete && s.Target.Kind == access.Invitation:
		if slices.ContainsFunc(inv.Named(access.User, s.Target.Name), func(u *access.Principal) bool {
			return !u.Invited() && len(u.In(s.Project.ID)) > 0
		}) && !s.memberBefore {
			return accepted
		}
	case p == nil || s.Action.Gives():
	case p.Status() == models.Active && (s.InvitationOnly || s.Action == Delete && s.Prior.Status == models.Pending && p.ID != s.Target.ID):
		return accepted
	case p.ID != s.Target.ID:
		return fmt.Errorf("%s now has another ID than the one confirmed; make the plan again", s.Target.Name)
	case !strings.EqualFold(p.Name, s.Target.Name) && p.Name != p.ID:
		return fmt.Errorf("ID %s is %s, not %s; make the plan again", p.ID, p.Label(), s.Target.Name)
	}
	return nil
}
