package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// ErrElsewhere is wrapped by the error for a plan or run of another host or organization.
var ErrElsewhere = errors.New("nothing was changed")

// SamePlace checks that what was made for a host and organization is being used there.
func (e *Engine) SamePlace(what, host string, theirs, ours models.Org) error {
	switch {
	case host != e.Host:
		return fmt.Errorf("%s is for the host %s, and this is %s; %w", what, host, e.Host, ErrElsewhere)
	case theirs.ID != "" && theirs.ID != ours.ID:
		return fmt.Errorf("%s is for the organization %s (%s), not %s (%s); %w", what, theirs.Name, theirs.ID, ours.Name, ours.ID, ErrElsewhere)
	default:
		return nil
	}
}

// Latest returns the newest of runs, which come newest first, that is not itself an undo.
func Latest(runs []*Run) (*Run, error) {
	if i := slices.IndexFunc(runs, func(r *Run) bool { return r.UndoOf == "" }); i >= 0 {
		return runs[i], nil
	}
	return nil, errors.New("the journal has no run to undo")
}

// Undo makes the plan that gives back what a run removed, as far as Atlas can.
func (e *Engine) Undo(ctx context.Context, org models.Org, run *Run) (*Plan, error) {
	switch err := e.SamePlace("run "+run.ID, run.Host, run.Org, org); {
	case err != nil:
		return nil, err
	case run.State == Running:
		return nil, fmt.Errorf("run %s is still going on", run.ID)
	case run.UndoOf != "":
		return nil, fmt.Errorf("run %s is itself an undo; remove what it restored in the usual way", run.ID)
	}
	draft := Plan{Title: "Undo run " + run.ID, UndoOf: run.ID}
	inv := access.New(org)
	if slices.ContainsFunc(run.Results, func(r Result) bool { return r.Action == Delete && r.Target.Kind == access.Team }) {
		inv = e.Reader.Read(api.Urgent(ctx), inv, []access.Part{{Kind: access.Team}}, nil)
	}
	var steps []Step
	for _, result := range slices.Backward(changesOf(run, inv)) {
		if reason := result.Irreversible(); reason != "" {
			draft.LeftOut = append(draft.LeftOut, result.Sentence()+": "+reason+".")
			if result.Target.Kind != access.DatabaseRole {
				continue
			}
		}
		if result.Outcome == Unknown {
			draft.warn("The run did not see how this ended, and undo takes it to have happened: " + result.Sentence() + ".")
		}
		steps = append(steps, result.inverse())
	}
	// People come back before the teams that are made of them.
	steps = slices.Concat(slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return !s.restores(access.User) }),
		slices.DeleteFunc(steps, func(s Step) bool { return s.restores(access.User) }))
	inv = e.read(ctx, inv, steps)
	for _, s := range steps {
		if err := s.fit(inv, &draft, e); err != nil {
			draft.LeftOut = append(draft.LeftOut, s.Sentence()+": "+err.Error()+".")
		} else {
			draft.Steps = append(draft.Steps, s)
		}
	}
	return e.Prepare(ctx, inv, draft)
}

// changesOf returns the results that changed something, or may have. Where a team has to be
// created again, the memberships that other steps ended count as the team's, since it comes back with them.
func changesOf(run *Run, inv *access.Inventory) []Result {
	results := slices.DeleteFunc(slices.Clone(run.Results), func(r Result) bool { return !r.Outcome.changed() && r.Outcome != Unknown })
	deleted := map[string]*State{}
	for i, r := range results {
		if r.Action == Delete && r.Target.Kind == access.Team && len(inv.Named(access.Team, r.Target.Name)) == 0 {
			deleted[r.Target.ID] = &results[i].Prior
		}
	}
	isDeleted := func(team Named) bool { return deleted[team.ID] != nil }
	for i, r := range results {
		for _, team := range slices.Concat(r.Prior.Teams, []Named{r.Team}) {
			if state := deleted[team.ID]; state != nil && r.Target.Kind == access.User {
				state.Members = append(except(state.Members, []string{r.Target.Name}), r.Target.Name)
			}
		}
		results[i].Prior.Teams = slices.DeleteFunc(slices.Clone(r.Prior.Teams), isDeleted)
	}
	return slices.DeleteFunc(results, func(r Result) bool { return isDeleted(r.Team) })
}

