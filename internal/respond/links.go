package respond

import (
	"cmp"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// links collects related items. For each item it keeps the first of its strongest links.
type links struct {
	inv   *access.Inventory
	items map[kind.Key]Related
	// explained has the IDs of the events that need no place on the checklist, because a strong link covers them.
	explained map[string]bool
	// maker is who made the items that are added. Its doubts weaken their links.
	maker maker
}

func newLinks(inv *access.Inventory) links {
	return links{inv: inv, items: map[kind.Key]Related{}, explained: map[string]bool{}}
}

// withMaker returns the same links, for adding what one actor made.
func (l links) withMaker(m maker) links {
	l.maker = m
	return l
}

// isStrong reports whether a principal has a strong link, by itself or through its MCP configuration.
func (l links) isStrong(key kind.Key) bool {
	config := kind.ManagerOf(l.inv, key.ID)
	if config != nil {
		key = config.Key()
	}
	return l.items[key].Strength == Strong
}

// add links a principal. A service account that is part of an MCP configuration is linked as that configuration.
func (l links) add(p *kind.Principal, strength Strength, evidence string) {
	config := kind.ManagerOf(l.inv, p.ID)
	if config != nil {
		evidence += " This refers to service account " + p.Name + ", which is part of this MCP configuration."
		p = config
	}
	if l.maker.strength == Weak {
		strength = Weak
	}
	if l.maker.doubt != "" {
		evidence += " " + l.maker.doubt
	}

	old, isLinked := l.items[p.Key()]
	isStronger := strength == Strong && old.Strength == Weak
	if isLinked && !isStronger {
		return
	}

	item := Related{
		Target:   p.Ref,
		Strength: strength,
		Evidence: evidence,
		By:       accountName(l.inv, l.maker.name),
		maker:    l.maker,
	}
	if l.inv.HasProject(p.Parent) {
		item.Project = kind.Named{ID: p.Parent, Name: l.inv.ProjectName(p.Parent)}
	}
	l.items[p.Key()] = item
}

func (l links) sorted() []Related {
	items := make([]Related, 0, len(l.items))
	for _, item := range l.items {
		items = append(items, item)
	}
	slices.SortFunc(items, func(a, b Related) int {
		return cmp.Or(cmp.Compare(a.Strength, b.Strength), cmp.Compare(a.Label(), b.Label()), cmp.Compare(a.Target.ID, b.Target.ID))
	})
	return items
}

// madeBy links all that some actors made and that still exists.
func (h history) madeBy(actors lineage) links {
	found := newLinks(h.inv)
	found.addCredentials(h.events, actors)
	found.addDatabaseUsers(h, actors)
	found.addInvited(h, actors)
	found.addAdditions(h, actors)
	found.addRestored(h, actors)
	return found
}

// matchWindow is how far the date of an item may be from the time of the event that made it.
const matchWindow = 2 * time.Minute

// exactMatchWindow replaces matchWindow where only the time supports a link.
const exactMatchWindow = 5 * time.Second
