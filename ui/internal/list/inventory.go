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

// Completeness is how much of some parts an inventory has.
type Completeness int

// A gap counts before a part that is still being read.
const (
	Complete Completeness = iota
	StillReading
	HasGaps
)

// CompletenessOf says how much of some parts an inventory has.
func CompletenessOf(inv *access.Inventory, parts []access.Part) Completeness {
	switch {
	case len(inv.Gaps(parts)) > 0:
		return HasGaps
	case len(inv.Missing(parts)) > 0:
		return StillReading
	default:
		return Complete
	}
}

// Mark is the sign that follows a count.
func (c Completeness) Mark() string {
	switch c {
	case HasGaps:
		return "?"
	case StillReading:
		return "…"
	default:
		return ""
	}
}

// SetStanding shows the gaps in some parts, and says why there are no rows. It says none only if all parts were read.
func (l *Model[T]) SetStanding(inv *access.Inventory, parts []access.Part, none string) {
	switch CompletenessOf(inv, parts) {
	case HasGaps:
		l.Empty = "Nothing found, but some data could not be read."
	case StillReading:
		l.Empty = "Reading…"
	case Complete:
		l.Empty = none
	}
	l.Below = report.GapLines(inv.Gaps(parts))
}
