package respond

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

// Reopen continues the incident of a run from the journal: it traces again, and offers to remove what is still there.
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

// resume returns a containment whose cut has been made already.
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

// cutOf returns the newest run that cut the suspects of a run. The given run may be a later plan of the same incident.
func cutOf(run *plan.Run, journal plan.Journal) *plan.Run {
	suspects := SuspectsOf(run)
	changesSuspect := func(r plan.Result) bool {
		return slices.ContainsFunc(suspects, func(s kind.Ref) bool { return s.Holder().Key() == r.Target.Holder().Key() })
	}
	for _, other := range readableRuns(journal) {
		sameOrg := other.Host == run.Host && other.Org.ID == run.Org.ID
		sameIncident := sameOrg && other.Purpose.IsContainment() && slices.Equal(SuspectsOf(other), suspects)
		if sameIncident && slices.ContainsFunc(other.Results, changesSuspect) {
			cut := *other
			cut.Incident = run.Incident
			return &cut
		}
	}
	return run
}

// sinceOf returns where the trace of a containment's run started.
func sinceOf(run *plan.Run) time.Time {
	if run.Incident != nil {
		return run.Incident.Since
	}
	return run.Started.Add(-DefaultSince)
}

// wayOf returns how a run cut its suspects off.
func wayOf(cut *plan.Run) Way {
	switch {
	case cut.Purpose == plan.Quarantine:
		return Quarantine
	case slices.ContainsFunc(cut.Results, func(r plan.Result) bool { return r.Action == plan.Rotate }):
		return Rotation
	default:
		return Deletion
	}
}
