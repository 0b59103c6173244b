package respond

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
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
	// wasKnown means that events or the journal have the address, so it is not misspelled.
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

// look reads what the leavers have, and what outlives them.
func (o *Offboarded) look(ctx context.Context, progress func(access.Progress)) {
	emails := o.emails()
	o.seen = o.historyReader.lookForLeavers(ctx, o.reusableListings(), progress, func(history) []string { return emails })
	byEmail := byAddress(o.seen.inv)
	if o.Remains == nil {
		o.findPeople(byEmail)
	}

	left := []plan.Leftover{}
	for _, email := range emails {
		for _, p := range byEmail[email] {
			left = append(left, plan.StillThere(o.seen.inv, p))
		}
	}
	found := o.seen.madeByLeavers(emails, o.members)
	found.addByName(emails, o.members)
	o.Remains = &Remains{Left: left, Related: o.stillRelated(found.sorted()), Gaps: o.seen.gaps}
}

func (o *Offboarded) findPeople(byEmail map[string][]*kind.Principal) {
	present := slices.Sorted(maps.Keys(byEmail))
	inEvents := map[string]bool{}
	for _, e := range o.seen.events {
		inEvents[strings.ToLower(e.Actor)] = true
		inEvents[strings.ToLower(e.Target)] = true
	}

	o.People = []Person{}
	for _, leaver := range o.leavers {
		person := Person{Email: leaver.Email, Found: len(byEmail[leaver.Email]) > 0, From: leaver.From, wasKnown: inEvents[leaver.Email]}
		for _, alias := range leaver.Aliases {
			if len(byEmail[alias.Email]) > 0 {
				person.Found = true
				person.Aliases = append(person.Aliases, alias.Email)
				o.members = append(o.members, byEmail[alias.Email]...)
			}
			person.wasKnown = person.wasKnown || inEvents[alias.Email]
		}
		if !person.Found && len(o.People) < maxNearMisses {
			person.Near = words.Near(leaver.Email, present)
		}
		o.People = append(o.People, person)
		o.members = append(o.members, byEmail[leaver.Email]...)
	}
}

// mayMissPeople reports whether a member or an invitation could be in a gap of the last look.
func (o *Offboarded) mayMissPeople() bool {
	return slices.ContainsFunc(o.Remains.Gaps, func(g access.Gap) bool {
		return g.Part().Kind.IsPerson() || g.Part().Topic == access.Projects
	})
}

func (o *Offboarded) leaverNames() string {
	people := xslices.Map(o.leavers, func(l leavers.Leaver) string { return l.Email })
	return cmp.Or(words.Some(people, 3), "nobody")
}

// draft is the plan that removes the people.
func (o *Offboarded) draft() plan.Request {
	draft := plan.Request{Title: "Offboard " + o.leaverNames(), Purpose: plan.Offboarding}
	byEmail := byAddress(o.seen.inv)
	added := map[string]bool{}
	add := func(email, source string) {
		if added[email] {
			return
		}
		added[email] = true
		draft.Subjects = append(draft.Subjects, kind.Ref{Kind: kind.User, Name: email})
		for _, s := range removals(byEmail[email]) {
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

// record returns what the journal keeps about the steps on related items, or nil.
func (o *Offboarded) record(steps []plan.Step) *plan.Incident {
	return leaversRecord(o.emails(), o.seen.inv, steps, o.Org.Engine.Now())
}

// notYetOffered returns the related items that the operator has not been shown.
func (o *Offboarded) notYetOffered() []Related {
	return newFindings(o.notYetTried(o.Remains.Related), o.offered)
}

// maxListingAge is how old the listings that a run read may be, and still serve the look after that run.
const maxListingAge = 2 * time.Second

// reusableListings returns the listings that the next look need not read again: those that the last run has just read,
// and those of a project or account in which the last look found nothing. If a leaver has made something there since,
// it has an event, and the look then reads everything.
func (o *Offboarded) reusableListings() *access.Inventory {
	if o.Remains == nil || len(o.Remains.Gaps) > 0 || o.seen.stillChanging {
		return access.New(o.Org.Org)
	}
	hasRelated := map[access.Part]bool{}
	for _, item := range o.Remains.Related {
		hasRelated[access.PartOf(item.Target)] = true
	}
	known := o.seen.inv.Without(func(part access.Part) bool {
		return part.Scope == "" || part.Kind.IsPerson() || part.Kind == kind.AIKey || hasRelated[part]
	})
	run := o.Changes[len(o.Changes)-1].Run
	if run != nil && run.After != nil {
		known = known.With(run.After.Since(o.Org.Engine.Now().Add(-maxListingAge)).Listings()...)
	}
	return known
}
