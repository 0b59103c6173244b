package shell

import (
	"context"
	"fmt"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// newsMsg is all that the tasks have had to say since the last one, so that a burst of replies costs one redraw.
type newsMsg []tea.Msg

// Record is a run that the console made.
type Record struct {
	*plan.Run
	// Unseen means that the console closed before the run ended.
	Unseen bool
}

// tasks runs all that waits on Atlas or the disk.
type tasks struct {
	ctx     context.Context
	stopAll context.CancelFunc
	running sync.WaitGroup
	wake    chan struct{}

	mu      sync.Mutex
	queue   newsMsg
	records []Record
}

func newTasks() *tasks {
	t := &tasks{wake: make(chan struct{}, 1)}
	t.ctx, t.stopAll = context.WithCancel(context.Background())
	return t
}

// start runs work, then posts its message. cancel asks it to stop; the message still comes.
func (t *tasks) start(work func(context.Context) tea.Msg) (cancel func()) {
	ctx, cancel := context.WithCancel(t.ctx)
	t.running.Go(func() {
		defer cancel()
		t.post(work(ctx))
	})
	return cancel
}

// post never blocks, so a slow screen cannot hold up a run.
func (t *tasks) post(msg tea.Msg) {
	t.mu.Lock()
	t.queue = append(t.queue, msg)
	t.mu.Unlock()
	select {
	case t.wake <- struct{}{}:
	default:
	}
}

// Listen returns the command that waits for the tasks' next messages. It first sleeps for rest, so that keys get their turn.
func (m *Model) Listen(rest time.Duration) tea.Cmd {
	t := m.tasks
	return func() tea.Msg {
		time.Sleep(rest)
		select {
		case <-t.wake:
			return t.take()
		case <-t.ctx.Done():
			return nil
		}
	}
}

func (t *tasks) take() newsMsg {
	t.mu.Lock()
	defer t.mu.Unlock()
	news := t.queue
	t.queue = nil
	return news
}

func (t *tasks) record(run *plan.Run) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.records = append(t.records, Record{Run: run, Unseen: t.ctx.Err() != nil})
}

// close stops every task, waits for them, and returns the runs that were made.
func (t *tasks) close() []Record {
	t.stopAll()
	t.running.Wait()
	return t.records
}

// progress is how far a task has got.
type progress struct {
	label       string
	done, total int
}

type progressMsg struct {
	bar *progress
	now progress
}

func (msg progressMsg) handle(*Model) { *msg.bar = msg.now }

// String is the label with its progress, if the total is known.
func (p *progress) String() string {
	label := words.Clean(p.label) // A label may name an organization.
	if p.total == 0 {
		return label + "…"
	}
	const barWidth = 20
	bar := theme.Bar(theme.Accent, float64(p.done)/float64(p.total), barWidth)
	return fmt.Sprintf("%s %s %d/%d", label, bar, p.done, p.total)
}