func (s Step) restores(kind access.Kind) bool { return s.Action == Restore && s.Target.Kind == kind }

// inverse returns the step that undoes this one.
func (s Step) inverse() Step {
	back := Step{Target: s.Target, Project: s.Project, Team: s.Team, Roles: s.Roles}
	switch s.Action {
	case Unassign:
		back.Action, back.Roles = AddRole, s.Prior.In(s.Project.ID)
	case RemoveRole:
		back.Action = AddRole
	case AddRole:
		back.Action = RemoveRole
	case LeaveTeam:
		back.Action = JoinTeam
	default:
		back.Action, back.Wanted = Restore, s.Prior
		if s.Target.Kind == access.Invitation && s.Project.ID == "" {
			back.Target.Kind = access.User // New organization invitations are made through the user endpoints.
		}
	}
	return back
}

// fit trims an undo step to what still exists, or says why it has to be left out.
func (s *Step) fit(inv *access.Inventory, draft *Plan, e *Engine) error {
	if l := inv.Listing(access.Part{Kind: access.Projects}); l.Err != nil && s.Project.ID != "" && !inv.HasProject(s.Project.ID) {
		return fmt.Errorf("the projects could not be read: %w", l.Err)
	}
	gone := func(kind access.Kind, id string) bool {
		return inv.Has(access.Part{Kind: kind}) && inv.Find(access.Key{Kind: kind, ID: id}) == nil
	}
	restored := slices.ContainsFunc(draft.Steps, func(other Step) bool { return other.Action == Restore && other.Target == s.Target })
	switch live := s.find(inv); {
	case s.Project.ID != "" && !inv.HasProject(s.Project.ID):
		return errors.New("the project no longer exists")
	case s.Team.ID != "" && gone(access.Team, s.Team.ID):
		return errors.New("the team no longer exists")
	case s.Action != Restore && !restored && inv.Has(access.Part{Kind: s.Target.Kind}) && (live == nil || live.Status().Lapsed()):
		return errors.New("it is no longer in the organization")
	case s.Action == RemoveRole && live != nil:
		s.Target = live.Ref
		if len(except(live.In(s.Project.ID), s.Roles)) == 0 && !slices.ContainsFunc(draft.Steps, s.needs) && !s.holds(live) {
			return errors.New("it is now the only role there")
		}
	case s.Wanted.DatabaseUser != nil:
		if ends := s.Wanted.DatabaseUser.DeleteAfter; !ends.IsZero() && ends.Before(e.Now()) {
			return errors.New("it was temporary, and its time is over")
		}
	}
	leaveOut := func(what string) {
		draft.LeftOut = append(draft.LeftOut, words.Sentence(s.Target.Label()+" is restored without "+what+", which is no longer there"))
	}
	for id := range s.Wanted.ProjectRoles {
		if inv.Has(access.Part{Kind: access.Projects}) && !inv.HasProject(id) {
			s.Wanted.Access = access.WithRoles(s.Wanted.Access, id, nil)
			leaveOut("project " + id)
		}
	}
	s.Wanted.Teams = slices.DeleteFunc(slices.Clone(s.Wanted.Teams), func(team Named) bool {
		if gone(access.Team, team.ID) {
			leaveOut("team " + team.Name)
		}
		return gone(access.Team, team.ID)
	})
	s.Wanted.Members = slices.DeleteFunc(slices.Clone(s.Wanted.Members), func(email string) bool {
		absent := !slices.ContainsFunc(inv.Named(access.User, email), func(u *access.Principal) bool { return !u.Status().Lapsed() }) &&
			!slices.ContainsFunc(draft.Steps, func(other Step) bool { return other.restores(access.User) && other.Target.Name == email })
		if absent {
			leaveOut(email)
		}
		return absent
	})
	if s.restores(access.Team) && len(s.Wanted.Members) == 0 {
		return errors.New("none of its members is left, and Atlas cannot create a team without any")
	}
	return s.validate()
}
