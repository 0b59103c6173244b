// Package table is the console's one table. Its cursor, selection and notes follow a row's ID,
// never its number, across new rows, sorting and filtering.
package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Table is rows with a cursor. The zero value is empty.
type Table[T any] struct {
	// Flag, if set, gives a sign to put before a row. It is asked only about those that are drawn.
	Flag func(T) report.Sign
	// Fuzzy makes the filter match names loosely, best first.
	Fuzzy bool
	// Cell, unless it is 0, is the column to which the cursor is narrowed.
	Cell int

	layout layout

	// The rows go through four stages, each made from the one before.
	given  []*Row[T] // in the caller's order, with the headings
	sorted []*Row[T] // in the user's order, without the headings
	passed []*Row[T] // those that pass the filter
	shown  []*Row[T] // under their headings again, without the rows of folded groups

	// cursor and top are indexes into shown. top is the first row on screen.
	cursor, top int
	// moved means that the user has put the cursor somewhere. Until then it stays on the first row.
	moved  bool
	filter string
	// sortedBy is the column that the rows are sorted by, counted from 1. It is 0 for the caller's order.
	sortedBy int
	// selected counts the selected rows.
	selected int
	// folded has the IDs of the headings whose rows are hidden.
	folded map[string]bool
	// drawn has, for each line of the last view, the index of its row or -1.
	drawn []int
}

// Set replaces the columns and rows. A row that is no longer there loses its selection.
func (t *Table[T]) Set(columns []Column, rows []*Row[T]) {
	marked := map[string]*Row[T]{}
	for _, r := range t.given {
		if r.selected || r.note != nil {
			marked[r.ID] = r
		}
	}

	t.selected = 0
	for _, r := range rows {
		r.gone = false
		old := marked[r.ID]
		if old != nil {
			r.selected = old.selected
			r.note = old.note
			r.failed = old.failed
			delete(marked, r.ID)
		}
		if r.selected {
			t.selected++
		}
	}

	// What is still in marked has vanished.
	t.given = withGoneRows(rows, t.given, marked)
	t.layout = measure(columns, t.given, t.layout.isGrouped)
	t.sort()
}

// withGoneRows deselects the vanished rows. It puts those that have a note back among rows, where they stood in previous.
func withGoneRows[T any](rows, previous []*Row[T], vanished map[string]*Row[T]) []*Row[T] {
	if len(vanished) == 0 {
		return rows
	}
	merged := make([]*Row[T], 0, len(rows)+len(vanished))
	for i, old := range previous {
		if vanished[old.ID] != old {
			continue
		}
		old.selected = false
		if old.note != nil {
			before := min(max(i-len(merged), 0), len(rows))
			old.gone = true
			merged = append(merged, rows[:before]...)
			merged = append(merged, old)
			rows = rows[before:]
		}
	}
	return append(merged, rows...)
}

// SortBy sorts by a column.
func (t *Table[T]) SortBy(column int) {
	t.sortedBy = column + 1
	t.sort()
}

// NextSort sorts by the next column, and after the last by none.
func (t *Table[T]) NextSort() {
	t.moved = true
	t.sortedBy++
	if t.sortedBy > len(t.layout.columns) {
		t.sortedBy = 0
	}
	t.sort()
}

func (t *Table[T]) sort() {
	t.sorted = t.given
	if t.layout.isGrouped {
		t.sorted = slices.DeleteFunc(slices.Clone(t.given), (*Row[T]).IsHeading)
	}
	column := t.sortedBy - 1
	if column >= 0 && column < len(t.layout.columns) {
		t.sorted = sortedBy(t.sorted, column)
	}
	t.Filter(t.filter)
}

