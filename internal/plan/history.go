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

// MarkUndone sets the UndoneBy of each run to the newest undo that restored all that it could of that run.
func (h History) MarkUndone() {
	undoneBy := map[string]string{}
	for _, run := range h {
		run.UndoneBy = undoneBy[run.ID]

		isWholeUndo := run.UndoOf != "" && run.Complete() && !run.Partial
		if isWholeUndo && undoneBy[run.UndoOf] == "" {
			undoneBy[run.UndoOf] = run.ID
		}
	}
}

// around returns the runs that are newer than a run, and those that are older.
// If the history does not have the run, all runs count as older.
func (h History) around(run *Run) (newer, older History) {
	at := slices.IndexFunc(h, func(other *Run) bool { return other.ID == run.ID })
	if at < 0 {
		return nil, h
	}
	return h[:at], h[at+1:]
}

// locksOut reports a containment, a quarantine or an offboarding, and a plain removal that finished the work of one.
// Undoing such a run may give access to an intruder or a leaver.
func (h History) locksOut(run *Run) bool {
	if run.purpose() != "" {
		return true
	}
	_, older := h.around(run)
	for _, earlier := range older {
		if earlier.purpose() == "" || earlier.UndoneBy != "" {
			continue
		}
		for _, r := range run.Results {
			if run.finishes(earlier, r.Target.Key()) {
				return true
			}
		}
	}
	return false
}

// sameCommand reports whether it is certain that one command made both runs. It does not go by the runs' suspects
// or by how close in time they are, because two separate commands can be alike in both.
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

// samePlace reports whether two runs were on the same host and in the same organization.
func (r *Run) samePlace(other *Run) bool { return r.Host == other.Host && r.Org.ID == other.Org.ID }

// Label names a run in a sentence, by its ID and title.
func (r *Run) Label() string { return words.Clean(r.ID + " (" + r.Title + ")") }

// Resume lets a repeated command finish an unfinished run, although the name that it was given is no longer in Atlas.
// It returns the matching removals of the newest unfinished run that has any. It returns a removal only if inv shows
// that its goal is met, so it never selects anything that would be changed.
func (e *Engine) Resume(h History, inv *access.Inventory, match func(Step) bool) []Step {
	for _, run := range h {
		isHere := run.Host == e.Host && run.Org.ID == inv.Org.ID
		isFinished := run.State == Finished && run.Complete()
		if !isHere || isFinished {
			continue
		}

		var steps []Step
		for _, r := range run.Results {
			mayHaveRemoved := r.Outcome != Skipped && !r.Action.Gives()
			if !mayHaveRemoved || !match(r.Step) {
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

// finishes reports whether the run repeats a step on a target that did not succeed in an earlier run.
func (r *Run) finishes(earlier *Run, target kind.Key) bool {
	if earlier.UndoOf != "" || !r.samePlace(earlier) {
		return false
	}
	if r.Purpose == Quarantine && earlier.Purpose == Quarantine && r.sameSuspects(earlier) {
		return true // Every step of a quarantine is work on its suspects, even a step whose target is a team.
	}
	for _, result := range earlier.Results {
		if !result.Outcome.Succeeded() && result.Target.Key() == target && hasStep(r.Results, result.Step) {
			return true
		}
	}
	return false
}

func hasStep(results []Result, s Step) bool {
	identity := s.Identity()
	return slices.ContainsFunc(results, func(r Result) bool { return r.Identity() == identity })
}

// changes returns the run's results that changed Atlas, or may have.
func (r *Run) changes() []Result {
	return xslices.Filter(r.Results, func(result Result) bool {
		return result.Outcome.Changed() || result.Outcome == Unknown
	})
}

// changesToUndo returns the results that an undo of the run reverses, oldest first. If the run finished the work
// of earlier runs on a principal, their changes to that principal are included.
func (h History) changesToUndo(run *Run) []Result {
	newer, older := h.around(run)
	results := run.changes()
	if !run.Complete() {
		results = slices.DeleteFunc(results, func(r Result) bool { return newer.undidAsPartOfAnother(run, r) })
	}

	// The search for a principal's changes ends at the first change that is not part of the same work.
	searchEnded := map[kind.Key]bool{}
	for _, earlier := range older {
		isOpen := !earlier.Complete() && earlier.UndoneBy == ""
		var included []Result
		for _, r := range earlier.changes() {
			target := r.Target.Key()
			if !isOpen || !run.finishes(earlier, target) {
				searchEnded[target] = true
			}
			if !searchEnded[target] && !hasStep(results, r.Step) {
				included = append(included, r)
			}
		}
		results = slices.Concat(included, results)
	}
	return results
}

// undidAsPartOfAnother reports whether the history has a run that finished the work of an unfinished run on the
// result's target, and that was undone since. That undo reversed the result too.
func (h History) undidAsPartOfAnother(unfinished *Run, r Result) bool {
	return slices.ContainsFunc(h, func(later *Run) bool {
		return later.UndoneBy != "" && later.finishes(unfinished, r.Target.Key())
	})
}
