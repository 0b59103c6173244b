package journal

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Runs returns the runs, newest first. The error names any file that could not be read;
// the other runs are returned with it.
func (j Journal) Runs() ([]*plan.Run, error) {
	files, err := os.ReadDir(j.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	errs := []error{err}
	var runs []*plan.Run
	for _, file := range files {
		if id, isRun := strings.CutSuffix(file.Name(), extension); isRun {
			run, err := j.read(id)
			errs = append(errs, err)
			if run != nil {
				runs = append(runs, run)
			}
		}
	}
	slices.SortFunc(runs, func(a, b *plan.Run) int { return cmp.Or(b.Started.Compare(a.Started), cmp.Compare(b.ID, a.ID)) })
	plan.History(runs).MarkUndone()
	return runs, errors.Join(errs...)
}

// Run returns the run with an ID.
func (j Journal) Run(id string) (*plan.Run, error) {
	runs, err := j.Runs()
	if i := slices.IndexFunc(runs, func(r *plan.Run) bool { return r.ID == id }); i >= 0 {
		return runs[i], nil
	}
	near := words.Near(id, words.Map(runs, func(r *plan.Run) string { return r.ID }))
	return nil, errors.Join(&access.NotFoundError{Noun: "run", Name: id, Near: near}, err)
}

// read gives no run for a file whose first line never reached the disk: nothing was sent.
func (j Journal) read(id string) (*plan.Run, error) {
	// The lock is tried first, so that a run which ends meanwhile is not taken for interrupted.
	running := j.locked(id)
	raw, err := os.ReadFile(j.path(id))
	if err != nil {
		return nil, err
	}
	// A last line without its end was torn by a crash, perhaps inside a character.
	text, err := textfile.Decode(raw)
	if err != nil {
		text = string(raw)
	}
	var run *plan.Run
	number := 0
	for line := range strings.Lines(text) {
		number++
		if strings.TrimSpace(line) == "" || !strings.HasSuffix(line, "\n") && !json.Valid([]byte(line)) {
			continue
		}
		if run == nil {
			run, err = begin(line, running)
		} else {
			err = advance(run, line)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", j.path(id), number, err)
		}
	}
	return run, nil
}

func (j Journal) locked(id string) bool {
	lock := flock.New(j.lockPath(id), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	if free {
		_ = lock.Unlock() // Closing the file drops the lock in any case.
	}
	return err == nil && !free
}

func begin(line string, running bool) (*plan.Run, error) {
	var first opening
	if err := json.Unmarshal([]byte(line), &first.Format); err != nil {
		return nil, err
	}
	if err := format.Accepts(first.Format); err != nil {
		return nil, err
	}
	if err := json.Unmarshal([]byte(line), &first); err != nil {
		return nil, err
	}
	run := &plan.Run{Header: first.Header, State: plan.Interrupted}
	if running {
		run.State = plan.Running
	}
	for _, step := range first.Steps {
		run.Results = append(run.Results, plan.Result{Step: step, Ending: plan.Ending{Outcome: plan.Skipped, Detail: "The run did not get this far."}})
	}
	return run, nil
}

func advance(run *plan.Run, line string) error {
	var e entry
	if err := json.Unmarshal([]byte(line), &e); err != nil {
		return err
	}
	inRange := e.Step >= 1 && e.Step <= len(run.Results)
	switch {
	case e.Type == typeEnd:
		run.State = e.State
	case e.Type == typeIntent && inRange:
		result := &run.Results[e.Step-1]
		result.Prior = e.Prior
		result.Ending = plan.Ending{Outcome: plan.Unknown, Detail: "It was about to be sent, and no outcome is on record.", Time: e.Time}
	case e.Type == typeOutcome && inRange && e.Outcome != "":
		run.Results[e.Step-1].Ending = e.Ending
	default:
		return errors.New("the entry fits no step of the run")
	}
	return nil
}
