// Package table is the console's one table. Its cursor, selection and notes follow a row's ID,
// never its number, across new rows, sorting and filtering.
package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Column is a column's heading and look.
type Column struct {
	Title string
	// Paint, if set, styles a cell that has been fitted to the column.
	Paint func(cell string) string
}

// Row is a value and its cells. It belongs to one table, which may be given it again.
type Row[T any] struct {
	ID    string
	Value T
	// Order has a sort key for each cell, or is nil. Text decides between equal keys.
	Order []int64

	cells  []string
	widths []int
	text   string
	// gone marks a row that is kept only for its note.
	selected, gone bool
	note           []report.Line
}

// NewRow makes a row. The filter also looks in extra, which is not shown.
func NewRow[T any](id string, value T, extra string, cells ...string) *Row[T] {
	r := &Row[T]{ID: id, Value: value, cells: words.Map(cells, words.Clean), widths: make([]int, len(cells))}
	for i, cell := range r.cells {
		r.widths[i] = ansi.StringWidth(cell)
	}
	r.text = strings.ToLower(strings.Join(r.cells, "\n") + "\n" + extra)
	return r
}

// Table is rows with a cursor. The zero value is empty.
type Table[T any] struct {
	columns []Column
	widths  []int
	// given is in the caller's order, sorted in the user's, and shown is what passes the filter.
	given, sorted, shown []*Row[T]
	cursor, top          int
	// moved means that the user has put the cursor somewhere. Until then it stays on the first row.
	moved    bool
	filter   string
	sortedBy int
	selected int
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
	at := t.at()
	for _, r := range rows {
		if at != nil && r.ID == at.ID {
			t.shown[t.cursor] = r
		}
		if old := marked[r.ID]; old != nil {
			r.selected, r.note, r.gone = old.selected, old.note, false
			delete(marked, r.ID)
		}
		if r.selected {
			t.selected++
		}
	}
	t.columns, t.given = columns, t.withGhosts(rows, marked)
	t.widths = make([]int, len(columns))
	for i, column := range columns {
		t.widths[i] = ansi.StringWidth(column.Title)
		for _, r := range t.given {
			if i < len(r.widths) {
				t.widths[i] = max(t.widths[i], r.widths[i])
			}
		}
	}
	t.sort()
}

// withGhosts puts each vanished row that has a note back where it stood.
func (t *Table[T]) withGhosts(rows []*Row[T], vanished map[string]*Row[T]) []*Row[T] {
	if len(vanished) == 0 {
		return rows
	}
	merged := make([]*Row[T], 0, len(rows)+len(vanished))
	for i, old := range t.given {
		if vanished[old.ID] != old {
			continue
		}
		old.selected = false
		if old.note != nil {
			before := min(max(i-len(merged), 0), len(rows))
			old.gone, merged, rows = true, append(append(merged, rows[:before]...), old), rows[before:]
		}
	}
	return append(merged, rows...)
}

// NextSort sorts by the next column, and after the last by none.
func (t *Table[T]) NextSort() {
	t.sortedBy = (t.sortedBy + 1) % (len(t.columns) + 1)
	t.moved = true
	t.sort()
}

func (t *Table[T]) sort() {
	t.sorted = t.given
	if t.sortedBy > 0 && t.sortedBy <= len(t.columns) {
		column := t.sortedBy - 1
		t.sorted = slices.Clone(t.given)
		slices.SortStableFunc(t.sorted, func(a, b *Row[T]) int {
			if a.Order != nil && b.Order != nil && a.Order[column] != b.Order[column] {
				return cmp.Compare(a.Order[column], b.Order[column])
			}
			return strings.Compare(a.folded(column), b.folded(column))
		})
	}
	t.Filter(t.filter)
}

