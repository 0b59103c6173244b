package plan

import (
	"errors"
	"fmt"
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
	draft  Request
	// blocked means that a step was left out because of an obstacleError.
	blocked bool
	// changedRoles are the deleted custom roles that would now give other privileges. Nothing that held one is restored.
	changedRoles []changedRole
	// recreatedTeams are the IDs of the teams that an earlier undo created.
	recreatedTeams []string
}

// changedRole is a custom role whose name now belongs to someone else's role, or that inherited such a role.
type changedRole struct {
	role kind.Ref
	// replaced is the role whose name was taken: role itself, or a role that it inherited.
	replaced kind.Ref
}

// obstacleError is a reason to leave a step out that may go away, so that a later undo can take the step.
// A name that is in use is such a reason. A deleted project is not.
type obstacleError struct{ error }

func obstacle(format string, args ...any) error { return obstacleError{fmt.Errorf(format, args...)} }

func (u *undoing) teamGone(id string) bool {
	return u.inv.HasAll(kind.Team) && u.inv.Team(id) == nil
}

// add puts a step in the draft, or the part of the step that is missing, or says why the step is left out.
func (u *undoing) add(s Step) {
	live := s.find(u.inv)
	if err := u.check(s, live); err != nil {
		u.leaveOut(s, err)
		return
	}
	s.Wanted = u.trim(s)
	u.noteEarlierExpiry(s, live)

	var joins []Step
	if s.restores(kind.Team) {
		initial, others, err := u.splitMembers(s, live)
		if err != nil {
			u.leaveOut(s, err)
			return
		}
		s.Wanted.Members = initial
		joins = others
	}
	if live == nil {
		if err := validate(s); err != nil {
			u.leaveOut(s, err)
			return
		}
	}

	switch {
	case s.restores(kind.User) && isPresent(live):
		u.draft.Steps = append(u.draft.Steps, rolesAndTeams(live.Ref, s.Wanted)...)
	case s.restores(kind.Team) && live != nil && len(s.Wanted.Members) == 0:
		// The team is back already, and only its members are missing.
	default:
		u.draft.Steps = append(u.draft.Steps, s)
	}
	u.draft.Steps = append(u.draft.Steps, joins...)
}

func (u *undoing) leaveOut(s Step, reason error) {
	if _, removable := errors.AsType[obstacleError](reason); removable {
		u.blocked = true
	}
	u.draft.LeftOut = append(u.draft.LeftOut, s.Sentence()+": "+reason.Error()+".")
}

// noteEarlierExpiry names a database user that is back with an earlier expiry. Undo gives such a user only its roles.
func (u *undoing) noteEarlierExpiry(s Step, live *kind.Principal) {
	if s.Action != Restore || live == nil || live.DatabaseUser() == nil {
		return
	}
	end := live.DatabaseUser().DeleteAfter
	if !s.Wanted.Outlasts(end) {
		return
	}
	u.blocked = true
	text := s.Target.Label() + " in " + s.place() + " is back, but only until " + words.Stamp(end) + ". Change its expiry in Atlas"
	u.draft.LeftOut = append(u.draft.LeftOut, words.Sentence(text))
}

// rolesAndTeams returns the steps that give the former roles and teams to a person who is back in the organization.
func rolesAndTeams(person kind.Ref, wanted kind.State) []Step {
	var steps []Step
	for _, id := range scopesOf(wanted.Access) {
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

// check says why a step of the undo cannot be taken now. live is its target, and may be nil.
func (u *undoing) check(s Step, live *kind.Principal) error {
	projects := u.inv.Listing(projectsPart)
	lacksProject := s.Project.ID != "" && !u.inv.HasProject(s.Project.ID)
	isRestoredFirst := slices.ContainsFunc(u.draft.Steps, func(other Step) bool {
		return other.Action == Restore && other.Target == s.Target
	})
	switch {
	case lacksProject && projects.Err != nil:
		return obstacle("the projects could not be read: %w", projects.Err)
	case lacksProject:
		return errors.New("the project no longer exists")
	case s.Team.ID != "" && u.teamGone(s.Team.ID):
		return errors.New("the team no longer exists")
	case s.Action == Restore:
		return u.checkRestore(s, live)
	case !isRestoredFirst && u.inv.HasAll(s.Target.Kind) && !isPresent(live):
		return errors.New("it is not in the organization now")
	case u.takesOnlyRole(s, live):
		return errors.New("the role is now the only role there")
	default:
		return nil
	}
}

// takesOnlyRole reports a step that would take back a replacement which is now the principal's only role in the scope.
func (u *undoing) takesOnlyRole(s Step, live *kind.Principal) bool {
	if s.Action != RemoveRole || s.goalMet(live) {
		return false
	}
	otherRoles := sets.Without(live.In(s.Project.ID), s.Roles)
	getsRoleFirst := slices.ContainsFunc(u.draft.Steps, func(earlier Step) bool { return dependsOn(s, earlier) })
	return len(otherRoles) == 0 && !getsRoleFirst
}

// checkRestore refuses a Restore that can no longer work, or that would give access to something else of the same name.
func (u *undoing) checkRestore(s Step, live *kind.Principal) error {
	for _, changed := range u.changedRoles {
		if changed.role.Parent == s.Project.ID && kind.HasDatabaseRole(s.Wanted.DatabaseGrants(), changed.role.Name) {
			u.noteChangedRole(s, changed.replaced)
			return obstacle("it held %s, and a different role now has that name", changed.replaced.Label())
		}
	}

	expires := s.Wanted.Expires()
	holder := s.Target.Holder()
	switch {
	case holder != s.Target && u.inv.HasAll(holder.Kind) && u.inv.Find(holder.Key()) == nil:
		return fmt.Errorf("%s no longer exists", holder.Label())
	case s.restores(kind.Team) && !u.inv.HasAll(kind.User):
		return obstacle("the organization's users could not be read, so it is unknown which of its members are left")
	case !expires.IsZero() && expires.Before(u.engine.Now()):
		return errors.New("it was temporary, and would have expired by now")
	case hasNamesake(s, live, u.inv):
		u.noteChangedRole(s, s.Target)
		return obstacle("another %s now has that name", s.Target.Kind.Noun())
	default:
		return nil
	}
}

// noteChangedRole records the target of a step that is left out, if the target is a custom role.
// An undo restores each role before its holders, so the holders are checked later.
func (u *undoing) noteChangedRole(s Step, replaced kind.Ref) {
	if s.restores(kind.DatabaseRole) {
		u.changedRoles = append(u.changedRoles, changedRole{role: s.Target, replaced: replaced})
	}
}

// trim returns what a Restore wants, without the projects, teams and members that are gone.
func (u *undoing) trim(s Step) kind.State {
	wanted := s.Wanted
	leaveOut := func(what string) {
		text := s.Target.Label() + " is restored without " + what + ", which is no longer there"
		u.draft.LeftOut = append(u.draft.LeftOut, words.Sentence(text))
	}
	for id := range wanted.ProjectRoles {
		if u.inv.Has(projectsPart) && !u.inv.HasProject(id) {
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
		if s.restores(kind.User) && s.Target.Name == email {
			return s.Target, true
		}
	}
	return kind.Ref{}, false
}
