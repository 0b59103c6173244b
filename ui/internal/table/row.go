package table

import (
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Column is a column's heading and look.
type Column struct {
	// Title may have two lines.
	Title string
	// List means that a cell is comma-separated, and ends in "+2" where not all of it fits.
	List bool
	// Shorten, if set, abbreviates a cell that does not fit.
	Shorten *strings.Replacer
	// Paint, if set, styles a cell that has been fitted to the column.
	Paint func(cell string) string
}

// Columns makes plain columns.
func Columns(titles ...string) []Column {
	all := make([]Column, len(titles))
	for i, title := range titles {
		all[i].Title = title
	}
	return all
}

// Row is a value and its cells. It belongs to one table, which may be given it again.
type Row[T any] struct {
	ID    string
	Value T
	// Order has a sort key for each cell, and Tones a tone. Either may be nil. Text decides between equal keys.
	Order []int64
	Tones []report.Tone
	// Under is the heading of the row's group. It comes before its rows, and has a title and a remark as its cells.
	Under *Row[T]

	cells  []string
	widths []int32
	// text is what the filter searches: the cells and the extra text in lower case, a line for each.
	text     string
	signs    []report.Sign
	heading  bool
	selected bool
	// gone marks a row that is kept only for its note.
	gone bool
	// failed marks a note that tells of a failure.
	failed bool
	note   []report.Line
}

// NewRow makes a row. The filter also looks in extra, which is not shown.
func NewRow[T any](id string, value T, extra string, cells ...string) *Row[T] {
	r := &Row[T]{ID: id, Value: value, cells: xslices.Map(cells, words.Clean), widths: make([]int32, len(cells))}
	for i, cell := range r.cells {
		r.widths[i] = int32(widthOf(cell))
	}
	r.text = strings.ToLower(strings.Join(r.cells, "\n") + "\n" + extra)
	return r
}

// widthOf measures clean text. Nearly every cell is ASCII, which spares the search for graphemes.
func widthOf(cell string) int {
	if strings.ContainsFunc(cell, func(r rune) bool { return r > '~' }) {
		return ansi.StringWidth(cell)
	}
	return len(cell)
}

// NewHeading makes the heading of a group.
func NewHeading[T any](id string, value T, tone report.Tone, title, remark string) *Row[T] {
	r := NewRow(id, value, "", title, remark)
	r.heading = true
	r.Tones = []report.Tone{tone}
	return r
}

// Sign puts a sign after the row's name. The filter finds it too.
func (r *Row[T]) Sign(sign report.Sign) {
	if r.signs == nil {
		r.widths[0]++ // For the space before the first sign.
	}
	r.widths[0]++
	r.signs = append(r.signs, sign)
	r.text += sign.Glyph
}

// Name is the first cell.
func (r *Row[T]) Name() string { return r.cells[0] }

// IsHeading reports whether the row stands for a group.
func (r *Row[T]) IsHeading() bool { return r.heading }

// lowerCell is a cell in lower case.
func (r *Row[T]) lowerCell(column int) string {
	rest := r.text
	for range column {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	cell, _, _ := strings.Cut(rest, "\n")
	return cell
}

func (r *Row[T]) matches(wanted []string) bool {
	for _, word := range wanted {
		if !strings.Contains(r.text, word) {
			return false
		}
	}
	return true
}

// Values returns the values of rows.
func Values[T any](rows []*Row[T]) []T {
	return xslices.Map(rows, func(r *Row[T]) T { return r.Value })
}
