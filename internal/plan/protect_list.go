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
	return words.Sentence(fmt.Sprintf("the protect entry %q matches nothing in %s, so it guards nothing there%s", i.Entry, where, words.Suggest(i.Near)))
}

// warnOfIdleEntries names the entries that the listings at hand show to match nothing. An entry may name
// a kind that was not read, so one that looks mistyped is worth reading the rest for, unless this is a cut.
func (e *Engine) warnOfIdleEntries(ctx context.Context, p *Plan, inv *access.Inventory) {
	if len(e.Protect) == 0 || inv.Org.ID == "" {
		return
	}
	everything := access.Everything("")
	looksMistyped := func(i IdleEntry) bool {
		return len(i.Near) > 0 || (words.IsAddress(i.Entry) && inv.HasAll(kind.User))
	}
	if !p.Purpose.IsContainment() && slices.ContainsFunc(e.IdleEntries(inv), looksMistyped) {
		inv = e.Reader.Read(ctx, inv, everything, nil)
	}
	complete := len(inv.Missing(everything)) == 0
	where := inv.Org.Name
	if !complete || len(inv.Gaps(everything)) > 0 {
		where = "what was read of " + where
	}
	for _, idle := range e.IdleEntries(inv) {
		// An entry that nearly names a target may have been meant to stop this very plan.
		if complete || slices.ContainsFunc(p.Steps, func(s Step) bool { return slices.Contains(idle.Near, s.Target.Name) }) {
			p.warn(idle.Sentence(where))
		}
	}
}
