package shell

import (
	"context"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
)

// Dialogue is how a workflow, which runs as a task and reads top to bottom, talks to the user. Until its
// first run it works behind a dialog, and from then on it writes to that run's page.
type Dialogue struct {
	ctx   context.Context
	tasks *tasks

	// The rest belongs to Update.
	cancel  func()
	bar     *progress
	page    *Pager
	waiting *waiting
	job     *job
	// asked is the screen on which a question stands.
	asked     Screen
	dismissed bool
	// pages are those of all its runs, which stay under one another.
	pages []*Pager
}

// Workflow runs a job that asks questions. Leaving one of them unanswered ends its context.
func Workflow(work func(context.Context, *Dialogue) error) tea.Cmd { return send(workflowMsg(work)) }

type workflowMsg func(context.Context, *Dialogue) error

func (work workflowMsg) handle(m *Model) {
	if !m.mayChange() {
		return
	}
	d := &Dialogue{tasks: m.tasks, bar: &progress{label: "Working"}}
	d.cancel = m.tasks.start(func(ctx context.Context) tea.Msg {
		d.ctx = ctx
		return workflowEndedMsg{d, work(ctx, d)}
	})
	d.showBusy(m)
}

// Busy says what the workflow waits for, and returns where to report a read's progress.
func (d *Dialogue) Busy(label string) func(access.Progress) {
	d.tasks.post(progressMsg{d.bar, progress{label: label}})
	return func(p access.Progress) { d.tasks.post(progressMsg{d.bar, progress{label, p.Done, p.Total}}) }
}

// Show adds to the page of the last run.
func (d *Dialogue) Show(lines []report.Line) { d.tasks.post(showMsg{d, lines}) }

// Record notes a run that the workflow made without a confirmation of its own.
func (d *Dialogue) Record(run *plan.Run) { d.tasks.record(run) }

// Ask opens a screen, and waits until that returns the command of an answer.
func Ask[T any](d *Dialogue, open func(answer func(T) tea.Cmd) Screen) (T, error) {
	return await(d, func(m *Model, answer func(T) tea.Cmd) {
		d.asked = open(answer)
		m.push(d.asked)
	})
}

// Offer waits for the user to go on from the page, under a label, and for the answer that this leads to. meanwhile is shown until then.
func Offer[T any](d *Dialogue, label string, meanwhile []report.Line, goOn func(answer func(T) tea.Cmd) tea.Cmd) (T, error) {
	return await(d, func(m *Model, answer func(T) tea.Cmd) {
		d.page.kept = len(d.page.lines)
		d.page.add(append([]report.Line{{}}, meanwhile...)...)
		// The offer stands until the last of the pages is left.
		d.asked = d.page
		for _, page := range slices.Backward(d.pages) {
			page.Offering(keymap.Open, Option{Label: label, Pick: func() tea.Cmd { return goOn(answer) }})
			if slices.Contains(m.stack, Screen(page)) {
				d.asked = page
			}
		}
		m.loader.refresh()
	})
}

// Confirm proposes plans and waits for their end. Without runs, nothing was changed.
func (d *Dialogue) Confirm(p Proposal) (plan.Batch, []*plan.Run, error) {
	type outcome struct {
		plans plan.Batch
		runs  []*plan.Run
	}
	o, err := await(d, func(m *Model, answer func(outcome) tea.Cmd) {
		p.then = func(made plan.Batch, runs []*plan.Run, page *Pager) tea.Cmd {
			if d.page == nil && runs == nil {
				return send(dismissMsg{d})
			}
			if page != nil {
				d.page, d.pages = page, append(d.pages, page)
			}
			return answer(outcome{made, runs})
		}
		p.handle(m)
	})
	return o.plans, o.runs, err
}

// await has ask run within Update, and waits for its answer.
func await[T any](d *Dialogue, ask func(m *Model, answer func(T) tea.Cmd)) (T, error) {
	answers := make(chan T, 1)
	answer := func(value T) tea.Cmd { return send(answerMsg{d, func() { answers <- value }}) }
	d.tasks.post(askMsg{d, func(m *Model) { ask(m, answer) }})
	select {
	case value := <-answers:
		return value, nil
	case <-d.ctx.Done():
		var none T
		return none, d.ctx.Err()
	}
}

type (
	showMsg struct {
		*Dialogue
		lines []report.Line
	}
	askMsg struct {
		*Dialogue
		ask func(*Model)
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

func (msg showMsg) handle(m *Model) {
	if msg.page != nil && !msg.dismissed {
		m.addSection(msg.page, msg.lines)
	}
}

func (msg askMsg) handle(m *Model) {
	if msg.dismissed || msg.job != nil && msg.job.stopping {
		return
	}
	msg.hideBusy(m)
	m.asking = append(m.asking, msg.Dialogue)
	msg.ask(m)
}

// The sign of work comes back with the answer, so that no key falls between two steps of a workflow.
func (msg answerMsg) handle(m *Model) {
	for _, page := range msg.pages {
		page.withdrawOffer()
	}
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
	if msg.err != nil && !msg.dismissed && msg.waiting != nil {
		msg.waiting.fail(msg.err)
		return
	}
	msg.hideBusy(m)
	if msg.page != nil && !msg.dismissed {
		m.loader.refresh()
		if msg.err != nil {
			m.addSection(msg.page, ErrorLines(msg.err))
		}
	}
}

func (d *Dialogue) stopAsking(m *Model) {
	d.asked = nil
	m.asking = slices.DeleteFunc(m.asking, func(other *Dialogue) bool { return other == d })
}

// dismissAbandoned ends the workflows whose question the user has left.
func (m *Model) dismissAbandoned() {
	for _, d := range slices.Clone(m.asking) {
		if d.asked != nil && !slices.Contains(m.stack, d.asked) {
			dismissMsg{d}.handle(m)
		}
	}
}

func (d *Dialogue) showBusy(m *Model) {
	switch {
	case d.page == nil:
		d.waiting = &waiting{bar: d.bar, closed: send(dismissMsg{d})}
		m.push(d.waiting)
	case m.job == nil:
		d.job = &job{bar: d.bar, cancel: d.cancel}
		m.job = d.job
	}
}

func (d *Dialogue) hideBusy(m *Model) {
	if d.waiting != nil {
		m.remove(d.waiting)
	}
	if m.job == d.job {
		m.endJob()
	}
	d.waiting, d.job = nil, nil
}
