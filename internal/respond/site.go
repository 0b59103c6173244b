package respond

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// maxPasses bounds how often one job removes what it has found and looks again.
const maxPasses = 8

// inPasses looks at some sites and acts on each. It then does the same for those in which a plan was applied, until there is none.
func inPasses[S *Contained | *Offboarded](
	ctx context.Context,
	sites []S,
	look func(ctx context.Context, sites []S, pass int) error,
	act func(ctx context.Context, site S, pass int) (applied bool, err error),
) error {
	for pass := 1; len(sites) > 0; pass++ {
		if err := look(ctx, sites, pass); err != nil {
			return err
		}
		var changed []S
		for _, site := range sites {
			applied, err := act(ctx, site, pass)
			if err != nil {
				return err
			}
			if applied {
				changed = append(changed, site)
			}
		}
		sites = changed
	}
	return nil
}

// Remains is what the last look of a job shows.
type Remains struct {
	// Left is the access that the person or credential still has.
	Left []plan.Leftover `json:"left"`
	// Related are the related items that still exist.
	Related []Related `json:"related"`
	// Checklist is what a containment leaves to a person.
	Checklist []Task       `json:"checklist,omitempty"`
	Gaps      []access.Gap `json:"gaps"`
}

// Site is one organization's part in an offboarding or a containment.
type Site struct {
	Org company.Org
	// Changes are the plans, in their order.
	Changes []Change
	// Remains is nil until the job has looked.
	Remains *Remains
	Verdict Verdict

	historian *historian
	// seen is the latest history.
	seen history
	// wanted are the related items whose removal was asked for. spared says why a guard has left one out.
	wanted map[kind.Key]bool
	spared map[kind.Key]string
	// sweeps means that all that is found is to go. outOfPasses is set if more was found than the passes allowed.
	sweeps, outOfPasses bool
}

func newSite(org company.Org) Site {
	return Site{
		Org: org, historian: &historian{engine: org.Engine, org: org.Org},
		wanted: map[kind.Key]bool{}, spared: map[kind.Key]string{},
	}
}

// newJob returns the mark that the runs of one command share.
func newJob() string { return strings.ToLower(rand.Text()[:8]) }

// note records a change, and what it asked for.
func (s *Site) note(change Change) {
	s.Changes = append(s.Changes, change)
	if change.Plan == nil || change.Run == nil {
		return
	}
	for _, spared := range change.Plan.Spared {
		s.spared[spared.Target.Key()] = spared.Reason
	}
	for i := range change.Run.Results {
		r := &change.Run.Results[i]
		s.wanted[r.Target.Key()] = r.Action == plan.Delete && !r.Outcome.Succeeded() && r.Skip != plan.TargetReplaced
	}
}

// untried returns the items whose removal has not failed, and has not been refused.
func (s *Site) untried(items []Related) []Related {
	return slices.DeleteFunc(slices.Clone(items), func(item Related) bool {
		return s.wanted[item.Target.Key()] || s.spared[item.Target.Key()] != ""
	})
}

// sweep plans the removal of related items and asks. It reports whether the plan was applied.
func (s *Site) sweep(ctx context.Context, op Operator, draft plan.Request, allowSelf bool) (applied bool, err error) {
	draft.Replaced = watchForReplacements(s.seen.inv, draft.Steps, s.newsSinceLook)
	draft.Sparing = plan.SpareRefusedAndSelf
	if allowSelf {
		draft.Sparing = plan.SpareRefused
	}
	changes, err := op.Confirm(ctx, Proposal{Drafts: []plan.Draft{s.Org.Draft(draft, s.seen.inv)}, FollowUp: true})
	change := cmp.Or(changes...)
	if change.Plan != nil && !errors.Is(err, ErrDeclined) {
		s.note(change)
	}
	return change.Run != nil, err
}

// stillRelated returns what a look has found, and those of the earlier items that it could not see.
func (s *Site) stillRelated(found []Related) []Related {
	if s.Remains == nil {
		return found
	}
	gone := map[kind.Key]bool{}
	for _, change := range s.Changes {
		for _, r := range cmp.Or(change.Run, &plan.Run{}).Results {
			gone[r.Target.Key()] = r.Action == plan.Delete && r.Outcome.Succeeded()
		}
	}
	for _, item := range s.Remains.Related {
		key := item.Target.Key()
		unseen := !s.seen.inv.Has(access.PartOf(item.Target)) && len(s.seen.gaps) > 0 && !gone[key]
		if unseen && !slices.ContainsFunc(found, func(other Related) bool { return other.Target.Key() == key }) {
			found = append(found, item)
		}
	}
	return found
}

// judge adds to the verdict what every job has: failed steps, related items and gaps. followUp removes the strong items.
func (s *Site) judge(v *Verdict, followUp []string) {
	v.Add(s.failedSteps()...)
	var strong, weak []string
	for _, item := range s.Remains.Related {
		key := item.Target.Key()
		switch {
		case s.spared[key] != "":
			v.Add(Item{Reason: RelatedLeft, Text: words.Sentence(item.Label()+" was left out") + " " + s.spared[key], Fails: true})
		case s.wanted[key]: // Its step is named.
		case item.Strength == Strong:
			strong = append(strong, item.Label())
		default:
			weak = append(weak, item.Label())
		}
	}
	if len(strong) > 0 {
		text := words.Count(len(strong), "related item") + ": " + words.Some(strong, 3) + "."
		v.Add(Item{Reason: RelatedLeft, Text: text, Commands: followUp, Fails: s.sweeps})
	}
	if len(weak) > 0 {
		v.Add(Item{Reason: RelatedLeft, Text: words.Count(len(weak), "weak link") + " for you to judge: " + words.Some(weak, 3) + "."})
	}
	v.Add(s.stillAdmitted()...)
	if s.outOfPasses || s.seen.unsettled {
		text := "New things kept appearing, so someone is still at work. Run this again now."
		v.Add(Item{Reason: StillAtWork, Text: text, Fails: s.sweeps || s.outOfPasses})
	}
	v.addGaps(s.Remains.Gaps, true)
}

// stillAdmitted names the IP entries that still let in an address which a plan has removed, and that no plan has removed since.
func (s *Site) stillAdmitted() []Item {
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

func (s *Site) failedSteps() []Item {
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

// Changed reports whether any of the site's plans went as far as Atlas.
func (s *Site) Changed() bool { return slices.ContainsFunc(s.Changes, Change.Sent) }

// coverageItems are the organizations that a job in all of them did not reach. coverage may be nil.
func coverageItems(coverage func() company.Coverage) []Item {
	if coverage == nil {
		return nil
	}
	return xslices.Map(coverage().Omissions(), func(o company.Omission) Item {
		return Item{Reason: Unread, Text: "Not checked: " + o.Text, Fails: o.Fault}
	})
}
