package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of teams.

func (s Step) deletesTeam() bool { return s.Action == Delete && s.Target.Kind == kind.Team }

func (s Step) foundsTeam() bool { return s.Action == Restore && s.Target.Kind == kind.Team }

// teams are those that the step puts its target in, or takes it out of.
func (s Step) teams() []kind.Named {
	if s.Team.ID != "" {
		return []kind.Named{s.Team}
	}
	return s.Wanted.Teams
}

func (s Step) teamRoles(inv *access.Inventory) models.Access {
	var all models.Access
	for _, wanted := range s.teams() {
		team := inv.Team(wanted.ID)
		if team != nil {
			for id, roles := range team.ProjectRoles {
				all = access.WithRoles(all, id, sets.Union(all.In(id), roles))
			}
		}
	}
	return all
}

// createdTeam finds the team that a Restore has made: the one with its name and just its members.
func (s Step) createdTeam(inv *access.Inventory) *kind.Principal {
	for _, team := range inv.Named(kind.Team, s.Target.Name) {
		if sets.Equal(xslices.Map(kind.MembersOf(inv, team), strings.ToLower), xslices.Map(s.Wanted.Members, strings.ToLower)) {
			return team
		}
	}
	return nil
}

// guardTeams stops what Atlas would refuse only after earlier steps had done their harm.
func (e *Engine) guardTeams(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		switch {
		case s.Done:
		case s.Action == LeaveTeam && p.Purpose.IsContainment():
			// Atlas may refuse this one step. An intruder who empties a team must not hold off the others.
		case s.Action == LeaveTeam && len(after.Members(s.Team.ID)) == 0 && !s.Prior.Status.Lapsed():
			p.refuse(fmt.Sprintf("Team %s would have no member, and Atlas does not let the last one leave. Keep one, or delete the team.", s.Team.Name))
		case s.Action == Delete && s.takesMember():
			for _, team := range s.Prior.Teams {
				if len(before.Members(team.ID)) > 0 && len(after.Members(team.ID)) == 0 {
					p.warn(fmt.Sprintf("Team %s will have no member.", team.Name))
				}
			}
		case s.deletesTeam():
			if len(before.Gaps(access.PartsFor("", kind.Team))) > 0 {
				p.refuse(fmt.Sprintf("Not all of the projects and members of team %s could be read, so deleting it might fail halfway.", s.Target.Name))
			}
			self := e.self(before)
			if self != nil && !slices.Contains(self.OrgRoles, models.OrgOwner) {
				p.refuse("Deleting a team needs Organization Owner. The credential in use would take it out of its projects and then fail.")
			}
		}
	}
}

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
			case !r.foundsTeam() || r.Target.ID != id:
			case r.CreatedID != "":
				return h[:i].teamNow(inv, r.CreatedID)
			default:
				return r.createdTeam(inv) // The undo did not see its end, or is older than that field.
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
		r.Team, r.Prior.Teams = follow(r.Team), xslices.Map(r.Prior.Teams, follow)
	}
	return results
}

// foldMemberships counts the memberships that other steps ended as a deleted team's, since it comes back with them.
func (u *undoing) foldMemberships(results []Result) []Result {
	deleted := map[string]*kind.State{}
	for i, r := range results {
		if r.deletesTeam() && u.teamGone(r.Target.ID) {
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

// splitMembers returns those with whom a deleted team is founded again, and the steps by which the others
// join it: Atlas founds a team with active members only. live is the team, if it is there already.
func (u *undoing) splitMembers(s Step, live *kind.Principal) (founders []string, joins []Step, err error) {
	if live != nil && !slices.Contains(u.refounded, live.ID) {
		return s.Wanted.Members, nil, nil // It was never deleted, so nobody lost their place in it.
	}
	for _, email := range s.Wanted.Members {
		ref, _ := u.person(email)
		user := u.inv.Find(ref.Key())
		switch {
		case live == nil && user != nil && user.Status() == models.Active, live != nil && user != nil && slices.Contains(user.TeamIDs, live.ID):
			founders = append(founders, email)
		default:
			joins = append(joins, Step{Action: JoinTeam, Target: ref, Team: kind.Named{ID: s.Target.ID, Name: s.Target.Name}})
		}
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
