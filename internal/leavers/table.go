package leavers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// maxColumns and maxCells bound a sheet, counting its empty cells.
const maxColumns, maxCells = 1000, 5_000_000

var errTooLarge = fmt.Errorf("it is over the limit of %d columns or %d million cells; save only the rows and columns that matter", maxColumns, maxCells/1_000_000)

// table is a sheet whose heading and columns have been found.
type table struct {
	*sheet
	subject
	options Options
	// export has no name where the table is not a known one.
	export export
	// heading has no cells where the table has none. titles stand above it, and body below. people are the body's rows with an address.
	heading              row
	titles, body, people []row
	// first is the index in rows of the first with an address.
	first                      int
	columns, statuses, aliases []*column
	// addressColumns hold an address in some row. own hold the person's, and otherPeople a manager's or the like.
	addressColumns, own, otherPeople []int
}

func newTable(s *sheet, options Options) (*table, error) {
	t := &table{sheet: s, subject: options.subject(), options: options, body: s.rows}
	if err := t.findColumns(); err != nil {
		return nil, err
	}
	// A text in sections has no one heading, so that is said before any fault of its first.
	if err := t.refuseSections(); err != nil {
		return nil, err
	}
	t.export = t.recognise()
	if err := t.chooseColumn(); err != nil {
		return nil, err
	}
	t.assignRoles()
	if err := t.bindFilter(); err != nil {
		return nil, err
	}
	t.statuses = t.statusColumns()
	t.aliases = t.aliasColumns()
	t.otherPeople = only(t.addressColumns, func(index int) bool { return namesAnotherPerson(t.name(index)) })
	return t, nil
}

func (t *table) findColumns() error {
	width := 0
	holdsAddress := map[int]bool{}
	for _, r := range t.rows {
		width = max(width, len(r.cells))
		for column, cell := range r.cells {
			if !r.comment && !holdsAddress[column] && addressIn(t.partsOf(cell)[0]) != "" {
				holdsAddress[column] = true
			}
		}
	}
	t.addressColumns = slices.Sorted(maps.Keys(holdsAddress))
	switch {
	case len(t.addressColumns) == 0:
		return whyNoAddress(t.rows)
	case width > maxColumns || width*len(t.rows) > maxCells:
		return errTooLarge
	}
	isPerson := func(r row) bool { return r.hasAddress() || (t.shape == records && r.line > 0) }
	t.first = slices.IndexFunc(t.rows, isPerson)
	at := t.findHeading()
	if at >= 0 {
		t.titles = t.rows[:at]
		t.heading = t.rows[at]
		t.body = t.rows[at+1:]
	}
	t.people = only(t.body, isPerson)
	for index := range width {
		t.columns = append(t.columns, &column{index: index, name: t.name(index)})
	}
	return nil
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

// name is a column's heading or, without one, its number.
func (t *table) name(column int) string {
	heading := t.heading.cell(column)
	if heading != "" {
		return heading
	}
	return strconv.Itoa(column + 1)
}

func (t *table) names(columns []int) string {
	return words.Some(xslices.Map(columns, func(column int) string { return quote(t.name(column)) }), 10)
}

// columnsCalled returns the columns with a heading or, failing that, a number or the last part of a JSON path.
func (t *table) columnsCalled(name string) []int {
	for _, fits := range []func(*column) bool{
		func(c *column) bool { return sameText(c.name, name) },
		func(c *column) bool { return strconv.Itoa(c.index+1) == name },
		func(c *column) bool {
			return t.shape == records && strings.HasSuffix(strings.ToLower(c.name), "."+strings.ToLower(name))
		},
	} {
		found := only(t.columns, fits)
		if len(found) > 0 {
			return xslices.Map(found, func(c *column) int { return c.index })
		}
	}
	return nil
}

// reference names a column in an option: by its heading, or by its number where the heading is not unique.
func (t *table) reference(index int) string {
	if len(t.columnsCalled(t.name(index))) == 1 {
		return t.name(index)
	}
	return strconv.Itoa(index + 1)
}

// chooseColumn finds the people's column: the one that was asked for, a known export's, the only one of a table
// without headings, or those whose heading means the row's own address.
func (t *table) chooseColumn() error {
	found := t.addressColumns
	if t.options.Column != "" {
		return t.takeColumn(t.options.Column)
	}
	if t.export.name != "" {
		t.own = t.addressColumnsHeaded(t.export.addresses)
		return nil
	}
	t.own = only(found, t.isOwnColumn)
	main := only(t.own, func(index int) bool { return !isAliasHeading(t.name(index)) })
	if len(main) > 0 {
		t.own = main
	}
	// A directory's user has a manager too, but there each field says whose address it holds.
	restIsClear := t.shape == records || all(found, func(index int) bool {
		return slices.Contains(t.own, index) || isAliasHeading(t.name(index))
	})
	switch {
	case len(found) == 1 && (len(t.heading.cells) == 0 || len(t.own) == 1):
		t.own = found
		return nil
	case len(found) == 1:
		problem := fmt.Sprintf("its only addresses are under %s (line %d), which is not known to mean %s own",
			t.names(found), max(t.heading.line, 1), t.theirs)
		return t.askColumn(problem, "If they are "+t.they+", say so with --column "+words.ShellQuote(words.Excerpt(t.name(found[0]))))
	case len(t.own) > 0 && restIsClear && all(t.body, func(r row) bool { return len(t.ownAddresses(r)) <= 1 }):
		return nil
	default:
		problem := "it has several columns of addresses, " + t.names(found)
		return t.askColumn(problem, "Pick "+t.theirs+" with --column NAME, or by its number")
	}
}

func (t *table) isOwnColumn(index int) bool {
	heading := t.heading.cell(index)
	if t.options.staff && saysLeft(heading) {
		return false
	}
	return isOwnAddressHeading(heading) || (len(t.columns) == 1 && t.isTitle(heading))
}

func (t *table) takeColumn(name string) error {
	t.own = only(t.columnsCalled(name), func(index int) bool { return slices.Contains(t.addressColumns, index) })
	switch {
	case len(t.own) == 0:
		return fmt.Errorf("no column of addresses is named %s; there is %s", quote(name), t.names(t.addressColumns))
	case len(t.own) > 1:
		return fmt.Errorf("several columns are named %s; give --column the number of %s", quote(name), t.theirs)
	case !isAmong(t.name(t.own[0]), t.export.addresses) && !isOwnAddressHeading(t.name(t.own[0])):
		t.export = export{} // Its status and aliases are about someone else.
	}
	return nil
}

// ownAddresses returns the different addresses in a row's own columns. The name that Microsoft
// gives every user in its own domain counts only where there is no other.
func (t *table) ownAddresses(r row) []string {
	var addresses []string
	for _, column := range t.own {
		cell := r.cell(column)
		if strings.Contains(cell, arrayJoint) && isAliasHeading(t.name(column)) {
			cell = t.partsOf(cell)[0] // The others are aliases.
		}
		address := deletedPrefix.ReplaceAllString(addressIn(cell), "$1")
		if address != "" && !r.comment && !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	others := only(addresses, func(address string) bool { return !strings.HasSuffix(address, ".onmicrosoft.com") })
	if len(others) > 0 {
		return others
	}
	return addresses
}

// addressOf returns a row's main address, or nothing.
func (t *table) addressOf(r row) string { return cmp.Or(t.ownAddresses(r)...) }

func (t *table) isAlias(index int) bool { return slices.Contains(t.aliases, t.columns[index]) }
