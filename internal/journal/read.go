package journal

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/limits"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Runs returns the runs, newest first. The error names any file that could not be read;
// the other runs are returned with it.
func (j Journal) Runs() ([]*plan.Run, error) {
	names, err := j.names()
	runs, unread := j.readAll(names)
	return runs, errors.Join(err, unread)
}

// Run returns the run with an ID. Of the others it reads only those that may have undone it.
func (j Journal) Run(id string) (*plan.Run, error) {
	names, err := j.names()
	hasFile := slices.Contains(names, id)

	// A file's name is its run's ID, unless someone has renamed it, and starts with the day on which the run began.
	day, _, _ := strings.Cut(id, "-")
	var related []string
	for _, name := range names {
		isOlder := hasFile && name < day
		if name == id || (!isOlder && j.opensWithMentionOf(name, id)) {
			related = append(related, name)
		}
	}

	runs, unread := j.readAll(related)
	for _, run := range runs {
		if run.ID == id {
			return run, nil
		}
	}
	if hasFile && unread != nil {
		return nil, unread
	}
	notFound := &access.NotFoundError{Noun: "run", Name: id, Near: words.Near(id, sets.Without(names, []string{id}))}
	return nil, errors.Join(notFound, err, unread)
}

// names lists the files of runs, without their extension.
func (j Journal) names() ([]string, error) {
	files, err := os.ReadDir(j.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for _, file := range files {
		if name, isRun := strings.CutSuffix(file.Name(), extension); isRun {
			names = append(names, name)
		}
	}
	return names, err
}

// opensWithMentionOf reports whether the start of a file has an ID. The file of that run does, and so does its undo.
func (j Journal) opensWithMentionOf(name, id string) bool {
	if info, err := os.Stat(j.path(name)); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(j.path(name))
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, 4096)
	n, _ := io.ReadFull(file, start) // A short file is no error.
	// Zeros are what UTF-16 puts between the letters.
	return strings.Contains(strings.ReplaceAll(string(start[:n]), "\x00", ""), `"`+id+`"`)
}

func (j Journal) readAll(names []string) ([]*plan.Run, error) {
	var errs []error
	var runs []*plan.Run
	for _, name := range names {
		run, err := j.read(name)
		errs = append(errs, err)
		if run != nil {
			runs = append(runs, run)
		}
	}
	slices.SortFunc(runs, newestFirst)
	plan.History(runs).MarkUndone()
	return runs, errors.Join(errs...)
}

func newestFirst(a, b *plan.Run) int {
	if !a.Started.Equal(b.Started) {
		return b.Started.Compare(a.Started)
	}
	return cmp.Compare(b.ID, a.ID)
}

// read gives neither a run nor an error for a file whose writer has yet to write the first line, and so has sent nothing.
func (j Journal) read(id string) (*plan.Run, error) {
	// The lock is tried first, so that a run which ends meanwhile is not taken for interrupted.
	running := j.locked(id)
	raw, err := textfile.ReadLimited(j.path(id), limits.Run)
	if err != nil {
		return nil, err
	}

	// A last line without its end was torn by a crash, perhaps inside a character.
	text, err := textfile.Tidy(raw)
	if err != nil {
		text = raw
	}

	var run *plan.Run
	number := 0
	for line := range strings.Lines(text) {
		number++
		isTorn := !strings.HasSuffix(line, "\n") && !json.Valid([]byte(line))
		if isTorn || strings.TrimSpace(line) == "" {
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
	if run == nil && !running {
		return nil, j.noRunError(id, raw)
	}
	return run, nil
}

// noRunError is for a file without a whole first line. Nothing in the file tells which of two causes it has.
func (j Journal) noRunError(id, content string) error {
	state := "ends within its first line"
	if strings.TrimSpace(content) == "" {
		state = "is empty"
	}
	return fmt.Errorf("%s %s: either its run stopped before it sent anything, or its record was lost. "+
		"Check Atlas's activity feed for that time, and then delete the file", j.path(id), state)
}

// locked reports whether the writer of a run is still alive.
func (j Journal) locked(id string) bool {
	lock := flock.New(j.lockPath(id), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	if free {
		_ = lock.Unlock() // Closing the file drops the lock in any case.
	}
	return err == nil && !free
}

var firstLine = textfile.Document[opening, plan.Step]{
	Format:  format,
	List:    "steps",
	Lenient: true,
	Records: func(o *opening) *[]plan.Step { return &o.Steps },
	Check: func(number int, s plan.Step) error {
		if s.Action == "" || s.Target.Kind == "" {
			return fmt.Errorf("step %d needs an action and a target", number)
		}
		return nil
	},
}

// begin reads the first line. Each step counts as skipped until a later line says more.
func begin(line string, running bool) (*plan.Run, error) {
	first, _, err := firstLine.Decode(line)
	if err != nil {
		return nil, err
	}

	first.Host = hosts.Canonical(first.Host)
	run := &plan.Run{Header: first.Header, State: plan.Interrupted, Results: slices.Grow([]plan.Result(nil), len(first.Steps))}
	if running {
		run.State = plan.Running
	}
	notReached := plan.Ending{Outcome: plan.Skipped, Detail: "The run did not get this far."}
	for _, step := range first.Steps {
		run.Results = append(run.Results, plan.Result{Planned: plan.Planned{Step: step}, Ending: notReached})
	}
	return run, nil
}

// advance applies a later line to the run.
func advance(run *plan.Run, line string) error {
	var e entry
	if err := json.Unmarshal([]byte(line), &e); err != nil {
		_, err = textfile.Malformed(line, err)
		return err
	}

	inRange := e.Step >= 1 && e.Step <= len(run.Results)
	switch {
	case e.Type == typeEnd:
		run.State = e.State
	case e.Type == typeIntent && inRange:
		result := &run.Results[e.Step-1]
		result.Prior = e.Prior
		result.Ending = plan.Ending{Outcome: plan.Unknown, Detail: "The step was about to be sent. No outcome is on record.", Time: e.Time}
	case e.Type == typeOutcome && inRange && e.Outcome != "":
		run.Results[e.Step-1].Ending = e.Ending
	default:
		return errors.New("the entry matches no step of the run")
	}
	return nil
}
