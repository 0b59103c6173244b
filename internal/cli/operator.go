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

// operator is the command line's side of an offboarding or a containment. The flags give its answers.
type operator struct {
	changer        changer
	allOrgs        bool
	includeRelated bool
}

// job is what the flags say about an offboarding or a containment.
func (o operator) job(r reach) respond.Job {
	options := o.changer.options
	return respond.Job{
		Coverage:  r.coverage,
		Sweeps:    o.includeRelated && !options.planOnly(),
		AllowSelf: options.allowSelf,
	}
}

func (o operator) Busy(what string) func(access.Progress) {
	o.changer.out.busy(what)
	return o.changer.out.counting(what)
}

func (o operator) Show(lines []report.Line) { o.changer.out.Show(lines) }

// Stand shows nothing: a command's output scrolls, and its end says what is left.
func (operator) Stand(respond.Standing) {}

// Choose never guesses: it takes an option only if there is no other.
func (o operator) Choose(q respond.Question) (int, error) {
	if len(q.Options) <= 1 {
		o.Show(q.Intro)
		return 0, nil
	}
	if o.allOrgs {
		return 0, usagef("%w. Nothing was changed. Name the organization with --org in place of --all-orgs", q.Unanswered)
	}
	return 0, usagef("%w. Nothing was changed. Choose with --kind, --project or --auth-db, or give an ID", q.Unanswered)
}

func (o operator) Pick(offer respond.Offer) ([]plan.Step, error) {
	strong := respond.StrongSteps(offer.Items)
	if offer.LeftBehind {
		return strong, nil // The trace has shown these items, and Confirm decides whether their plan is applied.
	}

	items := respond.RelatedLines(offer.Items)
	if o.includeRelated {
		o.Show(report.Titled("Related"+offer.Where+"; items with a strong link are in the plan", items))
		return strong, nil
	}
	heading := "Related" + offer.Where + ", and not in the plan"
	if len(strong) > 0 {
		heading += " (--include-related adds the items with a strong link)"
	}
	o.Show(report.Titled(heading, items))
	return nil, nil
}

func (o operator) Confirm(ctx context.Context, proposal respond.Proposal) ([]respond.Change, error) {
	plans, err := o.changer.prepare(ctx, proposal.Drafts...)
	if err != nil {
		return respond.Changes(plans, nil), err
	}
	nobodyToOffboard := plans.Steps() == 0 && plans[0].Purpose == plan.Offboarding
	if nobodyToOffboard && o.changer.options.savePlan == "" {
		return respond.Changes(plans, nil), nil
	}

	var runs []*plan.Run
	if proposal.FollowUp {
		runs, err = o.carryOutFollowUp(ctx, plans)
	} else {
		runs, err = o.carryOutFirst(ctx, plans)
	}
	return respond.Changes(plans, runs), err
}

func (o operator) carryOutFirst(ctx context.Context, plans plan.Batch) ([]*plan.Run, error) {
	runs, err := o.changer.carryOut(ctx, plans)
	_, refused := errors.AsType[*plan.RefusedError](err)
	if refused && plans.TouchesProtected() && plans[0].Purpose.IsContainment() {
		err = fmt.Errorf("%w\nTo stop the credential anyway, add --override-protect. The journal records the override", err)
	}
	return runs, err
}

// carryOutFollowUp handles a plan for what a trace has found. --yes alone does not apply it, and declining it is no error.
func (o operator) carryOutFollowUp(ctx context.Context, plans plan.Batch) ([]*plan.Run, error) {
	options := o.changer.options
	if options.planOnly() {
		note := report.Say(report.Plain, "", "This clean-up plan is neither saved nor applied.")
		o.Show(report.Sections(report.PlanDigest(plans, nil).Lines(), note))
		return nil, nil
	}

	reason := "it needs your answer on a terminal, or both --yes and --include-related"
	if o.includeRelated || o.canAsk() {
		runs, err := o.changer.carryOut(ctx, plans)
		if !errors.Is(err, respond.ErrDeclined) {
			return runs, err
		}
		reason = "you did not confirm it"
	}
	text := "The clean-up plan was not applied: " + reason + ". To apply it, run the command in the verdict below."
	o.Show(report.Say(report.Warning, "", text))
	return nil, nil
}

// canAsk reports whether carryOut would ask a person.
func (o operator) canAsk() bool { return !o.changer.options.yes && o.changer.in.keyboard() != nil }

func describeChanges(changes []respond.Change) []*report.Change {
	return xslices.Map(changes, func(c respond.Change) *report.Change { return report.ChangeOf(c.Plan, c.Run) })
}
