package ui

import (
	"context"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// event is a task's news. It runs inside Update, so it alone may touch the model.
type event func()

// events is a message: all the news since the last one, so that a burst of replies costs one redraw.
type events []event

// tasks runs all that waits on Atlas or the disk.
type tasks struct {
	ctx     context.Context
	stopAll context.CancelFunc
	running sync.WaitGroup
	wake    chan struct{}

	mu      sync.Mutex
	queue   events
	records []Record
}

func newTasks() *tasks {
	t := &tasks{wake: make(chan struct{}, 1)}
	t.ctx, t.stopAll = context.WithCancel(context.Background())
	return t
}

// start runs work, then the event that it returns. cancel asks it to stop; the event still comes.
func (t *tasks) start(work func(context.Context) event) (cancel func()) {
	ctx, cancel := context.WithCancel(t.ctx)
	t.running.Go(func() {
		defer cancel()
		t.post(work(ctx))
	})
	return cancel
}

// post never blocks, so a slow screen cannot hold up a run.
func (t *tasks) post(e event) {
	t.mu.Lock()
	t.queue = append(t.queue, e)
	t.mu.Unlock()
	select {
	case t.wake <- struct{}{}:
	default:
	}
}

// listen waits for news, after a rest that leaves the keys their turn.
func (t *tasks) listen(rest time.Duration) tea.Cmd {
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

func (t *tasks) take() events {
	t.mu.Lock()
	defer t.mu.Unlock()
	news := t.queue
	t.queue = nil
	return news
}

func (t *tasks) record(r Record) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r.Unseen = t.ctx.Err() != nil
	t.records = append(t.records, r)
}

// close stops every task, waits for them, and returns the runs that were made.
func (t *tasks) close() []Record {
	t.stopAll()
	t.running.Wait()
	return t.records
}