// sortedBy keeps equal rows in their order. It copies the keys into one slice first,
// which is several times faster than following a pointer for each comparison.
func sortedBy[T any](rows []*Row[T], column int) []*Row[T] {
	type key struct {
		text    string
		order   int64
		index   int32
		ordered bool
	}
	keys := make([]key, len(rows))
	for i, r := range rows {
		keys[i] = key{text: r.lowerCell(column), index: int32(i), ordered: r.Order != nil}
		if r.Order != nil {
			keys[i].order = r.Order[column]
		}
	}
	slices.SortFunc(keys, func(a, b key) int {
		if a.ordered && b.ordered && a.order != b.order {
			return cmp.Compare(a.order, b.order)
		}
		return cmp.Or(strings.Compare(a.text, b.text), int(a.index-b.index))
	})
	return xslices.Map(keys, func(k key) *Row[T] { return rows[k.index] })
}

// Filter shows the rows that hold every word of a text, in any case.
func (t *Table[T]) Filter(text string) {
	among := t.sorted
	if len(text) > len(t.filter) && strings.HasPrefix(text, t.filter) && !t.Fuzzy {
		among = t.passed // One more letter can only narrow it.
	}
	if t.Fuzzy && text != t.filter {
		t.cursor = 0
		t.moved = false
	}
	t.filter = text
	t.passed = t.passed[:0]
	wanted := strings.Fields(strings.ToLower(text))
	if t.Fuzzy && len(wanted) > 0 {
		t.passed = rank(among, wanted)
	} else {
		for _, r := range among {
			if r.matches(wanted) {
				t.passed = append(t.passed, r)
			}
		}
	}
	t.show()
}

// show lays out what has passed the filter, and keeps the cursor on its row.
func (t *Table[T]) show() {
	at := t.at()
	if t.layout.isGrouped {
		t.shown = t.grouped()
	} else {
		t.shown = append(t.shown[:0], t.passed...)
	}
	if at != nil && t.moved && t.GoTo(at.ID) {
		return
	}
	t.cursor = max(min(t.cursor, len(t.shown)-1), 0)
}

// at returns the row under the cursor, even one that is gone, or nil.
func (t *Table[T]) at() *Row[T] {
	if t.cursor >= len(t.shown) {
		return nil
	}
	return t.shown[t.cursor]
}

// Current returns the row under the cursor, unless there is none or it is gone.
func (t *Table[T]) Current() *Row[T] {
	r := t.at()
	if r != nil && !r.gone {
		return r
	}
	return nil
}

// Pin keeps the cursor on its row from now on, wherever later rows are put.
func (t *Table[T]) Pin() { t.moved = len(t.shown) > 0 }

// Move moves the cursor by some rows, as far as there are any.
func (t *Table[T]) Move(by int) {
	t.cursor = max(min(t.cursor+by, len(t.shown)-1), 0)
	t.Pin()
}

// GoTo puts the cursor on the row with an ID, and reports whether that is shown.
func (t *Table[T]) GoTo(id string) bool {
	i := slices.IndexFunc(t.shown, func(r *Row[T]) bool { return r.ID == id })
	if i >= 0 {
		t.cursor = i
		t.moved = true
	}
	return i >= 0
}

// ScrollToCursor makes the cursor's row the first on screen, as far as there are rows after it.
func (t *Table[T]) ScrollToCursor() { t.top = t.cursor }

// Click puts the cursor on the row that the last view drew in a line.
func (t *Table[T]) Click(line int) {
	if line >= 0 && line < len(t.drawn) && t.drawn[line] >= 0 {
		t.Move(t.drawn[line] - t.cursor)
	}
}

// Counts returns how many rows pass the filter, how many there are, and how many are selected. Headings do not count.
func (t *Table[T]) Counts() (passed, all, selected int) {
	return len(t.passed), len(t.sorted), t.selected
}

// Position says where the cursor is: "12 of 250".
func (t *Table[T]) Position() string {
	at := t.at()
	switch {
	case at == nil:
		return ""
	case t.layout.isGrouped:
		return groupPosition(at, t.shown, t.passed)
	default:
		return fmt.Sprintf("%d of %d", t.cursor+1, len(t.shown))
	}
}
