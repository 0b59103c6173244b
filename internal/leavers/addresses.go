package leavers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// addressReader knows which addresses in a row belong to the row's person.
type addressReader struct {
	table *table
	// export is the known export that describes these people, or the zero export.
	export export
	// own are the columns with the person's main address.
	own, aliases []*column
}

func newAddressReader(t *table, options Options) (*addressReader, error) {
	a := &addressReader{table: t, export: recognise(t.heading.Cells, t.addressColumns)}
	if err := a.chooseOwnColumns(options); err != nil {
		return nil, err
	}
	a.aliases = a.aliasColumns()
	return a, nil
}

// chooseOwnColumns finds the people's addresses: in the column that the user named, in a known export's columns,
// in the only column of addresses of a table without headings, or under the headings that mean the row's own address.
func (a *addressReader) chooseOwnColumns(options Options) error {
	t := a.table
	they := options.subject().they
	switch {
	case options.Column != "":
		return a.takeColumn(options.Column, they)
	case a.export.isKnown():
		a.own = columnsHeaded(t.addressColumns, a.export.addresses)
		return nil
	case len(t.addressColumns) == 1 && !t.hasHeading():
		a.own = t.addressColumns
		return nil
	}

	a.own = xslices.Filter(t.addressColumns, func(c *column) bool {
		mayList := isOwnAddressHeading(c.heading) || (len(t.columns) == 1 && t.isTitle(c.heading))
		return mayList && (!options.staff || !saysLeft(c.heading))
	})
	main := xslices.Filter(a.own, func(c *column) bool { return !isAliasHeading(c.heading) })
	if len(main) > 0 {
		a.own = main
	}
	if len(a.own) > 0 && a.ownColumnsAreClear() {
		return nil
	}

	if len(t.addressColumns) > 1 {
		problem := "the table has several columns of addresses: " + namesOf(t.addressColumns)
		return newAsker(t, options).askColumn(problem, "Pick the column that lists "+they+" with --column NAME, or by its number")
	}
	name := t.addressColumns[0].name
	problem := fmt.Sprintf("the only addresses are under %s (line %d), and that column might not list %s",
		quote(name), max(t.heading.Line, 1), they)
	return newAsker(t, options).askColumn(problem, "If these people are "+they+", add --column "+words.ShellQuote(words.Excerpt(name)))
}

// ownColumnsAreClear reports whether the own columns agree in every row, and no other column could be meant.
func (a *addressReader) ownColumnsAreClear() bool {
	for _, c := range a.table.addressColumns {
		// A directory's JSON has the manager too, but there each field says whose address it holds.
		if a.table.shape != records && !slices.Contains(a.own, c) && !isAliasHeading(c.heading) {
			return false
		}
	}
	return !slices.ContainsFunc(a.table.body, a.ownColumnsDisagree)
}

// ownColumnsDisagree reports a row whose own columns may name more than one person. A cell with several
// addresses counts too: in {"email": …, "leavers": […]}, the leavers are no aliases of the requester.
func (a *addressReader) ownColumnsDisagree(r row) bool {
	addresses := a.ownAddresses(r)
	if len(addresses) != 1 {
		return len(addresses) > 1
	}
	isAnother := func(address string) bool { return address != addresses[0] }
	for _, c := range a.own {
		cell := c.of(r)
		if !isAliasHeading(c.heading) && !isAddress(cell) && slices.ContainsFunc(mailAddressesIn(cell), isAnother) {
			return true
		}
	}
	return false
}

func (a *addressReader) takeColumn(name, they string) error {
	a.own = xslices.Filter(a.table.columnsCalled(name), func(c *column) bool { return slices.Contains(a.table.addressColumns, c) })
	switch {
	case len(a.own) == 0:
		return fmt.Errorf("no column of addresses is named %s; choose from %s", quote(name), namesOf(a.table.addressColumns))
	case len(a.own) > 1:
		return fmt.Errorf("several columns are named %s; give --column the number of the column that lists %s", quote(name), they)
	}

	heading := a.own[0].heading
	if !isAmong(heading, a.export.addresses) && !isOwnAddressHeading(heading) {
		a.export = export{} // The export's status and aliases are about someone else.
	}
	return nil
}

// ownAddresses returns the different addresses in a row's own columns. The name that Microsoft
// gives every user in its own domain counts only if there is no other address.
func (a *addressReader) ownAddresses(r row) []string {
	var addresses []string
	for _, c := range a.own {
		cell := c.of(r)
		parts := a.table.partsOf(cell)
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
func (a *addressReader) addressOf(r row) string {
	addresses := a.ownAddresses(r)
	if len(addresses) == 0 {
		return ""
	}
	return addresses[0]
}

// aliasColumns returns the columns with addresses of the row's person. If the user chose a column such as
// the manager's, there are none: the row's aliases belong to someone else.
func (a *addressReader) aliasColumns() []*column {
	main := a.own[0].heading
	if !a.export.isKnown() && !isOwnAddressHeading(main) {
		return nil
	}
	return xslices.Filter(a.table.columns, func(c *column) bool {
		areAccounts := accountHeading.MatchString(main) && accountHeading.MatchString(c.heading)
		isSameAccount := areAccounts && !textnorm.Equal(main, c.heading)
		isInExport := isAmong(c.heading, a.export.addresses) || isAmong(c.heading, a.export.aliases)
		return slices.Contains(a.own, c) || isInExport || isSameAccount || isAliasHeading(c.heading)
	})
}

// aliasesOf returns a row's other addresses, except one that the row also gives for a manager or the like.
func (a *addressReader) aliasesOf(r row, email string) []Alias {
	seen := []string{email}
	for _, c := range a.table.addressColumns {
		if namesAnotherPerson(c.heading) {
			seen = append(seen, mailaddr.FindAll(c.of(r))...)
		}
	}

	var aliases []Alias
	for _, c := range a.aliases {
		for _, address := range mailAddressesIn(c.of(r)) {
			if !slices.Contains(seen, address) {
				seen = append(seen, address)
				aliases = append(aliases, Alias{Email: address, From: a.table.place(r.Line), Column: c.name})
			}
		}
	}
	return aliases
}
