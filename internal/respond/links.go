package respond

import (
	"cmp"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// links gathers related items, and keeps for each the first of its strongest evidence.
type links struct {
	inv   *access.Inventory
	items map[kind.Key]Related
	// explained has the IDs of the events whose work a strong item is.
	explained map[string]bool
	maker     maker
}

func newLinks(inv *access.Inventory) links {
	return links{inv: inv, items: map[kind.Key]Related{}, explained: map[string]bool{}}
}

// by returns the same links, to add what an actor made.
func (l links) withMaker(m maker) links {
	l.maker = m
	return l
}

// isStrong reports whether a principal goes in a sweep, by itself or with its MCP configuration.
func (l links) isStrong(key kind.Key) bool {
	config := kind.ManagerOf(l.inv, key.ID)
	if config != nil {
		key = config.Key()
	}
	return l.items[key].Strength == Strong
}

func (l links) add(p *kind.Principal, strength Strength, evidence string) {
	config := kind.ManagerOf(l.inv, p.ID)
	if config != nil {
		p, evidence = config, evidence+" That is its service account "+p.Name+"."
	}
	if l.maker.strength == Weak {
		strength = Weak
	}
	if l.maker.doubt != "" {
		evidence += " " + l.maker.doubt
	}
	if old, seen := l.items[p.Key()]; seen && (old.Strength == Strong || strength == Weak) {
		return
	}
	item := Related{Target: p.Ref, Strength: strength, Evidence: evidence, By: accountName(l.inv, l.maker.name)}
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

// matchWindow is how near two times must be for the things that they date to belong together.
const matchWindow = 2 * time.Minute

// exactMatchWindow is how far the time of an event may be from that of what it made, where nothing else speaks for the link.
const exactMatchWindow = 5 * time.Second
