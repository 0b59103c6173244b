package leavers

import "slices"

// standing is what a status says of a person.
type standing int

const (
	unsaid standing = iota
	stays
	left
)

// meaning is what one value of a status column says.
func (c *column) meaning(text string) standing {
	switch {
	case c.known != nil && isAmong(text, c.known.stays):
		return stays
	case c.known != nil && isAmong(text, c.known.left), isLeftValue(text):
		return left
	case isStayValue(text):
		return stays
	case !isBoolean(text):
		return unsaid
	case isYes(text) == isLeftFlag(fieldOf(c.name)):
		return left
	default:
		return stays
	}
}

// statusColumns returns the columns that speak for a row: a known export's status, or those that the user chose by.
// Failing that, it is every status. Under a filter that means only those whose heading says so.
func (t *table) statusColumns() []*column {
	found := t.columnsOf(status)
	known := only(found, func(c *column) bool { return c.known != nil })
	filtered := only(found, (*column).isFiltered)
	switch {
	case len(known) > 0:
		return known
	case len(filtered) > 0:
		return filtered
	case len(t.options.Where) > 0:
		return only(found, func(c *column) bool { return isStatusHeading(fieldOf(c.name)) || isStayFlag(fieldOf(c.name)) })
	default:
		return found
	}
}

// standingOf is what a row's status says. A person who has left by one column has left.
func (t *table) standingOf(r row) standing {
	if t.isDeleted(r) {
		return left
	}
	says := unsaid
	for _, c := range t.statuses {
		cell := r.cell(c.index)
		if !isContractWord(lettersOf(cell)) || t.tenureOf(r).timing != passed {
			says = max(says, c.meaning(cell))
		}
	}
	return says
}

func (t *table) isDeleted(r row) bool {
	for _, c := range t.columns {
		cell := r.cell(c.index)
		if slices.Contains(t.addressColumns, c.index) && deletedPrefix.MatchString(cell) && !slices.Contains(t.otherPeople, c.index) {
			return true
		}
		if cell != "" && !isNo(cell) && isAmong(c.name, t.export.gone) {
			return true
		}
	}
	return false
}

// goesByKnownStatus reports whether a known export's status decides, because the user has not said otherwise.
func (t *table) goesByKnownStatus() bool {
	return t.export.name != "" && !t.statuses[0].isFiltered() && !t.options.AllRows
}
