package respond

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// MarkSaved gives the plan of a saved containment or offboarding what the file does not hold. saved is when the file was written.
func MarkSaved(org company.Org, p *plan.Plan, saved time.Time) {
	if p.Purpose == plan.Offboarding {
		emails := leaversOf(p)
		isLeaver := func(s plan.Step) bool {
			return s.Target.Kind.IsPerson() && slices.Contains(emails, strings.ToLower(s.Target.Name))
		}
		related := slices.DeleteFunc(slices.Clone(p.BareSteps()), isLeaver)
		p.Incident = leaversRecord(emails, p.Inventory(), related, org.Engine.Now())
		p.Replaced = watchForReplacements(p.Inventory(), related, func(ctx context.Context, feeds []string) []models.Event {
			return removalsSince(ctx, org.Engine, p.Inventory(), feeds, saved)
		})
	}
	if !p.Purpose.IsContainment() {
		return
	}
	in := &Incident{Org: org, since: saved.Add(-DefaultSince).UTC().Truncate(time.Second)}
	suspects := p.Subjects
	if len(suspects) == 0 {
		suspects = suspectsIn(p.BareSteps())
	}
	in.Suspects = xslices.Map(suspects, func(ref kind.Ref) *Suspect { return &Suspect{Principal: &kind.Principal{Ref: ref}} })
	p.Incident = in.record(p.Inventory(), p.BareSteps())
	p.Incident.InUse = sets.Union(p.Incident.InUse, fullyRotated(p))
}

func leaversOf(p *plan.Plan) []string {
	return xslices.Map(p.Subjects, func(subject kind.Ref) string { return strings.ToLower(subject.Name) })
}

// Judge returns the verdict on a saved plan and its run, which may be nil. For an offboarding or a containment
// it looks again, as those do. It changes nothing: what it finds is named, with the command that removes it.
func Judge(ctx context.Context, op Operator, org company.Org, change Change) (Verdict, error) {
	p := change.Plan
	switch {
	case change.Run == nil:
		return Verdict{Where: []string{org.Label}, Items: []Item{{Reason: StillThere, Text: "The plan was not applied."}}}, nil
	case p.Purpose == plan.Offboarding:
		emails := leaversOf(p)
		o := newOffboarding(op, []company.Org{org}, Job{}, leavers.Of(emails...))
		done := o.Orgs[0]
		done.members = p.Inventory().NamedAny(kind.User, emails)
		done.recordChange(change)
		o.lookAt(ctx, o.Orgs, "Reading what is left")
		for i := range done.People {
			done.People[i].wasKnown = true // The plan's reader has seen any near miss.
		}
		o.makeVerdict()
		return o.Verdict, ctx.Err()
	case p.Incident != nil && len(p.Incident.Suspects) > 0:
		run := *change.Run
		run.Purpose = p.Purpose
		run.Incident = p.Incident
		c, err := resume(ctx, op, org, Job{}, Change{Plan: p, Run: &run})
		if err != nil {
			return Verdict{}, err
		}
		err = c.trace(ctx, c.Orgs, 1)
		c.makeVerdict()
		op.Show(c.ChecklistLines())
		return c.Verdict, err
	default:
		return judgeRemoval(org, change), nil
	}
}

// judgeRemoval is the verdict on a plain removal or an undo, by the read that followed its run.
func judgeRemoval(org company.Org, change Change) Verdict {
	v := Verdict{Where: []string{org.Label}}
	site := Site{Changes: []Change{change}}
	v.Add(site.failedStepItems()...)
	for _, l := range change.Run.Left {
		v.Add(Item{Reason: Lingers, Text: l.Text})
	}
	for _, r := range change.Run.Results {
		if r.TokenWasRefused() {
			v.Add(refusedTextItem(r.Target))
		}
	}
	for _, text := range change.Plan.LeftOut {
		v.Add(Item{Reason: StepFailed, Text: text, Fails: true})
	}
	v.addGaps(change.Run.Gaps, false)
	return v
}

// fullyRotated returns the account, if any, whose every secret a saved plan replaces.
// That is the plan for a leaked token too, and the file holds no token to try.
func fullyRotated(p *plan.Plan) []kind.Ref {
	i := slices.IndexFunc(p.BareSteps(), plan.Step.AddsSecret)
	if i < 0 {
		return nil
	}
	addition := p.BareSteps()[i]
	for _, id := range addition.Prior.Secrets {
		if !slices.ContainsFunc(p.BareSteps(), func(s plan.Step) bool { return s.Target.ID == id }) {
			return nil
		}
	}
	return []kind.Ref{addition.Target}
}
