package respond_test

import (
	"context"
	"errors"
	"testing"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
)

// errQuit is the answer of a user who closes a question.
var errQuit = errors.New("quit")

// console is an operator who keeps each standing, and whose answers a test can replace.
type console struct {
	*atlastest.Operator
	choose    func(respond.Question) (int, error)
	pick      func(respond.Offer) ([]plan.Step, error)
	confirm   func(context.Context, respond.Proposal) ([]respond.Change, error)
	show      func([]report.Line)
	standings []respond.Standing
}

func newConsole() *console {
	op := includingRelated()
	return &console{Operator: op, choose: op.Choose, pick: op.Pick, confirm: op.Confirm, show: op.Show}
}

func (c *console) Choose(q respond.Question) (int, error) { return c.choose(q) }

func (c *console) Pick(offer respond.Offer) ([]plan.Step, error) { return c.pick(offer) }

func (c *console) Confirm(ctx context.Context, p respond.Proposal) ([]respond.Change, error) {
	return c.confirm(ctx, p)
}

func (c *console) Stand(s respond.Standing) { c.standings = append(c.standings, s) }

func (c *console) stateOf(stage respond.Stage) respond.StageState {
	return c.standings[len(c.standings)-1].States[stage]
}

// alerts is the text of all the alerts that were ever shown.
func (c *console) alerts() string {
	var lines []report.Line
	for _, s := range c.standings {
		lines = append(lines, s.Alerts...)
	}
	return atlastest.Text(lines)
}

// afterEachPlan calls a function when a plan has been applied.
func (c *console) afterEachPlan(act func()) {
	c.confirm = func(ctx context.Context, p respond.Proposal) ([]respond.Change, error) {
		defer act()
		return c.Operator.Confirm(ctx, p)
	}
}

func cancelledContext(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func (c *console) Show(lines []report.Line) { c.show(lines) }
