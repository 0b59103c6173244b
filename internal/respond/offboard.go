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
	o.survey(ctx, o.Orgs, "Reading "+words.Some(company.Labels(orgs), 3))
	var gaps []access.Gap
	for i, done := range o.Orgs {
		gaps = append(gaps, company.Gaps(orgs, i, done.Remains.Gaps)...)
	}
	op.Show(slices.Concat(report.Say(report.Plain, "", o.absent()...), report.GapLines(gaps)))

	err := o.remove(ctx)
	if err == nil {
		err = o.pursue(ctx)
	}
	o.conclude()
	return o, err
}

func newOffboarding(op Operator, orgs []company.Org, job Job, list *leavers.List) *Offboarding {
	o := &Offboarding{op: op, job: job, id: newJob(), list: list}
	for _, org := range orgs {
		done := &Offboarded{Site: newSite(org), leavers: list.Leavers}
		done.sweeps = job.Sweeps
		o.Orgs = append(o.Orgs, done)
	}
	return o
}

func (o *Offboarding) orgs() []company.Org {
	return xslices.Map(o.Orgs, func(done *Offboarded) company.Org { return done.Org })
}

// survey looks at some organizations side by side.
func (o *Offboarding) survey(ctx context.Context, sites []*Offboarded, label string) {
	orgs := xslices.Map(sites, func(done *Offboarded) company.Org { return done.Org })
	company.Each(orgs, o.op.Busy(label), func(i int, progress func(access.Progress)) bool {
		sites[i].look(ctx, progress)
		return true
	})
}

// remove is the one confirmation for the people, with the related items that the operator picks.
func (o *Offboarding) remove(ctx context.Context) error {
	var drafts []plan.Draft
	for _, done := range o.Orgs {
		draft := done.draft()
		draft.Job = o.id
		done.offered = done.Remains.Related
		if len(done.offered) > 0 {
			related, err := o.op.Pick(Offer{Title: draft.Title, Where: where(o.orgs(), done.Org), Items: done.offered})
			if err != nil {
				return err
			}
			draft.Steps = append(draft.Steps, related...)
			draft.Incident = done.record(related)
			draft.Replaced = watchForReplacements(done.seen.inv, related, done.newsSinceLook)
		}
		drafts = append(drafts, done.Org.Draft(draft, done.seen.inv))
	}
	removals, err := o.op.Confirm(ctx, Proposal{Drafts: drafts})
	for i, removal := range removals {
		o.Orgs[i].note(removal)
	}
	return err
}

// pursue looks again after each change. What it finds that is new gets a plan of its own.
func (o *Offboarding) pursue(ctx context.Context) error {
	changed := slices.DeleteFunc(slices.Clone(o.Orgs), func(done *Offboarded) bool { return !done.Changed() })
	lookAgain := func(ctx context.Context, sites []*Offboarded, _ int) error {
		o.survey(ctx, sites, "Reading what is left")
		return ctx.Err()
	}
	return inPasses(ctx, changed, lookAgain, o.followUp)
}

// followUp removes whoever accepted an invitation meanwhile, or else offers what is new. It reports whether a plan was applied.
func (o *Offboarding) followUp(ctx context.Context, done *Offboarded, pass int) (applied bool, err error) {
	if pass == 1 {
		second, err := done.removeNewcomers(ctx, o.id)
		if second != nil {
			o.op.Show(report.RunLines(second))
		}
		if second != nil || err != nil {
			return second != nil, err
		}
	}
	news := done.unoffered()
	if len(StrongSteps(news)) == 0 {
		return false, nil
	}
	if pass > maxPasses {
		done.outOfPasses = true
		return false, nil
	}
	done.offered = append(slices.Clone(done.offered), news...)
	o.op.Show(placed(o.orgs(), done.Org, report.Titled("A new look found more", RelatedLines(news))))
	title := "Remove what is new from " + done.whom()
	for {
		o.conclude()
		steps, err := o.op.Pick(Offer{Title: title, Where: where(o.orgs(), done.Org), Items: news, LeftBehind: true})
		if err != nil {
			return false, err
		}
		o.op.Stand(Standing{})
		draft := plan.Request{Title: title, Purpose: plan.Offboarding, Job: o.id, Steps: steps, Incident: done.record(steps)}
		applied, err = done.sweep(ctx, o.op, draft, o.job.AllowSelf)
		if !errors.Is(err, ErrDeclined) {
			return applied, err
		}
	}
}

// nowhere returns the people who had nothing to remove in any organization, each with the near misses of all.
func (o *Offboarding) nowhere() []Person {
	var people []Person
	for i, person := range o.Orgs[0].People {
		if slices.ContainsFunc(o.Orgs, func(done *Offboarded) bool { return done.People[i].Found }) {
			continue
		}
		near := slices.Concat(xslices.Map(o.Orgs, func(done *Offboarded) []string { return done.People[i].Near })...)
		person.Near = words.Near(person.Email, near)
		person.wasKnown = slices.ContainsFunc(o.Orgs, func(done *Offboarded) bool { return done.People[i].wasKnown })
		people = append(people, person)
	}
	return people
}

// absent words the people who have nothing to remove anywhere. A gap is never taken for no access.
func (o *Offboarding) absent() []string {
	finding := " has no access to "
	if slices.ContainsFunc(o.Orgs, (*Offboarded).mayMissPeople) {
		finding = " is not in what could be read of "
	}
	return xslices.Map(o.nowhere(), func(person Person) string {
		return words.Sentence(person.Email + finding + words.Some(company.Labels(o.orgs()), 5) + words.Suggest(person.Near))
	})
}

// conclude makes the verdict from the latest look at each organization, and tells the operator.
func (o *Offboarding) conclude() {
	var verdicts []Verdict
	var related []report.Line
	for _, done := range o.Orgs {
		done.conclude()
		verdicts = append(verdicts, done.Verdict)
		related = append(related, report.Titled("Related, and still there"+where(o.orgs(), done.Org), RelatedLines(done.Remains.Related))...)
	}
	o.Verdict = join(verdicts)
	for _, item := range o.listItems() {
		o.Verdict.Add(item)
		for _, done := range o.Orgs {
			done.Verdict.Add(item)
		}
	}
	o.Verdict.Add(coverageItems(o.job.Coverage)...)
	o.op.Stand(Standing{Verdict: new(o.Verdict), Related: related})
}

// listItems are the entries of the list of leavers that removed nobody, and may have been meant to.
func (o *Offboarding) listItems() []Item {
	var items []Item
	for _, person := range o.nowhere() {
		if len(person.Near) > 0 && !person.wasKnown {
			items = append(items, Item{Reason: NoMatch, Text: words.Sentence(person.Email + " matched nobody" + words.Suggest(person.Near))})
		}
	}
	rows := len(o.list.NotDue)
	if rows > 0 {
		items = append(items, Item{Reason: NotDue, Text: "Not removed: " + words.Count(rows, "row") + " with a leaving date that has not come."})
	}
	if err := o.list.Incomplete(); err != nil {
		items = append(items, Item{Reason: Unread, Text: words.Sentence(err.Error()), Fails: true})
	}
	return items
}
