package leavers

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// table is a sheet whose heading and columns have been found.
type table struct {
	*sheet
	subject
	options Options
	export  export

	// heading has no cells if the table has no heading. titles stand above it, and body below it.
	heading      row
	titles, body []row
	// people are the rows of the body that have an address.
	people []row
	// firstPerson is the index in rows of the first of people.
	firstPerson int

	columns []*column
	// addressColumns have an address in some row. Of those, own have the main address of the row's person.
	addressColumns, own []*column
	// statuses decide a row's standing. A value in one of deletionMarks means that the account is deleted.
	statuses, deletionMarks []*column
	aliases                 []*column
}

func newTable(s *sheet, options Options) (*table, error) {
	t := &table{sheet: s, subject: options.subject(), options: options, body: s.rows}
	if err := t.findColumns(); err != nil {
		return nil, err
	}
	t.splitAtHeading()
	// A text in sections has no single heading, so this refusal comes before any question about columns.
	if err := t.refuseSections(); err != nil {
		return nil, err
	}

	t.export = t.recognise()
	if err := t.chooseOwnColumns(); err != nil {
		return nil, err
	}
	t.assignRoles()
	if err := t.bindFilter(); err != nil {
		return nil, err
	}

	t.statuses = t.statusColumns()
	t.deletionMarks = columnsHeaded(t.columns, t.export.deletionMarks)
	t.aliases = t.aliasColumns()
	return t, nil
}

func (t *table) findColumns() error {
	width := 0
	holdsAddress := map[int]bool{}
	for _, r := range t.rows {
		width = max(width, len(r.Cells))
		for index, cell := range r.Cells {
			if !r.Comment && !holdsAddress[index] && isAddress(t.partsOf(cell)[0]) {
				holdsAddress[index] = true
			}
		}
	}
	switch {
	case len(holdsAddress) == 0:
		return whyNoAddress(t.rows)
	case tabular.IsTooLarge(width, len(t.rows)):
		return tabular.ErrTooLarge
	}

	for index := range width {
		c := &column{index: index, name: strconv.Itoa(index + 1)}
		t.columns = append(t.columns, c)
		if holdsAddress[index] {
			t.addressColumns = append(t.addressColumns, c)
		}
	}
	return nil
}

// whyNoAddress explains a file in which no address stands alone in a cell.
func whyNoAddress(rows []row) error {
	withAt := xslices.Filter(rows, row.hasAtSign)
	var crowded []string
	for _, r := range withAt {
		if addressParser.StartsWithAddress(r.String()) && len(mailaddr.FindAll(r.String())) == 2 {
			crowded = append(crowded, strconv.Itoa(r.Line))
		}
	}
	switch {
	case len(withAt) == 0:
		return errNoAddress
	case len(crowded) == 1:
		return fmt.Errorf("line %s has two addresses, and only one may be meant. %s", crowded[0], saveInstead)
	case len(crowded) > 1:
		return fmt.Errorf("lines %s each have two addresses, and only one may be meant. %s", words.Some(crowded, 10), saveInstead)
	default:
		return fmt.Errorf("the file is not a list or a table: line %d has text other than addresses, or an invalid address: %s. %s",
			withAt[0].Line, quote(withAt[0].String()), saveInstead)
	}
}

// columnsCalled returns the columns that an option names: by heading, or else by number, or else by the end of a JSON path.
func (t *table) columnsCalled(name string) []*column {
	var byHeading, byNumber, byPath []*column
	for _, c := range t.columns {
		switch {
		case textnorm.Equal(c.name, name):
			byHeading = append(byHeading, c)
		case strconv.Itoa(c.index+1) == name:
			byNumber = append(byNumber, c)
		case t.shape == records && strings.HasSuffix(strings.ToLower(c.name), "."+strings.ToLower(name)):
			byPath = append(byPath, c)
		}
	}
	switch {
	case len(byHeading) > 0:
		return byHeading
	case len(byNumber) > 0:
		return byNumber
	default:
		return byPath
	}
}

