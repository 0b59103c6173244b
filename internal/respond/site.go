package respond

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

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

	historyReader *historyReader
	// seen is the latest history.
	seen history
	// wanted are the related items whose removal was asked for. spared says why a guard has left one out.
	removalFailed map[kind.Key]bool
	refusals      map[kind.Key]string
	// sweeps means that all that is found is to go. ranOutOfPasses is set if more was found than the passes allowed.
	removesRelated, ranOutOfPasses bool
}

func newSite(org company.Org) Site {
	return Site{
		Org: org, historyReader: &historyReader{engine: org.Engine, org: org.Org},
		removalFailed: map[kind.Key]bool{}, refusals: map[kind.Key]string{},
	}
}

// recordChange records a change, and what it asked for.
func (s *Site) recordChange(change Change) {
	s.Changes = append(s.Changes, change)
	if change.Plan == nil || change.Run == nil {
		return
	}
	for _, refusals := range change.Plan.Spared {
		s.refusals[refusals.Target.Key()] = refusals.Reason
	}
	for i := range change.Run.Results {
		r := &change.Run.Results[i]
		s.removalFailed[r.Target.Key()] = r.Action == plan.Delete && !r.Outcome.Succeeded() && r.Skip != plan.TargetReplaced
	}
}

// notYetTried returns the items whose removal has not failed, and has not been refused.
func (s *Site) notYetTried(items []Related) []Related {
	return slices.DeleteFunc(slices.Clone(items), func(item Related) bool {
		return s.removalFailed[item.Target.Key()] || s.refusals[item.Target.Key()] != ""
	})
}

// removeRelated plans the removal of related items and asks. It reports whether the plan was applied.
func (s *Site) removeRelated(ctx context.Context, op Operator, draft plan.Request, allowSelf bool) (applied bool, err error) {
	draft.Replaced = watchForReplacements(s.seen.inv, draft.Steps, s.eventsSinceLook)
	draft.Sparing = plan.SpareRefusedAndSelf
	if allowSelf {
		draft.Sparing = plan.SpareRefused
	}
	changes, err := op.Confirm(ctx, Proposal{Drafts: []plan.Draft{s.Org.Draft(draft, s.seen.inv)}, FollowUp: true})
	change := cmp.Or(changes...)
	if change.Plan != nil && !errors.Is(err, ErrDeclined) {
		s.recordChange(change)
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

// Changed reports whether any of the site's plans went as far as Atlas.
func (s *Site) Changed() bool { return slices.ContainsFunc(s.Changes, Change.Sent) }
