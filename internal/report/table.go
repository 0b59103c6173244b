// Package report lays out what the product knows: as lines and tables for people, and as JSON,
// CSV and HTML. The console and the command line take their columns and paragraphs from here.
package report

import (
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Table is rows of text under headings. Cells are raw: each writer makes them safe in its own way.
type Table struct {
	Headings []string
	Rows     [][]string
	// Lists are the headings of the columns whose cells are lists that may continue in further rows of a CSV.
	Lists []string
}

// TableOf makes a table with a row for each item. The headings are comma-separated.
func TableOf[T any](headings string, items []T, row func(T) []string) Table {
	t := Table{Headings: strings.Split(headings, ",")}
	for _, item := range items {
		t.Rows = append(t.Rows, row(item))
	}
	return t
}

// maxPadding keeps one very long cell from pushing a whole column aside.
const maxPadding = 60

// Lines aligns the table for people.
func (t Table) Lines() []Line {
	rows := [][]string{t.Headings}
	for _, row := range t.Rows {
		rows = append(rows, xslices.Map(row, words.Clean))
	}

	widths := make([]int, len(t.Headings))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], min(ansi.StringWidth(cell), maxPadding))
		}
	}

	lines := make([]Line, len(rows))
	for n, row := range rows {
		var text strings.Builder
		for i, cell := range row {
			padding := max(widths[i]-ansi.StringWidth(cell), 0)
			text.WriteString(cell + strings.Repeat(" ", padding) + "  ")
		}
		lines[n] = Line{Text: strings.TrimRight(text.String(), " "), Rigid: true}
	}
	lines[0].Tone = Faint
	return lines
}

// With returns the table with one more column, which has one value throughout. A column that is there already stays as it is.
func (t Table) With(heading, value string) Table {
	if slices.Contains(t.Headings, heading) {
		return t
	}
	t.Headings = append(slices.Clip(t.Headings), heading)
	t.Rows = xslices.Map(t.Rows, func(row []string) []string { return append(slices.Clip(row), value) })
	return t
}
