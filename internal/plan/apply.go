package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Consent is what the person who confirmed a plan agreed to, and when.
type Consent struct {
	AllowSelf, OverrideProtect bool
	// Unasked means that nobody paused over the plan, so what it has only just read need not be read again.
	Unasked bool
}

// recheck holds a confirmed plan against Atlas as it is now, and runs the guards again.
func (e *Engine) recheck(ctx context.Context, confirmed *Plan, consent Consent) (*Plan, error) {
	if len(confirmed.Refusals) > 0 || confirmed.Org.ID == "" || confirmed.onlyDeletesLeakedKeys() {
		return confirmed, nil
	}
	inv := access.New(confirmed.Org)
	if consent.Unasked {
		inv = confirmed.inventory.Since(e.Now().Add(-staleAfter))
	}
	inv = e.read(ctx, inv, confirmed)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	differences := confirmed.drift(inv)
	if len(differences) > 0 {
		return nil, ChangedError{&RefusedError{differences}}
	}
	again := *confirmed
	again.Steps = slices.Clone(again.Steps)
	current, err := e.judge(inv, again)
	if only, found := errors.AsType[*OnlyRoleError](err); found {
		return nil, ChangedError{&RefusedError{[]string{words.Sentence(only.Error())}}}
	}
	return current, err
}

// Apply runs a confirmed plan and reports each result as it comes, one call at a time.
// An error means that nothing was changed. Cancelling ctx starts no new step; those
// in flight are waited for and read back.
func (e *Engine) Apply(ctx context.Context, confirmed *Plan, consent Consent, report func(index int, result Result)) (*Run, error) {
	r, err := e.admit(ctx, confirmed, consent)
	if err != nil {
		return nil, err
	}
	if err := r.begin(e.Now()); err != nil {
		return nil, err
	}
	return r.carryOut(ctx, report), nil
}

// admit returns the runner of a plan that still fits and passes the guards.
func (e *Engine) admit(ctx context.Context, confirmed *Plan, consent Consent) (*runner, error) {
	current, err := e.recheck(ctx, confirmed, consent)
	if err != nil {
		return nil, err
	}
	reasons := current.Refusals
	if len(reasons) > 0 {
		return nil, &RefusedError{reasons}
	}
	unseen := sets.Without(current.Protected, confirmed.Protected)
	if len(unseen) > 0 {
		return nil, &RefusedError{unseen}
	}
	if len(current.Protected) > 0 && !consent.OverrideProtect {
		return nil, &RefusedError{current.Protected}
	}
	if current.Self() && (!consent.AllowSelf || !confirmed.Self()) {
		return nil, &RefusedError{[]string{"The plan removes or weakens the credential in use. Pass --allow-self if you mean that."}}
	}
	return &runner{engine: e, plan: confirmed, reads: newReadBack(e, current.inventory), run: &Run{
		Header: Header{
			Host: e.Host, Org: confirmed.Org, Title: confirmed.Title, Credential: e.Reader.Client.Credentials().String(),
			UndoOf: confirmed.UndoOf, Purpose: confirmed.Purpose, Job: confirmed.Job, Incident: confirmed.Incident,
			OverrodeProtect: confirmed.Protected,
			Partial:         confirmed.blocked, AllOrgs: e.AllOrgs,
		},
		State: Finished, Results: make([]Result, len(confirmed.Steps)),
	}}, nil
}

// begin creates the files that the run writes to.
func (r *runner) begin(now time.Time) (err error) {
	r.run.Started = now.UTC()
	if r.secretFiles, err = createSecretFiles(r.plan.Steps); err != nil {
		return err
	}
	if r.recorder, err = r.engine.Journal.Begin(&r.run.Header, r.plan.Steps); err != nil {
		closeSecretFiles(r.secretFiles)
		return fmt.Errorf("the journal cannot be written, so nothing was sent: %w", err)
	}
	return nil
}

// abandon ends a run that has begun and has sent nothing.
func (r *runner) abandon() {
	closeSecretFiles(r.secretFiles)
	_ = r.recorder.End(Interrupted) // A record without its end reads the same.
}

func (r *runner) carryOut(ctx context.Context, report func(int, Result)) *Run {
	defer closeSecretFiles(r.secretFiles)
	r.report = report
	ctx, r.stop = context.WithCancel(api.Urgent(ctx))
	defer r.stop()
	r.runAll(ctx, r.plan.Steps)
	r.finish(ctx)
	return r.run
}

// runner is one run in progress.
type runner struct {
	engine   *Engine
	plan     *Plan
	recorder Recorder
	reads    *readBack
	report   func(int, Result)
	stop     context.CancelFunc
	// secretFiles are by their paths.
	secretFiles map[string]*textfile.SecretFile

	mu  sync.Mutex
	run *Run
}

const stoppedDetail = "The run was stopped before this was sent."

func stopped() Ending { return Ending{Outcome: Skipped, Detail: stoppedDetail} }

func (r *runner) end(index int, result Result) {
	result.Time = r.engine.Now().UTC()
	r.journaled(r.recorder.Outcome(index, result.Ending))
	r.mu.Lock()
	defer r.mu.Unlock()
	r.run.Results[index] = result
	if result.Detail == stoppedDetail {
		r.run.State = Interrupted
	}
	if r.report != nil {
		r.report(index, result)
	}
}

// journaled stops the run if an entry could not be written.
func (r *runner) journaled(err error) {
	if err != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.run.JournalErr = cmp.Or(r.run.JournalErr, err)
		r.stop()
	}
}

// finish closes the record, and reads what access is left now that every step has ended.
func (r *runner) finish(ctx context.Context) {
	r.journaled(r.recorder.End(r.run.State))
	var done []Step
	parts := append(r.plan.goalParts(), r.plan.indirectParts()...)
	for _, result := range r.run.Results {
		if result.Outcome.Succeeded() {
			done = append(done, result.Step)
			parts = append(parts, result.leftParts()...)
		}
	}
	inv, listings := r.reads.latest()
	r.run.After = access.New(inv.Org)
	// A stopped run does not wait for this, and a caller who gave up its rights may not read it.
	if ctx.Err() == nil && (!r.plan.Self() || len(r.plan.Subjects) > 0) {
		r.run.After = r.engine.Reader.Read(ctx, r.run.After, parts, nil)
	}
	after := r.run.After.Listings()
	inv = inv.With(after...)
	r.run.Listings = slices.Concat(listings, slices.DeleteFunc(after, func(l *access.Listing) bool { return l.Err != nil }))
	r.run.Left, r.run.Gaps, r.run.GoalErr = r.plan.leftovers(inv, done), gapsAround(inv, done), r.plan.goalError(inv)
	for _, s := range r.plan.Steps {
		r.run.GoalErr = errors.Join(r.run.GoalErr, s.StrangeSecrets(inv))
	}
}
