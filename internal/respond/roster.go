package respond

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// HoldAgainst finds what the audit needs to hold an organization against a roster: what is named after those who are
// absent from it, what they created, and whom they may be under another address. It reads what inv lacks.
func HoldAgainst(ctx context.Context, engine *plan.Engine, v report.View, roster *leavers.Roster, progress func(access.Progress)) (*audit.Staff, []access.Gap) {
	r := &historyReader{engine: engine, org: v.Org}
	read := r.lookForLeavers(ctx, v.Inventory, progress, func(h history) []string { return h.absentFrom(roster) })
	people := read.absentFrom(roster)
	members := read.inv.NamedAny(kind.User, people)
	staff := &audit.Staff{Roster: roster, Near: nearMisses(read.inv, roster)}
	named := newLinks(read.inv)
	named.addByName(people, members)
	for _, item := range named.sorted() {
		if item.Target.Kind == kind.DatabaseUser {
			staff.Named = append(staff.Named, item.link())
		}
	}
	for _, item := range read.madeByLeavers(people, members).sorted() {
		// An IP entry lets nobody in by itself, and a person is held against the roster directly.
		p := read.inv.Find(item.Target.Key())
		if p.IPEntry() == nil && !p.Kind.IsPerson() {
			staff.Made = append(staff.Made, item.link())
		}
	}
	elsewhere := func(g access.Gap) bool {
		return v.ProjectID != "" && g.Scope != v.ProjectID && read.inv.HasProject(g.Scope)
	}
	return staff, slices.DeleteFunc(read.gaps, elsewhere)
}

func (r Related) link() audit.Link {
	return audit.Link{Target: r.Target.Key(), Strong: r.Strength == Strong, Evidence: r.Evidence}
}

// absentFrom lists the people whom a roster lacks: members, the invited, and those who have gone and left traces.
func (h history) absentFrom(roster *leavers.Roster) []string {
	people := slices.Sorted(maps.Keys(byAddress(h.inv)))
	for _, e := range h.events {
		if words.IsAddress(e.Actor) {
			people = append(people, strings.ToLower(e.Actor))
		}
	}
	// Elsewhere than in the staff's domains, an address in a name may be a machine's.
	domains := map[string]bool{}
	for _, email := range roster.Emails() {
		domains[domainOf(email)] = true
	}
	for _, p := range h.inv.Of(kind.DatabaseUser) {
		people = append(people, slices.DeleteFunc(words.Addresses(p.Name), func(address string) bool { return !domains[domainOf(address)] })...)
	}
	return slices.DeleteFunc(sets.Distinct(people), roster.Has)
}

// maxComparisons bounds the search for slips of spelling, which compares every pair.
const maxComparisons = 2_000_000

// nearMisses finds, for each person whom a roster lacks, up to three addresses on it that Atlas lacks and that
// are spelled alike or share a name with theirs.
func nearMisses(inv *access.Inventory, roster *leavers.Roster) map[string][]string {
	const most = 3
	byEmail := byAddress(inv)
	spare := slices.DeleteFunc(roster.Emails(), func(email string) bool { return byEmail[email] != nil })
	byName := map[string][]string{}
	for _, email := range spare {
		for _, name := range namesIn(localPart(email)) {
			byName[name] = append(byName[name], email)
		}
	}
	near := map[string][]string{}
	for _, email := range slices.DeleteFunc(slices.Sorted(maps.Keys(byEmail)), roster.Has) {
		score := map[string]int{}
		for _, name := range namesIn(localPart(email) + " " + byEmail[email][len(byEmail[email])-1].Description()) {
			for _, other := range byName[name] {
				score[other]++
			}
		}
		if len(near)*len(spare) < maxComparisons {
			for _, other := range words.Near(email, spare) {
				score[other]++
			}
		}
		best := slices.SortedFunc(maps.Keys(score), func(a, b string) int { return cmp.Or(score[b]-score[a], cmp.Compare(a, b)) })
		near[email] = best[:min(len(best), most)]
	}
	return near
}

func namesIn(text string) []string {
	return sets.Distinct(slices.DeleteFunc(wordsOf(text), func(word string) bool { return len(word) < minNameLength }))
}
