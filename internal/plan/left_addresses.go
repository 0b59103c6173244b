package plan

import (
	"net/netip"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/ipranges"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// addressesLeft finds what still admits the addresses of the IP entries that the steps delete.
func addressesLeft(inv *access.Inventory, steps []Planned) []Leftover {
	var lists sets.Ordered[access.Part]
	byList := map[access.Part][]Planned{}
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
func emptyListLeft(inv *access.Inventory, steps []Planned) []Leftover {
	s := steps[0]
	holder := inv.Find(s.Target.Holder().Key())
	if holder == nil || !findsEmptyAccessList(s.Step, inv) || inv.Settings().RequiresAccessLists() {
		return nil
	}
	removed := xslices.Map(steps, func(s Planned) string { return s.Target.Name })
	text := holder.Label() + " has an empty access list, which admits " + words.Some(removed, mostAddresses) + " and every other address"
	if !inv.Has(settingsPart) {
		text += ", unless the organization requires a list"
	}
	return []Leftover{{Target: holder.Ref, Text: words.Sentence(text + ". Add an entry in Atlas")}}
}

// mostAddresses is how many removed entries a sentence names.
const mostAddresses = 5

// admission is what one entry that stays admits of the entries that were removed, by their names.
type admission struct {
	// alone are the removed entries that it admits whole.
	alone []string
	// together are the removed entries that it admits whole together with other entries.
	together []string
	// partly are the removed entries of which it admits a large part.
	partly []string
	// back means that the entry itself was removed, and is there again.
	back bool
}

// entriesLeft names each entry that still admits what the steps, which are all on one list, remove.
func entriesLeft(inv *access.Inventory, steps []Planned) []Leftover {
	staying := inv.Owned(steps[0].Target.Kind, steps[0].Target.Parent)
	admissions := admissionsOf(staying, steps)
	owner := listOwner(steps[0].Step, inv)
	var left []Leftover
	for _, entry := range staying {
		a, found := admissions[entry.ID]
		if !found {
			continue
		}
		l := a.leftover(entry, owner)
		if steps[0].shortensAccessList() && len(admissions) == len(staying) {
			l.Text += " Add a narrower entry before you remove this entry, since the list must not become empty."
		}
		l.nameSteps(inv)
		left = append(left, l)
	}
	return left
}

// admissionsOf returns, by their IDs, the entries that still admit what the steps remove.
func admissionsOf(staying []*kind.Principal, steps []Planned) map[string]admission {
	admissions := map[string]admission{}
	list := xslices.Map(staying, func(p *kind.Principal) netip.Prefix { return p.IPEntry().Block() })
	for _, s := range steps {
		remainder := ipranges.StillAdmitting(blockOf(s.Target.ID), list)
		for _, entry := range staying {
			a := admissions[entry.ID]
			block := entry.IPEntry().Block()
			switch {
			case entry.ID == s.Target.ID && s.Self:
				continue // The caller may have locked itself out, so this listing may be from before the step.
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
