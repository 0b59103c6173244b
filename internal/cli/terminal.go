package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/term"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
)

// terminal is the two output streams, with a line of progress where standard error is a terminal.
type terminal struct {
	stdout *stream
	// hasSection is set once a section has been printed.
	hasSection atomic.Bool

	// mu guards both streams and the fields below.
	mu       sync.Mutex
	progress string
	drawn    bool
}

func newTerminal() *terminal {
	t := &terminal{}
	t.stdout = &stream{terminal: t}
	return t
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// width is 0 for anything but a terminal.
func width(file *os.File) int {
	columns, _, _ := term.GetSize(int(file.Fd()))
	return columns
}

// stream is standard output. It keeps its first error for the end, so that a run goes on without its output.
type stream struct {
	terminal *terminal
	err      error
}

func (s *stream) Write(data []byte) (int, error) {
	s.terminal.mu.Lock()
	defer s.terminal.mu.Unlock()
	s.terminal.erase()
	if s.err == nil {
		_, s.err = os.Stdout.Write(data)
	}
	return len(data), nil
}

// failure returns the first error of writing. A reader that stopped early, as head does, is no failure.
func (s *stream) failure() error {
	if s.err == nil || isClosedPipe(s.err) {
		return nil
	}
	return fmt.Errorf("writing the output: %w", s.err)
}

func isClosedPipe(err error) bool {
	const (
		windowsBrokenPipe  = syscall.Errno(109)
		windowsPipeClosing = syscall.Errno(232)
	)
	if errors.Is(err, syscall.EPIPE) {
		return true
	}
	return runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsPipeClosing))
}

// Warn writes lines to standard error.
func (t *terminal) Warn(lines []report.Line) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.erase()
	fmt.Fprint(os.Stderr, report.Text(lines, width(os.Stderr)))
}

// warning writes each text to standard error as a warning.
func (t *terminal) warning(texts ...string) {
	t.Warn(report.Say(report.Warning, "Warning: ", texts...))
}

// erase takes the progress line off the screen. The caller holds mu.
func (t *terminal) erase() {
	if t.drawn {
		fmt.Fprint(os.Stderr, "\r"+ansi.EraseEntireLine)
		t.drawn = false
	}
}

// busy sets the progress line.
func (t *terminal) busy(progress string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.progress = progress
}

// idle ends the progress line.
func (t *terminal) idle() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.progress = ""
	t.erase()
}

// counting returns a function that shows a read's progress after a label.
func (t *terminal) counting(label string) func(access.Progress) {
	return func(p access.Progress) { t.busy(fmt.Sprintf("%s: %d of %d", label, p.Done, p.Total)) }
}

// Reading returns a function that shows the progress of reading something.
func (t *terminal) Reading(what string) func(access.Progress) { return t.counting("Reading " + what) }

// showProgress draws the progress and any countdown, until stop is called.
func (t *terminal) showProgress(countdown func(now time.Time) string) (stop func()) {
	if !isTerminal(os.Stderr) {
		return func() {}
	}
	done := make(chan struct{})
	var group sync.WaitGroup
	group.Go(func() {
		ticks := time.Tick(150 * time.Millisecond)
		for {
			select {
			case <-done:
				return
			case now := <-ticks:
				t.draw(countdown(now))
			}
		}
	})
	return func() {
		close(done)
		group.Wait()
		t.idle()
	}
}

func (t *terminal) draw(countdown string) {
	const narrowest = 20
	t.mu.Lock()
	defer t.mu.Unlock()
	t.erase()
	line := strings.Trim(t.progress+". "+countdown, ". ")
	if line != "" {
		columns := max(width(os.Stderr), narrowest)
		fmt.Fprint(os.Stderr, ansi.Truncate(words.Clean(line), columns-1, "…"))
		t.drawn = true
	}
}
