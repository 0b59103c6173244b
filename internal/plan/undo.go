package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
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

// Undo makes the plan that gives back what a run removed, as far as Atlas can, and only to the one who lost it.
func (e *Engine) Undo(ctx context.Context, org models.Org, h History, run *Run) (*Plan, error) {
	if err := e.SamePlace("run "+run.ID, run.Host, run.Org, org); err != nil {
		return nil, err
	}
	switch {
	case run.State == Running:
		return nil, fmt.Errorf("run %s is still going on", run.ID)
	case run.UndoOf != "":
		return nil, fmt.Errorf("run %s is itself an undo; remove what it restored in the usual way", run.ID)
	}
	results := h.changes(run)
	u := &undoing{engine: e, inv: access.New(org), draft: Plan{Title: "Undo run " + run.ID, UndoOf: run.ID}}
	by := run.UndoneBy
	if by != "" {
		u.draft.warn("Run " + by + " undid this before. Whatever is missing now was removed again since.")
	}
	for _, other := range h {
		if run.AllOrgs && other.ID != run.ID && other.Started.Equal(run.Started) && other.UndoneBy == "" {
			u.draft.warn("The same confirmation made run " + other.ID + " in " + other.Org.Name + ", which this does not undo. Undo that one too.")
		}
	}
	if run.purpose() == Containment {
		u.draft.warn("That run contained a leak. What this gives back may be an intruder's.")
	}
	if slices.ContainsFunc(results, Result.namesTeam) {
		u.inv = e.Reader.Read(api.Urgent(ctx), u.inv, []access.Part{{Kind: kind.Team}, {Kind: kind.User}}, nil)
		results = u.foldMemberships(u.followTeams(h, results))
	}
	u.draft.LeftOut = irreversible(results)
	var people, others []Step
	for _, result := range slices.Backward(results) {
		if result.Irreversible() != "" && !result.deletesCustomRole() {
			continue
		}
		if result.Outcome == Unknown {
			u.draft.warn("The run did not see how this ended, and undo takes it to have happened: " + result.Sentence() + ".")
		}
		back := result.inverse()
		if back.reinvites() {
			people = append(people, back)
		} else {
			others = append(others, back)
		}
	}
	// People come back before the teams that are made of them.
	steps := slices.Concat(people, others)
	u.inv = e.read(ctx, u.inv, &Plan{Steps: steps})
	for _, s := range steps {
		u.add(s)
	}
	p, err := e.Prepare(ctx, u.inv, u.draft)
	if err != nil {
		return nil, err
	}
	if h.lockedOut(run) {
		p.LetsBackIn = p.letsBackIn()
	}
	return p, nil
}

func irreversible(results []Result) []string {
	var lines []string
	for _, r := range slices.Backward(results) {
		reason := r.Irreversible()
		if reason != "" {
			lines = append(lines, r.Sentence()+": "+reason+".")
		}
	}
	return lines
}

// inverse returns the step that undoes this one.
func (s Step) inverse() Step {
	back := Step{Target: s.Target, Project: s.Project, Team: s.Team, Roles: s.Roles}
	switch s.Action {
	case Unassign:
		back.Action = AddRole
		back.Roles = s.Prior.In(s.Project.ID)
	case RemoveRole:
		back.Action = AddRole
	case AddRole:
		back.Action = RemoveRole
	case LeaveTeam:
		back.Action = JoinTeam
	default:
		back.Action = Restore
		back.Wanted = s.Prior
		if s.cancelsLegacyInvitation() && s.Project.ID == "" {
			back.Target.Kind = kind.User // New organization invitations are made through the user endpoints.
		}
	}
	return back
}
