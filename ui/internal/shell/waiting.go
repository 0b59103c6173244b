package shell

import (
	"context"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
)

// waiting holds the place of a dialog that is being prepared. It takes the keys meanwhile,
// so that none meant for another screen can land on a confirmation.
type waiting struct {
	bar *progress
	// closed runs when the user leaves it.
	closed  tea.Cmd
	failure dialog.Text
	failed  bool
}

// Await runs work behind a dialog, then the command that it returns, unless the user has cancelled or it failed.
func Await(label string, work func(context.Context) (tea.Cmd, error)) tea.Cmd {
	return send(awaitMsg{label: label, work: work})
}

type awaitMsg struct {
	label string
	work  func(context.Context) (tea.Cmd, error)
	// otherwise runs in place of the work's command.
	otherwise tea.Cmd
}

func (msg awaitMsg) handle(m *Model) {
	w := &waiting{bar: &progress{label: msg.label}}
	cancel := m.tasks.start(func(ctx context.Context) tea.Msg {
		then, err := msg.work(ctx)
		return awaitedMsg{waiting: w, then: then, err: err}
	})
	w.closed = Do(send(cancelMsg(cancel)), msg.otherwise)
	m.push(w)
}

type cancelMsg func()

func (cancel cancelMsg) handle(*Model) { cancel() }

type awaitedMsg struct {
	waiting *waiting
	then    tea.Cmd
	err     error
}

func (msg awaitedMsg) handle(m *Model) {
	switch {
	case !m.stack.contains(msg.waiting):
		// The user has cancelled.
	case msg.err != nil:
		msg.waiting.fail(msg.err)
	default:
		m.pending.add(pendingScreen{over: msg.waiting, news: nextScreenNews, open: func() {
			m.stack.pop()
			m.run(msg.then, nil)
		}})
	}
}

func (w *waiting) fail(err error) {
	w.failed = true
	w.failure.Set(ErrorLines(err))
}

// ErrorLines words an error.
func ErrorLines(err error) []report.Line {
	return report.Say(report.Bad, "✗ ", strings.Split(access.Explain(err, ""), "\n")...)
}

func (*waiting) isModal() {}

func (w *waiting) Update(msg tea.Msg) tea.Cmd {
	k, _ := msg.(KeyMsg)
	w.failure.Move(k.Distance)
	if k.Type == tea.KeyEsc || (w.failed && k.Type == tea.KeyEnter) {
		return Do(Pop, w.closed)
	}
	return nil
}

func (w *waiting) View(width, height int) []string {
	if w.failed {
		return w.failure.View(width, height)
	}
	return []string{w.bar.String()}
}

func (w *waiting) Hints() []Hint {
	if w.failed {
		return []Hint{{Key: "esc", Does: "close"}}
	}
	return []Hint{{Key: "esc", Does: "cancel"}}
}
