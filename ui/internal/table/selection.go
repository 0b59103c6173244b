package table

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/report"
)

// Select sets a row's selection.
func (t *Table[T]) Select(r *Row[T], on bool) {
	switch {
	case r.gone || r.heading || r.selected == on:
	case on:
		r.selected = true
		t.selected++
	default:
		r.selected = false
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
		return t.rowsUnder(r)
	default:
		return []*Row[T]{r}
	}
}

// Toggle selects those of the rows that are eligible, or lets them go if all are selected.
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

// Note is text to put under a row. A row that is done loses its selection.
type Note struct {
	Lines []report.Line
	Done  bool
	// Failed notes outlast the others.
	Failed bool
}

// Annotate puts notes under the rows with their IDs.
func (t *Table[T]) Annotate(notes map[string]Note) {
	for _, r := range t.given {
		if note, found := notes[r.ID]; found {
			r.note = note.Lines
			r.failed = note.Failed
			if note.Done {
				t.Select(r, false)
			}
		}
	}
	if t.isGrouped {
		t.show() // An outcome shows in a folded group too.
	}
}

// Notes reports whether any row has the note of a failure, and whether any has another note.
func (t *Table[T]) Notes() (failures, others bool) {
	for _, r := range t.given {
		if r.note != nil {
			failures = failures || r.failed
			others = others || !r.failed
		}
	}
	return failures, others
}

// ClearNotes drops the notes, those of failures only if asked to, and the rows that were kept for them.
func (t *Table[T]) ClearNotes(failuresToo bool) {
	cleared := false
	for _, r := range t.given {
		if r.note != nil && (failuresToo || !r.failed) {
			r.note = nil
			cleared = true
		}
	}
	if cleared {
		t.Set(t.columns, slices.DeleteFunc(slices.Clone(t.given), func(r *Row[T]) bool { return r.gone }))
	}
}
