package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// operator is the command line's side of an offboarding or a containment. Its flags give the answers.
type operator struct {
	*app
	includeRelated bool
}

func (o operator) Busy(what string) func(access.Progress) {
	o.busy(what)
	return func(p access.Progress) { o.busy(fmt.Sprintf("%s: %d of %d", what, p.Done, p.Total)) }
}

func (o operator) Show(lines []report.Line) {
	o.busy("")
	o.section(lines)
}

// Stand shows nothing: a command's output scrolls, and its end says what is left.
func (operator) Stand(respond.Standing) {}

func (o operator) Choose(q respond.Question) (int, error) {
	if len(q.Options) > 1 && o.flags.allOrgs {
		return 0, usagef("%w. Nothing was changed. Name the organization with --org in place of --all-orgs", q.Unanswered)
	}
	if len(q.Options) > 1 {
		return 0, usagef("%w. Nothing was changed. Choose with --kind, --project or --auth-db, or give an ID", q.Unanswered)
	}
	o.Show(q.Intro)
	return 0, nil
}

func (o operator) Pick(offer respond.Offer) ([]plan.Step, error) {
	strong := respond.StrongSteps(offer.Items)
	heading := "Related" + offer.Where + ", and not in the plan"
	switch {
	case offer.LeftBehind:
		return strong, nil // The trace has shown them, and Confirm knows whether they are wanted.
	case o.includeRelated:
		heading = "Related" + offer.Where + "; the strong ones are in the plan"
	case len(strong) > 0:
		heading += " (--include-related adds the strong ones)"
		strong = nil
	}
	o.Show(report.Titled(heading, respond.RelatedLines(offer.Items)))
	return strong, nil
}

func (o operator) Confirm(ctx context.Context, proposal respond.Proposal) ([]respond.Change, error) {
	plans, err := o.prepareAll(ctx, proposal.Drafts...)
	followsCut := proposal.FollowUp
	var runs []*plan.Run
	switch {
	case err != nil:
	case plans.Steps() == 0 && plans[0].Purpose == plan.Offboarding && o.flags.savePlan == "":
	case followsCut && o.planOnly():
		o.Show(report.Sections(report.PlanDigest(plans, nil).Lines(), report.Say(report.Plain, "", "This second plan is neither saved nor applied.")))
	case followsCut && !o.includeRelated && (o.flags.yes || o.keyboard() == nil):
		err = respond.ErrDeclined
	default:
		runs, err = o.carryOut(ctx, plans)
	}
	if followsCut && errors.Is(err, respond.ErrDeclined) {
		o.Show(report.Say(report.Warning, "", "The second plan was not applied."))
		err = nil
	}
	if errors.As(err, new(*plan.RefusedError)) && !followsCut && plans.TouchesProtected() && plans[0].Purpose.IsContainment() {
		err = fmt.Errorf("%w\nTo cut it all the same, add --override-protect. The journal records that", err)
	}
	return respond.Changes(plans, runs), err
}

func describeChanges(changes []respond.Change) []*report.Change {
	return xslices.Map(changes, func(c respond.Change) *report.Change { return report.ChangeOf(c.Plan, c.Run) })
}
