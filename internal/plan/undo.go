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

// ErrNoRun means that the journal has no run but undos.
var ErrNoRun = errors.New("the journal has no run to undo")

// Locator says with which engine, and in which organization, a run would be undone.
type Locator func(*Run) (*Engine, models.Org, error)

// UndoLatest makes the plan for the newest run that has something left to restore, and names the newer
// runs that it passed over.
func UndoLatest(ctx context.Context, h History, locate Locator) (*Plan, error) {
	var passed []string
	// newest is what to say if no run has anything left.
	var newest *Plan
	for _, run := range h {
		if run.UndoOf != "" {
			continue
		}
		p, reason, err := undoIfLeft(ctx, h, run, locate)
		switch {
		case errors.Is(err, ErrElsewhere) && newest != nil:
			reason = "it was made on another host, or in another organization"
		case err != nil:
			return nil, err
		case reason == "":
			p.PassedOver = passed
			return p, nil
		case newest == nil:
			newest = p
		}
		passed = append(passed, fmt.Sprintf("Run %s (%s): %s.", run.ID, run.Title, reason))
	}
	if newest == nil {
		return nil, ErrNoRun
	}
	newest.PassedOver = passed
	return newest, nil
}

// undoIfLeft makes the plan that undoes a run, and says why if that has nothing to restore.
func undoIfLeft(ctx context.Context, h History, run *Run, locate Locator) (p *Plan, reason string, err error) {
	if by := run.UndoneBy; by != "" {
		empty := &Plan{Title: "Undo run " + run.ID, Org: run.Org, UndoOf: run.ID, inventory: access.New(run.Org)}
		empty.LeftOut = irreversible(slices.DeleteFunc(h.changes(run), func(r Result) bool { return r.deletesTeam() }))
		return empty, "run " + by + " undid it", nil
	}
	e, org, err := locate(run)
	if err != nil {
		return nil, "", err
	}
	p, err = e.Undo(ctx, org, h, run)
	switch {
	case err != nil, p.Changes() > 0, p.blocked:
		return p, "", err
	case len(p.LeftOut) > 0:
		return p, "what it removed cannot come back", nil
	case len(p.Steps) > 0:
		return p, "what it removed is back already", nil
	default:
		return p, "it left nothing to restore", nil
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
	if by := run.UndoneBy; by != "" {
		u.draft.warn("Run " + by + " undid this before. Whatever is missing now was removed again since.")
	}
	for _, other := range h {
		if run.AllOrgs && other.ID != run.ID && other.Started.Equal(run.Started) && other.UndoneBy == "" {
			u.draft.warn("The same confirmation made run " + other.ID + " in " + other.Org.Name + ", which this does not undo. Undo that one too.")
		}
	}
	if run.Purpose == Containment {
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
		if back := result.inverse(); back.reinvites() {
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
	return e.Prepare(ctx, u.inv, u.draft)
}

func irreversible(results []Result) []string {
	var lines []string
	for _, r := range slices.Backward(results) {
		if reason := r.Irreversible(); reason != "" {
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
		back.Action, back.Roles = AddRole, s.Prior.In(s.Project.ID)
	case RemoveRole:
		back.Action = AddRole
	case AddRole:
		back.Action = RemoveRole
	case LeaveTeam:
		back.Action = JoinTeam
	default:
		back.Action, back.Wanted = Restore, s.Prior
		if s.cancelsLegacyInvitation() && s.Project.ID == "" {
			back.Target.Kind = kind.User // New organization invitations are made through the user endpoints.
		}
	}
	return back
}
