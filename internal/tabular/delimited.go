package tabular

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

const separators = "\t;,|，"

// Split reads delimited text, or a table that PowerShell has aligned. isKey recognises the cells that identify a row,
// such as an address or an ID. Split uses the separator that leaves the most keys alone in a cell, and returns nil
// if no separator leaves any.
func Split(lines []string, isKey func(cell string) bool) []Row {
	lines = alignedToTabs(slices.Clone(lines))
	for i, line := range lines {
		if IsDecoration(strings.TrimSpace(line)) {
			lines[i] = ""
		}
	}
	text := strings.Join(lines, "\n")

	var best attempt
	for _, separator := range separators {
		if !strings.ContainsRune(text, separator) {
			continue
		}
		rows := splitBy(separator, text, lines)
		next := attempt{rows: rows, keys: countKeys(rows, isKey), fitsHeadings: fitsHeadings(rows, isKey)}
		if next.isBetterThan(best) {
			best = next
		}
	}
	return best.rows
}

// attempt is the result of one separator.
type attempt struct {
	rows         []Row
	keys         int
	fitsHeadings bool
}

// isBetterThan prefers a separator that splits the headings too, because one cell may hold many keys
// with a separator of its own.
func (a attempt) isBetterThan(other attempt) bool {
	if a.fitsHeadings != other.fitsHeadings {
		return a.fitsHeadings
	}
	return a.keys > other.keys
}

// countKeys counts the keys in rows of more than one cell.
func countKeys(rows []Row, isKey func(string) bool) int {
	count := 0
	for _, r := range rows {
		if len(r.Cells) > 1 {
			count += len(xslices.Filter(r.Cells, isKey))
		}
	}
	return count
}

// fitsHeadings reports whether the first row with a key has several cells, and a row above it has as many.
func fitsHeadings(rows []Row, isKey func(string) bool) bool {
	first := slices.IndexFunc(rows, func(r Row) bool { return !r.Comment && slices.ContainsFunc(r.Cells, isKey) })
	if first < 0 {
		return false
	}
	width := len(rows[first].Cells)
	return width > 1 && slices.ContainsFunc(rows[:first], func(r Row) bool { return len(r.Cells) == width })
}

func splitBy(separator rune, text string, lines []string) []Row {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.LazyQuotes = true
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = separator != '\t'

	var rows []Row
	nextLine := 1
	for {
		cells, err := reader.Read()
		if err != nil {
			return rows // With lazy quotes and any number of fields, the only error is the end.
		}
		r := Row{Cells: xslices.Map(cells, textnorm.Tidy)}
		if len(r.Filled()) == 0 {
			continue
		}
		r.Line, _ = reader.FieldPos(0)
		r.Text = lines[r.Line-1]
		r.Comment = IsComment(r.Cells[0])
		r.AfterBlank = r.Line > nextLine
		rows = append(rows, r)

		last := len(cells) - 1
		lastCellLine, _ := reader.FieldPos(last)
		nextLine = lastCellLine + strings.Count(cells[last], "\n") + 1
	}
}

var underline = regexp.MustCompile(`^ *-+(?: +-+)+ *$`)

// alignedToTabs puts tabs between the columns of PowerShell's Format-Table, which underlines each heading.
func alignedToTabs(lines []string) []string {
	at := slices.IndexFunc(lines, underline.MatchString)
	if at < 1 {
		return lines
	}
	dashes := lines[at]
	for i := at - 1; i < len(lines); i++ {
		var tabbed strings.Builder
		position := 0
		for _, r := range lines[i] {
			isBeforeColumn := position < len(dashes) && strings.HasPrefix(dashes[position:], " -")
			if r == ' ' && isBeforeColumn {
				tabbed.WriteByte('\t')
			} else {
				tabbed.WriteRune(r)
			}
			position += ansi.StringWidth(string(r))
		}
		lines[i] = tabbed.String()
	}
	return lines
}
