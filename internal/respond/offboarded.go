package respond

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Person is an address to offboard.
type Person struct {
	Email string `json:"email"`
	// Found means that the address or an alias has a membership or an invitation.
	Found bool     `json:"found"`
	Near  []string `json:"near,omitempty"`
	// From is the row that names them, if a file does.
	From leavers.Place `json:"from,omitzero"`
	// Aliases are the other addresses in their row that have a membership or an invitation.
	Aliases []string `json:"aliases,omitempty"`
	// wasKnown means that events or the journal have the address, so it is no slip of spelling.
	wasKnown bool
}

// Offboarded is how an offboarding went in one organization.
type Offboarded struct {
	Site
	// People are as the first look found them.
	People []Person

	leavers []leavers.Leaver
	// offered are the related items that the operator has been shown.
	offered []Related
	// members are the leavers as Atlas first listed them. It forgets their IDs and full names with the membership.
	members []*kind.Principal
}

// maxNearMisses bounds the people of a very long list for whom near misses are looked for.
const maxNearMisses = 1000

// emails returns every address of the leavers, the aliases too.
func (o *Offboarded) emails() []string {
	var emails []string
	for _, leaver := range o.leavers {
		emails = append(emails, leaver.Email)
		emails = append(emails, xslices.Map(leaver.Aliases, func(alias leavers.Alias) string { return alias.Email })...)
	}
	return sets.Distinct(emails)
}

// look reads what the people have, and what outlives them.
func (o *Offboarded) look(ctx context.Context, progress func(access.Progress)) {
	emails := o.emails()
	o.seen = o.historian.lookForWorkOf(ctx, o.stillKnown(), progress, func(history) []string { return emails })
	inv := o.seen.inv
	held := byAddress(inv)
	if o.Remains == nil {
		o.findPeople(held)
	}
	found := o.seen.workOf(emails, o.members)
	found.addNamesakes(emails, o.members)
	remains := &Remains{Left: []plan.Leftover{}, Related: append([]Related{}, o.stillRelated(found.sorted())...), Gaps: o.seen.gaps}
	for _, email := range emails {
		for _, p := range held[email] {
			remains.Left = append(remains.Left, plan.StillThere(inv, p))
		}
	}
	o.Remains = remains
}

func (o *Offboarded) findPeople(held map[string][]*kind.Principal) {
	present := slices.Sorted(maps.Keys(held))
	inEvents := map[string]bool{}
	for _, e := range o.seen.events {
		inEvents[strings.ToLower(e.Actor)] = true
		inEvents[strings.ToLower(e.Target)] = true
	}
	o.People = []Person{}
	for _, leaver := range o.leavers {
		person := Person{Email: leaver.Email, Found: len(held[leaver.Email]) > 0, From: leaver.From, wasKnown: inEvents[leaver.Email]}
		for _, alias := range leaver.Aliases {
			if len(held[alias.Email]) > 0 {
				person.Found = true
				person.Aliases = append(person.Aliases, alias.Email)
				o.members = append(o.members, held[alias.Email]...)
			}
			person.wasKnown = person.wasKnown || inEvents[alias.Email]
		}
		if !person.Found && len(o.People) < maxNearMisses {
			person.Near = words.Near(leaver.Email, present)
		}
		o.People = append(o.People, person)
		o.members = append(o.members, held[leaver.Email]...)
	}
}

func (o *Offboarded) mayMissPeople() bool {
	return slices.ContainsFunc(o.Remains.Gaps, func(g access.Gap) bool { return g.Part().Kind.IsPerson() || g.Part().Topic == access.Projects })
}

func (o *Offboarded) whom() string {
	people := xslices.Map(o.leavers, func(l leavers.Leaver) string { return l.Email })
	return cmp.Or(words.Some(people, 3), "nobody")
}

// draft is the plan that removes the people.
func (o *Offboarded) draft() plan.Request {
	draft := plan.Request{Title: "Offboard " + o.whom(), Purpose: plan.Offboarding}
	held := byAddress(o.seen.inv)
	added := map[string]bool{}
	add := func(email, source string) {
		if added[email] {
			return
		}
		added[email] = true
		draft.Subjects = append(draft.Subjects, kind.Ref{Kind: kind.User, Name: email})
		for _, s := range removals(held[email]) {
			s.Source = source
			draft.Steps = append(draft.Steps, s)
		}
	}
	for _, leaver := range o.leavers {
		add(leaver.Email, leaver.Source())
		for _, alias := range leaver.Aliases {
			add(alias.Email, alias.Source(leaver.Email))
		}
	}
	return draft
}

// record is leaversRecord for the steps on some related items.
func (o *Offboarded) record(steps []plan.Step) *plan.Incident {
	return leaversRecord(o.emails(), o.seen.inv, steps, o.Org.Engine.Now())
}

// unoffered returns the related items that the operator has not been shown as they are now.
func (o *Offboarded) unoffered() []Related {
	shown := map[Related]bool{}
	for _, item := range o.offered {
		shown[item] = true
	}
	return slices.DeleteFunc(o.untried(o.Remains.Related), func(item Related) bool { return shown[item] })
}

// removeNewcomers removes those who accepted an invitation that was confirmed for removal. The run passes the guards
// like any other. It is nil where there is nobody, or it could not be made.
func (o *Offboarded) removeNewcomers(ctx context.Context, job string) (*plan.Run, error) {
	first := o.Changes[0].Run
	var newcomers []*kind.Principal
	for _, email := range o.emails() {
		for _, p := range o.seen.inv.Named(kind.User, email) {
			if p.Status() == models.Active && acceptedMeanwhile(p, first) {
				newcomers = append(newcomers, p)
			}
		}
	}
	if len(newcomers) == 0 || first.State != plan.Finished {
		return nil, nil
	}
	draft := plan.Request{Title: first.Title + ", who accepted an invitation meanwhile", Purpose: plan.Offboarding, Job: job, Steps: removals(newcomers)}
	p, err := o.Org.Engine.Prepare(ctx, o.seen.inv, draft)
	if err != nil {
		return nil, err
	}
	runs, err := plan.Batch{p}.Apply(ctx, plan.Consent{Unasked: true}, func(plan.Result) {})
	if err != nil {
		return nil, err
	}
	o.note(Change{Run: runs[0]})
	return runs[0], nil
}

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

// conclude sets the verdict from the last look.
func (o *Offboarded) conclude() {
	v := Verdict{Where: []string{o.Org.Label}}
	ran := len(o.Changes) > 0 && o.Changes[0].Run != nil
	for _, l := range o.Remains.Left {
		v.Add(Item{Reason: StillThere, Text: l.Text, Fails: ran})
	}
	o.judge(&v, o.followUps())
	o.judgeTokens(&v)
	if len(o.Changes) > 0 && o.Changes[0].Plan != nil && o.Changes[0].Plan.SignOnMayRestore() {
		v.Notes = append(v.Notes, "Single sign-on may let them back in. Remove them in the identity provider too.")
	}
	o.Verdict = v
}

// followUps is the command that removes the related items, where it is short enough to be of use.
func (o *Offboarded) followUps() []string {
	const mostPeople = 5
	if len(o.leavers) > mostPeople {
		return nil
	}
	return []string{o.Org.Command(slices.Concat([]string{"offboard"}, o.emails(), []string{"--include-related"})...)}
}
