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
	// UsedBy are the database users and custom roles that hold a custom role, by inheritance too.
	UsedBy []access.Ref `json:"usedBy,omitempty"`
	// Through is what the step's teams give their members.
	Through models.Access `json:"through,omitzero"`
	// Secrets are the IDs of a service account's secrets.
	Secrets []string `json:"secrets,omitempty"`
}

// stateOf records p, which may be nil, with names from inv.
func (s Step) stateOf(p *access.Principal, inv *access.Inventory) State {
	if p == nil {
		return State{Through: s.teamRoles(inv)}
	}
	state := State{Status: p.Status(), Through: s.teamRoles(inv), DatabaseUser: p.DatabaseUser, DatabaseRole: p.DatabaseRole}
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
		state.UsedBy = holdersOf(inv, p.Ref)
	}
	if p.Kind == access.ServiceAccount {
		state.Secrets = words.Map(p.ServiceAccount.Secrets, func(secret models.Secret) string { return secret.ID })
	}
	return state
}

// teams are those that the step puts its target in, or takes it out of.
func (s Step) teams() []Named {
	if s.Team.ID != "" {
		return []Named{s.Team}
	}
	return s.Wanted.Teams
}

func (s Step) teamRoles(inv *access.Inventory) models.Access {
	var all models.Access
	for _, named := range s.teams() {
		if team := inv.Find(access.Key{Kind: access.Team, ID: named.ID}); team != nil {
			for id, roles := range team.ProjectRoles {
				all = access.WithRoles(all, id, slices.Concat(all.In(id), except(roles, all.In(id))))
			}
		}
	}
	return all
}

// holdersOf returns whatever holds one of some custom roles, directly or through other roles.
func holdersOf(inv *access.Inventory, roles ...access.Ref) []access.Ref {
	all := slices.Clone(roles)
	for i := 0; i < len(all); i++ {
		if all[i].Kind != access.DatabaseRole {
			continue
		}
		for _, holder := range inv.UsersOf(all[i]) {
			if !slices.Contains(all, holder.Ref) {
				all = append(all, holder.Ref)
			}
		}
	}
	return all[len(roles):]
}

// stateParts are the listings beside its evidence from which a step's state is taken.
func (s Step) stateParts() []access.Part {
	switch kind := s.Target.Kind; {
	case len(s.teams()) > 0:
		return access.PartsFor("", access.Team)
	case kind == access.Team || kind == access.DatabaseRole, kind == access.ServiceAccount && s.Action == Delete:
		return s.effects()
	default:
		return nil
	}
}

// decisive is the listing that shows whether the step's goal holds. A token has none.
func (s Step) decisive() access.Part {
	if parts := s.evidence(); len(parts) > 0 {
		return parts[0]
	}
	return access.Part{Kind: access.Token}
}

// evidence are the listings that show whether the step's goal holds, the decisive one first.
// Listings are used because a 404 for one thing does not prove that it is gone.
func (s Step) evidence() []access.Part {
	kind := s.Target.Kind
	switch {
	case kind == access.Token:
		return nil
	case kind == access.Secret:
		return []access.Part{{Kind: access.ServiceAccount}}
	case kind == access.Invitation:
		return []access.Part{{Kind: kind, Scope: s.Project.ID}, {Kind: access.User}}
	case s.restores(access.Team):
		return []access.Part{{Kind: kind}, {Kind: access.User}}
	case s.Action == JoinTeam:
		return []access.Part{{Kind: kind}, {Kind: access.Team}}
	case s.Action == AddRole && s.Project.ID != "":
		return []access.Part{{Kind: kind, Scope: s.Project.ID}, {Kind: kind}}
	default:
		return []access.Part{{Kind: kind, Scope: s.Project.ID}}
	}
}

// find returns the step's target. A person is the same person under a new ID, as after
// accepting an invitation, and so is the address of an invitation that undo sends again.
func (s Step) find(inv *access.Inventory) *access.Principal {
	if p := inv.Find(s.Target.Key()); p != nil {
		return p
	}
	if kind := s.Target.Kind; kind == access.User || s.restores(access.Invitation) {
		for _, p := range inv.Named(kind, s.Target.Name) {
			if p.Parent == s.Target.Parent {
				return p
			}
		}
	}
	if s.restores(access.Team) && s.maybeSent {
		return s.createdTeam(inv)
	}
	return nil
}

