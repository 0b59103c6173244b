package shell

import (
	"context"
	"errors"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/keymap"
)

// confirmedMsg runs a plan behind the screens, which stay usable, and shows each outcome as it arrives.
type confirmedMsg struct {
	plans    plan.Batch
	proposal Proposal
}

// running is a plan that is being applied.
type running struct {
	*lastRun
	proposal Proposal
	bar      *progress
	// opened is the page that was opened for it, if one was.
	opened Screen
}

func (msg confirmedMsg) handle(m *Model) {
	r := m.showRun(msg.plans, msg.proposal)
	cancel := m.tasks.start(func(ctx context.Context) tea.Msg {
		// The confirmation has asked for a phrase for each of these: see questionsFor.
		consent := plan.Consent{AllowSelf: msg.plans.Self(), OverrideProtect: msg.plans.TouchesProtected()}
		postResult := func(result plan.Result) { m.tasks.post(stepMsg{running: r, result: result}) }
		runs, err := msg.plans.Apply(ctx, consent, postResult)
		if err != nil {
			return notRunMsg{running: r, err: err}
		}
		for _, run := range runs {
			if run.ID != "" {
				m.tasks.record(run)
			}
		}
		return ranMsg{running: r, runs: runs}
	})
	m.job = &job{bar: r.bar, cancel: cancel, home: m.stack.top(), changes: true}
}

// showRun gives a run its place: the rows that it came from, the page of its workflow, or a page of its own.
func (m *Model) showRun(plans plan.Batch, proposal Proposal) *running {
	if m.last != nil && m.last.rows != nil {
		m.last.rows.Clear()
	}
	course := newCourse(plans)
	m.last = &lastRun{Course: course, rows: proposal.Rows, closable: proposal.page == nil}
	r := &running{lastRun: m.last, proposal: proposal, bar: &progress{label: "Applying", total: plans.Steps()}}
	switch {
	case proposal.Rows != nil:
		r.home = proposal.from
		return r
	case proposal.page != nil:
		r.home = proposal.page
		m.deliver(r.home, CourseMsg{course})
	default:
		r.home = &resultPage{Pager: NewPager(nil), course: course, closeKey: m.Key(keymap.CloseLeft)}
	}
	if !m.stack.contains(r.home) {
		r.opened = r.home
		m.push(r.home)
	}
	return r
}

// stepMsg brings the result of one step.
type stepMsg struct {
	*running
	result plan.Result
}

func (msg stepMsg) handle(*Model) {
	msg.bar.done++
	msg.add(msg.result)
	if !msg.result.Outcome.Succeeded() {
		msg.failedAgain()
	}
	if msg.rows != nil {
		msg.rows.Show(msg.result)
	}
}

// ranMsg means that the runs have ended.
type ranMsg struct {
	*running
	runs []*plan.Run
}

func (msg ranMsg) handle(m *Model) {
	m.endJob()
	msg.end(msg.runs, nil)
	for _, run := range msg.runs {
		if m.Inventory() != nil && m.Org().Is(run.Host, run.Org.ID) {
			m.loader.takeIn(run)
		}
	}
	if !m.last.isInFront(m.stack) && !msg.Failed() {
		m.notice = notice{lines: msg.Digest().Pinned}
	}
	if msg.rows != nil {
		msg.rows.ShowLeft(msg.Left())
	}
	for _, s := range slices.Clone(m.stack) {
		m.deliver(s, RanMsg{})
	}
	m.run(msg.proposal.end(msg.Plans, msg.runs), nil)
}

// notRunMsg means that nothing was sent.
type notRunMsg struct {
	*running
	err error
}

func (msg notRunMsg) handle(m *Model) {
	m.endJob()
	msg.end(nil, msg.err)
	changed, outdated := errors.AsType[plan.ChangedError](msg.err)
	if !outdated {
		m.run(msg.proposal.end(nil, nil), nil)
		return
	}

	// The plan no longer fits Atlas. It is made again, and needs a new confirmation.
	m.loader.refresh()
	const news = "Atlas changed, so nothing was sent."
	proposeAgain := func() {
		m.stack.remove(msg.opened)
		if m.last == msg.lastRun {
			m.last = nil
		}
		m.tell(news + " " + strings.Join(changed.Reasons, " "))
		again := msg.proposal
		again.Drafts = Afresh(again.Drafts)
		again.changed = changed.Reasons
		again.handle(m)
	}
	m.pending.add(pendingScreen{news: news + " A new plan can be made.", open: proposeAgain})
}

// nothingToSendMsg ends a plan that has nothing to send. A workflow still goes on.
type nothingToSendMsg confirmedMsg

func (msg nothingToSendMsg) handle(m *Model) {
	m.loader.refresh()
	runs := msg.plans.WithoutRuns()
	if msg.proposal.page != nil {
		m.showRun(msg.plans, msg.proposal).end(runs, nil)
	}
	m.run(msg.proposal.end(msg.plans, runs), nil)
}
