package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// How events are tied to what was added to a project or a credential that was there already.

// kindsWithOrigin returns the kinds whose origin events show.
func kindsWithOrigin() []*kind.Spec {
	return slices.DeleteFunc(kind.All(), func(s *kind.Spec) bool { return s.Origin == nil })
}

// parentOf returns the ID of the project or credential to which an event added one of a kind, if that still exists.
func parentOf(inv *access.Inventory, spec *kind.Spec, e models.Event) string {
	if spec.Home != kind.InHolder {
		return e.ProjectID
	}
	for _, holder := range inv.Of(spec.Holder) {
		if holder.Is(e.Target) {
			return holder.ID
		}
	}
	return ""
}

// partsChangedBy lists what has to be read to see what the actors added or left unrestricted, and no more.
func partsChangedBy(inv *access.Inventory, events []models.Event, actors lineage) []access.Part {
	var parts []access.Part
	for _, e := range events {
		if actors.actorOf(e) == "" {
			continue
		}
		if e.Type == accountCreated {
			parts = append(parts, access.PartsFor("", kind.MCPConfig)...)
		}
		for _, spec := range kindsWithOrigin() {
			letsIn := e.Type == spec.Origin.Added || (e.Type == spec.Origin.Removed && spec.Restricts)
			if letsIn && parentOf(inv, spec, e) != "" {
				parts = append(parts, access.PartOf(kind.Ref{Kind: spec.Kind, Parent: parentOf(inv, spec, e)}))
			}
		}
	}
	return sets.Distinct(parts)
}

// additions is the events by which things of one kind came to, and left, one project or credential, oldest first.
type additions struct {
	links
	spec    *kind.Spec
	parent  string
	events  []models.Event
	actors  lineage
	journal journalRuns
}

// addAdditions links the IP entries, secrets and AI model keys that the actors added.
func (l links) addAdditions(h history, actors lineage) {
	for _, spec := range kindsWithOrigin() {
		byParent := map[string][]models.Event{}
		for _, e := range h.events {
			if e.Type == spec.Origin.Added || e.Type == spec.Origin.Removed || e.Type == spec.Origin.AddedAgain {
				parent := parentOf(l.inv, spec, e)
				byParent[parent] = append(byParent[parent], e)
			}
		}
		for parent, own := range byParent {
			if parent == "" || l.isStrong(kind.Key{Kind: spec.Holder, ID: parent}) {
				continue // What is in it goes with it.
			}
			// With a gap in the events, nothing shows that something without a date was not there before.
			blind := spec.Origin.Made == nil && slices.ContainsFunc(h.eventGaps, func(g access.Gap) bool { return g.Scope == parent })
			p := additions{links: l, spec: spec, parent: parent, events: own, actors: actors, journal: h.journal}
			for i, e := range own {
				if e.Type == spec.Origin.Added && actors.actorOf(e) != "" {
					p.link(i, blind)
				}
			}
			p.keepLastEntry()
		}
	}
}

func (p additions) named(e models.Event) string {
	if p.spec.Origin.Named == nil {
		return ""
	}
	return p.spec.Origin.Named(e)
}

func (p additions) link(i int, blind bool) {
	e := p.events[i]
	p.links = p.withMaker(p.actors.makerOf(e))
	by := accountName(p.inv, p.actors.actorOf(e)) + " at " + words.Stamp(e.Time)
	id := p.named(e)
	if id != "" {
		item := p.inv.Find(kind.Key{Kind: p.spec.Kind, Parent: p.parent, ID: id})
		switch {
		case item == nil || p.wasReplaced(i):
		case p.addedByAnotherToo(i):
			p.add(item, Weak, "Added by "+by+", and by someone else too.")
		case blind:
			p.add(item, Weak, "Added by "+by+". Older events could not be read, so it may have been there before.")
		case p.wasThereBefore(i, item):
			p.add(item, Weak, "Added again by "+by+", but it was there before.")
		default:
			p.add(item, Strong, "Added by "+by+".")
			p.explained[e.ID] = true
		}
		return
	}
	if p.spec.Origin.Made == nil {
		return
	}
	candidates := slices.DeleteFunc(slices.Clone(p.inv.Owned(p.spec.Kind, p.parent)), func(item *kind.Principal) bool {
		return p.spec.Origin.Made(item).Sub(e.Time).Abs() > matchWindow || p.isOurs(item)
	})
	if p.removedSince(i) {
		p.explained[e.ID] = true
	}
	for _, item := range candidates {
		if len(candidates) == 1 && p.onlyExplanation(i, item) {
			p.add(item, Strong, "Added by "+by+": it is the only one of that time.")
			p.explained[e.ID] = true
		} else {
			p.add(item, Weak, "One was added by "+by+", and this was made about then. The event does not say which.")
		}
	}
}

