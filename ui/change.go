package ui

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
)

// proposal is a change on its way from a screen to the confirmation.
type proposal struct {
	draft plan.Plan
	// inv is what has just been read for it. Without one, the plan reads all that it needs afresh.
	inv *access.Inventory
	// context is shown under the plan.
	context []report.Line
	// rows shows the outcomes on the rows that they came from. Without it they get a screen of their own.
	rows *rowOutcomes
	// replan makes the plan from a fresh read. It is set for a plan that does not come from draft.
	replan func(context.Context) (*plan.Plan, error)
	// changed says why this plan takes the place of one that was confirmed.
	changed []string
	// then goes on after the run, on its screen.
	then func(*pager, *plan.Run)
}

func (c proposal) plan(ctx context.Context, engine *plan.Engine) (*plan.Plan, error) {
	if c.replan != nil {
		return c.replan(ctx)
	}
	return engine.Prepare(ctx, c.inv, c.draft)
}

// job is the one change, or the reading that follows one, that may be under way.
type job struct {
	label       string
	done, total int
	cancel      func()
	stopping    bool
}

func (j *job) stop() {
	j.stopping = true
	j.cancel()
}

func (j *job) describe(stopKey string) string {
	if j.stopping {
		return "Stopping: waiting for what is in flight…"
	}
	return bar(j.label, j.done, j.total) + "  " + stopKey + " stops it"
}

// startJob runs work behind the screens, which stay usable.
func (m *model) startJob(label string, work func(context.Context, progress) event) {
	j := &job{label: label}
	m.job = j
	j.cancel = m.start(func(ctx context.Context) event {
		after := work(ctx, func(done, total int) { m.post(func() { j.done, j.total = done, total }) })
		return func() {
			m.job = nil
			after()
		}
	})
}

// mayChange reports whether a change can be begun, and says why if not.
func (m *model) mayChange() bool {
	switch {
	case m.Engine.ReadOnly:
		m.tell(plan.ReadOnlyRefusal + " Nothing can be changed.")
	case m.job != nil:
		m.tell("Wait for the run to end, or stop it with " + m.Keys.Key(keymap.Back) + ".")
	default:
		return true
	}
	return false
}

func (m *model) org() models.Org {
	if m.loader.shown == nil {
		return models.Org{}
	}
	return m.loader.shown.Org
}

// propose makes the plan and asks for its confirmation.
func (m *model) propose(c proposal) {
	if !m.mayChange() {
		return
	}
	if c.inv == nil {
		c.inv = access.New(m.org())
	}
	m.await("Making the plan", func(ctx context.Context, _ progress) (event, error) {
		p, err := c.plan(ctx, m.Engine)
		if _, only := errors.AsType[*plan.OnlyRoleError](err); only {
			err = fmt.Errorf("%w. Refresh, then pick the role again to replace it", err)
		}
		return func() { m.confirm(p, c) }, err
	})
}

// apply runs a confirmed plan, and shows each outcome as it arrives.
func (m *model) apply(p *plan.Plan, c proposal) {
	if m.outcomes != nil {
		m.outcomes.clear()
	}
	m.left, m.outcomes = nil, c.rows
	var page *pager
	if c.rows == nil {
		page = m.showPage(report.Say(report.Heading, "", p.Heading()))
	}
	consent := plan.Consent{AllowSelf: p.Self()}
	m.startJob("Applying", func(ctx context.Context, advance progress) event {
		ended := 0
		run, err := m.Engine.Apply(ctx, p, consent, func(_ int, result plan.Result) {
			ended++
			advance(ended, len(p.Steps))
			m.post(func() {
				if page != nil {
					page.add(report.ResultLines(result)...)
				} else {
					c.rows.show(result)
				}
			})
		})
		if changed, outdated := errors.AsType[plan.ChangedError](err); outdated {
			return func() { m.proposeAgain(c, page, changed.Reasons) }
		}
		if err != nil {
			return func() { m.failed(page, err) }
		}
		m.record(Record{Run: run})
		return func() { m.applied(p, run, c, page) }
	})
}

// proposeAgain offers the plan as it would be now, in place of one that Atlas has outdated.
func (m *model) proposeAgain(c proposal, page *pager, differences []string) {
	if page != nil && m.top() == page {
		m.pop()
	}
	m.loader.refresh()
	m.notice = report.Say(report.Warning, "", "Atlas changed, so nothing was sent. "+strings.Join(differences, " "))
	// Someone who has gone on to a dialog must not have a question land under their keys.
	if _, busy := m.top().(modal); !busy {
		c.inv, c.changed = access.New(c.inv.Org), differences
		m.propose(c)
	}
}

func (m *model) failed(page *pager, err error) {
	lines := errorLines(err)
	if errors.Is(err, context.Canceled) {
		lines = report.Say(report.Warning, "", "Stopped before anything was sent.")
	}
	if page == nil {
		m.notice = lines
	} else {
		page.section(lines)
	}
}

func errorLines(err error) []report.Line {
	return report.Say(report.Bad, "✗ ", strings.Split(access.Explain(err, ""), "\n")...)
}

func (m *model) applied(p *plan.Plan, run *plan.Run, c proposal, page *pager) {
	if run.Org == m.org() && m.loader.shown != nil {
		m.loader.arrived = append(m.loader.arrived, run.Listings...)
		if c.then == nil {
			m.left = run.Left
		}
	}
	closing := slices.Concat(report.Closing(run), report.Say(report.Warning, "Left out: ", p.LeftOut...), report.GapLines(run.Gaps))
	if p.Purpose == plan.Quarantine {
		closing = append(closing, report.LeftLines("Left: ", run.Left)...)
	}
	if page == nil || m.top() != page {
		m.notice = closing
	}
	if page != nil {
		page.section(closing)
	} else {
		c.rows.showLeft(run.Left)
	}
	if c.then != nil {
		c.then(page, run)
	}
}

func leftText(l plan.Leftover) string { return l.Text }

// closeLeftovers proposes the steps that close the ways in which the last run left open.
func (m *model) closeLeftovers() {
	if len(m.left) == 0 {
		m.tell("There is nothing to close: this key follows a removal that leaves a way in.")
		return
	}
	c := proposal{draft: plan.Plan{Title: "Close the access that is left"}, context: report.Titled("It closes", report.LeftLines("", m.left))}
	for _, l := range m.left {
		c.draft.Steps = append(c.draft.Steps, l.Close...)
	}
	m.propose(c)
}
