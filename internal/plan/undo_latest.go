package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// ErrNoRun means that the journal is empty, or has only undos.
var ErrNoRun = errors.New("the journal has no run to undo")

// Locator says with which engine, and in which organization, a run would be undone.
type Locator func(*Run) (*Engine, models.Org, error)

// UndoLatest makes the plan for an undo that names no run. It skips the runs that are undone, and then tries the runs
// of one command, newest first. It undoes a containment or an offboarding only if that was the last command.
// journalErr is the error of reading the journal.
//
// If the plan changes nothing, or there is an error, older is a run that the user could undo by its ID. It may be nil.
func UndoLatest(ctx context.Context, h History, journalErr error, locate Locator) (p *Plan, older *Run, err error) {
	if journalErr != nil {
		err = errors.Join(journalErr, errors.New("the unreadable file may be the last run, so nothing was changed"))
		return nil, h.firstRestorable(h), err
	}
	runs := xslices.Filter(h, func(run *Run) bool { return run.UndoOf == "" })
	if len(runs) == 0 {
		return nil, nil, ErrNoRun
	}

	var tried candidates
	for _, run := range runs {
		if !h.mayGoBackTo(run, runs[0], tried) {
			break
		}
		next := h.tryUndo(ctx, run, locate)
		if next.finding == restorable {
			next.plan.PassedOver = tried.sentences()
			return next.plan, nil, nil
		}
		tried = append(tried, next)
		if next.finding == blocked || next.finding == planFailed {
			break
		}
	}

	reported := tried.mostImportant()
	untried := runs[len(tried):]
	if reported.finding == elsewhere {
		// The credential in use cannot undo the other runs of that host and organization either.
		untried = slices.DeleteFunc(untried, reported.run.samePlace)
	}
	if ctx.Err() == nil {
		older = h.firstRestorable(untried)
	}
	if reported.err != nil {
		return nil, older, reported.err
	}
	return tried.explain(reported), older, nil
}

// mayGoBackTo reports whether an undo that names no run may look at a run. latest is the newest run that is no undo,
// and tried are the runs that are newer than run.
func (h History) mayGoBackTo(run, latest *Run, tried candidates) bool {
	if run == latest || run.UndoneBy != "" {
		return true
	}
	newest := tried.newestNotUndone()
	if newest != nil && !newest.sameCommand(run) {
		return false
	}
	// One undo too many must not let an intruder or a leaver back in.
	return latest.sameCommand(run) || !h.locksOut(run)
}

// firstRestorable returns the first of some runs that has something to restore, as far as the journal shows.
func (h History) firstRestorable(runs []*Run) *Run {
	for _, run := range runs {
		canBeUndone := run.UndoOf == "" && run.UndoneBy == "" && run.State != Running
		if canBeUndone && slices.ContainsFunc(h.changesToUndo(run), canComeBack) {
			return run
		}
	}
	return nil
}

// finding is what an undo finds in one run. If no run is restorable, the user is told of the highest finding.
type finding int

const (
	restorable finding = iota
	undone
	changedNothing
	backAlready
	cannotComeBack
	// elsewhere means that the run was on another host or in another organization.
	elsewhere
	// blocked means that the run could be undone once an obstacle is gone.
	blocked
	planFailed
)

// candidate is a run with the plan that undoes it, or with the error of making that plan.
type candidate struct {
	run     *Run
	finding finding
	plan    *Plan
	err     error
}

// tryUndo plans the undo of a run. It changes nothing.
func (h History) tryUndo(ctx context.Context, run *Run, locate Locator) candidate {
	if run.UndoneBy != "" {
		return candidate{run: run, finding: undone, plan: h.planForUndoneRun(run)}
	}
	var p *Plan
	e, org, err := locate(run)
	if err == nil {
		p, err = e.Undo(ctx, org, h, run)
	}
	return candidate{run: run, finding: findingOf(p, err), plan: p, err: err}
}

// planForUndoneRun returns a plan without steps, which names what the run's undo could not restore.
func (h History) planForUndoneRun(run *Run) *Plan {
	// A team that was empty when it was deleted may be back all the same: see foldMemberships.
	deletesTeam := func(r Result) bool { return r.deletes(kind.Team) }
	results := slices.DeleteFunc(h.changesToUndo(run), deletesTeam)
	return &Plan{
		Title:     "Undo run " + run.ID,
		Org:       run.Org,
		UndoOf:    run.ID,
		LeftOut:   irreversible(results),
		inventory: access.New(run.Org),
	}
}

func findingOf(p *Plan, err error) finding {
	switch {
	case errors.Is(err, ErrElsewhere):
		return elsewhere
	case err != nil:
		return planFailed
	case p.Changes() > 0:
		return restorable
	case p.blocked:
		return blocked
	case len(p.LeftOut) > 0:
		return cannotComeBack
	case len(p.Steps) > 0:
		return backAlready
	default:
		return changedNothing
	}
}

// sentence says why the candidate restores nothing.
func (c candidate) sentence() string {
	var reason string
	switch c.finding {
	case undone:
		reason = "run " + c.run.UndoneBy + " undid it"
	case backAlready:
		reason = "what it removed is back already"
	case cannotComeBack:
		reason = "what it removed cannot come back"
	case elsewhere:
		reason = "it was made on another host, or in another organization"
	case blocked:
		reason = "what it removed cannot be restored yet"
	default:
		reason = "it left nothing to restore"
	}
	return fmt.Sprintf("Run %s: %s.", c.run.Label(), reason)
}

// candidates are the runs that were tried and restore nothing, newest first.
type candidates []candidate

// newestNotUndone returns nil if every candidate is undone.
func (all candidates) newestNotUndone() *Run {
	for _, c := range all {
		if c.finding != undone {
			return c.run
		}
	}
	return nil
}

// mostImportant returns the newest of the candidates with the highest finding.
func (all candidates) mostImportant() candidate {
	return slices.MaxFunc(all, func(a, b candidate) int { return cmp.Compare(a.finding, b.finding) })
}

func (all candidates) sentences() []string {
	var lines []string
	for _, c := range all {
		lines = append(lines, c.sentence())
	}
	return lines
}

// explain returns the plan of the reported candidate. It adds why undo changes nothing, and which other runs were tried.
func (all candidates) explain(reported candidate) *Plan {
	p := reported.plan
	if reported.finding == undone {
		p.PassedOver = all.sentences()
		return p
	}

	at := slices.IndexFunc(all, func(c candidate) bool { return c.run == reported.run })
	newer := all[:at]
	olderNotUndone := xslices.Filter(all[at+1:], func(c candidate) bool { return c.finding != undone })
	for _, other := range slices.Concat(newer, olderNotUndone) {
		p.PassedOver = append(p.PassedOver, other.sentence())
		if other.finding == cannotComeBack {
			p.LeftOut = append(p.LeftOut, other.plan.LeftOut...)
		}
	}

	why := "Undo changes nothing. " + reported.sentence() + " Undo never goes back to an older command by itself."
	p.Warnings = append([]string{why}, p.Warnings...)
	return p
}
