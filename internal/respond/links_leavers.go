package respond

import (
	"context"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// This file links what leavers made. Offboarding and the audit of a roster both use it.

func peopleAsOrigins(emails []string) lineage {
	origins := lineage{}
	for _, email := range emails {
		origins.add(email, allTime)
	}
	return origins
}

// lookForLeavers is look for the work of some people. leaversIn returns their addresses, given the history so far.
func (r *historyReader) lookForLeavers(
	ctx context.Context,
	known *access.Inventory,
	progress func(access.Progress),
	leaversIn func(history) []string,
) history {
	namesItsMaker := func(s *kind.Spec) bool { return s.Origin != nil && s.Origin.Maker != nil }
	r.parts = access.PartsFor("", kind.Where(namesItsMaker)...)
	return r.look(ctx, known, progress, func(h history) lineage {
		return h.follow(peopleAsOrigins(leaversIn(h)), leaver)
	})
}

// madeByLeavers links what some people made. members are those people as Atlas lists or listed them.
func (h history) madeByLeavers(emails []string, members []*kind.Principal) links {
	found := h.madeBy(h.follow(peopleAsOrigins(emails), leaver))
	found.addByMakerField(members)
	for key, item := range found.items {
		if !key.Kind.IsPerson() {
			continue
		}
		p := h.inv.Find(key)
		invitee := strings.ToLower(p.Name)
		switch {
		case slices.Contains(emails, invitee):
			delete(found.items, key)
		case p.Invited():
		case slices.ContainsFunc(emails, func(email string) bool { return domainOf(email) == domainOf(invitee) }):
			delete(found.items, key) // A colleague who has joined is not the leaver's work.
		default:
			item.Strength = Weak
			item.Evidence += " This person has joined, and has an address in another domain."
			found.items[key] = item
		}
	}
	return found
}

// addByMakerField links what has one of the people in its maker field. The field is a display name or an ID, so the link is weak.
func (l links) addByMakerField(members []*kind.Principal) {
	makers := map[string]string{}
	for _, member := range members {
		makers[member.ID] = member.Name
		makers[strings.ToLower(member.Description())] = member.Name
	}
	delete(makers, "")
	for _, spec := range kindsWithOrigin() {
		if spec.Origin.Maker == nil {
			continue
		}
		for _, p := range l.inv.Of(spec.Kind) {
			person := makers[strings.ToLower(spec.Origin.Maker(p))]
			if person != "" {
				l.add(p, Weak, "Atlas says that it was created by "+spec.Origin.Maker(p)+", who may be "+strings.ToLower(person)+".")
			}
		}
	}
}
