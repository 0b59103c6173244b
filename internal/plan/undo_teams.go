package plan

import (
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// How undo handles teams. A deleted team comes back under a new ID, so the IDs in the journal may be out of date.

// currentTeam returns the team with an ID or, if that team was deleted, the team that an undo created in its place.
// It returns nil if neither exists. A team that only has the same name belongs to someone else.
func (h History) currentTeam(inv *access.Inventory, id string) *kind.Principal {
	team := inv.Team(id)
	if team != nil {
		return team
	}

	for i, run := range h {
		for _, r := range run.changes() {
			if !r.restores(kind.Team) || r.Target.ID != id {
				continue
			}
			if r.CreatedID == "" {
				// The step's outcome is unknown, or an older release did not record the new ID.
				return createdTeam(r.Step, inv)
			}
			// A newer run may have deleted the new team too, and a newer undo may have created it again.
			return h[:i].currentTeam(inv, r.CreatedID)
		}
	}
	return nil
}

func (r Result) involvesTeam() bool {
	return r.Target.Kind == kind.Team || r.Team.ID != "" || len(r.Prior.Teams) > 0
}

// updateTeams gives every team in the results the ID and the name that the team has now.
func (u *undoing) updateTeams(h History, results []Result) {
	update := func(team kind.Named) kind.Named {
		current := h.currentTeam(u.inv, team.ID)
		if current == nil {
			return team
		}
		if current.ID != team.ID {
			u.recreatedTeams = append(u.recreatedTeams, current.ID)
		}
		return kind.Named{ID: current.ID, Name: current.Name}
	}

	for i := range results {
		r := &results[i]
		if r.Target.Kind == kind.Team {
			team := update(kind.Named{ID: r.Target.ID, Name: r.Target.Name})
			r.Target.ID = team.ID
			r.Target.Name = team.Name
		}
		r.Team = update(r.Team)
		r.Prior.Teams = xslices.Map(r.Prior.Teams, update)
	}
}

// foldMemberships handles a run that took people out of a team and also deleted the team. It counts those people
// among the deleted team's members, so that they come back with the team and need no steps of their own.
func (u *undoing) foldMemberships(results []Result) []Result {
	deletedTeams := map[string]*kind.State{}
	for i, r := range results {
		if r.deletes(kind.Team) && u.teamGone(r.Target.ID) {
			deletedTeams[r.Target.ID] = &results[i].Prior
		}
	}
	isDeleted := func(team kind.Named) bool { return deletedTeams[team.ID] != nil }

	for i, r := range results {
		teamsLeft := slices.Concat(r.Prior.Teams, []kind.Named{r.Team})
		for _, team := range xslices.Filter(teamsLeft, isDeleted) {
			state := deletedTeams[team.ID]
			state.Members = sets.Union(state.Members, []string{r.Target.Name})
		}
		results[i].Prior.Teams = slices.DeleteFunc(slices.Clone(r.Prior.Teams), isDeleted)
	}
	return slices.DeleteFunc(results, func(r Result) bool { return isDeleted(r.Team) })
}

// splitMembers returns the members with whom a deleted team is created again, and the steps by which the other members
// join the team afterwards. Atlas creates a team with active members only. live is the team, if it is there already.
func (u *undoing) splitMembers(s Step, live *kind.Principal) (initial []string, joins []Step, err error) {
	if live != nil && !slices.Contains(u.recreatedTeams, live.ID) {
		return s.Wanted.Members, nil, nil // The team was never deleted, so its members did not lose their places.
	}

	team := kind.Named{ID: s.Target.ID, Name: s.Target.Name}
	for _, email := range s.Wanted.Members {
		person, _ := u.person(email)
		if isInitialMember(u.inv.Find(person.Key()), live) {
			initial = append(initial, email)
		} else {
			joins = append(joins, Step{Action: JoinTeam, Target: person, Team: team})
		}
	}

	switch {
	case live != nil || len(initial) > 0:
		return initial, joins, nil
	case len(joins) > 0:
		const format = "Atlas creates a team only with active members, so undo run %s again once %s has accepted the invitation"
		return nil, nil, obstacle(format, u.draft.UndoOf, joins[0].Target.Name)
	default:
		return nil, nil, errors.New("none of its members is left, and Atlas cannot create an empty team")
	}
}

// isInitialMember reports a user who needs no step to join a restored team.
// user is nil for a person whom the undo invites again, and team is nil until the team is created again.
func isInitialMember(user, team *kind.Principal) bool {
	switch {
	case user == nil:
		return false
	case team == nil:
		return user.Status() == models.Active
	default:
		return slices.Contains(user.TeamIDs, team.ID)
	}
}
