package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// This file links what was added to an existing project or credential: IP entries, secrets and AI model keys.

// kindsWithOrigin returns the kinds that are added to a project or a credential with an event.
func kindsWithOrigin() []*kind.Spec {
	return xslices.Filter(kind.All(), func(s *kind.Spec) bool { return s.Origin != nil })
}

// parentOf returns the ID of the project or credential that an event changed. It is empty if the credential is gone.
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

// partsChangedBy returns the listings to which the actors added something, or from which they removed a restriction.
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

// additions links what was added to one project or credential, for one kind.
type additions struct {
	links
	spec *kind.Spec
	// parent is the ID of the project or credential.
	parent string
	// events are those that added or removed something there, oldest first.
	events []models.Event
	// eventsMissing means that the feed of the parent could not be read in full.
	eventsMissing bool
	actors        lineage
	journal       journalRuns
}

// addAdditions links the IP entries, secrets and AI model keys that the actors added.
func (l links) addAdditions(h history, actors lineage) {
	for _, spec := range kindsWithOrigin() {
		for parent, events := range h.eventsByParent(spec) {
			if parent == "" || l.isStrong(kind.Key{Kind: spec.Holder, ID: parent}) {
				continue // The parent is gone or will be removed, and all that it holds goes with it.
			}
			a := additions{
				links:         l,
				spec:          spec,
				parent:        parent,
				events:        events,
				eventsMissing: slices.ContainsFunc(h.eventGaps, func(g access.Gap) bool { return g.Scope == parent }),
				actors:        actors,
				journal:       h.journal,
			}
			a.linkAll()
			a.keepLastEntry()
		}
	}
}

// eventsByParent groups the events that add or remove one kind, by the ID of their project or credential.
func (h history) eventsByParent(spec *kind.Spec) map[string][]models.Event {
	byParent := map[string][]models.Event{}
	for _, e := range h.events {
		if e.Type == spec.Origin.Added || e.Type == spec.Origin.Removed || e.Type == spec.Origin.AddedAgain {
			parent := parentOf(h.inv, spec, e)
			byParent[parent] = append(byParent[parent], e)
		}
	}
	return byParent
}

func (a additions) linkAll() {
	for i, e := range a.events {
		m := a.actors.makerOf(e)
		if e.Type != a.spec.Origin.Added || m.name == "" {
			continue
		}
		a.links = a.withMaker(m)
		by := accountName(a.inv, m.name) + " at " + words.Stamp(e.Time)
		switch {
		case a.named(e) != "":
			a.linkByName(i, by)
		case a.spec.Origin.Made != nil:
			a.linkByTime(i, by)
		}
	}
}

// linkByName links the item that event i names. by says who added it, and when.
func (a additions) linkByName(i int, by string) {
	e := a.events[i]
	item := a.inv.Find(kind.Key{Kind: a.spec.Kind, Parent: a.parent, ID: a.named(e)})
	hasDate := a.spec.Origin.Made != nil
	switch {
	case item == nil || a.wasReplaced(i):
	case a.addedByAnotherToo(i):
		a.add(item, Weak, "Added by "+by+", and by someone else too.")
	case a.eventsMissing && !hasDate:
		a.add(item, Weak, "Added by "+by+". Older events could not be read, so the item may have existed before.")
	case a.wasThereBefore(i, item):
		a.add(item, Weak, "Added again by "+by+", but the item existed before.")
	default:
		a.add(item, Strong, "Added by "+by+".")
		a.explained[e.ID] = true
	}
}

// linkByTime links the items that were made at the time of event i, which does not name its item.
func (a additions) linkByTime(i int, by string) {
	e := a.events[i]
	if a.removedSince(i) {
		a.explained[e.ID] = true
	}

	candidates := xslices.Filter(a.inv.Owned(a.spec.Kind, a.parent), func(item *kind.Principal) bool {
		return a.spec.Origin.Made(item).Sub(e.Time).Abs() <= matchWindow && !a.isOurs(item)
	})
	if len(candidates) == 1 && a.onlyExplanation(i, candidates[0]) {
		a.add(candidates[0], Strong, "Added by "+by+": no other such item was created at that time.")
		a.explained[e.ID] = true
		return
	}
	for _, item := range candidates {
		a.add(item, Weak, "Created at about the time when an item was added by "+by+". The event does not say which item.")
	}
}

