package shell

import (
	"context"
	"errors"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
)

// job is the one change, or the reading that follows one, that may be under way.
type job struct {
	bar      *progress
	cancel   func()
	stopping bool
	// notice is what the user was told about it, which holds only while it lasts.
	notice []report.Line
}

func (m *Model) tellOfJob(advice string) {
	m.tell("A run is going on. " + advice)
	m.job.notice = m.notice
}

func (m *Model) endJob() {
	if m.job != nil && slices.Equal(m.notice, m.job.notice) {
		m.notice = nil
	}
	m.job = nil
}

func (j *job) stop() {
	j.stopping = true
	j.cancel()
}

func (j *job) describe(stopKey string) string {
	if j.stopping {
		return "Stopping: waiting for what is in flight…"
	}
	return j.bar.String() + " · " + stopKey + " stops it"
}

// confirmedMsg runs a plan behind the screens, which stay usable, and shows each outcome as it arrives.
type confirmedMsg struct {
	plans    plan.Batch
	proposal Proposal
}

func (msg confirmedMsg) handle(m *Model) {
	if m.outcomes != nil {
		m.outcomes.Clear()
	}
	m.left, m.outcomes = nil, msg.proposal.Rows
	r := &running{confirmedMsg: msg, bar: &progress{label: "Applying"}, steps: msg.plans.Steps()}
	if msg.proposal.Rows == nil {
		r.page = NewPager(report.Say(report.Heading, "", msg.plans.Heading()))
		m.push(r.page)
	}
	m.job = &job{bar: r.bar, cancel: m.tasks.start(func(ctx context.Context) tea.Msg {
		runs, err := msg.plans.Apply(ctx, plan.Consent{AllowSelf: msg.plans.Self()}, func(result plan.Result) { m.tasks.post(stepMsg{r, result}) })
		if err != nil {
			return notRunMsg{r, err}
		}
		for _, run := range runs {
			if run.ID != "" {
				m.tasks.record(run)
			}
		}
		return ranMsg{r, runs}
	})}
}

// running is a plan that is being applied. page is nil where its outcomes go on rows.
type running struct {
	confirmedMsg
	page  *Pager
	bar   *progress
	steps int
}

type stepMsg struct {
	*running
	result plan.Result
}

func (msg stepMsg) handle(*Model) {
	msg.bar.done, msg.bar.total = msg.bar.done+1, msg.steps
	if msg.page == nil {
		msg.proposal.Rows.Show(msg.result)
	} else if len(msg.plans) == 1 {
		msg.page.add(report.ResultLines(msg.result)...)
	}
}

type ranMsg struct {
	*running
	runs []*plan.Run
}

func (msg ranMsg) handle(m *Model) {
	m.endJob()
	closing := report.BatchClosing(msg.plans, msg.runs)
	for i, run := range msg.runs {
		if m.Inventory() != nil && m.Org().Is(run.Host, run.Org.ID) {
			m.loader.arrived = append(m.loader.arrived, run.Listings...)
			m.loader.refreshes++
			if msg.proposal.then == nil {
				m.left = run.Left
			}
		}
		closing = slices.Concat(closing, report.Say(report.Warning, "Left out: ", msg.plans[i].LeftOut...), report.GapLines(run.Gaps))
		if msg.plans[i].Purpose == plan.Quarantine {
			closing = append(closing, report.LeftLines("Left: ", run.Left)...)
		}
	}
	if msg.page == nil || !m.OnTop(msg.page) {
		m.notice = closing
	}
	if msg.page != nil {
		m.addSection(msg.page, closing)
	} else {
		msg.proposal.Rows.ShowLeft(msg.runs[0].Left)
	}
	for _, s := range slices.Clone(m.stack) {
		m.deliver(s, RanMsg{})
	}
	m.run(msg.proposal.end(msg.plans, msg.runs, msg.page), nil)
}

// notRunMsg means that nothing was sent.
type notRunMsg struct {
	*running
	err error
}

func (msg notRunMsg) handle(m *Model) {
	m.endJob()
	if changed, outdated := errors.AsType[plan.ChangedError](msg.err); outdated {
		msg.proposeAgain(m, changed.Reasons)
		return
	}
	lines := ErrorLines(msg.err)
	if errors.Is(msg.err, context.Canceled) {
		lines = report.Say(report.Warning, "", "Stopped before anything was sent.")
	}
	if msg.page == nil {
		m.notice = lines
	} else {
		m.addSection(msg.page, lines)
	}
	m.run(msg.proposal.end(nil, nil, nil), nil)
}

// proposeAgain offers the plan as it would be now, in place of one that Atlas has outdated.
func (r *running) proposeAgain(m *Model, differences []string) {
	if r.page != nil {
		m.remove(r.page)
	}
	m.loader.refresh()
	m.tell("Atlas changed, so nothing was sent. " + strings.Join(differences, " "))
	again := r.proposal
	// Someone who has gone on to a dialog must not have a question land under their keys.
	if m.inModal() {
		m.run(again.end(nil, nil, nil), nil)
		return
	}
	again.Drafts, again.changed = Afresh(again.Drafts), differences
	again.handle(m)
}

// needlessMsg ends a plan that has nothing to send. What follows it still does.
type needlessMsg confirmedMsg

func (msg needlessMsg) handle(m *Model) {
	m.loader.refresh()
	if msg.proposal.then != nil {
		page := NewPager(report.Say(report.Heading, "", msg.plans[0].Title+": nothing to send"))
		m.push(page)
		m.run(msg.proposal.then(msg.plans, msg.plans.WithoutRuns(), page), nil)
	}
}
