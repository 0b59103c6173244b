package shell

import (
	"context"
	"errors"
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Proposal is a change on its way from a screen to the confirmation.
type Proposal struct {
	Draft plan.Request
	// Steps, if set, makes the steps of Draft, so that a large plan does not hold them twice.
	Steps func() []plan.Step
	// Drafts, if set, replace Draft. Each is for a different organization.
	Drafts []plan.Draft
	// Make, if set, makes the plan in place of Draft and Drafts.
	Make func(context.Context) (*plan.Plan, error)
	// Context is shown with the plan's exceptions.
	Context []report.Line
	// Rows shows the outcomes on the rows that they came from. Without it they get a page of their own.
	Rows Rows
	// Then goes on once the proposal has ended, in whatever way. Without a run, nothing was changed.
	Then func(plan.Batch, []*plan.Run) tea.Cmd

	// changed says why this plan takes the place of one that was confirmed.
	changed []string
	// from is the screen or tab on which it was made.
	from Screen
	// page is that of its workflow, or nil.
	page Screen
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

func (p Proposal) end(made plan.Batch, runs []*plan.Run) tea.Cmd {
	if p.Then == nil {
		return nil
	}
	return func() tea.Msg { return sequenceMsg{p.Then(made, runs)} }
}

func (p Proposal) handle(m *Model) {
	if p.from == nil {
		p.from = m.stack.front()
	}
	declined := p.end(nil, nil)
	if !m.mayChange() {
		m.run(declined, nil)
		return
	}
	if p.Drafts == nil {
		p.Drafts = []plan.Draft{m.Org().Draft(p.Draft, access.New(m.Org().Org))}
	}
	awaitMsg{label: "Making the plan", work: p.prepare, otherwise: declined}.handle(m)
}

// prepare makes the plans, and returns the command that opens their confirmation. It waits on Atlas.
func (p Proposal) prepare(ctx context.Context) (tea.Cmd, error) {
	made, err := p.plans(ctx)
	if _, isOnlyRole := errors.AsType[*plan.OnlyRoleError](err); isOnlyRole {
		return nil, fmt.Errorf("%w. Refresh, then pick the role again to replace it", err)
	}
	if err != nil {
		return nil, err
	}
	return send(questionMsg{newConfirmation(made, p)}), nil
}

func (p Proposal) plans(ctx context.Context) (plan.Batch, error) {
	d := p.Drafts[0]
	switch {
	case p.Make != nil:
		made, err := p.Make(ctx)
		return plan.Batch{made}, err
	case p.Steps != nil:
		d.Steps = p.Steps()
		made, err := d.Engine.Prepare(ctx, d.Inventory, d.Request)
		return plan.Batch{made}, err
	default:
		return plan.PrepareAll(ctx, p.Drafts)
	}
}

// Afresh returns drafts whose plans read all that they need again.
func Afresh(drafts []plan.Draft) []plan.Draft {
	return xslices.Map(drafts, func(d plan.Draft) plan.Draft {
		d.Inventory = access.New(d.Inventory.Org)
		return d
	})
}

// mayChange reports whether a change can be begun, and says why if not.
func (m *Model) mayChange() bool {
	switch {
	case m.engine().ReadOnly:
		m.tell(plan.ReadOnlyRefusal + " Nothing can be changed.")
	case m.job != nil:
		m.tellOfJob()
	default:
		return true
	}
	return false
}

// closeLeftovers proposes the steps that remove the access that the last run has left.
func (m *Model) closeLeftovers() {
	left := m.last.closableLeft(m.stack)
	if len(left) == 0 {
		m.tell("Nothing to remove: use this key after a removal that leaves some access.")
		return
	}
	closing(left).handle(m)
}

func closing(left []plan.Leftover) Proposal {
	var p Proposal
	for _, l := range left {
		p.Draft.Steps = append(p.Draft.Steps, l.Close...)
	}
	p.Context = report.LeftLines("Access to remove: ", left)
	return p
}
