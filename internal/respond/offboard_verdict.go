package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// makeVerdict makes the verdict from the latest look at each organization, and tells the operator.
func (o *Offboarding) makeVerdict() {
	var verdicts []Verdict
	var related []report.Line
	for _, site := range o.Orgs {
		site.makeVerdict()
		verdicts = append(verdicts, site.Verdict)
		title := "Related, and still there" + orgSuffix(o.orgs(), site.Org)
		related = append(related, report.Titled(title, RelatedLines(site.Remains.Related))...)
	}

	o.Verdict = join(verdicts)
	for _, item := range o.listItems() {
		o.Verdict.Add(item)
		for _, site := range o.Orgs {
			site.Verdict.Add(item)
		}
	}
	o.Verdict.Add(coverageItems(o.job.Coverage)...)
	o.op.Stand(Standing{Verdict: new(o.Verdict), Related: related})
}

// listItems are the entries of the list of leavers that removed nobody, and may have been meant to.
func (o *Offboarding) listItems() []Item {
	var items []Item
	for _, person := range o.peopleFoundNowhere() {
		if len(person.Near) > 0 && !person.wasKnown {
			text := words.Sentence(person.Email + " matched nobody" + words.Suggest(person.Near))
			items = append(items, Item{Reason: NoMatch, Text: text})
		}
	}
	rows := len(o.list.NotDue)
	if rows > 0 {
		text := "Not removed: " + words.Count(rows, "row") + " with a leaving date in the future."
		items = append(items, Item{Reason: NotDue, Text: text})
	}
	if err := o.list.Incomplete(); err != nil {
		items = append(items, Item{Reason: Unread, Text: words.Sentence(err.Error()), Fails: true})
	}
	return items
}

// peopleFoundNowhere returns the people who had nothing to remove in any organization, each with the near misses of all.
func (o *Offboarding) peopleFoundNowhere() []Person {
	var people []Person
	for i, person := range o.Orgs[0].People {
		if slices.ContainsFunc(o.Orgs, func(site *Offboarded) bool { return site.People[i].Found }) {
			continue
		}
		near := slices.Concat(xslices.Map(o.Orgs, func(site *Offboarded) []string { return site.People[i].Near })...)
		person.Near = words.Near(person.Email, near)
		person.wasKnown = slices.ContainsFunc(o.Orgs, func(site *Offboarded) bool { return site.People[i].wasKnown })
		people = append(people, person)
	}
	return people
}

// makeVerdict sets the verdict from the last look.
func (o *Offboarded) makeVerdict() {
	v := Verdict{Where: []string{o.Org.Label}}
	wasApplied := len(o.Changes) > 0 && o.Changes[0].Run != nil
	for _, l := range o.Remains.Left {
		v.Add(Item{Reason: StillThere, Text: l.Text, Fails: wasApplied})
	}
	o.judge(&v, o.followUpCommands())
	o.judgeLiveTokens(&v)
	if len(o.Changes) > 0 && o.Changes[0].Plan != nil && o.Changes[0].Plan.SignOnMayRestore() {
		v.Notes = append(v.Notes, "Single sign-on may give a leaver access again. Remove each leaver in the identity provider too.")
	}
	o.Verdict = v
}

// followUpCommands is the command that removes the related items, where it is short enough to be of use.
func (o *Offboarded) followUpCommands() []string {
	const mostPeople = 5
	if len(o.leavers) > mostPeople {
		return nil
	}
	return []string{o.Org.Command(slices.Concat([]string{"offboard"}, o.emails(), []string{"--include-related"})...)}
}
