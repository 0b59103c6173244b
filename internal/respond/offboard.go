package respond

import (
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Offboarding is how an offboarding went.
type Offboarding struct {
	Orgs    []*Offboarded
	Verdict Verdict

	op   Operator
	job  Job
	id   string
	list *leavers.List
}

// Offboard removes people and their invitations from organizations, and says what outlives them. It then looks again,
// until a look finds nothing new. The error says why it ended early; whether it reached its goal is in the verdict.
func Offboard(ctx context.Context, op Operator, orgs []company.Org, job Job, list *leavers.List) (*Offboarding, error) {
	o := newOffboarding(op, orgs, job, list)
	o.lookAt(ctx, o.Orgs, "Reading "+words.Some(company.Labels(orgs), 3))
	var gaps []access.Gap
	for i, site := range o.Orgs {
		gaps = append(gaps, company.Gaps(orgs, i, site.Remains.Gaps)...)
	}
	op.Show(slices.Concat(report.Say(report.Plain, "", o.absent()...), report.GapLines(gaps)))

	err := o.remove(ctx)
	if err == nil {
		err = o.lookAndFollowUp(ctx)
	}
	o.makeVerdict()
	return o, err
}

func newOffboarding(op Operator, orgs []company.Org, job Job, list *leavers.List) *Offboarding {
	o := &Offboarding{op: op, job: job, id: newJobID(), list: list}
	for _, org := range orgs {
		o.Orgs = append(o.Orgs, &Offboarded{Site: newSite(org, job), leavers: list.Leavers})
	}
	return o
}

func (o *Offboarding) orgs() []company.Org {
	return xslices.Map(o.Orgs, func(site *Offboarded) company.Org { return site.Org })
}

// lookAt looks at some organizations in parallel.
func (o *Offboarding) lookAt(ctx context.Context, sites []*Offboarded, label string) {
	orgs := xslices.Map(sites, func(site *Offboarded) company.Org { return site.Org })
	company.Each(orgs, o.op.Busy(label), func(i int, progress func(access.Progress)) bool {
		sites[i].look(ctx, progress)
		return true
	})
}

// remove confirms one plan for each organization: the people, and the related items that the operator picks.
func (o *Offboarding) remove(ctx context.Context) error {
	var drafts []plan.Draft
	for _, site := range o.Orgs {
		draft := site.draft()
		draft.Job = o.id
		site.offered = site.Remains.Related
		if len(site.offered) > 0 {
			related, err := o.op.Pick(Offer{Title: draft.Title, Where: orgSuffix(o.orgs(), site.Org), Items: site.offered})
			if err != nil {
				return err
			}
			draft.Steps = append(draft.Steps, related...)
			draft.Incident = site.record(related)
			draft.Replaced = watchForReplacements(site.seen.inv, related, site.eventsSinceLook)
		}
		drafts = append(drafts, site.Org.Draft(draft, site.seen.inv))
	}

	removals, err := o.op.Confirm(ctx, Proposal{Drafts: drafts})
	for i, removal := range removals {
		o.Orgs[i].recordChange(removal)
	}
	return err
}

// lookAndFollowUp looks again after each change. What it finds that is new gets a plan of its own.
func (o *Offboarding) lookAndFollowUp(ctx context.Context) error {
	changed := xslices.Filter(o.Orgs, (*Offboarded).Changed)
	lookAgain := func(ctx context.Context, sites []*Offboarded, _ int) error {
		o.lookAt(ctx, sites, "Reading what is left")
		return ctx.Err()
	}
	return repeatPasses(ctx, changed, lookAgain, o.followUp)
}

// followUp removes leavers who accepted an invitation meanwhile, or else offers the new strong links.
// It reports whether a plan was applied.
func (o *Offboarding) followUp(ctx context.Context, site *Offboarded, pass int) (applied bool, err error) {
	if pass == 1 {
		run, err := site.removeNewMembers(ctx, o.id)
		if err != nil {
			return false, err
		}
		if run != nil {
			o.op.Show(report.RunLines(run))
			return true, nil
		}
	}

	newItems := site.notYetOffered()
	if len(StrongSteps(newItems)) == 0 {
		return false, nil
	}
	if pass > maxPasses {
		site.ranOutOfPasses = true
		return false, nil
	}
	return o.offer(ctx, site, newItems)
}

// offer offers to remove new related items, and offers again each time the plan is declined.
func (o *Offboarding) offer(ctx context.Context, site *Offboarded, items []Related) (applied bool, err error) {
	site.offered = slices.Concat(site.offered, items)
	o.op.Show(withOrgHeading(o.orgs(), site.Org, report.Titled("A new check found more", RelatedLines(items))))

	title := "Remove what is new from " + site.leaverNames()
	offer := Offer{Title: title, Where: orgSuffix(o.orgs(), site.Org), Items: items, LeftBehind: true}
	for {
		o.makeVerdict()
		steps, err := o.op.Pick(offer)
		if err != nil {
			return false, err
		}

		o.op.Stand(Standing{})
		draft := plan.Request{
			Title:    title,
			Purpose:  plan.Offboarding,
			Job:      o.id,
			Steps:    steps,
			Incident: site.record(steps),
		}
		applied, err = site.removeRelated(ctx, o.op, draft, o.job.AllowSelf)
		if !errors.Is(err, ErrDeclined) {
			return applied, err
		}
	}
}

// absent has a sentence for each person with nothing to remove anywhere. With a gap, it does not say "no access".
func (o *Offboarding) absent() []string {
	statement := " has no access to "
	if slices.ContainsFunc(o.Orgs, (*Offboarded).mayMissPeople) {
		statement = " was not found in the readable parts of "
	}
	return xslices.Map(o.peopleFoundNowhere(), func(person Person) string {
		return words.Sentence(person.Email + statement + words.Some(company.Labels(o.orgs()), 5) + words.Suggest(person.Near))
	})
}
