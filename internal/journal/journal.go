// Package journal is the record of runs on disk.
//
// Each run has its own file of JSON lines, so processes never share one. A line is synced
// before the call that wrote it returns. The writer holds a lock on a file beside it, which
// the system drops when the process dies: that tells an interrupted run from a running one.
package journal

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/textfile"
)

const extension = ".jsonl"

var format = textfile.Format{Format: "atlas-access-journal", Version: 1}

// opening is a file's first line.
type opening struct {
	textfile.Format
	plan.Header
	Steps []plan.Step `json:"steps"`
}

// entry is any later line. Steps count from 1.
type entry struct {
	Type entryType `json:"type"`
	Step int       `json:"step,omitempty"`
	plan.Ending
	Prior kind.State    `json:"prior,omitzero"`
	State plan.RunState `json:"state,omitempty"`
}

type entryType string

const (
	// typeIntent is written before a step is sent, and typeOutcome after it.
	typeIntent  entryType = "intent"
	typeOutcome entryType = "outcome"
	typeEnd     entryType = "end"
)

// Journal is a folder of runs.
type Journal struct{ Dir string }

// DefaultDir is where the user's journal is kept.
func DefaultDir(getenv func(string) string) (string, error) {
	state := getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(state) {
		home, err := os.UserHomeDir()
		switch {
		case err != nil:
			return "", errors.New("there is no home folder for the journal; set XDG_STATE_HOME")
		case runtime.GOOS == "windows":
			state = cmp.Or(getenv("LOCALAPPDATA"), filepath.Join(home, "AppData", "Local"))
		case runtime.GOOS == "darwin":
			state = filepath.Join(home, "Library", "Application Support")
		default:
			state = filepath.Join(home, ".local", "state")
		}
	}
	return filepath.Join(state, "atlas-access", "runs"), nil
}

func (j Journal) path(id string) string { return filepath.Join(j.Dir, id+extension) }

func (j Journal) lockPath(id string) string { return filepath.Join(j.Dir, id+".lock") }

// Begin implements plan.Journal. It gives the header its ID and its local user.
func (j Journal) Begin(header *plan.Header, steps []plan.Step) (plan.Recorder, error) {
	header.ID = header.Started.UTC().Format("20060102-150405-") + strings.ToLower(rand.Text()[:4])
	header.LocalUser = localUser()
	if err := os.MkdirAll(j.Dir, 0o700); err != nil {
		return nil, err
	}
	w := &writer{lock: flock.New(j.lockPath(header.ID))}
	if err := w.lock.Lock(); err != nil {
		return nil, err
	}

	file, err := os.OpenFile(j.path(header.ID), os.O_WRONLY|os.O_CREATE|os.O_EXCL|os.O_APPEND, 0o600)
	if err != nil {
		return nil, errors.Join(err, w.unlock())
	}
	w.file = file

	err = appendLine(w, opening{Format: format, Header: *header, Steps: steps})
	if err == nil {
		err = textfile.SyncDir(j.Dir)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(file.Name()), w.unlock())
	}
	return w, nil
}

// writer implements plan.Recorder. It holds the run's lock until End.
type writer struct {
	lock *flock.Flock

	mu   sync.Mutex
	file *os.File
	// err stays once a write has failed: a line after a half-written line could not be read.
	err error
}

func appendLine[T opening | entry](w *writer, value T) error {
	line, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil {
		_, w.err = w.file.Write(append(line, '\n'))
	}
	if w.err == nil {
		w.err = w.file.Sync()
	}
	return w.err
}

func (w *writer) Intent(index int, prior kind.State) error {
	return appendLine(w, entry{Type: typeIntent, Step: index + 1, Prior: prior, Ending: plan.Ending{Time: time.Now().UTC()}})
}

func (w *writer) Outcome(index int, ending plan.Ending) error {
	return appendLine(w, entry{Type: typeOutcome, Step: index + 1, Ending: ending})
}

func (w *writer) End(state plan.RunState) error {
	err := appendLine(w, entry{Type: typeEnd, State: state, Ending: plan.Ending{Time: time.Now().UTC()}})
	return errors.Join(err, w.file.Close(), w.unlock())
}

func (w *writer) unlock() error {
	err := w.lock.Unlock()
	_ = os.Remove(w.lock.Path()) // A lock file that nobody holds does no harm.
	return err
}

func localUser() string {
	if current, err := user.Current(); err == nil {
		return current.Username
	}
	return cmp.Or(os.Getenv("USER"), os.Getenv("USERNAME"), "unknown")
}

// Probe checks that a run could be recorded, and returns the cause if not.
func (j Journal) Probe() error {
	if err := os.MkdirAll(j.Dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(j.Dir, ".probe-*")
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}
