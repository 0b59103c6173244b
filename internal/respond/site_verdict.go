package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// judge adds the items that both jobs have: failed steps, related items and gaps. followUp are the commands that remove the strong links.
func (s *Site) judge(v *Verdict, followUp []string) {
	v.Add(s.failedStepItems()...)
	v.Add(s.relatedItems(followUp)...)
	v.Add(s.stillAdmittedItems()...)
	if s.ranOutOfPasses || s.seen.stillChanging {
		text := "New items kept appearing, so someone is still making changes. Run this again now."
		v.Add(Item{Reason: StillAtWork, Text: text, Fails: s.removesRelated || s.ranOutOfPasses})
	}
	v.addGaps(s.Remains.Gaps, true)
}

func (s *Site) relatedItems(followUp []string) []Item {
	var items []Item
	var strong, weak []string
	for _, item := range s.Remains.Related {
		refusal, refused := s.refusals[item.Target.Key()]
		switch {
		case refused:
			text := words.Sentence(item.Label()+" was left out") + " " + refusal
			items = append(items, Item{Reason: RelatedLeft, Text: text, Fails: true})
		case s.removalFailed[item.Target.Key()]: // failedStepItems has it.
		case item.Strength == Strong:
			strong = append(strong, item.Label())
		default:
			weak = append(weak, item.Label())
		}
	}

	if len(strong) > 0 {
		text := words.Count(len(strong), "related item") + ": " + words.Some(strong, 3) + "."
		items = append(items, Item{Reason: RelatedLeft, Text: text, Commands: followUp, Fails: s.removesRelated})
	}
	if len(weak) > 0 {
		text := words.Count(len(weak), "weak link") + " to review: " + words.Some(weak, 3) + "."
		items = append(items, Item{Reason: RelatedLeft, Text: text})
	}
	return items
}

// stillAdmittedItems names the IP entries that still admit an address whose own entry a plan removed.
func (s *Site) stillAdmittedItems() []Item {
	var items []Item
	for _, run := range s.runs() {
		for _, left := range run.Left {
			list := left.Target.Parent
			removedFromList := func(r plan.Result) bool { return r.Prior.IPEntry != nil && r.Target.Parent == list }
			if list != "" && slices.ContainsFunc(run.Results, removedFromList) && !s.showsGone(left.Target) {
				items = append(items, Item{Reason: Lingers, Text: left.Text})
			}
		}
	}
	return items
}

func (s *Site) failedStepItems() []Item {
	return slices.Concat(xslices.Map(s.runs(), s.failuresOf)...)
}

// failuresOf has an item for each step of a run that did not succeed, unless the last look shows its target gone. run may be nil.
func (s *Site) failuresOf(run *plan.Run) []Item {
	if run == nil {
		return nil
	}
	var items []Item
	for _, r := range run.Results {
		isGoneNow := r.Action == plan.Delete && s.showsGone(r.Target)
		// A replaced target is no failure: the next look judges what is there now.
		if !r.Outcome.Succeeded() && r.Skip != plan.TargetReplaced && !isGoneNow {
			items = append(items, Item{Reason: StepFailed, Text: r.Sentence() + ". " + r.Verdict(), Fails: true})
		}
	}
	if run.JournalErr != nil {
		text := "The journal could not be written completely: " + run.JournalErr.Error()
		items = append(items, Item{Reason: Unread, Text: text, Fails: true})
	}
	return items
}

// showsGone reports whether the last look read the target's listing and did not find the target.
func (s *Site) showsGone(target kind.Ref) bool {
	inv := s.seen.inv
	return inv != nil && inv.Has(access.PartOf(target)) && inv.Find(target.Key()) == nil
}