// isOurs reports whether the journal shows that this product made an item.
func (p additions) isOurs(item *kind.Principal) bool {
	return item.Kind == kind.Secret && p.journal.madeSecret(item)
}

// removedSince reports whether a removal follows an event, and all that is left is known to be older. A removal does not say what went.
func (p additions) removedSince(i int) bool {
	mayBeIt := func(item *kind.Principal) bool {
		made := p.spec.Origin.Made(item)
		return !p.isOurs(item) && (made.IsZero() || p.events[i].Time.Sub(made) <= matchWindow)
	}
	return p.inv.Has(access.PartOf(kind.Ref{Kind: p.spec.Kind, Parent: p.parent})) && !slices.ContainsFunc(p.inv.Owned(p.spec.Kind, p.parent), mayBeIt) &&
		slices.ContainsFunc(p.events[i+1:], func(later models.Event) bool { return later.Type == p.spec.Origin.Removed })
}

// wasReplaced reports whether what an event added has since been removed, so that a later event made what is there now.
func (p additions) wasReplaced(i int) bool {
	added := p.events[i]
	removed := false
	for _, later := range p.events[i+1:] {
		if p.named(later) != p.named(added) {
			continue
		}
		removed = removed || later.Type == p.spec.Origin.Removed
		if removed && (later.Time.After(added.Time) || later.Actor == ownActor) {
			return true
		}
	}
	return false
}

// addedByAnotherToo reports whether someone else may have added the same thing since an event.
// The order within a second is not sure, so the same second counts too.
func (p additions) addedByAnotherToo(i int) bool {
	added := p.events[i]
	return slices.ContainsFunc(p.events, func(other models.Event) bool {
		isRival := other.ID != added.ID && other.Type != p.spec.Origin.Removed && !p.actors.surelyDid(other)
		return isRival && p.named(other) == p.named(added) && !other.Time.Before(added.Time)
	})
}

// wasThereBefore reports whether the item's date, or the events ahead of one, show it there before the actors touched it.
func (p additions) wasThereBefore(i int, item *kind.Principal) bool {
	first := p.events[i]
	for _, e := range slices.Backward(p.events[:i]) {
		if p.named(e) != item.ID {
			continue
		}
		if e.Type == p.spec.Origin.Added && !p.actors.surelyDid(e) {
			return true
		}
		if p.actors.actorOf(e) == "" {
			break
		}
		first = e
	}
	made := p.spec.Origin.Made
	if made != nil && !made(item).IsZero() && first.Time.Sub(made(item)) > matchWindow {
		return true
	}
	return first.Type == p.spec.Origin.Removed
}

// onlyExplanation reports whether nothing but an event accounts for the one item that fits its time.
func (p additions) onlyExplanation(i int, item *kind.Principal) bool {
	made := p.spec.Origin.Made(item)
	exact := made.Sub(p.events[i].Time).Abs() <= exactMatchWindow
	holder := p.inv.Find(item.Holder().Key())
	if holder != nil && holder.ServiceAccount() != nil && made.Sub(holder.ServiceAccount().Created).Abs() <= exactMatchWindow {
		return false // An account's first secret has no event.
	}
	return !slices.ContainsFunc(p.events, func(other models.Event) bool {
		if other.Type == p.spec.Origin.Removed {
			return !exact && !other.Time.Before(p.events[i].Time) // What the event added may be gone.
		}
		// What this product made is no candidate, so its event explains nothing here.
		return !p.actors.surelyDid(other) && other.Actor != ownActor && made.Sub(other.Time).Abs() <= matchWindow
	})
}

// keepLastEntry keeps a sweep from emptying a credential's access list.
func (p additions) keepLastEntry() {
	entries := p.inv.Owned(p.spec.Kind, p.parent)
	if !p.spec.Restricts || len(entries) == 0 || slices.ContainsFunc(entries, func(entry *kind.Principal) bool { return !p.isStrong(entry.Key()) }) {
		return
	}
	last := p.items[entries[len(entries)-1].Key()]
	last.Strength = Weak
	last.mustStay = true
	last.Evidence += " It stays, since an empty list would admit every address."
	p.items[last.Target.Key()] = last
}