// named returns the ID of the item that an event names, or nothing.
func (a additions) named(e models.Event) string {
	if a.spec.Origin.Named == nil {
		return ""
	}
	return a.spec.Origin.Named(e)
}

// isOurs reports whether the journal shows that this product made an item.
func (a additions) isOurs(item *kind.Principal) bool {
	return item.Kind == kind.Secret && a.journal.madeSecret(item)
}

// removedSince reports whether the item of event i is gone. A removal event does not name its item,
// so every item that is left must also be known to be older, or to be ours.
func (a additions) removedSince(i int) bool {
	mayBeTheItem := func(item *kind.Principal) bool {
		made := a.spec.Origin.Made(item)
		return !a.isOurs(item) && (made.IsZero() || a.events[i].Time.Sub(made) <= matchWindow)
	}
	isRemoval := func(e models.Event) bool { return e.Type == a.spec.Origin.Removed }

	wasListed := a.inv.Has(access.PartOf(kind.Ref{Kind: a.spec.Kind, Parent: a.parent}))
	mayStillExist := slices.ContainsFunc(a.inv.Owned(a.spec.Kind, a.parent), mayBeTheItem)
	return wasListed && !mayStillExist && slices.ContainsFunc(a.events[i+1:], isRemoval)
}

// wasReplaced reports whether the item of event i was removed later. An item with that name is then a new item.
func (a additions) wasReplaced(i int) bool {
	added := a.events[i]
	removed := false
	for _, later := range a.events[i+1:] {
		if a.named(later) != a.named(added) {
			continue
		}
		removed = removed || later.Type == a.spec.Origin.Removed
		if removed && (later.Time.After(added.Time) || later.Actor == ownActor) {
			return true
		}
	}
	return false
}

// addedByAnotherToo reports whether someone else may have added the same thing since an event.
// The order within a second is not sure, so the same second counts too.
func (a additions) addedByAnotherToo(i int) bool {
	added := a.events[i]
	return slices.ContainsFunc(a.events, func(other models.Event) bool {
		isRival := other.ID != added.ID && other.Type != a.spec.Origin.Removed && !a.actors.surelyDid(other)
		return isRival && a.named(other) == a.named(added) && !other.Time.Before(added.Time)
	})
}

// wasThereBefore reports whether an item existed before the actors added it in event i, by its date or by earlier events.
func (a additions) wasThereBefore(i int, item *kind.Principal) bool {
	first := a.events[i]
	for _, e := range slices.Backward(a.events[:i]) {
		if a.named(e) != item.ID {
			continue
		}
		if e.Type == a.spec.Origin.Added && !a.actors.surelyDid(e) {
			return true
		}
		if a.actors.actorOf(e) == "" {
			break
		}
		first = e
	}
	made := a.spec.Origin.Made
	if made != nil && !made(item).IsZero() && first.Time.Sub(made(item)) > matchWindow {
		return true
	}
	return first.Type == a.spec.Origin.Removed
}

// onlyExplanation reports whether only event i can have made an item that fits its time.
func (a additions) onlyExplanation(i int, item *kind.Principal) bool {
	made := a.spec.Origin.Made(item)
	exact := made.Sub(a.events[i].Time).Abs() <= exactMatchWindow
	holder := a.inv.Find(item.Holder().Key())
	if holder != nil && holder.ServiceAccount() != nil && made.Sub(holder.ServiceAccount().Created).Abs() <= exactMatchWindow {
		return false // An account's first secret has no event.
	}
	return !slices.ContainsFunc(a.events, func(other models.Event) bool {
		if other.Type == a.spec.Origin.Removed {
			return !exact && !other.Time.Before(a.events[i].Time) // What the event added may be gone.
		}
		// What our own runs made is no candidate, so their events explain nothing here.
		return !a.actors.surelyDid(other) && other.Actor != ownActor && made.Sub(other.Time).Abs() <= matchWindow
	})
}

// keepLastEntry weakens one link if a plan would otherwise empty a credential's access list, which would admit every address.
func (a additions) keepLastEntry() {
	entries := a.inv.Owned(a.spec.Kind, a.parent)
	allStrong := xslices.All(entries, func(entry *kind.Principal) bool { return a.isStrong(entry.Key()) })
	if !a.spec.Restricts || len(entries) == 0 || !allStrong {
		return
	}

	last := a.items[entries[len(entries)-1].Key()]
	last.Strength = Weak
	last.mustStay = true
	last.Evidence += " The entry is kept, because an empty access list would allow every address."
	a.items[last.Target.Key()] = last
}
