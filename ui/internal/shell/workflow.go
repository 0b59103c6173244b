package shell

import (
	"context"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
)

// Dialogue is how a workflow talks to the user. A workflow runs in a goroutine, and blocks while it waits for an answer.
// Until its first run it works behind a dialog. That run opens its page, and leaving the page ends the workflow.
type Dialogue struct {
	ctx   context.Context
	tasks *tasks
	page  Screen

	// Only Update may use the fields below. The workflow's own goroutine must not.
	cancel  func()
	bar     *progress
	waiting *waiting
	job     *job
	// asked is the screen on which a question stands.
	asked     Screen
	dismissed bool
}

// CourseMsg tells a workflow's page that a run has begun.
type CourseMsg struct{ *Course }

// EndedMsg tells a workflow's page that the workflow has ended.
type EndedMsg struct{ Err error }

// Workflow runs a job that asks questions and shows its progress on a page. Leaving a question unanswered ends its context.
func Workflow(page Screen, work func(context.Context, *Dialogue) error) tea.Cmd {
	return send(workflowMsg{page: page, work: work})
}

type workflowMsg struct {
	page Screen
	work func(context.Context, *Dialogue) error
}

func (msg workflowMsg) handle(m *Model) {
	if !m.mayChange() {
		return
	}
	d := &Dialogue{tasks: m.tasks, page: msg.page, bar: &progress{label: "Working"}}
	d.cancel = m.tasks.start(func(ctx context.Context) tea.Msg {
		d.ctx = ctx
		return workflowEndedMsg{d, msg.work(ctx, d)}
	})
	d.showBusy(m)
}

// Busy says what the workflow waits for, and returns where to report a read's progress.
func (d *Dialogue) Busy(label string) func(access.Progress) {
	d.tasks.post(progressMsg{d.bar, progress{label: label}})
	return func(p access.Progress) {
		d.tasks.post(progressMsg{d.bar, progress{label: label, done: p.Done, total: p.Total}})
	}
}

// Tell gives the page a message.
func (d *Dialogue) Tell(msg tea.Msg) { d.tasks.post(tellMsg{d, msg}) }

// Deliver is Tell for a command.
func (d *Dialogue) Deliver(msg tea.Msg) tea.Cmd { return send(tellMsg{d, msg}) }

// Record notes a run that the workflow made without a confirmation of its own.
func (d *Dialogue) Record(run *plan.Run) { d.tasks.record(run) }

// Open opens the page of a workflow that begins without a run.
func (d *Dialogue) Open() error {
	_, err := await(d, opensAScreen, func(m *Model, answer func(bool) tea.Cmd) {
		m.push(d.page)
		m.run(answer(true), nil)
	})
	return err
}

// Ask opens a screen, and waits until that returns the command of an answer.
func Ask[T any](d *Dialogue, open func(answer func(T) tea.Cmd) Screen) (T, error) {
	return await(d, opensAScreen, func(m *Model, answer func(T) tea.Cmd) {
		d.asked = open(answer)
		m.push(d.asked)
	})
}

// Offer gives the page a message, and waits until that leads to an answer. It opens no screen.
func Offer[T any](d *Dialogue, offer func(answer func(T) tea.Cmd) tea.Msg) (T, error) {
	return await(d, staysOnPage, func(m *Model, answer func(T) tea.Cmd) {
		d.asked = d.page
		m.deliver(d.page, offer(answer))
	})
}

// Confirm proposes plans and waits for their end. Without runs, nothing was changed.
func (d *Dialogue) Confirm(p Proposal) (plan.Batch, []*plan.Run, error) {
	type outcome struct {
		plans plan.Batch
		runs  []*plan.Run
	}
	o, err := await(d, opensAScreen, func(m *Model, answer func(outcome) tea.Cmd) {
		p.page = d.page
		p.Then = func(made plan.Batch, runs []*plan.Run) tea.Cmd {
			if !d.isOpen(m) {
				return send(dismissMsg{d})
			}
			return answer(outcome{made, runs})
		}
		p.handle(m)
	})
	return o.plans, o.runs, err
}

