package plan

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/ipranges"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of IP entries.

// justUsed is how old an entry's last use may be if it is that of the plan's own requests.
const justUsed = 10 * time.Minute

func (s Step) shortensAccessList() bool { return s.Action == Delete && s.spec().Restricts }

func (s Step) deletesIPEntry() bool {
	return s.Action == Delete && (s.Target.Kind == kind.IPEntry || s.spec().Restricts)
}

// findsEmptyAccessList reports a step on a credential whose list, as Atlas gave it, has no entry at all.
func (s Step) findsEmptyAccessList(inv *access.Inventory) bool {
	return s.shortensAccessList() && inv.Has(s.decisive()) && inv.Listing(s.decisive()).Len() == 0
}

// emptiesAccessList reports whether some steps take every entry of a credential's list.
func emptiesAccessList(inv *access.Inventory, steps []Step) bool {
	going := map[access.Part]int{}
	for _, s := range steps {
		if s.shortensAccessList() && s.find(inv) != nil {
			going[s.decisive()]++
			if going[s.decisive()] >= len(inv.Owned(s.Target.Kind, s.Target.Parent)) {
				return true
			}
		}
	}
	return false
}

// opensCredential is the error for leaving a credential with an empty list, unless Atlas then refuses it everywhere.
func (s Step) opensCredential(inv *access.Inventory) error {
	holder := s.Target.Holder().Label()
	switch {
	case inv.Settings().RequiresAccessLists():
		return nil
	case len(inv.Gaps([]access.Part{{Topic: access.Settings}})) > 0:
		return fmt.Errorf("%s would have an empty access list, which may admit every address: the organization's settings could not be read", holder)
	default:
		return fmt.Errorf("%s would have an empty access list, which admits every address. Add another entry first, or remove the %s", holder, s.spec().Holder.Noun())
	}
}

func guardIPEntries(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		if !s.deletesIPEntry() || s.find(before) == nil {
			continue
		}
		staying := after.Owned(s.Target.Kind, s.Target.Parent)
		if len(staying) > 0 {
			p.warnOfExpiringList(s, staying, before)
			continue
		}
		err := s.opensCredential(before)
		switch {
		case !s.shortensAccessList():
			p.warn(s.place() + " will have no IP entry, so nothing can reach its clusters but through a private endpoint.")
		case err == nil:
			p.warn(words.Sentence(s.Target.Holder().Label() + " will have no IP entry. The organization requires one, so it will work from nowhere"))
		case p.Purpose.IsContainment():
			p.warn(words.Sentence("one step will not be sent: " + err.Error())) // It must not hold up the others.
		default:
			p.refuse(words.Sentence(err.Error()))
		}
	}
}

// warnOfExpiringList warns where the entries that stay all expire, so that the list will become empty by itself.
// Only the entries of a project can expire: Atlas has no expiry for those of a credential.
func (p *Plan) warnOfExpiringList(s Step, staying []*kind.Principal, inv *access.Inventory) {
	var last time.Time
	for _, entry := range staying {
		expires := entry.IPEntry().Expires
		if expires.IsZero() {
			return
		}
		if expires.After(last) {
			last = expires
		}
	}
	p.warn(words.Sentence(s.listOwner(inv) + " will have only temporary IP entries. The last expires at " + words.Stamp(last) +
		". Then its clusters can be reached only through a private endpoint"))
}

// listOwner names the project or credential whose list the step changes.
func (s Step) listOwner(inv *access.Inventory) string {
	if !s.shortensAccessList() {
		return "project " + inv.ProjectName(s.Target.Parent)
	}
	holder := s.Target.Holder()
	live := inv.Find(holder.Key())
	if live != nil {
		holder = live.Ref
	}
	return holder.Label()
}

// addressesLeft finds what still admits the addresses of the IP entries that the steps delete.
func addressesLeft(inv *access.Inventory, steps []Step) []Leftover {
	var lists sets.Ordered[access.Part]
	byList := map[access.Part][]Step{}
	for _, s := range steps {
		if s.deletesIPEntry() {
			list := access.PartOf(s.Target)
			lists.Add(list)
			byList[list] = append(byList[list], s)
		}
	}
	var left []Leftover
	for _, list := range lists.Items {
		left = append(left, emptyListLeft(inv, byList[list])...)
		left = append(left, entriesLeft(inv, byList[list])...)
	}
	return left
}

