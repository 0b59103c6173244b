package leavers

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

// maxColumns and maxCells bound a sheet, counting its empty cells.
const maxColumns, maxCells = 1000, 5_000_000

var errTooLarge = fmt.Errorf("it is over the limit of %d columns or %d million cells; save only the rows and columns that matter", maxColumns, maxCells/1_000_000)

// table is a sheet whose heading and address columns have been found.
type table struct {
	*sheet
	subject
	options Options
	// heading has no cells where the table has none. titles stand above it, and body below.
	heading      row
	titles, body []row
	// first is the index in rows of the first with an address.
	first, width int
	// addressColumns hold an address in some row. own are those that hold the leavers'.
	addressColumns, own []int
}

func newTable(s *sheet, options Options) (*table, error) {
	t := &table{sheet: s, subject: options.subject(), options: options, body: s.rows}
	holdsAddress := map[int]bool{}
	for _, r := range s.rows {
		t.width = max(t.width, len(r.cells))
		for column, cell := range r.cells {
			if !r.comment && !holdsAddress[column] && addressIn(cell) != "" {
				holdsAddress[column] = true
			}
		}
	}
	t.addressColumns = slices.Sorted(maps.Keys(holdsAddress))
	switch {
	case len(t.addressColumns) == 0:
		return nil, whyNoAddress(s.rows)
	case t.width > maxColumns || t.width*len(s.rows) > maxCells:
		return nil, errTooLarge
	}
	t.first = slices.IndexFunc(s.rows, row.hasAddress)
	if at := t.findHeading(); at >= 0 {
		t.titles, t.heading, t.body = s.rows[:at], s.rows[at], s.rows[at+1:]
	}
	return t, nil
}

// whyNoAddress names the lines of a file in which no address stands alone.
func whyNoAddress(rows []row) error {
	var crowded []string
	var first *row
	for i, r := range rows {
		if r.comment || !strings.Contains(r.String(), "@") {
			continue
		}
		if first == nil {
			first = &rows[i]
		}
		if startsWithAddress(r.String()) && len(addressesWithin(r.String())) == 2 {
			crowded = append(crowded, strconv.Itoa(r.line))
		}
	}
	switch {
	case first == nil:
		return errNoAddress
	case len(crowded) == 1:
		return fmt.Errorf("line %s holds two addresses, and only one may be meant. %s", crowded[0], saveInstead)
	case len(crowded) > 1:
		return fmt.Errorf("lines %s each hold two addresses, and only one may be meant. %s", words.Some(crowded, 10), saveInstead)
	default:
		return fmt.Errorf("it is not a list or a table: line %d has more than addresses, or a broken one: %s. %s", first.line, quote(first.String()), saveInstead)
	}
}

// findHeading returns the index of the row of headings, or -1. Of the rows above the first address
// it takes the fullest that has a known address heading, or else the last that is no person's.
func (t *table) findHeading() int {
	if t.shape == records {
		return 0
	}
	above := t.rows[:t.first]
	best, fullest := -1, 0
	for i, r := range above {
		filled := len(r.filled())
		hasOwnHeading := slices.ContainsFunc(r.cells, func(cell string) bool {
			return isOwnAddressHeading(cell) || sameText(cell, t.options.Column) && cell != ""
		})
		if hasOwnHeading && filled >= fullest && (filled > 1 || !r.comment && r.cell(t.addressColumns[0]) != "") {
			best, fullest = i, filled
		}
	}
	for i, r := range slices.Backward(above) {
		if i <= best {
			break
		}
		// A row of several known headings under a title such as "Leavers" is the heading.
		if best >= 0 && (fullest > 1 || len(r.filled()) == 1) {
			continue
		}
		if !t.isPersonOrTitle(r) {
			return i
		}
	}
	return best
}

// isPersonOrTitle reports whether a row without an address is recognisably no row of headings.
func (t *table) isPersonOrTitle(r row) bool {
	filled := r.filled()
	cell := r.cell(t.addressColumns[0])
	switch {
	case r.comment && len(filled) == 1:
		return true
	case cell == "":
		return !slices.ContainsFunc(filled, func(cell string) bool { return isHeading(cell) && !t.isTitle(cell) })
	default:
		return isFailedAddress(cell) || len(filled) > 1 && slices.ContainsFunc(filled, func(cell string) bool { return identifier.MatchString(cell) }) &&
			!slices.ContainsFunc(filled, isHeading)
	}
}

