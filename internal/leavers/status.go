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

// standingOf is what a row's statuses say together.
func (f *factReader) standingOf(r row) standing {
	if f.isDeleted(r) {
		return left
	}
	says := unsaid
	for _, c := range f.statuses {
		isEndedContract := isContractValue(textnorm.Letters(c.of(r))) && f.tenureOf(r).timing == passed
		if !isEndedContract {
			says = max(says, c.meaning(c.of(r)))
		}
	}
	return says
}

// isDeleted reports whether a directory marks a row's account as deleted or archived.
func (f *factReader) isDeleted(r row) bool {
	for _, c := range f.table.addressColumns {
		if deletedPrefix.MatchString(c.of(r)) && !namesAnotherPerson(c.heading) {
			return true
		}
	}
	for _, c := range f.deletionMarks {
		if c.of(r) != "" && !isNo(c.of(r)) {
			return true
		}
	}
	return false
}

func (f *factReader) allHave(rows []row, wanted standing) bool {
	return xslices.All(rows, func(r row) bool { return f.standingOf(r) == wanted })
}

// hasOpposedStatuses finds a JSON record with several jobs, one of which goes on.
func (f *factReader) hasOpposedStatuses(r row) bool {
	for _, c := range f.statuses {
		meanings := xslices.Map(f.table.partsOf(c.of(r)), c.meaning)
		if len(meanings) > 1 && slices.Contains(meanings, stays) {
			return true
		}
	}
	return false
}
