package plan

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// undoing fits the steps of an undo to what exists now.
type undoing struct {
	engine *Engine
	inv    *access.Inventory
	draft  Plan
	// strangers are the names of the custom roles that now mean something else.
	strangers []kind.Ref
	// refounded are the IDs of the teams that an earlier undo made.
	refounded []string
}

// obstacleError is a reason to leave a step out that someone can remove, unlike a project that is gone.
type obstacleError struct{ error }

func obstacle(format string, args ...any) error { return obstacleError{fmt.Errorf(format, args...)} }

func (u *undoing) teamGone(id string) bool {
	return u.inv.HasAll(kind.Team) && u.inv.Team(id) == nil
}

// add puts a step in the draft, or the part of it that is missing, or says why it is left out.
func (u *undoing) add(s Step) {
	live := s.find(u.inv)
	err := u.check(s, live)
	if err == nil {
		s.Wanted = u.trim(s)
		u.noteEarlierExpiry(s, live)
	}
	var joins []Step
	if err == nil && s.foundsTeam() {
		s.Wanted.Members, joins, err = u.splitMembers(s, live)
	}
	if err == nil && live == nil {
		err = s.validate()
	}
	switch {
	case err != nil:
		_, removable := errors.AsType[obstacleError](err)
		u.draft.blocked = u.draft.blocked || removable
		u.draft.LeftOut = append(u.draft.LeftOut, s.Sentence()+": "+err.Error()+".")
	case s.reinvites() && live != nil && !live.Status().Lapsed():
		u.draft.Steps = append(u.draft.Steps, rolesAndTeams(live.Ref, s.Wanted)...)
	case s.foundsTeam() && live != nil && len(s.Wanted.Members) == 0:
	default:
		u.draft.Steps = append(u.draft.Steps, s)
	}
	u.draft.Steps = append(u.draft.Steps, joins...)
}

// noteEarlierExpiry names a database user that is back for a shorter time. Undo gives such a user only its roles.
func (u *undoing) noteEarlierExpiry(s Step, live *kind.Principal) {
	if s.Action != Restore || live == nil || live.DatabaseUser() == nil {
		return
	}
	end := live.DatabaseUser().DeleteAfter
	if !s.Wanted.Outlasts(end) {
		return
	}
	u.draft.blocked = true
	text := s.Target.Label() + " in " + s.place() + " is back, but only until " + words.Stamp(end) + ". Change its expiry in Atlas"
	u.draft.LeftOut = append(u.draft.LeftOut, words.Sentence(text))
}

// rolesAndTeams gives someone who is back in the organization what they had.
func rolesAndTeams(person kind.Ref, wanted kind.State) []Step {
	var steps []Step
	for _, id := range append([]string{""}, slices.Sorted(maps.Keys(wanted.ProjectRoles))...) {
		roles := wanted.In(id)
		if len(roles) > 0 {
			steps = append(steps, Step{Action: AddRole, Target: person, Project: kind.Named{ID: id}, Roles: roles})
		}
	}
	for _, team := range wanted.Teams {
		steps = append(steps, Step{Action: JoinTeam, Target: person, Team: team})
	}
	return steps
}

func (u *undoing) check(s Step, live *kind.Principal) error {
	projects := u.inv.Listing(access.Part{Topic: access.Projects})
	restored := slices.ContainsFunc(u.draft.Steps, func(other Step) bool { return other.Action == Restore && other.Target == s.Target })
	switch {
	case s.Project.ID != "" && !u.inv.HasProject(s.Project.ID) && projects.Err != nil:
		return obstacle("the projects could not be read: %w", projects.Err)
	case s.Project.ID != "" && !u.inv.HasProject(s.Project.ID):
		return errors.New("the project no longer exists")
	case s.Team.ID != "" && u.teamGone(s.Team.ID):
		return errors.New("the team no longer exists")
	case s.Action == Restore:
		return u.checkRestore(s, live)
	case !restored && u.inv.HasAll(s.Target.Kind) && (live == nil || live.Status().Lapsed()):
		return errors.New("it is not in the organization now")
	case s.Action == RemoveRole && live != nil && !s.goalMet(live) && len(sets.Without(live.In(s.Project.ID), s.Roles)) == 0 && !slices.ContainsFunc(u.draft.Steps, s.needs):
		return errors.New("it is now the only role there")
	default:
		return nil
	}
}

// checkRestore refuses to take something that someone has made under the same name for what was deleted.
func (u *undoing) checkRestore(s Step, live *kind.Principal) error {
	expires := s.Wanted.Expires()
	holder := s.Target.Holder()
	for _, role := range u.strangers {
		if role.Parent == s.Project.ID && kind.HasDatabaseRole(s.Wanted.DatabaseGrants(), role.Name) {
			return obstacle("it held %s, which is now another role", role.Label())
		}
	}
	switch {
	case holder != s.Target && u.inv.HasAll(holder.Kind) && u.inv.Find(holder.Key()) == nil:
		return fmt.Errorf("%s no longer exists", holder.Label())
	case !expires.IsZero() && expires.Before(u.engine.Now()):
		return errors.New("it was temporary, and its time is over")
	case s.hasNamesake(live, u.inv):
		if s.Wanted.DatabaseRole != nil {
			u.strangers = append(u.strangers, s.Target)
		}
		return obstacle("another %s now has that name", s.Target.Kind.Noun())
	default:
		return nil
	}
}

// trim returns what a Restore wants, without the projects, teams and members that are gone.
func (u *undoing) trim(s Step) kind.State {
	wanted := s.Wanted
	leaveOut := func(what string) {
		u.draft.LeftOut = append(u.draft.LeftOut, words.Sentence(s.Target.Label()+" is restored without "+what+", which is no longer there"))
	}
	for id := range wanted.ProjectRoles {
		if u.inv.Has(access.Part{Topic: access.Projects}) && !u.inv.HasProject(id) {
			wanted.Access = access.WithRoles(wanted.Access, id, nil)
			leaveOut("project " + id)
		}
	}
	wanted.Teams = slices.DeleteFunc(slices.Clone(wanted.Teams), func(team kind.Named) bool {
		if u.teamGone(team.ID) {
			leaveOut("team " + team.Name)
		}
		return u.teamGone(team.ID)
	})
	wanted.Members = slices.DeleteFunc(slices.Clone(wanted.Members), func(email string) bool {
		_, present := u.person(email)
		if !present {
			leaveOut(email)
		}
		return !present
	})
	return wanted
}

// person finds someone who is in the organization, or whom the undo invites again.
func (u *undoing) person(email string) (kind.Ref, bool) {
	for _, p := range u.inv.Named(kind.User, email) {
		if !p.Status().Lapsed() {
			return p.Ref, true
		}
	}
	for _, s := range u.draft.Steps {
		if s.reinvites() && s.Target.Name == email {
			return s.Target, true
		}
	}
	return kind.Ref{}, false
}