func sameText(a, b string) bool { return strings.EqualFold(tidy(a), tidy(b)) }

// name is a column's heading or, without one, its number.
func (t *table) name(column int) string {
	if heading := t.heading.cell(column); heading != "" {
		return heading
	}
	return strconv.Itoa(column + 1)
}

func (t *table) names(columns []int) string {
	return words.Some(words.Map(columns, func(column int) string { return quote(t.name(column)) }), 10)
}

// columnsCalled returns the columns with a heading or, failing that, a number or the last part of a JSON path.
func (t *table) columnsCalled(name string) []int {
	for _, fits := range []func(column int) bool{
		func(column int) bool { return sameText(t.name(column), name) },
		func(column int) bool { return strconv.Itoa(column+1) == name },
		func(column int) bool {
			return t.shape == records && strings.HasSuffix(strings.ToLower(t.name(column)), "."+strings.ToLower(name))
		},
	} {
		if found := slices.DeleteFunc(t.columns(), func(column int) bool { return !fits(column) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

func (t *table) columns() []int {
	all := make([]int, t.width)
	for i := range all {
		all[i] = i
	}
	return all
}

// chooseColumn finds the leavers' column: the one that was asked for, the only one of a table
// without headings, or those whose heading means the row's own address.
func (t *table) chooseColumn() error {
	all := t.addressColumns
	if wanted := t.options.Column; wanted != "" {
		t.own = slices.DeleteFunc(t.columnsCalled(wanted), func(column int) bool { return !slices.Contains(all, column) })
		switch len(t.own) {
		case 0:
			return fmt.Errorf("no column of addresses is named %s; there is %s", quote(wanted), t.names(all))
		case 1:
			return nil
		default:
			return fmt.Errorf("several columns are named %s; give --column the number of %s", quote(wanted), t.theirs)
		}
	}
	t.own = slices.DeleteFunc(slices.Clone(all), func(column int) bool { return !t.isOwnColumn(column) })
	switch {
	case len(all) == 1 && (len(t.heading.cells) == 0 || len(t.own) == 1):
		t.own = all
		return nil
	case len(all) == 1:
		return t.columnChoice(fmt.Sprintf("its only addresses are under %s (line %d), which is not known to mean %s own", t.names(all), max(t.heading.line, 1), t.theirs),
			"If they are "+t.they+", say so with --column "+words.ShellQuote(words.Excerpt(t.name(all[0]))))
	// A directory's user has a manager too, but there each field says whose address it holds.
	case len(t.own) > 0 && (len(t.own) == len(all) || t.shape == records) && t.ownColumnsAgree():
		return nil
	default:
		return t.columnChoice("it has several columns of addresses, "+t.names(all), "Pick "+t.theirs+" with --column NAME, or by its number")
	}
}

func (t *table) isOwnColumn(column int) bool {
	heading := t.heading.cell(column)
	if t.options.staff && hasLeftWord(heading) {
		return false
	}
	return isOwnAddressHeading(heading) || t.width == 1 && t.isTitle(heading)
}

func (t *table) columnChoice(problem, advice string) error {
	choice := &ChoiceError{Problem: problem, Advice: advice}
	for _, column := range t.addressColumns {
		chosen := t.options
		chosen.Column = strconv.Itoa(column + 1)
		if len(t.columnsCalled(t.name(column))) == 1 {
			chosen.Column = t.name(column)
		}
		choice.Choices = append(choice.Choices, Choice{"T" + t.they[1:] + " are in column " + quote(t.name(column)), chosen})
	}
	return choice
}

func (t *table) ownColumnsAgree() bool {
	return !slices.ContainsFunc(t.body, func(r row) bool { return len(t.ownAddresses(r)) > 1 })
}

// ownAddresses returns the different addresses in a row's own columns. The name that Microsoft
// gives every user in its own domain counts only where there is no other.
func (t *table) ownAddresses(r row) []string {
	var addresses []string
	for _, column := range t.own {
		if address := addressIn(r.cell(column)); address != "" && !r.comment && !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	others := slices.DeleteFunc(slices.Clone(addresses), func(address string) bool { return strings.HasSuffix(address, ".onmicrosoft.com") })
	if len(others) > 0 {
		return others
	}
	return addresses
}
