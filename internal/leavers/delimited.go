package leavers

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

// readDelimited splits the lines by the separator that leaves the most addresses alone in a cell.
// One that splits the headings too comes first, since a cell of aliases has a separator of its own.
func readDelimited(lines []string) *sheet {
	lines = alignedToTabs(slices.Clone(lines))
	for i, line := range lines {
		if decoration.MatchString(strings.TrimSpace(line)) {
			lines[i] = ""
		}
	}
	text := strings.Join(lines, "\n")
	best := &sheet{shape: delimited}
	bestCount := 0
	bestFits := false
	for _, separator := range "\t;,|，" {
		if !strings.ContainsRune(text, separator) {
			continue
		}
		rows := split(text, separator, lines)
		count := addressesBesideOtherCells(rows)
		fits := fitsHeadings(rows)
		if (count > 0 && fits && !bestFits) || (fits == bestFits && count > bestCount) {
			best.rows = rows
			bestCount = count
			bestFits = fits
		}
	}
	return best
}

// fitsHeadings reports whether a row above the first address has as many cells as that row.
func fitsHeadings(rows []row) bool {
	first := slices.IndexFunc(rows, row.hasAddress)
	if first < 0 || len(rows[first].cells) < 2 {
		return false
	}
	return slices.ContainsFunc(rows[:first], func(r row) bool { return len(r.cells) == len(rows[first].cells) })
}

func split(text string, separator rune, lines []string) []row {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.LazyQuotes = true
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = separator != '\t'
	var rows []row
	next := 1
	for {
		cells, err := reader.Read()
		if err != nil {
			return rows // With lazy quotes and any number of fields, the only error is the end.
		}
		r := row{cells: xslices.Map(cells, tidy)}
		if len(r.filled()) == 0 {
			continue
		}
		r.line, _ = reader.FieldPos(0)
		r.text, r.comment, r.afterBlank = lines[r.line-1], isComment(r.cells[0]), r.line > next
		last, _ := reader.FieldPos(len(cells) - 1)
		next = last + strings.Count(cells[len(cells)-1], "\n") + 1
		rows = append(rows, r)
	}
}

func addressesBesideOtherCells(rows []row) int {
	count := 0
	for _, r := range rows {
		for _, cell := range r.cells {
			if len(r.cells) > 1 && addressIn(cell) != "" {
				count++
			}
		}
	}
	return count
}

// isTable decides between the two readings of a text. It is a table if a row of several headings
// stands above the addresses, or if most rows with an address have other cells that the list cannot read.
func isTable(table, list *sheet) bool {
	first := slices.IndexFunc(table.rows, row.hasAddress)
	if first < 0 {
		return false
	}
	if slices.ContainsFunc(table.rows[:first], func(r row) bool {
		return len(r.filled()) > 1 && (!r.comment || slices.ContainsFunc(r.cells[1:], isHeading)) && !isLeaversTitle(r.String())
	}) {
		return true
	}
	listed := map[int]bool{}
	for _, r := range list.rows {
		listed[r.line] = r.hasAddress()
	}
	balance := 0
	for _, r := range table.rows {
		switch {
		case listed[r.line]:
			balance--
		case r.hasAddress() && len(r.filled()) > 1:
			balance++
		}
	}
	return balance > 0 || (balance == 0 && slices.ContainsFunc(table.rows, func(r row) bool {
		return !listed[r.line] && r.hasAddress() && slices.ContainsFunc(r.filled(), func(cell string) bool { return addressIn(cell) == "" })
	}))
}

var underline = regexp.MustCompile(`^ *-+(?: +-+)+ *$`)

// alignedToTabs puts tabs between the columns of PowerShell's Format-Table, which underlines each heading.
func alignedToTabs(lines []string) []string {
	at := slices.IndexFunc(lines, underline.MatchString)
	if at < 1 {
		return lines
	}
	rule := lines[at]
	for i := at - 1; i < len(lines); i++ {
		var tabbed strings.Builder
		column := 0
		for _, r := range lines[i] {
			if r == ' ' && strings.HasPrefix(rule[min(column, len(rule)):], " -") {
				tabbed.WriteByte('\t')
			} else {
				tabbed.WriteRune(r)
			}
			column += ansi.StringWidth(string(r))
		}
		lines[i] = tabbed.String()
	}
	return lines
}
