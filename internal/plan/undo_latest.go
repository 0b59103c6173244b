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

// ErrNoRun means that the journal has no run but undos.
var ErrNoRun = errors.New("the journal has no run to undo")

// Locator says with which engine, and in which organization, a run would be undone.
type Locator func(*Run) (*Engine, models.Org, error)

// UndoLatest makes the plan for an undo that names no run. It passes over runs that are undone, and it never goes
// back further than the command that made the last of the others. It takes a containment or an offboarding only
// if that was the very last command. unread is the error of reading the journal.
//
// Where the plan changes nothing, or there is an error, older is the run to offer by name. It may be nil.
func UndoLatest(ctx context.Context, h History, unread error, locate Locator) (p *Plan, older *Run, err error) {
	if unread != nil {
		return nil, h.firstRestorable(h), errors.Join(unread, errors.New("that may be the last run, so nothing was changed"))
	}
	runs := xslices.Filter(h, func(run *Run) bool { return run.UndoOf == "" })
	if len(runs) == 0 {
		return nil, nil, ErrNoRun
	}
	var tried candidates
	for _, run := range runs {
		last := tried.last()
		if last != nil && run.UndoneBy == "" && !last.run.sameCommand(run) {
			break
		}
		// One undo too many must not let an intruder or a leaver back in.
		isOfLastCommand := run == runs[0] || runs[0].sameCommand(run)
		if run.UndoneBy == "" && run.Purpose != "" && !isOfLastCommand {
			break
		}
		next := h.try(ctx, run, locate)
		if next.finding == restorable {
			next.plan.PassedOver = tried.passedOver()
			return next.plan, nil, nil
		}
		tried = append(tried, next)
		if next.finding == blocked || next.finding == unplanned {
			break
		}
	}
	rest := runs[len(tried):]
	stop := tried.decisive()
	if stop.finding == elsewhere {
		// Whoever is signed in here cannot undo the other runs of that place either.
		rest = slices.DeleteFunc(rest, stop.run.samePlace)
	}
	if ctx.Err() == nil {
		older = h.firstRestorable(rest)
	}
	if stop.err != nil {
		return nil, older, stop.err
	}
	return tried.explain(stop), older, nil
}

// firstRestorable returns the first of some runs that, by the journal alone, has something to restore.
func (h History) firstRestorable(runs []*Run) *Run {
	for _, run := range runs {
		if run.UndoOf == "" && run.UndoneBy == "" && run.State != Running && slices.ContainsFunc(h.changes(run), canComeBack) {
			return run
		}
	}
	return nil
}

// finding is what an undo finds in one run. Of those that restore nothing, a later one in this list matters more.
type finding int

const (
	restorable finding = iota
	undone
	changedNothing
	backAlready
	cannotComeBack
	elsewhere
	blocked
	// unplanned means that no plan could be made.
	unplanned
)

// candidate is a run with the plan that undoes it, or with the error of making that plan.
type candidate struct {
	run     *Run
	finding finding
	plan    *Plan
	err     error
}

func (h History) try(ctx context.Context, run *Run, locate Locator) candidate {
	if run.UndoneBy != "" {
		empty := &Plan{Title: "Undo run " + run.ID, Org: run.Org, UndoOf: run.ID, inventory: access.New(run.Org)}
		deletesTeam := func(r Result) bool { return r.deletes(kind.Team) }
		empty.LeftOut = irreversible(slices.DeleteFunc(h.changes(run), deletesTeam))
		return candidate{run: run, finding: undone, plan: empty}
	}
	var p *Plan
	e, org, err := locate(run)
	if err == nil {
		p, err = e.Undo(ctx, org, h, run)
	}
	return candidate{run: run, finding: findingOf(p, err), plan: p, err: err}
}

func findingOf(p *Plan, err error) finding {
	switch {
	case errors.Is(err, ErrElsewhere):
		return elsewhere
	case err != nil:
		return unplanned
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
func (a candidate) sentence() string {
	reason := "it left nothing to restore"
	switch a.finding {
	case undone:
		reason = "run " + a.run.UndoneBy + " undid it"
	case backAlready:
		reason = "what it removed is back already"
	case cannotComeBack:
		reason = "what it removed cannot come back"
	case elsewhere:
		reason = "it was made on another host, or in another organization"
	case blocked:
		reason = "what it removed cannot be restored yet"
	default:
	}
	return fmt.Sprintf("Run %s: %s.", a.run.Label(), reason)
}

// candidates are the runs that restore nothing, newest first.
type candidates []candidate

// last returns the candidate at the newest run that is not undone, or nil.
func (all candidates) last() *candidate {
	for i := range all {
		if all[i].finding != undone {
			return &all[i]
		}
	}
	return nil
}

// decisive returns the newest of the candidates that matter most.
func (all candidates) decisive() candidate {
	return slices.MaxFunc(all, func(a, b candidate) int { return cmp.Compare(a.finding, b.finding) })
}

func (all candidates) passedOver() []string {
	var lines []string
	for _, a := range all {
		lines = append(lines, a.sentence())
	}
	return lines
}

// explain returns the plan at which undo stops, with the reason why it changes nothing.
func (all candidates) explain(stop candidate) *Plan {
	p := stop.plan
	if stop.finding == undone {
		p.PassedOver = all.passedOver()
		return p
	}
	var others candidates
	pastStop := false
	for _, a := range all {
		switch {
		case a.run == stop.run:
			pastStop = true
		case a.finding != undone || !pastStop:
			others = append(others, a)
		}
		if a.run != stop.run && a.finding == cannotComeBack {
			p.LeftOut = append(p.LeftOut, a.plan.LeftOut...)
		}
	}
	p.PassedOver = others.passedOver()
	why := "Undo changes nothing. " + stop.sentence() + " Undo never goes back to an older command by itself."
	p.Warnings = append([]string{why}, p.Warnings...)
	return p
}
