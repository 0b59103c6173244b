package list

import (
	"weak"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
)

// Tracker remembers an inventory. It is weak, so that a tab in the background does not keep an old one in memory.
type Tracker struct {
	inv weak.Pointer[access.Inventory]
}

// Is reports whether inv is the one remembered.
func (t Tracker) Is(inv *access.Inventory) bool { return t.inv == weak.Make(inv) }

// Changed remembers an inventory, and reports whether it is a new one.
func (t *Tracker) Changed(inv *access.Inventory) bool {
	old := t.inv
	t.inv = weak.Make(inv)
	return t.inv != old
}

// Mark says after a count how complete some parts are.
func Mark(inv *access.Inventory, parts []access.Part) string {
	switch {
	case len(inv.Gaps(parts)) > 0:
		return "?"
	case len(inv.Missing(parts)) > 0:
		return "…"
	default:
		return ""
	}
}

// SetStanding shows the gaps in some parts, and says why there are no rows: none, where all were read.
func (l *Model[T]) SetStanding(inv *access.Inventory, parts []access.Part, none string) {
	l.Empty = map[string]string{"?": "Nothing in what could be read.", "…": "Reading…", "": none}[Mark(inv, parts)]
	l.Below = report.GapLines(inv.Gaps(parts))
}
