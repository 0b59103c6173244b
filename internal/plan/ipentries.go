package plan

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/ipranges"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of IP entries.

// justUsed is the age up to which an entry's last use may be one of the plan's own requests.
const justUsed = 10 * time.Minute

// findsEmptyAccessList reports a step on a credential whose list, as Atlas gave it, has no entry at all.
func findsEmptyAccessList(s Step, inv *access.Inventory) bool {
	if !s.shortensAccessList() {
		return false
	}
	list := decisivePart(s)
	return inv.Has(list) && inv.Listing(list).Len() == 0
}

// emptiesAccessList reports whether some steps take every entry of a credential's list.
func emptiesAccessList(inv *access.Inventory, steps []Planned) bool {
	deletions := map[access.Part]int{}
	for _, s := range steps {
		if !s.shortensAccessList() || s.find(inv) == nil {
			continue
		}
		list := decisivePart(s.Step)
		deletions[list]++
		if deletions[list] >= len(inv.Owned(s.Target.Kind, s.Target.Parent)) {
			return true
		}
	}
	return false
}

// emptyListError is the error for leaving a credential with an empty list, which admits every address.
// It is nil if the organization requires lists: Atlas then refuses the credential everywhere.
func emptyListError(s Step, inv *access.Inventory) error {
	empty := s.Target.Holder().Label() + " would have an empty access list"
	switch {
	case inv.Settings().RequiresAccessLists():
		return nil
	case len(inv.Gaps([]access.Part{settingsPart})) > 0:
		return fmt.Errorf("%s, which may admit every address: the organization's settings could not be read", empty)
	default:
		return fmt.Errorf("%s, which admits every address. Add another entry first, or remove the %s", empty, s.spec().Holder.Noun())
	}
}

// guardIPEntries refuses to open a credential to every address, and warns of other lists that become empty.
func guardIPEntries(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		if !s.deletesIPEntry() || s.find(before) == nil {
			continue
		}
		staying := after.Owned(s.Target.Kind, s.Target.Parent)
		switch {
		case len(staying) > 0:
			warnOfExpiringList(p, s.Step, staying, before)
		case s.shortensAccessList():
			guardLastEntry(p, s.Step, before)
		default:
			p.warn(s.place() + " will have no IP entry, so its clusters can be reached only through a private endpoint.")
		}
	}
}

// guardLastEntry judges a step that leaves a key or a service account with an empty list.
func guardLastEntry(p *Plan, s Step, inv *access.Inventory) {
	err := emptyListError(s, inv)
	switch {
	case err == nil:
		const consequence = "The organization requires an entry, so Atlas will refuse it from every address"
		p.warn(words.Sentence(s.Target.Holder().Label() + " will have no IP entry. " + consequence))
	case p.policy().refusesPlanOnLastItem:
		p.refuse(words.Sentence(err.Error()))
	default:
		p.warn(words.Sentence("one step will not be sent: " + err.Error()))
	}
}

// warnOfExpiringList warns where the entries that stay all expire, so that the list will become empty by itself.
// Only the entries of a project can expire: Atlas has no expiry for those of a credential.
func warnOfExpiringList(p *Plan, s Step, staying []*kind.Principal, inv *access.Inventory) {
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
	p.warn(words.Sentence(listOwner(s, inv) + " will have only temporary IP entries. The last expires at " + words.Stamp(last) +
		". Then its clusters can be reached only through a private endpoint"))
}

// listOwner names the project or credential whose list the step changes.
func listOwner(s Step, inv *access.Inventory) string {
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

func blockOf(address string) netip.Prefix { return models.IPEntry{Address: address}.Block() }

// mayAdmitCaller reports whether an entry of the caller's own list may be the one that lets it in. Atlas does not
// tell a caller its address. So the answer is no only if other entries were just used, from addresses outside this entry.
func (e *Engine) mayAdmitCaller(s Step, inv *access.Inventory) bool {
	entry := s.find(inv)
	if entry == nil {
		return true
	}
	inUse := func(p *kind.Principal) bool { return e.Now().Sub(p.IPEntry().LastUsed) < justUsed }
	used := xslices.Filter(inv.Owned(s.Target.Kind, s.Target.Parent), inUse)
	if len(used) == 0 {
		return true
	}
	return slices.ContainsFunc(used, func(p *kind.Principal) bool {
		from, known := models.ParseIPEntry(p.IPEntry().LastFrom)
		if !known {
			from = p.ID
		}
		return p.ID == entry.ID || ipranges.Overlap(blockOf(from), blockOf(entry.ID))
	})
}
