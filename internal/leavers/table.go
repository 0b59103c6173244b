package leavers

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

type row struct {
	line  int
	cells []string
	// addresses has each cell's address, or nothing.
	addresses []string
}

func (r row) addressed() bool { return strings.Join(r.addresses, "") != "" }

type table struct {
	rows []row
	// columns are those that hold an address. header is a row's index, or -1.
	columns []int
	header  int
	found   int
}

// bestTable splits the lines by the separator that leaves the most addresses alone in a cell.
func bestTable(lines []string) table {
	text := strings.Join(lines, "\n")
	var best table
	for i, separator := range ",;\t|" {
		if i > 0 && !strings.ContainsRune(text, separator) {
			continue
		}
		if t := split(text, separator); i == 0 || t.found > best.found {
			best = t
		}
	}
	best.header = best.findHeader()
	return best
}

func split(text string, separator rune) table {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, true, -1, separator != '\t'
	var t table
	for {
		cells, err := reader.Read()
		if err != nil {
			slices.Sort(t.columns)
			return t // With lazy quotes and any number of fields, the only error is the end.
		}
		if cells = words.Map(cells, strings.TrimSpace); strings.Join(cells, "") == "" {
			continue
		}
		r := row{cells: cells, addresses: words.Map(cells, addressIn)}
		r.line, _ = reader.FieldPos(0)
		for i, address := range r.addresses {
			if address == "" {
				continue
			}
			if t.found++; len(t.columns) < maxColumns && !slices.Contains(t.columns, i) {
				t.columns = append(t.columns, i)
			}
		}
		t.rows = append(t.rows, r)
	}
}

// maxColumns bounds the address columns that are told apart. A longer row is a run of recipients.
const maxColumns = 100

var (
	addressHeading = regexp.MustCompile(`(?i)mail|principal|upn|ad+res|user|login|account|correo|courriel`)
	otherPerson    = regexp.MustCompile(`(?i)manager|supervisor|approver|request|vorgesetzt|forward|delegate`)
)

// findHeader prefers a row that names an address column, and else takes the last above the addresses.
func (t table) findHeader() int {
	first := slices.IndexFunc(t.rows, row.addressed)
	if first < 1 {
		return -1
	}
	wide := func(r row) bool { return len(r.cells) > t.columns[len(t.columns)-1] }
	header, most := -1, 0
	for i, r := range t.rows[:first] {
		filled := len(slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" }))
		if wide(r) && filled > most && slices.ContainsFunc(t.columns, func(c int) bool { return addressHeading.MatchString(r.cells[c]) }) {
			header, most = i, filled
		}
	}
	if above := t.rows[first-1]; header < 0 && wide(above) && above.cells[t.columns[0]] != "" {
		return first - 1
	}
	return header
}

func (t table) heading(column int) string {
	if t.header >= 0 && column < len(t.rows[t.header].cells) && t.rows[t.header].cells[column] != "" {
		return t.rows[t.header].cells[column]
	}
	return strconv.Itoa(column + 1)
}

func (t table) choose(wanted string) (int, error) {
	names := func(columns []int) string {
		return words.Some(words.Map(columns, func(c int) string { return strconv.Quote(t.heading(c)) }), 10)
	}
	columns := t.columns
	if wanted != "" {
		columns = slices.DeleteFunc(slices.Clone(columns), func(c int) bool {
			return !strings.EqualFold(t.heading(c), strings.TrimSpace(wanted)) && strconv.Itoa(c+1) != wanted
		})
	}
	switch {
	case len(columns) == 0:
		return 0, fmt.Errorf("no column of addresses is named %q; there is %s", wanted, names(t.columns))
	case len(columns) > 1:
		return 0, fmt.Errorf("it has several columns of addresses, %s; pick the leavers' with --column NAME, or by its number", names(columns))
	case wanted == "" && otherPerson.MatchString(t.heading(columns[0])):
		return 0, fmt.Errorf("its only addresses are under %s, which may not be the leavers'; if they are, say so with --column", names(columns))
	default:
		return columns[0], nil
	}
}

func (l *List) readTable(t table, lines []string, wanted string) error {
	if len(t.columns) == 0 {
		return nil
	}
	column, err := t.choose(wanted)
	if err != nil {
		return err
	}
	for i, r := range t.rows {
		line := lineAt(r.line, lines[r.line-1])
		switch {
		case i == t.header && addressHeading.MatchString(t.heading(column)):
		case i <= t.header:
			l.Passed = append(l.Passed, line)
		case t.header >= 0 && slices.Equal(r.cells, t.rows[t.header].cells):
		case column >= len(r.cells) || r.addresses[column] == "":
			l.Unread = append(l.Unread, line)
		default:
			l.add(r.addresses[column])
		}
		// A quote that is never closed swallows the rows after it.
		for extra, text := range strings.Split(strings.Join(r.cells, " "), "\n")[1:] {
			if slices.ContainsFunc(words.Addresses(text), func(address string) bool { return !slices.Contains(r.addresses, address) }) {
				l.Unread = append(l.Unread, lineAt(r.line+1+extra, text))
			}
		}
	}
	return nil
}
