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
	switch {
	case p.Purpose == plan.Offboarding:
		markSavedOffboarding(org, p, saved)
	case p.Purpose.IsContainment():
		markSavedContainment(org, p, saved)
	}
}

func markSavedOffboarding(org company.Org, p *plan.Plan, saved time.Time) {
	emails := leaversOf(p)
	related := xslices.Filter(p.BareSteps(), func(s plan.Step) bool {
		removesLeaver := s.Target.Kind.IsPerson() && slices.Contains(emails, strings.ToLower(s.Target.Name))
		return !removesLeaver
	})
	p.Incident = leaversRecord(emails, p.Inventory(), related, org.Engine.Now())
	p.Replaced = watchForReplacements(p.Inventory(), related, func(ctx context.Context, feeds []string) []models.Event {
		return removalsSince(ctx, org.Engine, p.Inventory(), feeds, saved)
	})
}

func markSavedContainment(org company.Org, p *plan.Plan, saved time.Time) {
	suspects := p.Subjects
	if len(suspects) == 0 {
		suspects = suspectsIn(p.BareSteps())
	}
	in := &Incident{Org: org, since: saved.Add(-DefaultSince).UTC().Truncate(time.Second)}
	for _, ref := range suspects {
		in.Suspects = append(in.Suspects, &Suspect{Principal: &kind.Principal{Ref: ref}})
	}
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
		notApplied := Item{Reason: StillThere, Text: "The plan was not applied."}
		return Verdict{Where: []string{org.Label}, Items: []Item{notApplied}}, nil
	case p.Purpose == plan.Offboarding:
		return judgeOffboarding(ctx, op, org, change)
	case p.Incident != nil && len(p.Incident.Suspects) > 0:
		return judgeContainment(ctx, op, org, change)
	default:
		return judgeRemoval(org, change), nil
	}
}

func judgeOffboarding(ctx context.Context, op Operator, org company.Org, change Change) (Verdict, error) {
	emails := leaversOf(change.Plan)
	o := newOffboarding(op, []company.Org{org}, Job{}, leavers.Of(emails...))
	site := o.Orgs[0]
	site.members = change.Plan.Inventory().NamedAny(kind.User, emails)
	site.recordChange(change)

	o.lookAt(ctx, o.Orgs, "Reading what is left")
	for i := range site.People {
		site.People[i].wasKnown = true // A misspelled address was reported when the plan was made.
	}
	o.makeVerdict()
	return o.Verdict, ctx.Err()
}

func judgeContainment(ctx context.Context, op Operator, org company.Org, change Change) (Verdict, error) {
	run := *change.Run
	run.Purpose = change.Plan.Purpose
	run.Incident = change.Plan.Incident
	c, err := resume(ctx, op, org, Job{}, Change{Plan: change.Plan, Run: &run})
	if err != nil {
		return Verdict{Where: []string{org.Label}, Items: []Item{stoppedTraceItem()}}, err
	}

	err = c.trace(ctx, c.Orgs, 1)
	c.makeVerdict()
	op.Show(c.ChecklistLines())
	return c.Verdict, err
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

// fullyRotated returns the account, if any, of which a saved plan replaces every secret. A leaked token
// leads to such a plan, and the file holds no token to check, so the account's tokens count as live.
func fullyRotated(p *plan.Plan) []kind.Ref {
	i := slices.IndexFunc(p.Steps, plan.Planned.AddsSecret)
	if i < 0 {
		return nil
	}
	addition := p.Steps[i]
	for _, id := range addition.Prior.Secrets {
		if !slices.ContainsFunc(p.Steps, func(s plan.Planned) bool { return s.Target.ID == id }) {
			return nil
		}
	}
	return []kind.Ref{addition.Target}
}
