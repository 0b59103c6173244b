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

// Batch is the plans of one confirmation, each for an organization of its own. Most have one.
type Batch []*Plan

// Draft is a plan that an engine is to make, and what has been read for it.
type Draft struct {
	Plan
	Engine    *Engine
	Inventory *access.Inventory
}

// PrepareAll makes the plans side by side.
func PrepareAll(ctx context.Context, drafts []Draft) (Batch, error) {
	errs := make([]error, len(drafts))
	batch := parallel.Map(drafts, func(i int, d Draft) (p *Plan) {
		p, errs[i] = d.Engine.Prepare(ctx, d.Inventory, d.Plan)
		return p
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return batch, nil
}

// Count counts the steps that fit.
func (b Batch) Count(counts func(*Step) bool) int {
	n := 0
	for _, p := range b {
		for i := range p.Steps {
			if counts(&p.Steps[i]) {
				n++
			}
		}
	}
	return n
}

// Steps counts all steps.
func (b Batch) Steps() int { return b.Count(func(*Step) bool { return true }) }

// Changes counts the steps that are not done already.
func (b Batch) Changes() int { return b.Count(func(s *Step) bool { return !s.Done }) }

// Irreversible counts the changes that cannot be undone.
func (b Batch) Irreversible() int {
	return b.Count(func(s *Step) bool { return !s.Done && s.Irreversible() != "" })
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
		reasons = append(reasons, b.placed(p, p.Refusals)...)
	}
	return reasons
}

// placed says in which of several organizations some sentences hold.
func (b Batch) placed(p *Plan, sentences []string) []string {
	if len(b) == 1 {
		return sentences
	}
	return xslices.Map(sentences, func(sentence string) string { return p.Where() + ": " + sentence })
}

// Word is what must be typed to confirm. It is empty where "y" will do: for up to five steps that undo
// restores as they were.
func (b Batch) Word() string {
	const mostByLetter = 5
	if b.Changes() <= mostByLetter && b.Irreversible() == 0 && b.Count((*Step).RemovesMember) == 0 {
		return ""
	}
	return b.Verb()
}

// Verb is the word that confirms the plans, wherever one must be typed.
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
	changing := slices.DeleteFunc(slices.Clone(b), func(p *Plan) bool { return len(p.Steps) == 0 })
	titles := sets.Distinct(xslices.Map(b, func(p *Plan) string { return p.Title }))
	return words.Some(titles, 2) + ": " + words.Count(b.Steps(), "step") + " in " + words.Count(len(changing), "organization")
}

// WithoutRuns are the results of plans that have no change to make.
func (b Batch) WithoutRuns() []*Run { return xslices.Map(b, (*Plan).WithoutRun) }

// Apply is Engine.Apply for all the plans. None starts until every one has been checked again and is in
// the journal, so an error means that nothing was changed anywhere. It returns a result for each plan.
func (b Batch) Apply(ctx context.Context, consent Consent, report func(Result)) ([]*Run, error) {
	runners, err := b.admit(ctx, consent)
	if err != nil {
		return nil, err
	}
	var begun []*runner
	now := b[0].engine.Now()
	for _, r := range runners {
		if r == nil {
			continue
		}
		if err := r.begin(now); err != nil {
			for _, earlier := range begun {
				earlier.abandon()
			}
			return nil, err
		}
		begun = append(begun, r)
	}
	var mu sync.Mutex
	return parallel.Map(runners, func(i int, r *runner) *Run {
		if r == nil {
			return b[i].WithoutRun()
		}
		return r.carryOut(ctx, func(_ int, result Result) {
			mu.Lock()
			defer mu.Unlock()
			report(result)
		})
	}), nil
}

// admit returns a runner for each plan, and nil for one that has no change to make.
func (b Batch) admit(ctx context.Context, consent Consent) ([]*runner, error) {
	errs := make([]error, len(b))
	runners := parallel.Map(b, func(i int, p *Plan) (r *runner) {
		if p.Changes() > 0 || len(p.Refusals) > 0 {
			r, errs[i] = p.engine.admit(ctx, p, consent)
		}
		return r
	})
	for i, err := range errs {
		if refused, ok := errors.AsType[*RefusedError](err); ok {
			refused.Reasons = b.placed(b[i], refused.Reasons)
		}
	}
	return runners, cmp.Or(errs...)
}
