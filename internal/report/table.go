// Package report lays out what the product knows: as lines and tables for people, and as JSON,
// CSV and HTML. The console and the command line take their columns and paragraphs from here.
package report

import (
	"bufio"
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/words"
)

// Table is rows of text under headings. Cells are raw: each writer makes them safe in its own way.
type Table struct {
	Headings []string
	Rows     [][]string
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
		rows = append(rows, words.Map(row, words.Clean))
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
			text.WriteString(cell + strings.Repeat(" ", 2+max(0, widths[i]-ansi.StringWidth(cell))))
		}
		lines[n] = Line{Text: strings.TrimRight(text.String(), " "), Rigid: true}
	}
	lines[0].Tone = Faint
	return lines
}

// WriteCSV writes the table so that every cell stays text in a terminal and in a spreadsheet.
// forExcel adds the byte-order mark and line ends without which Excel misreads it.
func (t Table) WriteCSV(w io.Writer, forExcel bool) error {
	buffered := bufio.NewWriter(w)
	if forExcel {
		_, _ = buffered.WriteString("\ufeff") // The writer keeps its error for Flush.
	}
	out := csv.NewWriter(buffered)
	out.UseCRLF = forExcel
	rows := [][]string{t.Headings}
	for _, row := range t.Rows {
		rows = append(rows, words.Map(row, inert))
	}
	if err := out.WriteAll(rows); err != nil {
		return err
	}
	return buffered.Flush()
}

// inert also guards what follows a semicolon, where Excel in many countries starts a new cell.
func inert(cell string) string {
	parts := strings.Split(words.Clean(cell), ";")
	for i, part := range parts {
		if start := strings.TrimLeft(part, ` "`); start != "" && strings.ContainsAny(start[:1], "=+-@") {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

// With returns the table with one more column, which has one value throughout. A column that is there already stays as it is.
func (t Table) With(heading, value string) Table {
	if slices.Contains(t.Headings, heading) {
		return t
	}
	return Table{append(slices.Clip(t.Headings), heading), words.Map(t.Rows, func(row []string) []string { return append(slices.Clip(row), value) })}
}
