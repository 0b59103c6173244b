package respond

import (
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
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

// Site is the state of an offboarding or a containment in one organization.
type Site struct {
	Org company.Org
	// Changes are the plans, in their order.
	Changes []Change
	// Remains is nil until the job has looked.
	Remains *Remains
	Verdict Verdict

	historyReader *historyReader
	// seen is what the last look read.
	seen history
	// removalFailed is true for an item that a run was to delete and did not.
	removalFailed map[kind.Key]bool
	// refusals has the reason for each item that a guard left out of a plan.
	refusals map[kind.Key]string
	// removesRelated is Job.Sweeps.
	removesRelated bool
	// ranOutOfPasses means that the look after the last allowed pass still found something new.
	ranOutOfPasses bool
}

func newSite(org company.Org, job Job) Site {
	return Site{
		Org:            org,
		historyReader:  &historyReader{engine: org.Engine, org: org.Org},
		removalFailed:  map[kind.Key]bool{},
		refusals:       map[kind.Key]string{},
		removesRelated: job.Sweeps,
	}
}

// recordChange adds a change, and remembers which removals failed or were refused.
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

// notYetTried returns the items whose removal has neither failed nor been refused.
func (s *Site) notYetTried(items []Related) []Related {
	return xslices.Filter(items, func(item Related) bool {
		_, refused := s.refusals[item.Target.Key()]
		return !refused && !s.removalFailed[item.Target.Key()]
	})
}

// removeRelated proposes a plan that removes related items. It reports whether the plan was applied.
func (s *Site) removeRelated(ctx context.Context, op Operator, draft plan.Request, allowSelf bool) (applied bool, err error) {
	draft.Replaced = watchForReplacements(s.seen.inv, draft.Steps, s.eventsSinceLook)
	draft.Sparing = plan.SpareRefusedAndSelf
	if allowSelf {
		draft.Sparing = plan.SpareRefused
	}

	changes, err := op.Confirm(ctx, Proposal{Drafts: []plan.Draft{s.Org.Draft(draft, s.seen.inv)}, FollowUp: true})
	if len(changes) == 0 {
		return false, err
	}
	change := changes[0]
	if change.Plan != nil && !errors.Is(err, ErrDeclined) {
		s.recordChange(change)
	}
	return change.Run != nil, err
}

// runs returns the runs of the plans that were applied.
func (s *Site) runs() []*plan.Run {
	var runs []*plan.Run
	for _, change := range s.Changes {
		if change.Run != nil {
			runs = append(runs, change.Run)
		}
	}
	return runs
}

// stillRelated returns what the last look found, plus the earlier items whose listing it could not read. It is never nil.
func (s *Site) stillRelated(found []Related) []Related {
	related := append([]Related{}, found...)
	if s.Remains == nil || len(s.seen.gaps) == 0 {
		return related
	}

	deleted := map[kind.Key]bool{}
	for _, run := range s.runs() {
		for _, r := range run.Results {
			deleted[r.Target.Key()] = r.Action == plan.Delete && r.Outcome.Succeeded()
		}
	}
	for _, item := range s.Remains.Related {
		key := item.Target.Key()
		wasListed := s.seen.inv.Has(access.PartOf(item.Target))
		isFound := slices.ContainsFunc(found, func(other Related) bool { return other.Target.Key() == key })
		if !wasListed && !deleted[key] && !isFound {
			related = append(related, item)
		}
	}
	return related
}

// Changed reports whether any of the site's plans went as far as Atlas.
func (s *Site) Changed() bool { return slices.ContainsFunc(s.Changes, Change.Sent) }
