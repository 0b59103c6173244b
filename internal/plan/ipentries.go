package plan

import (
	"fmt"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of IP entries.

// justUsed is how old an entry's last use may be if it is that of the plan's own requests.
const justUsed = 10 * time.Minute

func (s Step) shortensAccessList() bool { return s.Action == Delete && s.spec().Restricts }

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
	switch holder := s.Target.Holder().Label(); {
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
		if s.Action != Delete || s.find(before) == nil || s.Prior.IPEntry == nil || len(after.Owned(s.Target.Kind, s.Target.Parent)) > 0 {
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
		return p.ID == entry.ID || (models.IPEntry{Address: from}).Block().Overlaps(models.IPEntry{Address: entry.ID}.Block())
	})
}
