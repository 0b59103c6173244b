package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// runner is one run in progress.
type runner struct {
	engine   *Engine
	plan     *Plan
	recorder Recorder
	reads    *readBack
	report   func(Result)
	stop     context.CancelFunc
	// secretFiles are by their paths.
	secretFiles map[string]*textfile.SecretFile

	mu  sync.Mutex
	run *Run
}

// newRunner returns the runner of a confirmed plan. inv is the latest reading of Atlas.
func newRunner(p *Plan, inv *access.Inventory) *runner {
	e := p.engine
	header := Header{
		Host:            e.Host,
		Org:             p.Org,
		Title:           p.Title,
		Credential:      e.Reader.Client.Credentials().String(),
		UndoOf:          p.UndoOf,
		Purpose:         p.Purpose,
		Job:             p.Job,
		Incident:        p.Incident,
		OverrodeProtect: p.Protected,
		Partial:         p.blocked,
		AllOrgs:         e.AllOrgs,
	}
	return &runner{
		engine: e,
		plan:   p,
		reads:  newReadBack(e, inv),
		run:    &Run{Header: header, State: Finished, Results: make([]Result, len(p.Steps))},
	}
}

// begin creates the files that the run writes to.
func (r *runner) begin(now time.Time) error {
	r.run.Started = now.UTC()
	secretFiles, err := createSecretFiles(r.plan.Steps)
	if err != nil {
		return err
	}
	recorder, err := r.engine.Journal.Begin(&r.run.Header, r.plan.BareSteps())
	if err != nil {
		closeSecretFiles(secretFiles)
		return fmt.Errorf("the journal cannot be written, so nothing was sent: %w", err)
	}
	r.secretFiles = secretFiles
	r.recorder = recorder
	return nil
}

// abandon ends a run that has begun and has sent nothing.
func (r *runner) abandon() {
	closeSecretFiles(r.secretFiles)
	_ = r.recorder.End(Interrupted) // A record without an end reads as interrupted too.
}

// carryOut takes every step of a run that has begun.
func (r *runner) carryOut(ctx context.Context, report func(Result)) *Run {
	defer closeSecretFiles(r.secretFiles)
	ctx, stop := context.WithCancel(api.Urgent(ctx))
	defer stop()
	r.report = report
	r.stop = stop

	r.runAll(ctx)
	r.stopOnJournalError(r.recorder.End(r.run.State))
	r.readWhatIsLeft(ctx)
	return r.run
}

// endStep records and reports the result of a step.
func (r *runner) endStep(index int, result Result) {
	result.Time = r.engine.Now().UTC()
	r.stopOnJournalError(r.recorder.Outcome(index, result.Ending))

	r.mu.Lock()
	defer r.mu.Unlock()
	r.run.Results[index] = result
	if result.Skip == RunStopped {
		r.run.State = Interrupted
	}
	r.report(result)
}

// stopOnJournalError stops the run if an entry could not be written. The first such error is kept.
func (r *runner) stopOnJournalError(err error) {
	if err == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.run.JournalErr == nil {
		r.run.JournalErr = err
	}
	r.stop()
}

// readWhatIsLeft reads what access is left, now that every step has ended.
func (r *runner) readWhatIsLeft(ctx context.Context) {
	var succeeded []Planned
	parts := slices.Concat(r.plan.goalParts(), r.plan.indirectParts())
	for _, result := range r.run.Results {
		if result.Outcome.Succeeded() {
			succeeded = append(succeeded, result.Planned)
			parts = append(parts, leftParts(result.Step)...)
		}
	}

	inv, readDuringRun := r.reads.latest()
	r.run.After = access.New(inv.Org)
	// A stopped run does not wait for this read. A caller who gave up its own rights may be unable to make it,
	// and tries only if the plan has a goal to check.
	worthReading := !r.plan.Self() || len(r.plan.Subjects) > 0
	if ctx.Err() == nil && worthReading {
		r.run.After = r.engine.Reader.Read(ctx, r.run.After, parts, nil)
	}
	readAfterRun := r.run.After.Listings()
	inv = inv.With(readAfterRun...)

	wasRead := func(l *access.Listing) bool { return l.Err == nil }
	r.run.Listings = slices.Concat(readDuringRun, xslices.Filter(readAfterRun, wasRead))
	r.run.Left = r.plan.leftovers(inv, succeeded)
	r.run.Gaps = gapsAround(inv, succeeded)
	r.run.GoalErr = r.plan.goalError(inv)
	for _, s := range r.plan.Steps {
		r.run.GoalErr = errors.Join(r.run.GoalErr, s.StrangeSecrets(inv))
	}
}
