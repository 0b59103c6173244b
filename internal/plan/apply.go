package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
)

// maxInFlight is how many steps run at once.
const maxInFlight = 16

// Consent is what the person who confirmed a plan agreed to, and when.
type Consent struct {
	AllowSelf bool
	// AtOnce means that nobody paused over the plan, so what it read need not be read again.
	AtOnce bool
}

// Apply runs a confirmed plan and reports each result as it comes, one call at a time.
// An error means that nothing was changed. Cancelling ctx starts no new step; those
// in flight are waited for and read back.
func (e *Engine) Apply(ctx context.Context, confirmed *Plan, consent Consent, report func(index int, result Result)) (*Run, error) {
	current := confirmed
	if !consent.AtOnce && len(confirmed.Refusals) == 0 {
		inv := e.read(ctx, access.New(confirmed.Org), confirmed.Steps)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var err error
		if current, err = e.judge(inv, *confirmed); err != nil {
			return nil, err
		}
	}
	if reasons := current.Refusals; len(reasons) > 0 {
		return nil, &RefusedError{reasons}
	}
	if current.Self() && (!consent.AllowSelf || !confirmed.Self()) {
		return nil, &RefusedError{[]string{"The plan removes or weakens the credential in use. Pass --allow-self if you mean that."}}
	}
	r := &runner{engine: e, report: report, reads: newReadBack(e, current.inventory), run: &Run{
		Header: Header{
			Started: e.Now().UTC(), Host: e.Host, Org: confirmed.Org, Title: confirmed.Title,
			Credential: e.Reader.Client.Credentials().String(), UndoOf: confirmed.UndoOf,
		},
		State: Finished, Results: make([]Result, len(confirmed.Steps)),
	}}
	var err error
	if r.recorder, err = e.Journal.Begin(&r.run.Header, confirmed.Steps); err != nil {
		return nil, fmt.Errorf("the journal cannot be written, so nothing was sent: %w", err)
	}
	ctx, r.stop = context.WithCancel(api.Urgent(ctx))
	defer r.stop()
	r.runAll(ctx, confirmed.Steps)
	r.finish(ctx)
	return r.run, nil
}

// runner is one run in progress.
type runner struct {
	engine   *Engine
	recorder Recorder
	reads    *readBack
	report   func(int, Result)
	stop     context.CancelFunc

	mu  sync.Mutex
	run *Run
}

// runAll starts each step once those before it in its lane, and those it needs, have ended.
func (r *runner) runAll(ctx context.Context, steps []Step) {
	ended := make([]chan struct{}, len(steps))
	slots := make(chan struct{}, maxInFlight)
	lanes, inProject := map[string][]int{}, map[string][]int{}
	var invitations []int
	var group sync.WaitGroup
	for i, s := range steps {
		earlier := slices.Clone(lanes[s.lane()])
		lanes[s.lane()] = append(earlier, i)
		if kind := s.Target.Kind; kind == access.DatabaseUser || kind == access.DatabaseRole {
			earlier = slices.Concat(earlier, slices.DeleteFunc(slices.Clone(inProject[s.Project.ID]), func(j int) bool { return !s.needs(steps[j]) }))
			inProject[s.Project.ID] = append(inProject[s.Project.ID], i)
		}
		if s.restores(access.User) {
			invitations = append(invitations, i)
		} else if s.restores(access.Team) {
			earlier = slices.Concat(earlier, invitations)
		}
		if s.Self {
			group.Wait()
		}
		// A step with nothing to wait for takes its slot here, so that such steps start in order.
		if len(earlier) == 0 {
			slots <- struct{}{}
		}
		ended[i] = make(chan struct{})
		group.Go(func() {
			defer close(ended[i])
			blocker := ""
			for _, j := range earlier {
				if <-ended[j]; s.needs(steps[j]) && !r.run.Results[j].Outcome.Succeeded() {
					blocker = steps[j].Sentence()
				}
			}
			if len(earlier) > 0 {
				slots <- struct{}{}
			}
			defer func() { <-slots }()
			switch {
			case ctx.Err() != nil:
				r.end(i, Result{s, stopped()})
			case blocker != "":
				r.end(i, Result{s, Ending{Outcome: Skipped, Detail: "It depends on a step that did not succeed: " + blocker + "."}})
			default:
				r.end(i, r.take(ctx, i, s))
			}
		})
	}
	group.Wait()
}

const stoppedDetail = "The run was stopped before this was sent."

func stopped() Ending { return Ending{Outcome: Skipped, Detail: stoppedDetail} }

func (r *runner) end(index int, result Result) {
	result.Time = r.engine.Now().UTC()
	r.journaled(r.recorder.Outcome(index, result.Ending))
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.run.Results[index] = result; result.Detail == stoppedDetail {
		r.run.State = Interrupted
	}
	if r.report != nil {
		r.report(index, result)
	}
}

// journaled stops the run if an entry could not be written.
func (r *runner) journaled(err error) bool {
	if err != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.run.JournalErr = cmp.Or(r.run.JournalErr, err)
		r.stop()
	}
	return err == nil
}

// finish closes the record, and works out from the last reads what access is left.
func (r *runner) finish(ctx context.Context) {
	r.journaled(r.recorder.End(r.run.State))
	var done []Step
	for _, result := range r.run.Results {
		if result.Outcome.Succeeded() {
			done = append(done, result.Step)
		}
	}
	if slices.ContainsFunc(done, func(s Step) bool { return s.Action == Delete && s.Target.Kind == access.User && s.invited() }) {
		// The legacy twin of a cancelled invitation may or may not have gone with it.
		r.reads.get(ctx, access.Part{Kind: access.Invitation}, r.reads.tick())
	}
	inv, listings := r.reads.latest()
	r.run.Left, r.run.Gaps, r.run.Listings = Leftovers(inv, done), gapsAround(inv, done), listings
}
