package plan

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

const (
	// defaultInFlight is how many writes are sent at once.
	defaultInFlight = 16
	// readAheadSteps is how far ahead a step's listing is read: that step's turn comes in two round trips.
	readAheadSteps = 2 * defaultInFlight
)

// turns limits the steps of a run. A step has a turn to write from its check until Atlas has accepted its change.
// It is then read back while later steps write, so that many steps can share one read.
type turns struct {
	// writing has an element for each step that may write now.
	writing chan struct{}
	// unfinished has an element for each step that is writing or is being read back.
	unfinished chan struct{}
}

func newTurns(inFlight int) turns {
	return turns{
		writing:    make(chan struct{}, inFlight),
		unfinished: make(chan struct{}, inFlight*inFlight),
	}
}

// turn is one step's place among the turns.
type turn struct {
	// written lets the next step write. Calling it is optional.
	written func()
	// finished ends the step. It must be called.
	finished func()
}

// await blocks until another step may start.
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

// runAll starts each step once the steps that it waits for have ended, and returns when all have ended.
func (r *runner) runAll(ctx context.Context) {
	steps := r.plan.Steps
	turns := newTurns(cmp.Or(r.engine.InFlight, defaultInFlight))
	ended := make([]chan struct{}, len(steps))
	var group sync.WaitGroup

	for i, waitsFor := range waitsOf(steps) {
		if r.waitsForAllEarlier(i) {
			group.Wait()
		}
		// A step with nothing to wait for takes its turn here, so that such steps start in order.
		var own turn
		if len(waitsFor) == 0 {
			own = turns.await()
		}

		ended[i] = make(chan struct{})
		group.Go(func() {
			defer close(ended[i])
			for _, earlier := range waitsFor {
				<-ended[earlier]
			}
			if len(waitsFor) > 0 {
				own = turns.await()
			}
			defer own.finished()

			later := i + readAheadSteps
			if later < len(steps) && ctx.Err() == nil {
				group.Go(func() { r.reads.readAhead(ctx, steps[later].Step) })
			}
			r.endStep(i, r.runStep(ctx, i, waitsFor, own))
		})
	}
	group.Wait()
}

// waitsForAllEarlier reports a step that starts only when no other step is in flight.
func (r *runner) waitsForAllEarlier(index int) bool {
	steps := r.plan.Steps
	if steps[index].Self {
		return true
	}
	followsActors := index > 0 && steps[index-1].Target.Kind.CanAct() && !steps[index].Target.Kind.CanAct()
	return followsActors && r.plan.policy().removesActorsFirst
}

// runStep takes a step, unless the run was stopped or a step that it depends on did not succeed.
func (r *runner) runStep(ctx context.Context, index int, waitedFor []int, own turn) Result {
	s := r.plan.Steps[index]
	if ctx.Err() != nil {
		return Result{Planned: s, Ending: stopped()}
	}
	for _, j := range slices.Backward(waitedFor) {
		earlier := r.plan.Steps[j]
		if dependsOn(s.Step, earlier.Step) && !r.run.Results[j].Outcome.Succeeded() {
			return Result{Planned: s, Ending: dependencyFailed(earlier)}
		}
	}

	a := newAttempt(r, index, xslices.Map(waitedFor, func(j int) Result { return r.run.Results[j] }))
	var ending Ending
	if s.Action == Rotate {
		ending = newRotation(a).take(ctx)
	} else {
		ending = a.take(ctx, own.written)
	}
	return Result{Planned: a.recorded, Ending: ending}
}
