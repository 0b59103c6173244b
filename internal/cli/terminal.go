package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/term"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/tty"
)

// The values of --output.
const asTable, asJSON, asCSV, asHTML = "table", "json", "csv", "html"

// terminal is the standard streams, with a line of progress where standard error is a terminal.
type terminal struct {
	stdout *stream
	// forPeople means that standard output takes text. Otherwise text goes to standard error.
	forPeople bool
	// stdinUsed means that standard input held data, so it cannot hold an answer.
	stdinUsed  bool
	hasSection bool
	// input is set once a person has been asked.
	input *tty.Keyboard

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

// stream is standard output. It keeps its first error for the end, so that a run goes on without it.
type stream struct {
	*terminal
	err error
}

func (s *stream) Write(data []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.erase()
	if s.err == nil {
		_, s.err = os.Stdout.Write(data)
	}
	return len(data), nil
}

func (s *stream) failure() error {
	const brokenPipe, pipeClosing = syscall.Errno(109), syscall.Errno(232) // On Windows.
	if s.err == nil || errors.Is(s.err, syscall.EPIPE) || (runtime.GOOS == "windows" && (errors.Is(s.err, brokenPipe) || errors.Is(s.err, pipeClosing))) {
		return nil
	}
	return fmt.Errorf("writing the output: %w", s.err)
}

func text(lines []report.Line, width int) string {
	var b strings.Builder
	for _, line := range report.Wrap(lines, width) {
		b.WriteString(line.Lead + line.Text + "\n")
	}
	return b.String()
}

// say writes text for people: as the result, or beside one that is for a program.
func (t *terminal) say(lines []report.Line) {
	if !t.forPeople {
		t.warn(lines)
		return
	}
	_, _ = io.WriteString(t.stdout, text(lines, width(os.Stdout)))
}

// section says lines, if there are any, with a blank one between them and an earlier section.
func (t *terminal) section(lines []report.Line) {
	if len(lines) == 0 {
		return
	}
	if t.hasSection {
		t.say([]report.Line{{}})
	}
	t.hasSection = true
	t.say(lines)
}

func (t *terminal) warn(lines []report.Line) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.erase()
	fmt.Fprint(os.Stderr, text(lines, width(os.Stderr)))
}

func (t *terminal) erase() {
	if t.drawn {
		fmt.Fprint(os.Stderr, "\r"+ansi.EraseEntireLine)
		t.drawn = false
	}
}

// busy sets the line of progress. An empty one ends it.
func (t *terminal) busy(progress string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.progress = progress
	if progress == "" {
		t.erase()
	}
}

// reading returns a reporter of a read's progress.
func (t *terminal) reading(what string) func(access.Progress) {
	return func(p access.Progress) { t.busy(fmt.Sprintf("Reading %s: %d of %d", what, p.Done, p.Total)) }
}

// showProgress draws the progress, or a countdown, until stop is called.
func (t *terminal) showProgress(countdown func(now time.Time) string) (stop func()) {
	if !isTerminal(os.Stderr) {
		return func() {}
	}
	done := make(chan struct{})
	var group sync.WaitGroup
	group.Go(func() {
		for ticks := time.Tick(150 * time.Millisecond); ; {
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
		t.busy("")
	}
}

func (t *terminal) draw(countdown string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.erase()
	line := strings.Trim(t.progress+". "+countdown, ". ")
	if line != "" {
		fmt.Fprint(os.Stderr, ansi.Truncate(line, max(width(os.Stderr), 20)-1, "…"))
		t.drawn = true
	}
}

// writeCSV writes a table as the result, and says what became of any cell that is too long for Excel.
func (t *terminal) writeCSV(table report.Table, forExcel bool) error {
	err := table.WriteCSV(t.stdout, forExcel)
	t.warn(report.Say(report.Warning, "", table.CSVNotes()...))
	return err
}

// show writes a result in the format asked for.
func show[T any](a *app, document T, csv func() report.Table, lines func() []report.Line) error {
	a.busy("")
	switch a.flags.output {
	case asJSON:
		return report.WriteJSON(a.stdout, document)
	case asCSV:
		return a.writeCSV(csv(), false)
	default:
		if lines != nil {
			a.section(lines())
		}
		return nil
	}
}
