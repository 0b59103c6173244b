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
	// isTitle recognises a title of the kind of list that the user asked for.
	isTitle func(text string) bool
	// heading has no cells if the table has no heading. titles stand above it, and body below it.
	heading      row
	titles, body []row
	// people are the rows of the body that have an address. firstPerson is the index in rows of the first one.
	people      []row
	firstPerson int
	// addressColumns are the columns that have an address in some row.
	columns, addressColumns []*column
}

func newTable(s *sheet, options Options) (*table, error) {
	t := &table{sheet: s, isTitle: options.subject().isTitle, body: s.rows}
	if err := t.findColumns(); err != nil {
		return nil, err
	}
	t.splitAtHeading(options.Column)
	// A text in sections has no single heading, so this refusal comes before any question about columns.
	return t, t.refuseSections()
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

func (t *table) hasHeading() bool { return len(t.heading.Cells) > 0 }

// columnsOf returns the columns that have one of the roles.
func (t *table) columnsOf(roles ...role) []*column {
	return xslices.Filter(t.columns, func(c *column) bool { return slices.Contains(roles, c.role) })
}

func (t *table) describeColumns() []string {
	return xslices.Map(t.columns, func(c *column) string { return words.Clean(c.describe(t.people)) })
}

// excerpt shows a row without its secrets.
func (t *table) excerpt(r row) string {
	var secrets []string
	for _, c := range t.columns {
		if c.of(r) != "" && isSecretHeading(c.heading) {
			secrets = append(secrets, c.of(r))
		}
	}
	// The longest goes first, because one secret may be a part of another.
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) })

	text := r.String()
	if !xslices.All(secrets, func(secret string) bool { return strings.Contains(text, secret) }) {
		// The file escapes a secret, as CSV does with a quote. The cells have it as it is searched for.
		text = strings.Join(r.Filled(), ", ")
	}
	for _, secret := range secrets {
		text = strings.ReplaceAll(text, secret, words.Hidden)
	}
	return words.Excerpt(text)
}

func (t *table) report(r row, reason string) Line {
	return Line{Place: t.place(r.Line), Text: t.excerpt(r), Reason: reason}
}
