package plan

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

// defaultInFlight is how many writes are sent at once.
const defaultInFlight = 16

// turns limits the steps of a run. A step has a turn to write from its check until Atlas has accepted its change.
// It is then read back while later steps write, and that many more may wait for the same read.
type turns struct {
	writing, unfinished chan struct{}
}

func newTurns(inFlight int) turns {
	return turns{writing: make(chan struct{}, inFlight), unfinished: make(chan struct{}, inFlight*inFlight)}
}

// turn is one step's place.
type turn struct {
	// written lets the next step write, and finished ends the step. Only finished must be called.
	written, finished func()
}

func (t turns) await() turn {
	t.unfinished <- struct{}{}
	t.writing <- struct{}{}
	written := sync.OnceFunc(func() { <-t.writing })
	finished := func() {
		written()
		<-t.unfinished
	}
	return turn{written: written, finished: finished}
}

// runAll starts each step once those that it waits for have ended.
func (r *runner) runAll(ctx context.Context, steps []Step) {
	inFlight := cmp.Or(r.engine.InFlight, defaultInFlight)
	turns := newTurns(inFlight)
	ended := make([]chan struct{}, len(steps))
	waits := waitsOf(steps)
	var group sync.WaitGroup
	for i, s := range steps {
		earlier := waits[i]
		// What can create things is cut before what it may have created.
		followsMakers := r.plan.Purpose != "" && i > 0 && steps[i-1].Target.Kind.CanAct() && !s.Target.Kind.CanAct()
		if s.Self || followsMakers {
			group.Wait()
		}
		// A step with nothing to wait for takes its turn here, so that such steps start in order.
		var own turn
		if len(earlier) == 0 {
			own = turns.await()
		}
		ended[i] = make(chan struct{})
		group.Go(func() {
			defer close(ended[i])
			for _, j := range earlier {
				<-ended[j]
			}
			if len(earlier) > 0 {
				own = turns.await()
			}
			defer own.finished()
			// The step whose turn comes in two round trips should find its listing fresh.
			later := i + 2*defaultInFlight
			if later < len(steps) && ctx.Err() == nil {
				group.Go(func() { r.reads.readAhead(ctx, steps[later]) })
			}
			r.end(i, r.runStep(ctx, i, earlier, own))
		})
	}
	group.Wait()
}

// runStep takes a step, unless the run was stopped or one of the earlier steps that it needs did not succeed.
func (r *runner) runStep(ctx context.Context, index int, earlier []int, own turn) Result {
	s := r.plan.Steps[index]
	if ctx.Err() != nil {
		return Result{Step: s, Ending: stopped()}
	}
	for _, j := range slices.Backward(earlier) {
		if s.needs(r.plan.Steps[j]) && !r.run.Results[j].Outcome.Succeeded() {
			detail := "It depends on a step that did not succeed: " + r.plan.Steps[j].Sentence() + "."
			return Result{Step: s, Ending: Ending{Outcome: Skipped, Detail: detail}}
		}
	}
	return r.take(ctx, index, s, xslices.Map(earlier, func(j int) Result { return r.run.Results[j] }), own)
}