// folded is a cell in lower case.
func (r *Row[T]) folded(column int) string {
	rest := r.text
	for range column {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	cell, _, _ := strings.Cut(rest, "\n")
	return cell
}

// Filter shows the rows that hold every word of a text, in any case.
func (t *Table[T]) Filter(text string) {
	at := t.at()
	among := t.sorted
	if len(text) > len(t.filter) && strings.HasPrefix(text, t.filter) {
		among = t.shown // One more letter can only narrow it.
	}
	t.filter, t.shown = text, t.shown[:0]
	wanted, followed := strings.Fields(strings.ToLower(text)), false
	for _, r := range among {
		if !r.matches(wanted) {
			continue
		}
		if r == at && t.moved {
			t.cursor, followed = len(t.shown), true
		}
		t.shown = append(t.shown, r)
	}
	if !followed {
		t.cursor = max(min(t.cursor, len(t.shown)-1), 0)
	}
}

func (r *Row[T]) matches(wanted []string) bool {
	for _, word := range wanted {
		if !strings.Contains(r.text, word) {
			return false
		}
	}
	return true
}

func (t *Table[T]) at() *Row[T] {
	if t.cursor >= len(t.shown) {
		return nil
	}
	return t.shown[t.cursor]
}

// Current returns the row under the cursor, unless there is none or it is gone.
func (t *Table[T]) Current() *Row[T] {
	if r := t.at(); r != nil && !r.gone {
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

// Counts returns how many rows pass the filter, how many there are, and how many are selected.
func (t *Table[T]) Counts() (shown, all, selected int) { return len(t.shown), len(t.given), t.selected }

// Select sets a row's selection.
func (t *Table[T]) Select(r *Row[T], on bool) {
	switch {
	case r.gone || r.selected == on:
	case on:
		r.selected, t.selected = true, t.selected+1
	default:
		r.selected, t.selected = false, t.selected-1
	}
}

// Toggle selects the row under the cursor, or lets it go.
func (t *Table[T]) Toggle() {
	if r := t.at(); r != nil {
		t.Select(r, !r.selected)
		t.Pin()
	}
}

// ToggleAll selects the rows shown that are eligible, or lets them go if all are selected.
func (t *Table[T]) ToggleAll(eligible func(T) bool) {
	on := slices.ContainsFunc(t.shown, func(r *Row[T]) bool { return !r.selected && !r.gone && eligible(r.Value) })
	for _, r := range t.shown {
		t.Select(r, on && eligible(r.Value))
	}
}

// Selected returns the selected rows, whether or not the filter shows them.
func (t *Table[T]) Selected() []*Row[T] {
	return slices.DeleteFunc(slices.Clone(t.sorted), func(r *Row[T]) bool { return !r.selected })
}

// Targets returns what an action applies to: the selection, or else the row under the cursor.
func (t *Table[T]) Targets() []*Row[T] {
	if r := t.Current(); t.selected == 0 && r != nil {
		return []*Row[T]{r}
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
}

// Annotate puts notes under the rows with their IDs.
func (t *Table[T]) Annotate(notes map[string]Note) {
	for _, r := range t.given {
		if note, found := notes[r.ID]; found {
			r.note = note.Lines
			if note.Done {
				t.Select(r, false)
			}
		}
	}
}

// ClearNotes drops the notes, and the rows that were kept for them. It reports whether there were any.
func (t *Table[T]) ClearNotes() (cleared bool) {
	for _, r := range t.given {
		cleared, r.note = cleared || r.note != nil, nil
	}
	if cleared {
		t.Set(t.columns, slices.DeleteFunc(slices.Clone(t.given), func(r *Row[T]) bool { return r.gone }))
	}
	return cleared
}

// Columns makes plain columns.
func Columns(titles ...string) []Column {
	all := make([]Column, len(titles))
	for i, title := range titles {
		all[i].Title = title
	}
	return all
}

// Values returns the values of rows.
func Values[T any](rows []*Row[T]) []T { return words.Map(rows, func(r *Row[T]) T { return r.Value }) }