// createdTeam finds the team that a Restore has made: the one with its name and just its members.
func (s Step) createdTeam(inv *access.Inventory) *access.Principal {
	for _, team := range inv.Named(access.Team, s.Target.Name) {
		members := words.Map(inv.Members(team.ID), func(p *access.Principal) string { return strings.ToLower(p.Name) })
		if sameSet(members, words.Map(s.Wanted.Members, strings.ToLower)) {
			return team
		}
	}
	return nil
}

func sameSet[T comparable](a, b []T) bool { return len(except(a, b))+len(except(b, a)) == 0 }

// namesake reports whether something else has taken the name of what a Restore brings back. p may be nil.
// A database user is the same where it signs in with the same outside identity, at the same clusters.
func (s Step) namesake(p *access.Principal, inv *access.Inventory) bool {
	switch {
	case s.Action != Restore:
		return false
	case p == nil:
		return s.Target.Kind == access.Team && len(inv.Named(access.Team, s.Target.Name)) > 0
	case p.DatabaseUser != nil:
		return p.DatabaseUser.Auth != s.Wanted.DatabaseUser.Auth || !sameSet(p.DatabaseUser.Scopes, s.Wanted.DatabaseUser.Scopes)
	case p.DatabaseRole != nil:
		return !sameRole(p.DatabaseRole, s.Wanted.DatabaseRole)
	default:
		return false
	}
}

// isRestored reports whether p has all that a Restore wants. A team's projects come by steps of their own.
func (s Step) isRestored(p *access.Principal) bool {
	switch {
	case p.Kind == access.Team || p.DatabaseRole != nil:
		return true
	case p.DatabaseUser != nil:
		return len(except(s.Wanted.DatabaseUser.Roles, p.DatabaseUser.Roles)) == 0
	}
	for id, roles := range s.Wanted.ProjectRoles {
		if len(except(roles, p.In(id))) > 0 {
			return false
		}
	}
	teams := words.Map(s.Wanted.Teams, func(team Named) string { return team.ID })
	return !p.Status().Lapsed() && len(except(s.Wanted.OrgRoles, p.OrgRoles))+len(except(teams, p.TeamIDs)) == 0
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
		return s.isRestored(p)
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
	case s.namesake(p, inv):
		return fmt.Errorf("another %s now has the name %s", s.Target.Kind.Noun(), s.Target.Name)
	case s.restores(access.User) && p != nil && !p.Status().Lapsed() && !s.holds(p):
		return fmt.Errorf("%s is back with other roles; make the plan again", s.Target.Name)
	case s.Action.Gives() && s.Action != Restore && (p == nil || p.Status().Lapsed()):
		return fmt.Errorf("%s is no longer in the organization", s.Target.Label())
	case p != nil && !s.holds(p) && len(except(s.replacedBy, p.In(s.Project.ID))) > 0:
		return fmt.Errorf("%s no longer has the replacement, %s", s.Target.Label(), words.Roles(s.replacedBy))
	case s.replacesNothing(p):
		return fmt.Errorf("%s no longer has %s in %s, so it gets no replacement", s.Target.Label(), words.Roles(s.replaces), s.place())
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
	case (p.Status() != "" || p.APIKey != nil) && !strings.EqualFold(p.Name, s.Target.Name):
		// Nobody can change such a name, so the plan was edited.
		return fmt.Errorf("ID %s is %s, not %s; make the plan again", p.ID, p.Label(), s.Target.Name)
	}
	return nil
}

// replacesNothing reports a replacement whose roles to replace are all gone, so that it would only give access.
func (s Step) replacesNothing(p *access.Principal) bool {
	return len(s.replaces) > 0 && p != nil && !s.holds(p) && len(except(s.replaces, p.In(s.Project.ID))) == len(s.replaces)
}
