package respond

import (
	"context"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// removeNewMembers removes the leavers who accepted an invitation whose removal was confirmed. It does not ask again,
// but the guards apply. The run is nil if there is no such leaver, or with an error.
func (o *Offboarded) removeNewMembers(ctx context.Context, job string) (*plan.Run, error) {
	first := o.Changes[0].Run
	var newMembers []*kind.Principal
	for _, email := range o.emails() {
		for _, p := range o.seen.inv.Named(kind.User, email) {
			if p.Status() == models.Active && acceptedMeanwhile(p, first) {
				newMembers = append(newMembers, p)
			}
		}
	}
	if len(newMembers) == 0 || first.State != plan.Finished {
		return nil, nil
	}

	draft := plan.Request{
		Title:   first.Title + ", who accepted an invitation meanwhile",
		Purpose: plan.Offboarding,
		Job:     job,
		Steps:   removals(newMembers),
	}
	p, err := o.Org.Engine.Prepare(ctx, o.seen.inv, draft)
	if err != nil {
		return nil, err
	}
	runs, err := plan.Batch{p}.Apply(ctx, plan.Consent{Unasked: true}, func(plan.Result) {})
	if err != nil {
		return nil, err
	}
	o.recordChange(Change{Run: runs[0]})
	return runs[0], nil
}

// acceptedMeanwhile reports whether a member was only invited when a run began, and the run did not fail to remove them.
func acceptedMeanwhile(member *kind.Principal, run *plan.Run) bool {
	wasInvited := func(r plan.Result) bool {
		ended := r.Outcome.Succeeded() || r.ErrorCode == plan.CodeAccepted
		return strings.EqualFold(r.Target.Name, member.Name) && r.Prior.Status == models.Pending && ended
	}
	failed := func(r plan.Result) bool {
		return r.Target.Key() == member.Key() && !r.Outcome.Succeeded() && r.ErrorCode != plan.CodeAccepted
	}
	return slices.ContainsFunc(run.Results, wasInvited) && !slices.ContainsFunc(run.Results, failed)
}