// emptyListLeft names a credential whose list someone else has emptied. The steps are all on that list.
// No step closes this: a removal never adds an entry.
func emptyListLeft(inv *access.Inventory, steps []Step) []Leftover {
	s := steps[0]
	holder := inv.Find(s.Target.Holder().Key())
	if holder == nil || !s.findsEmptyAccessList(inv) || inv.Settings().RequiresAccessLists() {
		return nil
	}
	removed := xslices.Map(steps, func(s Step) string { return s.Target.Name })
	text := holder.Label() + " has an empty access list, which admits " + words.Some(removed, mostAddresses) + " and every other address"
	if !inv.Has(access.Part{Topic: access.Settings}) {
		text += ", unless the organization requires a list"
	}
	return []Leftover{{Target: holder.Ref, Text: words.Sentence(text + ". Add an entry in Atlas")}}
}

// mostAddresses is how many removed entries a sentence names.
const mostAddresses = 5

// admission is what one entry that stays admits of the entries that were removed, by their names.
type admission struct {
	// alone are those that it admits whole, together those that it admits whole with other entries, and partly the rest.
	alone, together, partly []string
	// back means that the entry itself was removed, and is there again.
	back bool
}

// entriesLeft names each entry that still admits what the steps, which are all on one list, remove.
func entriesLeft(inv *access.Inventory, steps []Step) []Leftover {
	staying := inv.Owned(steps[0].Target.Kind, steps[0].Target.Parent)
	admissions := admissionsOf(staying, steps)
	owner := steps[0].listOwner(inv)
	var left []Leftover
	for _, entry := range staying {
		a, found := admissions[entry.ID]
		if !found {
			continue
		}
		l := a.leftover(entry, owner)
		if steps[0].shortensAccessList() && len(admissions) == len(staying) {
			l.Text += " Add a narrower entry before you remove it, since the list must not become empty."
		}
		l.nameSteps(inv)
		left = append(left, l)
	}
	return left
}

// admissionsOf returns, by their IDs, the entries that still admit what the steps remove.
func admissionsOf(staying []*kind.Principal, steps []Step) map[string]admission {
	admissions := map[string]admission{}
	list := xslices.Map(staying, func(p *kind.Principal) netip.Prefix { return p.IPEntry().Block() })
	for _, s := range steps {
		remainder := ipranges.StillAdmitting(blockOf(s.Target.ID), list)
		for _, entry := range staying {
			a := admissions[entry.ID]
			block := entry.IPEntry().Block()
			switch {
			case entry.ID == s.Target.ID && s.Self:
				continue // A caller who has locked itself out still has the listing from before.
			case entry.ID == s.Target.ID:
				a.back = true
			case slices.Contains(remainder.Around, block):
				a.alone = append(a.alone, s.Target.Name)
			case !slices.Contains(remainder.Inside, block):
				continue
			case remainder.InsideIsAll:
				a.together = append(a.together, s.Target.Name)
			default:
				a.partly = append(a.partly, s.Target.Name)
			}
			admissions[entry.ID] = a
		}
	}
	return admissions
}

func (a admission) leftover(entry *kind.Principal, owner string) Leftover {
	l := Leftover{Target: entry.Ref, Close: []Step{Remove(entry.Ref, "")}}
	var admits []string
	if len(a.alone) > 0 {
		admits = append(admits, words.Some(a.alone, mostAddresses))
	}
	if len(a.together) > 0 {
		admits = append(admits, "all of "+words.Some(a.together, mostAddresses)+", together with other entries")
	}
	if len(a.partly) > 0 {
		admits = append(admits, "a large part of "+words.Some(a.partly, mostAddresses))
	}
	text := "IP entry " + entry.Name + " of " + owner
	if a.back {
		text += " is there again"
	} else {
		text += " still admits " + words.List(admits)
	}
	expires := entry.IPEntry().Expires
	if !expires.IsZero() {
		text += ", until " + words.Stamp(expires)
	}
	l.Text = words.Sentence(text)
	return l
}

func blockOf(address string) netip.Prefix { return models.IPEntry{Address: address}.Block() }

// mayAdmitCaller reports whether an entry of the caller's own list may be the one that lets it in. Atlas does not
// tell a caller its address, so that is ruled out only where other entries show the requests just made.
func (e *Engine) mayAdmitCaller(s Step, inv *access.Inventory) bool {
	entry := s.find(inv)
	if entry == nil {
		return true
	}
	inUse := func(p *kind.Principal) bool { return e.Now().Sub(p.IPEntry().LastUsed) < justUsed }
	used := slices.DeleteFunc(slices.Clone(inv.Owned(s.Target.Kind, s.Target.Parent)), func(p *kind.Principal) bool { return !inUse(p) })
	return len(used) == 0 || slices.ContainsFunc(used, func(p *kind.Principal) bool {
		from, known := models.ParseIPEntry(p.IPEntry().LastFrom)
		if !known {
			from = p.ID
		}
		return p.ID == entry.ID || ipranges.Overlap(blockOf(from), blockOf(entry.ID))
	})
}
