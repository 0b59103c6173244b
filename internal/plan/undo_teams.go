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

// How undo finds teams, which come back under a new ID.

// teamNow returns the team that is the deleted one with an ID, or that an undo made in its place, or nil.
// Another team of the same name is someone else's.
func (h History) teamNow(inv *access.Inventory, id string) *kind.Principal {
	team := inv.Team(id)
	if team != nil {
		return team
	}
	for i, run := range h {
		for _, r := range run.changes() {
			switch {
			case !r.restores(kind.Team) || r.Target.ID != id:
			case r.CreatedID != "":
				return h[:i].teamNow(inv, r.CreatedID)
			default:
				return createdTeam(r.Step, inv) // The undo did not see its end, or is older than that field.
			}
		}
	}
	return nil
}

func (r Result) namesTeam() bool {
	return r.Target.Kind == kind.Team || r.Team.ID != "" || len(r.Prior.Teams) > 0
}

// followTeams points the results at each team as it is now, which may be under another name, or restored under another ID.
func (u *undoing) followTeams(h History, results []Result) []Result {
	follow := func(team kind.Named) kind.Named {
		now := h.teamNow(u.inv, team.ID)
		if now == nil {
			return team
		}
		if now.ID != team.ID {
			u.refounded = append(u.refounded, now.ID)
		}
		return kind.Named{ID: now.ID, Name: now.Name}
	}
	for i := range results {
		r := &results[i]
		if r.Target.Kind == kind.Team {
			team := follow(kind.Named{ID: r.Target.ID, Name: r.Target.Name})
			r.Target.ID = team.ID
			r.Target.Name = team.Name
		}
		r.Team = follow(r.Team)
		r.Prior.Teams = xslices.Map(r.Prior.Teams, follow)
	}
	return results
}

// foldMemberships adds to a deleted team the members that other steps of the run took out of it.
// The team then comes back with those members, and undo needs no step for each of them.
func (u *undoing) foldMemberships(results []Result) []Result {
	deleted := map[string]*kind.State{}
	for i, r := range results {
		if r.deletes(kind.Team) && u.teamGone(r.Target.ID) {
			deleted[r.Target.ID] = &results[i].Prior
		}
	}
	isDeleted := func(team kind.Named) bool { return deleted[team.ID] != nil }
	for i, r := range results {
		for _, team := range slices.Concat(r.Prior.Teams, []kind.Named{r.Team}) {
			state := deleted[team.ID]
			if state != nil && r.Target.Kind == kind.User {
				state.Members = append(sets.Without(state.Members, []string{r.Target.Name}), r.Target.Name)
			}
		}
		results[i].Prior.Teams = slices.DeleteFunc(slices.Clone(r.Prior.Teams), isDeleted)
	}
	return slices.DeleteFunc(results, func(r Result) bool { return isDeleted(r.Team) })
}

// splitMembers returns the members with whom a deleted team is created again, and the steps by which the others
// join it. Atlas creates a team with active members only. live is the team, if it is there already.
func (u *undoing) splitMembers(s Step, live *kind.Principal) (founders []string, joins []Step, err error) {
	if live != nil && !slices.Contains(u.refounded, live.ID) {
		return s.Wanted.Members, nil, nil // It was never deleted, so nobody lost their place in it.
	}
	for _, email := range s.Wanted.Members {
		ref, _ := u.person(email)
		user := u.inv.Find(ref.Key())
		if isFounder(user, live) {
			founders = append(founders, email)
			continue
		}
		joins = append(joins, Step{Action: JoinTeam, Target: ref, Team: kind.Named{ID: s.Target.ID, Name: s.Target.Name}})
	}
	switch {
	case live != nil || len(founders) > 0:
		return founders, joins, nil
	case len(joins) > 0:
		return nil, nil, obstacle("Atlas founds a team only with active members, so undo run %s again once %s has accepted the invitation",
			u.draft.UndoOf, joins[0].Target.Name)
	default:
		return nil, nil, errors.New("none of its members is left, and Atlas cannot create a team without any")
	}
}

// isFounder reports a user who needs no step to join a restored team. team is nil until it is created again.
func isFounder(user, team *kind.Principal) bool {
	switch {
	case user == nil:
		return false
	case team == nil:
		return user.Status() == models.Active
	default:
		return slices.Contains(user.TeamIDs, team.ID)
	}
}
