package plan

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// History is the journal's runs, newest first. It explains what happened, and never selects a live target.
type History []*Run

// MarkUndone notes on each run the newest undo of it that went through to its end.
func (h History) MarkUndone() {
	undos := map[string]string{}
	for _, run := range h {
		run.UndoneBy = undos[run.ID]
		if run.Complete() && !run.Partial && undos[run.UndoOf] == "" {
			undos[run.UndoOf] = run.ID
		}
	}
}

// lockedOut reports whether undoing a run reverses a containment or an offboarding, or a part of one that the run finished.
func (h History) lockedOut(run *Run) bool {
	if run.purpose() != "" {
		return true
	}
	return slices.ContainsFunc(h, func(earlier *Run) bool {
		if earlier.purpose() == "" || earlier.UndoneBy != "" || earlier.Started.After(run.Started) {
			return false
		}
		return slices.ContainsFunc(run.Results, func(r Result) bool { return run.finishes(earlier, r.Target.Key()) })
	})
}

// sameCommand reports whether one command certainly made a run and an earlier one. An equal suspect or a short time
// between them proves nothing: a second command can have both.
func (r *Run) sameCommand(earlier *Run) bool {
	switch {
	case r.Job != "" || earlier.Job != "":
		return r.Job == earlier.Job
	case r.AllOrgs && earlier.AllOrgs && r.Started.Equal(earlier.Started):
		return true
	default:
		return r.removesWhoAccepted(earlier)
	}
}

func (r *Run) samePlace(other *Run) bool { return r.Host == other.Host && r.Org.ID == other.Org.ID }

// Label names a run in a sentence, by its ID and title.
func (r *Run) Label() string { return words.Clean(r.ID + " (" + r.Title + ")") }

// Resume returns the steps by which an unfinished run may have removed something that is not there
// now, so that repeating a command finishes its job. inv must show that their goal holds.
func (e *Engine) Resume(h History, inv *access.Inventory, match func(Step) bool) []Step {
	for _, run := range h {
		if run.Host != e.Host || run.Org.ID != inv.Org.ID || (run.State == Finished && run.Complete()) {
			continue
		}
		var steps []Step
		for _, r := range run.Results {
			wasRemoval := r.Outcome != Skipped && !r.Action.Gives() && r.Action != Rotate
			if !wasRemoval || !match(r.Step) {
				continue
			}
			if inv.Has(decisivePart(r.Step)) && r.goalMet(r.find(inv)) {
				steps = append(steps, r.Step)
			}
		}
		if len(steps) > 0 {
			return steps
		}
	}
	return nil
}

// finishes reports whether a run repeats a step on a principal that an earlier run had left unfinished.
func (r *Run) finishes(earlier *Run, target kind.Key) bool {
	if r.UndoOf != "" || earlier.UndoOf != "" || !r.samePlace(earlier) {
		return false
	}
	if r.Purpose == Quarantine && earlier.Purpose == Quarantine && r.sameSuspects(earlier) {
		return true // Its steps on a team are work on the same suspect.
	}
	return slices.ContainsFunc(earlier.Results, func(open Result) bool {
		return !open.Outcome.Succeeded() && open.Target.Key() == target &&
			slices.ContainsFunc(r.Results, func(again Result) bool { return again.Identity() == open.Identity() })
	})
}

// changes returns the results of a run that changed something, or may have, oldest first. A run that
// finishes an earlier one's work on a principal answers for all of that work, so it is undone as one.
func (h History) changes(run *Run) []Result {
	at := slices.IndexFunc(h, func(other *Run) bool { return other.ID == run.ID })
	later := h[:max(at, 0)]
	earlier := h[at+1:]

	results := run.changes()
	if !run.Complete() {
		// What a later run finished was undone together with that run.
		results = slices.DeleteFunc(results, func(r Result) bool {
			return slices.ContainsFunc(later, func(next *Run) bool { return next.UndoneBy != "" && next.finishes(run, r.Target.Key()) })
		})
	}

	// touched has the principals whose earlier history belongs to another job.
	touched := map[kind.Key]bool{}
	for _, before := range earlier {
		var carried []Result
		for _, r := range before.changes() {
			key := r.Target.Key()
			switch {
			case touched[key] || before.Complete() || !run.finishes(before, key) || before.UndoneBy != "":
				touched[key] = true
			case !slices.ContainsFunc(results, func(own Result) bool { return own.Identity() == r.Identity() }):
				carried = append(carried, r)
			}
		}
		results = append(carried, results...)
	}
	return results
}

func (r *Run) changes() []Result {
	return xslices.Filter(r.Results, func(result Result) bool { return result.Outcome.Changed() || result.Outcome == Unknown })
}
