package leavers

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// standing is what a status says about a person. Where a row has several statuses, the later constant wins.
type standing int

const (
	unsaid standing = iota
	stays
	left
)

// meaning is what one value of a status column says.
func (c *column) meaning(text string) standing {
	if !isStatusField(c.field) {
		text = strings.ToLower(text) // Under a heading such as "Active", T and F are booleans too.
	}
	switch {
	case c.export != nil && isAmong(text, c.export.stays):
		return stays
	case c.export != nil && isAmong(text, c.export.left), isLeftValue(text):
		return left
	case isWorkingValue(textnorm.Letters(text)):
		return stays
	case !isBoolean(text):
		return unsaid
	case isYes(text) == c.yesMeansLeft():
		return left
	default:
		return stays
	}
}

// yesMeansLeft tells a column such as "Suspended" from a column such as "Enabled".
func (c *column) yesMeansLeft() bool {
	if c.export != nil {
		return slices.ContainsFunc(c.export.left, isYes)
	}
	return isLeftFlag(c.field)
}

// statusColumns returns the columns that decide a row's standing: a known export's status, or else the statuses that
// the filter names. A filter on other columns leaves the statuses that have a clear heading. Without a filter, all count.
func (t *table) statusColumns() []*column {
	all := t.columnsOf(status)
	ofExport := xslices.Filter(all, func(c *column) bool { return c.export != nil })
	filtered := xslices.Filter(all, (*column).isFiltered)
	switch {
	case len(ofExport) > 0:
		return ofExport
	case len(filtered) > 0:
		return filtered
	case t.hasFilter():
		return xslices.Filter(all, func(c *column) bool { return isStatusField(c.field) || isStayFlag(c.field) })
	default:
		return all
	}
}

// standingOf is what a row's statuses say together.
func (t *table) standingOf(r row) standing {
	if t.isDeleted(r) {
		return left
	}
	says := unsaid
	for _, c := range t.statuses {
		isEndedContract := isContractValue(textnorm.Letters(c.of(r))) && t.tenureOf(r).timing == passed
		if !isEndedContract {
			says = max(says, c.meaning(c.of(r)))
		}
	}
	return says
}

// isDeleted reports whether a directory marks a row's account as deleted or archived.
func (t *table) isDeleted(r row) bool {
	for _, c := range t.addressColumns {
		if deletedPrefix.MatchString(c.of(r)) && !namesAnotherPerson(c.heading) {
			return true
		}
	}
	for _, c := range t.deletionMarks {
		if c.of(r) != "" && !isNo(c.of(r)) {
			return true
		}
	}
	return false
}

// followsExportStatus reports whether a known export's status chooses the rows, because the user has not said otherwise.
func (t *table) followsExportStatus() bool {
	return t.export.isKnown() && !t.statuses[0].isFiltered() && !t.options.AllRows
}