// reference names a column in an option: by its heading, or by its number if the heading is not unique.
func (t *table) reference(c *column) string {
	if len(t.columnsCalled(c.name)) == 1 {
		return c.name
	}
	return strconv.Itoa(c.index + 1)
}

// chooseOwnColumns finds the people's addresses: in the column that the user named, in a known export's columns,
// in the only column of addresses of a table without headings, or under the headings that mean the row's own address.
func (t *table) chooseOwnColumns() error {
	switch {
	case t.options.Column != "":
		return t.takeColumn(t.options.Column)
	case t.export.isKnown():
		t.own = columnsHeaded(t.addressColumns, t.export.addresses)
		return nil
	case len(t.addressColumns) == 1 && !t.hasHeading():
		t.own = t.addressColumns
		return nil
	}

	t.own = xslices.Filter(t.addressColumns, t.isOwnColumn)
	main := xslices.Filter(t.own, func(c *column) bool { return !isAliasHeading(c.heading) })
	if len(main) > 0 {
		t.own = main
	}
	if len(t.own) > 0 && t.ownColumnsAreClear() {
		return nil
	}

	if len(t.addressColumns) > 1 {
		problem := "the table has several columns of addresses: " + namesOf(t.addressColumns)
		return t.askColumn(problem, "Pick the column that lists "+t.they+" with --column NAME, or by its number")
	}
	name := t.addressColumns[0].name
	problem := fmt.Sprintf("the only addresses are under %s (line %d), and that column might not list %s",
		quote(name), max(t.heading.Line, 1), t.they)
	return t.askColumn(problem, "If these people are "+t.they+", add --column "+words.ShellQuote(words.Excerpt(name)))
}

func (t *table) isOwnColumn(c *column) bool {
	if t.options.staff && saysLeft(c.heading) {
		return false
	}
	return isOwnAddressHeading(c.heading) || (len(t.columns) == 1 && t.isTitle(c.heading))
}

// ownColumnsAreClear reports whether the own columns agree in every row, and no other column could be meant.
func (t *table) ownColumnsAreClear() bool {
	for _, c := range t.addressColumns {
		// A directory's JSON has the manager too, but there each field says whose address it holds.
		if t.shape != records && !slices.Contains(t.own, c) && !isAliasHeading(c.heading) {
			return false
		}
	}
	return xslices.All(t.body, func(r row) bool { return len(t.ownAddresses(r)) <= 1 })
}

func (t *table) takeColumn(name string) error {
	t.own = xslices.Filter(t.columnsCalled(name), func(c *column) bool { return slices.Contains(t.addressColumns, c) })
	switch {
	case len(t.own) == 0:
		return fmt.Errorf("no column of addresses is named %s; choose from %s", quote(name), namesOf(t.addressColumns))
	case len(t.own) > 1:
		return fmt.Errorf("several columns are named %s; give --column the number of the column that lists %s", quote(name), t.they)
	}

	heading := t.own[0].heading
	if !isAmong(heading, t.export.addresses) && !isOwnAddressHeading(heading) {
		t.export = export{} // The export's status and aliases are about someone else.
	}
	return nil
}

// ownAddresses returns the different addresses in a row's own columns. The name that Microsoft
// gives every user in its own domain counts only if there is no other address.
func (t *table) ownAddresses(r row) []string {
	var addresses []string
	for _, c := range t.own {
		cell := c.of(r)
		parts := t.partsOf(cell)
		if len(parts) > 1 && isAliasHeading(c.heading) {
			cell = parts[0] // The other parts are aliases.
		}
		address := withoutDeletedPrefix(addressParser.One(cell))
		if address != "" && !r.Comment && !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}

	preferred := xslices.Filter(addresses, func(address string) bool { return !strings.HasSuffix(address, ".onmicrosoft.com") })
	if len(preferred) > 0 {
		return preferred
	}
	return addresses
}

// addressOf returns a row's main address, or "".
func (t *table) addressOf(r row) string {
	addresses := t.ownAddresses(r)
	if len(addresses) == 0 {
		return ""
	}
	return addresses[0]
}

func (t *table) hasHeading() bool { return len(t.heading.Cells) > 0 }

func (t *table) hasFilter() bool { return len(t.options.Where) > 0 }
