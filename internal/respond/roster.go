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

// HoldAgainst finds what the audit needs to compare an organization with a roster. For the people whom the roster lacks,
// that is what is named after them, what they created, and similar addresses on the roster. It reads what the view lacks.
func HoldAgainst(
	ctx context.Context,
	engine *plan.Engine,
	v report.View,
	roster *leavers.Roster,
	progress func(access.Progress),
) (*audit.Staff, []access.Gap) {
	r := &historyReader{engine: engine, org: v.Org}
	h := r.lookForLeavers(ctx, v.Inventory, progress, func(h history) []string { return h.absentFrom(roster) })
	people := h.absentFrom(roster)
	members := h.inv.NamedAny(kind.User, people)
	staff := &audit.Staff{Roster: roster, Near: nearMisses(h.inv, roster)}

	named := newLinks(h.inv)
	named.addByName(people, members)
	for _, item := range named.sorted() {
		if item.Target.Kind == kind.DatabaseUser {
			staff.Named = append(staff.Named, item.link())
		}
	}
	for _, item := range h.madeByLeavers(people, members).sorted() {
		// An IP entry lets nobody in by itself, and a person is compared with the roster directly.
		p := h.inv.Find(item.Target.Key())
		if p.IPEntry() == nil && !p.Kind.IsPerson() {
			staff.Made = append(staff.Made, item.link())
		}
	}

	elsewhere := func(g access.Gap) bool {
		return v.ProjectID != "" && g.Scope != v.ProjectID && h.inv.HasProject(g.Scope)
	}
	return staff, slices.DeleteFunc(h.gaps, elsewhere)
}

func (r Related) link() audit.Link {
	return audit.Link{Target: r.Target.Key(), Strong: r.Strength == Strong, Evidence: r.Evidence}
}

// absentFrom lists the people whom a roster lacks: members, invited people, and former members in events or user names.
func (h history) absentFrom(roster *leavers.Roster) []string {
	people := slices.Sorted(maps.Keys(byAddress(h.inv)))
	for _, e := range h.events {
		if words.IsAddress(e.Actor) {
			people = append(people, strings.ToLower(e.Actor))
		}
	}
	// An address outside the staff's domains may belong to a machine.
	domains := map[string]bool{}
	for _, email := range roster.Emails() {
		domains[domainOf(email)] = true
	}
	for _, p := range h.inv.Of(kind.DatabaseUser) {
		for _, address := range words.Addresses(p.Name) {
			if domains[domainOf(address)] {
				people = append(people, address)
			}
		}
	}
	return slices.DeleteFunc(sets.Distinct(people), roster.Has)
}

// maxComparisons bounds the search for misspelled addresses, which compares every pair.
const maxComparisons = 2_000_000

// nearMisses finds, for each person whom a roster lacks, up to three addresses on it that Atlas lacks and that
// are spelled alike or share a name with theirs.
func nearMisses(inv *access.Inventory, roster *leavers.Roster) map[string][]string {
	const most = 3
	byEmail := byAddress(inv)
	unused := slices.DeleteFunc(roster.Emails(), func(email string) bool { return byEmail[email] != nil })
	byName := map[string][]string{}
	for _, email := range unused {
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
		if len(near)*len(unused) < maxComparisons {
			for _, other := range words.Near(email, unused) {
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
