package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/plan"
)

// What an undo restored was made by our own run, so no plan removes it. But an undo may be
// a mistake, and must not hide what the actors had made.

// addRestored links, weakly, what the actors had made and an undo has put back.
func (l links) addRestored(h history, actors lineage) {
	for _, undo := range h.journal {
		if undo.UndoOf == "" {
			continue
		}
		wasAboutActors := h.journal.wasAbout(undo.UndoOf, actors)
		for i := range undo.Results {
			r := &undo.Results[i]
			if r.Action != plan.Restore || !r.Outcome.Changed() {
				continue
			}
			// An old invitation may have no event left. That it went with the actors is all that is known.
			wentWithActors := wasAboutActors && h.journal.cancelledInvitation(undo.UndoOf, r.Target.Name)
			if !wentWithActors && !h.wasMadeBy(actors, r) {
				continue
			}
			for _, p := range findNow(h.inv, r.Target) {
				l.add(p, Weak, "It was removed, and the undo "+undo.ID+" restored it. Before the removal, it was a related item.")
			}
		}
	}
}

// wasMadeBy reports whether the actors made what a step restored: theirs is the last creation that is not our own.
func (h history) wasMadeBy(actors lineage, r *plan.Result) bool {
	names := []string{strings.ToLower(r.Target.Name), strings.ToLower(r.Target.ID), strings.ToLower("CN=" + r.Target.Name)}
	for _, e := range slices.Backward(h.events) {
		makesIt := e.Type != dbUserUpdated && canCause(r, e) && slices.Contains(names, subjectOf(e))
		if makesIt && e.Actor != ownActor {
			return actors.actorOf(e) != ""
		}
	}
	return false
}
