package report

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"sort"
	"strings"
	"unicode/utf16"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

const (
	// maxCell is the most that Excel takes in a cell, in UTF-16 units.
	maxCell = 32_767
	// markRoom is the space that a shortened cell keeps for the mark that says how much is missing.
	markRoom      = 100
	listSeparator = " | "
)

// WriteCSV writes the table so that every cell stays text in a terminal and in a spreadsheet, and fits in Excel: see CSVNotes.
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
		for _, fitted := range t.fit(row) {
			rows = append(rows, xslices.Map(fitted, asText))
		}
	}
	if err := out.WriteAll(rows); err != nil {
		return err
	}
	return buffered.Flush()
}

// CSVNotes says what WriteCSV does with the cells that are too long for Excel, in a sentence for each column that has any.
func (t Table) CSVNotes() []string {
	var notes []string
	for column, heading := range t.Headings {
		continued, cutShort := t.countLongCells(column)
		start := "Too long for Excel in the column " + heading + ": "
		if continued > 0 {
			notes = append(notes, start+words.Count(continued, "list")+", continued in further rows with the same id.")
		}
		if cutShort > 0 {
			notes = append(notes, start+words.Count(cutShort, "cell")+", cut short and marked. The JSON output has the full text.")
		}
	}
	return notes
}

// countLongCells counts the cells of a column that continue in further rows, and those that lose some of their text.
func (t Table) countLongCells(column int) (continued, cutShort int) {
	for _, row := range t.Rows {
		cell := row[column]
		if fits(cell) {
			continue
		}
		if t.isList(column) && xslices.All(strings.Split(cell, listSeparator), fits) {
			continued++
		} else {
			cutShort++
		}
	}
	return continued, cutShort
}

func (t Table) isList(column int) bool { return slices.Contains(t.Lists, t.Headings[column]) }

// fit returns a row as one or more whose cells all fit. A further row has the rest of the lists, and repeats the other cells.
func (t Table) fit(row []string) [][]string {
	if !slices.ContainsFunc(row, overflows) {
		return [][]string{row}
	}
	repeated := make([]string, len(row))
	lists := make([][]string, len(row))
	for i, cell := range row {
		if t.isList(i) {
			lists[i] = splitList(cell)
		} else {
			repeated[i] = cut(cell)
		}
	}

	rows := [][]string{slices.Clone(repeated)}
	for i, parts := range lists {
		for n, part := range parts {
			if n == len(rows) {
				rows = append(rows, slices.Clone(repeated))
			}
			rows[n][i] = part
		}
	}
	return rows
}

// splitList divides a list between its items, into cells that fit.
func splitList(cell string) []string {
	if fits(cell) {
		return []string{cell}
	}
	items := xslices.Map(strings.Split(cell, listSeparator), cut)
	var parts []string
	for len(items) > 0 {
		n := howManyFit(items, listSeparator, maxCell)
		parts = append(parts, strings.Join(items[:n], listSeparator))
		items = items[n:]
	}
	return parts
}

// howManyFit counts the first items that, joined, take no more than some room.
func howManyFit(items []string, separator string, room int) int {
	used := -len(separator)
	for n, item := range items {
		used += len(separator) + writtenSize(item)
		if used > room {
			return n
		}
	}
	return len(items)
}

// cut shortens a cell that does not fit, between two items where it has any, and says how much is missing.
func cut(cell string) string {
	if fits(cell) {
		return cell
	}
	const (
		room = maxCell - markRoom
		mark = "[%s in the JSON output]"
	)
	for _, separator := range []string{listSeparator, "; "} {
		items := strings.Split(cell, separator)
		n := howManyFit(items, separator, room)
		if n > 0 && n < len(items) {
			return strings.Join(items[:n], separator) + separator + fmt.Sprintf(mark, words.Count(len(items)-n, "more item"))
		}
	}

	runes := []rune(cell)
	n := sort.Search(len(runes), func(n int) bool { return writtenSize(string(runes[:n+1])) > room })
	return string(runes[:n]) + " " + fmt.Sprintf(mark, words.Count(len(runes)-n, "more character"))
}

// fits reports whether Excel takes a cell. A short cell is not counted, because no byte becomes more than two units.
func fits(cell string) bool { return 2*len(cell) <= maxCell || writtenSize(cell) <= maxCell }

func overflows(cell string) bool { return !fits(cell) }

// writtenSize is a cell's length as Excel counts it.
func writtenSize(cell string) int {
	size := 0
	for _, r := range asText(cell) {
		size += utf16.RuneLen(r)
	}
	return size
}

// asText keeps a spreadsheet from reading a cell as a formula. It also guards what follows a semicolon,
// where Excel in many countries starts a new cell.
func asText(cell string) string {
	parts := strings.Split(words.Clean(cell), ";")
	for i, part := range parts {
		start := strings.TrimLeft(part, ` "`)
		if start != "" && strings.ContainsAny(start[:1], "=+-@") {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
