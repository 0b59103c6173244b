package shell

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
)

// Proposal is a change on its way from a screen to the confirmation.
type Proposal struct {
	Draft plan.Plan
	// Steps, if set, makes the steps of Draft, so that a large plan does not hold them twice.
	Steps func() []plan.Step
	// Inventory is what has just been read for it. Without one, the plan reads all that it needs afresh.
	Inventory *access.Inventory
	// Make, if set, makes the plan in place of Draft.
	Make func(context.Context) (*plan.Plan, error)
	// Context is shown under the plan.
	Context []report.Line
	// Rows shows the outcomes on the rows that they came from. Without it they get a page of their own.
	Rows Rows

	// changed says why this plan takes the place of one that was confirmed.
	changed []string
	// then goes on once the proposal has ended, in whatever way. Without a run, nothing was changed.
	then func(*plan.Plan, *plan.Run, *Pager) tea.Cmd
}

// Rows knows which rows a plan's steps came from.
type Rows interface {
	// FiltersOut reports whether the filter hides a step's row.
	FiltersOut(step plan.Step) bool
	Show(result plan.Result)
	ShowLeft(left []plan.Leftover)
	Clear()
}

// Propose makes a plan and asks for its confirmation. It is the console's only way to change Atlas.
func Propose(p Proposal) tea.Cmd { return send(p) }

func (p Proposal) end(made *plan.Plan, run *plan.Run, page *Pager) tea.Cmd {
	if p.then == nil {
		return nil
	}
	return p.then(made, run, page)
}

func (p Proposal) handle(m *Model) {
	declined := p.end(nil, nil, nil)
	if !m.mayChange() {
		m.run(declined, nil)
		return
	}
	p.Inventory = cmp.Or(p.Inventory, access.New(Org(m)))
	awaitMsg{label: "Making the plan", otherwise: declined, work: func(ctx context.Context) (tea.Cmd, error) {
		made, err := p.plan(ctx, m.config.Engine)
		if _, only := errors.AsType[*plan.OnlyRoleError](err); only {
			err = fmt.Errorf("%w. Refresh, then pick the role again to replace it", err)
		}
		if err != nil {
			return nil, err
		}
		return Push(newConfirmation(made, p)), nil
	}}.handle(m)
}

func (p Proposal) plan(ctx context.Context, engine *plan.Engine) (*plan.Plan, error) {
	if p.Make != nil {
		return p.Make(ctx)
	}
	if p.Steps != nil {
		p.Draft.Steps = p.Steps()
		return engine.PrepareInPlace(ctx, p.Inventory, p.Draft)
	}
	return engine.Prepare(ctx, p.Inventory, p.Draft)
}

// mayChange reports whether a change can be begun, and says why if not.
func (m *Model) mayChange() bool {
	switch {
	case m.config.Engine.ReadOnly:
		m.tell(plan.ReadOnlyRefusal + " Nothing can be changed.")
	case m.job != nil:
		m.tell("Wait for the run to end, or stop it with " + m.Key(keymap.Back) + ".")
	default:
		return true
	}
	return false
}

// closeLeftovers proposes the steps that close the ways in which the last run left open.
func (m *Model) closeLeftovers() {
	if len(m.left) == 0 {
		m.tell("There is nothing to close: this key follows a removal that leaves a way in.")
		return
	}
	c := Proposal{Draft: plan.Plan{Title: "Close the access that is left"}, Context: report.Titled("It closes", report.LeftLines("", m.left))}
	for _, l := range m.left {
		c.Draft.Steps = append(c.Draft.Steps, l.Close...)
	}
	c.handle(m)
}
