package plan

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Batch is the plans of one confirmation, each for an organization of its own. Most batches have one plan.
type Batch []*Plan

// Draft is a request, with the engine that is to plan it and what has been read for it.
type Draft struct {
	Request
	Engine    *Engine
	Inventory *access.Inventory
}

// PrepareAll makes the plans in parallel.
func PrepareAll(ctx context.Context, drafts []Draft) (Batch, error) {
	errs := make([]error, len(drafts))
	batch := parallel.Map(drafts, func(i int, d Draft) *Plan {
		p, err := d.Engine.Prepare(ctx, d.Inventory, d.Request)
		errs[i] = err
		return p
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return batch, nil
}

// Apply runs the confirmed plans, and returns a run for each. It is the only way to change Atlas.
//
// No plan starts until every plan has been checked again and is in the journal, so an error means that nothing was
// changed anywhere. report, which may be nil, gets each result as it comes, one call at a time. Cancelling ctx starts
// no new step; the steps in flight are waited for and read back.
func (b Batch) Apply(ctx context.Context, consent Consent, report func(Result)) ([]*Run, error) {
	runners, err := b.admit(ctx, consent)
	if err != nil {
		return nil, err
	}
	if err := beginAll(runners); err != nil {
		return nil, err
	}

	var mu sync.Mutex
	reportInTurn := func(result Result) {
		mu.Lock()
		defer mu.Unlock()
		if report != nil {
			report(result)
		}
	}
	runs := parallel.Map(runners, func(i int, r *runner) *Run {
		if r == nil {
			return b[i].WithoutRun()
		}
		return r.carryOut(ctx, reportInTurn)
	})
	return runs, nil
}

// admit returns a runner for each plan, and nil for a plan that has no change to make.
func (b Batch) admit(ctx context.Context, consent Consent) ([]*runner, error) {
	errs := make([]error, len(b))
	runners := parallel.Map(b, func(i int, p *Plan) *runner {
		if p.Changes() == 0 && len(p.Refusals) == 0 {
			return nil
		}
		r, err := p.engine.admit(ctx, p, consent)
		if refused, ok := errors.AsType[*RefusedError](err); ok {
			refused.Reasons = b.withOrgName(p, refused.Reasons)
		}
		errs[i] = err
		return r
	})
	return runners, cmp.Or(errs...)
}

// beginAll begins all the runs or none. They get one start time, by which the journal tells that they belong together.
func beginAll(runners []*runner) error {
	runners = xslices.Filter(runners, func(r *runner) bool { return r != nil })
	if len(runners) == 0 {
		return nil
	}
	now := runners[0].engine.Now()
	for i, r := range runners {
		if err := r.begin(now); err != nil {
			for _, begun := range runners[:i] {
				begun.abandon()
			}
			return err
		}
	}
	return nil
}

// WithoutRuns are the results of plans that have no change to make.
func (b Batch) WithoutRuns() []*Run { return xslices.Map(b, (*Plan).WithoutRun) }

// Count counts the steps that fit.
func (b Batch) Count(fits func(*Planned) bool) int {
	n := 0
	for _, p := range b {
		for i := range p.Steps {
			if fits(&p.Steps[i]) {
				n++
			}
		}
	}
	return n
}

// Steps counts all steps.
func (b Batch) Steps() int { return b.Count(func(*Planned) bool { return true }) }

// Changes counts the steps that are not done already.
func (b Batch) Changes() int { return b.Count(func(s *Planned) bool { return !s.Done }) }

// Irreversible counts the changes that cannot be undone.
func (b Batch) Irreversible() int {
	return b.Count(func(s *Planned) bool { return !s.Done && s.Irreversible() != "" })
}

// Self reports whether any plan removes or weakens its own credential.
func (b Batch) Self() bool { return slices.ContainsFunc(b, (*Plan).Self) }

// TouchesProtected reports whether any plan touches something under protect.
func (b Batch) TouchesProtected() bool {
	return slices.ContainsFunc(b, func(p *Plan) bool { return len(p.Protected) > 0 })
}

// Refusals are the guards' reasons. With any, none of the plans can be applied.
func (b Batch) Refusals() []string {
	var reasons []string
	for _, p := range b {
		reasons = append(reasons, b.withOrgName(p, p.Refusals)...)
	}
	return reasons
}

// withOrgName puts the plan's organization before each sentence, if the batch has several.
func (b Batch) withOrgName(p *Plan, sentences []string) []string {
	if len(b) == 1 {
		return sentences
	}
	return xslices.Map(sentences, func(sentence string) string { return p.Where() + ": " + sentence })
}

// Word is what must be typed to confirm. It is empty where "y" will do: for up to five steps that undo
// restores as they were.
func (b Batch) Word() string {
	const mostByLetter = 5
	undoRestoresAll := b.Irreversible() == 0 && b.Count((*Planned).RemovesMember) == 0
	if b.Changes() <= mostByLetter && undoRestoresAll {
		return ""
	}
	return b.Verb()
}

// Verb is the word that confirms the plans, wherever a word must be typed.
func (b Batch) Verb() string {
	if b[0].UndoOf != "" {
		return "restore"
	}
	return "remove"
}

// Heading names the size of the plans and where they act.
func (b Batch) Heading() string {
	if len(b) == 1 {
		return b[0].Heading()
	}
	withSteps := xslices.Filter(b, func(p *Plan) bool { return len(p.Steps) > 0 })
	titles := sets.Distinct(xslices.Map(b, func(p *Plan) string { return p.Title }))
	return words.Some(titles, 2) + ": " + words.Count(b.Steps(), "step") + " in " + words.Count(len(withSteps), "organization")
}
