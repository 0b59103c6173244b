package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

// IdleEntry is an entry of the protect list that matches nothing, and so guards nothing.
type IdleEntry struct {
	Entry string
	Near  []string
}

// IdleEntries returns the entries that match nothing in the inventories.
func (e *Engine) IdleEntries(inventories ...*access.Inventory) []IdleEntry {
	var names []string
	for _, inv := range inventories {
		names = append(names, inv.Org.ID, inv.Org.Name)
		for _, project := range inv.Projects() {
			names = append(names, project.ID, project.Name)
		}
		for _, spec := range kind.All() {
			for _, p := range inv.Of(spec.Kind) {
				names = append(names, p.ID, p.Name)
				if spec.Naming.ByDescription {
					names = append(names, p.Description())
				}
			}
		}
	}
	var idle []IdleEntry
	for _, entry := range e.Protect {
		if !slices.ContainsFunc(names, words.Pattern(entry).MatchString) {
			idle = append(idle, IdleEntry{entry, words.Near(entry, names)})
		}
	}
	return idle
}

// Sentence warns of the entry. where says what was searched.
func (i IdleEntry) Sentence(where string) string {
	text := fmt.Sprintf("the protect entry %q matches nothing in %s, so it guards nothing there", i.Entry, where)
	return words.Sentence(text + words.Suggest(i.Near))
}

// warnOfIdleEntries names the entries that match nothing in the listings that were read. An entry may name
// a kind that was not read, so the rest of the organization is read if an entry looks mistyped.
func (e *Engine) warnOfIdleEntries(ctx context.Context, p *Plan, inv *access.Inventory) {
	if len(e.Protect) == 0 || inv.Org.ID == "" {
		return
	}
	everything := access.Everything("")
	looksMistyped := func(i IdleEntry) bool {
		return len(i.Near) > 0 || (words.IsAddress(i.Entry) && inv.HasAll(kind.User))
	}
	if p.policy().looksForProtectTypos && slices.ContainsFunc(e.IdleEntries(inv), looksMistyped) {
		inv = e.Reader.Read(ctx, inv, everything, nil)
	}
	complete := len(inv.Missing(everything)) == 0
	where := inv.Org.Name
	if !complete || len(inv.Gaps(everything)) > 0 {
		where = "what was read of " + where
	}
	for _, idle := range e.IdleEntries(inv) {
		// An entry that nearly names a target may have been meant to stop this very plan.
		isNearTarget := slices.ContainsFunc(p.Steps, func(s Planned) bool { return slices.Contains(idle.Near, s.Target.Name) })
		if complete || isNearTarget {
			p.warn(idle.Sentence(where))
		}
	}
}
