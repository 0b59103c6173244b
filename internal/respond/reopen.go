package respond

import (
	"context"
	"errors"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
)

// Reopen takes up the incident of a run from the journal: it traces again, and offers to remove what is still there.
func Reopen(ctx context.Context, op Operator, org company.Org, job Job, run *plan.Run) error {
	op.Busy("Identifying")
	c, err := resume(ctx, op, org, job, Change{Run: cutOf(run, org.Engine.Journal)})
	if err != nil {
		return err
	}
	err = c.traceAndCleanUp(ctx)
	c.makeVerdict()
	return err
}

// resume returns the containment whose cut is a run that has been made.
func resume(ctx context.Context, op Operator, org company.Org, job Job, cut Change) (*Containment, error) {
	suspects := SuspectsOf(cut.Run)
	if len(suspects) == 0 {
		return nil, errors.New("that run names nothing that can be traced")
	}
	in, err := identifyChosen(ctx, org, suspects)
	if err != nil {
		return nil, err
	}
	in.way = wayOf(cut.Run)
	c := newContainment(op, job, Incidents{in}, sinceOf(cut.Run))
	c.Orgs[0].recordChange(cut)
	c.standing.States[CutStage] = Done
	return c, nil
}
