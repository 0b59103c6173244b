package table

import (
	"slices"
	"strings"
)

// Select sets a row's selection. A heading, and a row that is gone, cannot be selected.
func (t *Table[T]) Select(r *Row[T], on bool) {
	if r.gone || r.heading || r.selected == on {
		return
	}
	r.selected = on
	if on {
		t.selected++
	} else {
		t.selected--
	}
}

// Pointed returns the row under the cursor or, for a heading, those of its rows that pass the filter.
func (t *Table[T]) Pointed() []*Row[T] {
	r := t.Current()
	switch {
	case r == nil:
		return nil
	case r.heading:
		return rowsUnder(r, t.passed)
	default:
		return []*Row[T]{r}
	}
}

// Toggle selects those of the rows that are eligible, or deselects them if all of those are selected already.
func (t *Table[T]) Toggle(rows []*Row[T], eligible func(T) bool) {
	on := slices.ContainsFunc(rows, func(r *Row[T]) bool { return !r.selected && !r.gone && eligible(r.Value) })
	for _, r := range rows {
		t.Select(r, on && eligible(r.Value))
	}
}

// ToggleAll toggles the rows that pass the filter.
func (t *Table[T]) ToggleAll(eligible func(T) bool) { t.Toggle(t.passed, eligible) }

// Selected returns the selected rows, whether or not the filter shows them.
func (t *Table[T]) Selected() []*Row[T] {
	return slices.DeleteFunc(slices.Clone(t.sorted), func(r *Row[T]) bool { return !r.selected })
}

// Targets returns what an action applies to: the selection, or else what the cursor points at.
func (t *Table[T]) Targets() []*Row[T] {
	if t.selected == 0 {
		return t.Pointed()
	}
	return t.Selected()
}

// FiltersOut reports whether the filter hides a row.
func (t *Table[T]) FiltersOut(r *Row[T]) bool {
	return !r.matches(strings.Fields(strings.ToLower(t.filter)))
}
