package atlastest

import (
	"context"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
)

// Operator answers an offboarding or a containment as the flag --yes does.
type Operator struct {
	// IncludeRelated takes every strong item. DryRun makes the plans and applies none.
	IncludeRelated, DryRun bool
	AllowSelf              bool
	// Asked, if set, is called with each set of plans while its question would be waiting.
	Asked func(plan.Batch)

	// Drafts are those of every proposal, and Shown all the lines.
	Drafts []plan.Draft
	Shown  []report.Line
}

// Text is all that was shown.
func (o *Operator) Text() string { return Text(o.Shown) }

// Text joins lines.
func Text(lines []report.Line) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line.Lead + line.Text + "\n")
	}
	return text.String()
}

// Busy implements respond.Operator.
func (*Operator) Busy(string) func(access.Progress) { return func(access.Progress) {} }

// Show implements respond.Operator.
func (o *Operator) Show(lines []report.Line) { o.Shown = append(o.Shown, lines...) }

// Stand implements respond.Operator.
func (*Operator) Stand(respond.Standing) {}

// Choose implements respond.Operator. It takes an option only where there is no other.
func (*Operator) Choose(q respond.Question) (int, error) {
	if len(q.Options) > 1 {
		return 0, q.Unanswered
	}
	return 0, nil
}

// Pick implements respond.Operator.
func (o *Operator) Pick(offer respond.Offer) ([]plan.Step, error) {
	if o.IncludeRelated || offer.LeftBehind {
		return respond.StrongSteps(offer.Items), nil
	}
	return nil, nil
}

// Confirm implements respond.Operator.
func (o *Operator) Confirm(ctx context.Context, p respond.Proposal) ([]respond.Change, error) {
	o.Drafts = append(o.Drafts, p.Drafts...)
	plans, err := plan.PrepareAll(ctx, p.Drafts)
	if err != nil || o.DryRun || (p.FollowUp && !o.IncludeRelated) {
		return respond.Changes(plans, nil), err
	}
	if o.Asked != nil {
		o.Asked(plans)
	}
	consent := plan.Consent{AllowSelf: o.AllowSelf, OverrideProtect: plans[0].OverrideProtect}
	runs, err := plans.Apply(ctx, consent, func(plan.Result) {})
	return respond.Changes(plans, runs), err
}
