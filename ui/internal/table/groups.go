package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

// grouped puts the rows that pass the filter under their headings. A row that is kept for its note keeps its heading too.
func (t *Table[T]) grouped() []*Row[T] {
	byHeading := map[string][]*Row[T]{}
	var headings []*Row[T]
	for _, r := range t.given {
		heading := cmp.Or(r.Under, r)
		if _, seen := byHeading[heading.ID]; !seen {
			byHeading[heading.ID] = nil
			headings = append(headings, heading)
		} else if r.heading {
			// A row that is gone has brought the heading's old version, which this one replaces.
			i := slices.IndexFunc(headings, func(old *Row[T]) bool { return old.ID == r.ID })
			headings[i] = r
		}
	}
	for _, r := range t.passed {
		byHeading[r.Under.ID] = append(byHeading[r.Under.ID], r)
	}
	var shown []*Row[T]
	for _, heading := range headings {
		rows := byHeading[heading.ID]
		if len(rows) > 0 {
			shown = append(shown, heading)
		}
		for _, r := range rows {
			if !t.isFolded(heading) || r.note != nil {
				shown = append(shown, r)
			}
		}
	}
	return shown
}

// isFolded is false while there is a filter, which is a search for rows.
func (t *Table[T]) isFolded(heading *Row[T]) bool { return t.folded[heading.ID] && t.filter == "" }

// rowsUnder returns those of the rows that are in a heading's group, and are not gone.
func rowsUnder[T any](heading *Row[T], rows []*Row[T]) []*Row[T] {
	return xslices.Filter(rows, func(r *Row[T]) bool { return !r.gone && r.Under.ID == heading.ID })
}

// Folded reports whether the group with a heading's ID is folded.
func (t *Table[T]) Folded(id string) bool { return t.folded[id] }

// Fold hides or shows the rows of groups, by their headings' IDs. A cursor in one moves to its heading.
func (t *Table[T]) Fold(hide bool, ids ...string) {
	if t.folded == nil {
		t.folded = map[string]bool{}
	}
	r := t.at()
	if hide && r != nil && r.Under != nil && slices.Contains(ids, r.Under.ID) {
		t.GoTo(r.Under.ID)
	}
	for _, id := range ids {
		t.folded[id] = hide
	}
	t.show()
}

// groupPosition counts headings on a heading, and rows on a row.
func groupPosition[T any](at *Row[T], shown, passed []*Row[T]) string {
	switch {
	case at.heading:
		headings := xslices.Filter(shown, (*Row[T]).IsHeading)
		return fmt.Sprintf("group %d of %d", slices.Index(headings, at)+1, len(headings))
	case at.gone:
		return ""
	default:
		rows := rowsUnder(at.Under, passed)
		return fmt.Sprintf("%d of %d in its group", slices.Index(rows, at)+1, len(rows))
	}
}
