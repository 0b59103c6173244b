package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

// ErrElsewhere is wrapped by the error for a plan or run of another host or organization.
var ErrElsewhere = errors.New("nothing was changed")

// SamePlace checks that a plan or a run is used on the host and in the organization for which it was made.
// what names the plan or the run in the error.
func (e *Engine) SamePlace(what, host string, madeFor, current models.Org) error {
	switch {
	case host != e.Host:
		return fmt.Errorf("%s is for the host %s, and this is %s; %w", what, host, e.Host, ErrElsewhere)
	case madeFor.ID != "" && madeFor.ID != current.ID:
		const format = "%s is for the organization %s (%s), not %s (%s); %w"
		return fmt.Errorf(format, what, madeFor.Name, madeFor.ID, current.Name, current.ID, ErrElsewhere)
	default:
		return nil
	}
}

// Undo makes the plan that gives back what a run removed, as far as Atlas can, and only to the principal that lost it.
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

	u := &undoing{
		engine: e,
		inv:    access.New(org),
		draft:  Request{Title: "Undo run " + run.ID, UndoOf: run.ID, Warnings: undoWarnings(h, run)},
	}
	results := h.changesToUndo(run)
	if slices.ContainsFunc(results, Result.involvesTeam) {
		u.inv = e.Reader.Read(api.Urgent(ctx), u.inv, []access.Part{{Kind: kind.Team}, {Kind: kind.User}}, nil)
		u.updateTeams(h, results)
		results = u.foldMemberships(results)
	}
	u.draft.LeftOut = irreversible(results)

	steps := u.inverseSteps(results)
	u.inv = e.read(ctx, u.inv, &Plan{Steps: withoutNotes(steps)})
	for _, s := range steps {
		u.add(s)
	}

	p, err := e.Prepare(ctx, u.inv, u.draft)
	if err != nil {
		return nil, err
	}
	p.blocked = u.blocked
	if h.locksOut(run) {
		p.LetsBackIn = letsBackIn(p)
	}
	return p, nil
}

// undoWarnings returns the warnings that follow from the journal alone.
func undoWarnings(h History, run *Run) []string {
	var warnings []string
	if run.UndoneBy != "" {
		warnings = append(warnings, "Run "+run.UndoneBy+" undid this before. Whatever is missing now was removed again since.")
	}
	for _, other := range h {
		sameConfirmation := run.AllOrgs && other.ID != run.ID && other.Started.Equal(run.Started)
		if sameConfirmation && other.UndoneBy == "" {
			const format = "The same confirmation made run %s in %s, which this plan does not undo. Undo that run too."
			warnings = append(warnings, fmt.Sprintf(format, other.ID, other.Org.Name))
		}
	}
	if run.purpose() == Containment {
		warnings = append(warnings, "That run contained a leak. This plan may give access back to an intruder.")
	}
	return warnings
}

// inverseSteps returns the steps that undo some results, the last result first. People come first,
// because a team needs its members.
func (u *undoing) inverseSteps(results []Result) []Step {
	var people, others []Step
	for _, result := range slices.Backward(results) {
		if !canComeBack(result) {
			continue
		}
		if result.Outcome == Unknown {
			warning := "The run did not see how this step ended, so undo assumes that it happened: " + result.Sentence() + "."
			u.draft.Warnings = sets.Union(u.draft.Warnings, []string{warning})
		}
		back := inverse(result.Step)
		if back.restores(kind.User) {
			people = append(people, back)
		} else {
			others = append(others, back)
		}
	}
	return slices.Concat(people, others)
}

// canComeBack reports a result that undo can reverse, at least in part: a custom role comes back without its holders.
func canComeBack(r Result) bool { return r.Irreversible() == "" || r.deletes(kind.DatabaseRole) }

// irreversible words each result that undo cannot reverse, the last result first.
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

// inverse returns the step that undoes s.
func inverse(s Step) Step {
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
		if s.deletes(kind.Invitation) && s.Project.ID == "" {
			back.Target.Kind = kind.User // New organization invitations are made through the user endpoints.
		}
	}
	return back
}