// Whether a question opens a screen.
const (
	opensAScreen = true
	staysOnPage  = false
)

// await has ask run within Update, and waits for its answer. If ask opens a screen, it waits for the keyboard first.
func await[T any](d *Dialogue, opens bool, ask func(m *Model, answer func(T) tea.Cmd)) (T, error) {
	answers := make(chan T, 1)
	answer := func(value T) tea.Cmd { return send(answerMsg{d, func() { answers <- value }}) }
	d.tasks.post(askMsg{Dialogue: d, opens: opens, ask: func(m *Model) { ask(m, answer) }})
	select {
	case value := <-answers:
		return value, nil
	case <-d.ctx.Done():
		var none T
		return none, d.ctx.Err()
	}
}

type (
	tellMsg struct {
		*Dialogue
		news tea.Msg
	}
	askMsg struct {
		*Dialogue
		opens bool
		ask   func(*Model)
	}
	answerMsg struct {
		*Dialogue
		deliver func()
	}
	dismissMsg       struct{ *Dialogue }
	workflowEndedMsg struct {
		*Dialogue
		err error
	}
)

func (msg tellMsg) handle(m *Model) { m.deliver(msg.page, msg.news) }

func (msg askMsg) handle(m *Model) {
	ask := func() {
		stopping := msg.job != nil && msg.job.stopping
		if msg.dismissed || stopping {
			return
		}
		msg.hideBusy(m)
		m.asking = append(m.asking, msg.Dialogue)
		msg.ask(m)
	}
	if msg.opens {
		msg.inTurn(m, ask)
	} else {
		ask()
	}
}

// inTurn changes the screens once the keyboard is free.
func (d *Dialogue) inTurn(m *Model, change func()) {
	next := pendingScreen{news: nextScreenNews, open: change}
	if d.waiting != nil {
		next.over = d.waiting
	}
	m.pending.add(next)
}

// The workflow shows as busy again before it gets the answer, so that no key lands between two of its steps.
func (msg answerMsg) handle(m *Model) {
	msg.stopAsking(m)
	msg.showBusy(m)
	msg.deliver()
}

func (msg dismissMsg) handle(m *Model) {
	msg.dismissed = true
	msg.stopAsking(m)
	msg.cancel()
}

func (msg workflowEndedMsg) handle(m *Model) {
	switch {
	case msg.dismissed:
	case msg.waiting == nil:
		msg.hideBusy(m)
		m.deliver(msg.page, EndedMsg{msg.err})
	case msg.err != nil:
		msg.waiting.fail(msg.err)
	default:
		msg.inTurn(m, func() { msg.hideBusy(m) })
	}
}

func (d *Dialogue) isOpen(m *Model) bool { return m.stack.contains(d.page) }

func (d *Dialogue) stopAsking(m *Model) {
	d.asked = nil
	m.asking = slices.DeleteFunc(m.asking, func(other *Dialogue) bool { return other == d })
}

// dismissAbandoned ends the workflows whose question the user has left.
func (m *Model) dismissAbandoned() {
	for _, d := range slices.Clone(m.asking) {
		if d.asked != nil && !m.stack.contains(d.asked) {
			dismissMsg{d}.handle(m)
		}
	}
}

func (d *Dialogue) showBusy(m *Model) {
	switch {
	case !d.isOpen(m):
		d.waiting = &waiting{bar: d.bar, closed: send(dismissMsg{d})}
		m.push(d.waiting)
	case m.job == nil:
		d.job = &job{bar: d.bar, cancel: d.cancel, home: d.page}
		m.job = d.job
	}
}

func (d *Dialogue) hideBusy(m *Model) {
	if d.waiting != nil {
		m.stack.remove(d.waiting)
	}
	if m.job == d.job {
		m.endJob()
	}
	d.waiting = nil
	d.job = nil
}
