package respond

import (
	"cmp"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// judge adds to the verdict what every job has: failed steps, related items and gaps. followUp removes the strong items.
func (s *Site) judge(v *Verdict, followUp []string) {
	v.Add(s.failedStepItems()...)
	var strong, weak []string
	for _, item := range s.Remains.Related {
		key := item.Target.Key()
		switch {
		case s.refusals[key] != "":
			v.Add(Item{Reason: RelatedLeft, Text: words.Sentence(item.Label()+" was left out") + " " + s.refusals[key], Fails: true})
		case s.removalFailed[key]: // Its step is named.
		case item.Strength == Strong:
			strong = append(strong, item.Label())
		default:
			weak = append(weak, item.Label())
		}
	}
	if len(strong) > 0 {
		text := words.Count(len(strong), "related item") + ": " + words.Some(strong, 3) + "."
		v.Add(Item{Reason: RelatedLeft, Text: text, Commands: followUp, Fails: s.removesRelated})
	}
	if len(weak) > 0 {
		v.Add(Item{Reason: RelatedLeft, Text: words.Count(len(weak), "weak link") + " for you to judge: " + words.Some(weak, 3) + "."})
	}
	v.Add(s.stillAdmittedItems()...)
	if s.ranOutOfPasses || s.seen.stillChanging {
		text := "New things kept appearing, so someone is still at work. Run this again now."
		v.Add(Item{Reason: StillAtWork, Text: text, Fails: s.removesRelated || s.ranOutOfPasses})
	}
	v.addGaps(s.Remains.Gaps, true)
}

// stillAdmittedItems names the IP entries that still let in an address which a plan has removed, and that no plan has removed since.
func (s *Site) stillAdmittedItems() []Item {
	var items []Item
	for _, change := range s.Changes {
		for _, l := range cmp.Or(change.Run, &plan.Run{}).Left {
			removesEntry := func(r plan.Result) bool { return r.Prior.IPEntry != nil && r.Target.Parent == l.Target.Parent }
			if l.Target.Parent != "" && slices.ContainsFunc(change.Run.Results, removesEntry) && !s.showsGone(l.Target) {
				items = append(items, Item{Reason: Lingers, Text: l.Text})
			}
		}
	}
	return items
}

func (s *Site) failedStepItems() []Item {
	return slices.Concat(xslices.Map(s.Changes, func(change Change) []Item { return s.failuresOf(change.Run) })...)
}

// failuresOf words the steps of a run, which may be nil, that did not succeed, unless the last look shows that their target is gone.
func (s *Site) failuresOf(run *plan.Run) []Item {
	if run == nil {
		return nil
	}
	var items []Item
	for _, r := range run.Results {
		// The next look judges what has replaced a target.
		if r.Outcome.Succeeded() || (r.Skip == plan.TargetReplaced) || (r.Action == plan.Delete && s.showsGone(r.Target)) {
			continue
		}
		items = append(items, Item{Reason: StepFailed, Text: r.Sentence() + ". " + r.Verdict(), Fails: true})
	}
	if run.JournalErr != nil {
		items = append(items, Item{Reason: Unread, Text: "The journal could not be written to the end: " + run.JournalErr.Error(), Fails: true})
	}
	return items
}

func (s *Site) showsGone(target kind.Ref) bool {
	inv := s.seen.inv
	return inv != nil && inv.Has(access.PartOf(target)) && inv.Find(target.Key()) == nil
}
