package leavers

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/dates"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// guardLeaver holds back a chosen row of a leaver list. anyDated says that some chosen row has a leaving date.
func (t *table) guardLeaver(e *entry, r row, anyDated bool) {
	takesWholeFile := t.options.AllRows && !t.hasFilter()
	needsDate := anyDated && !takesWholeFile && !t.isChosenByStatus(r)
	other := t.otherFutureDate(r)

	switch {
	case e.timing == never && e.standing == left:
		e.hold(e.reason + ", which means no date, but the status says that the person has left")
	case e.isInFuture():
		e.outcome = waiting
	case e.timing == rehired, e.timing == unclear:
		e.hold(e.reason)
	case e.timing == undated && needsDate:
		e.hold("has no date under " + quote(t.columnsOf(leavingDate)[0].name) + ", but other chosen rows have a date")
	case t.hasUndecidedDate(r):
		e.hold("has a leaving date that is still to be decided")
	case e.timing == passed && e.standing == stays && !t.options.AllRows:
		e.hold(e.reason + ", but the status says that the person stays")
	case t.hasOpposedStatuses(r):
		e.hold("has several statuses, and one status says that the person stays")
	case other.isInFuture():
		e.outcome = waiting
		e.reason = other.reason
	case other.timing == unclear:
		e.hold(other.reason)
	}
}

// isChosenByStatus reports whether the filter took a row by a status that does not say "stays".
func (t *table) isChosenByStatus(r row) bool {
	return slices.ContainsFunc(t.columnsOf(status), func(c *column) bool {
		return c.isFiltered() && c.meaning(c.of(r)) != stays
	})
}

// hasUndecidedDate finds "TBD", which otherwise counts as no date.
func (t *table) hasUndecidedDate(r row) bool {
	return slices.ContainsFunc(t.columnsOf(leavingDate), func(c *column) bool { return strings.EqualFold(c.of(r), "tbd") })
}

// hasOpposedStatuses finds a JSON record with several jobs, one of which goes on.
func (t *table) hasOpposedStatuses(r row) bool {
	for _, c := range t.statuses {
		meanings := xslices.Map(t.partsOf(c.of(r)), c.meaning)
		if len(meanings) > 1 && slices.Contains(meanings, stays) {
			return true
		}
	}
	return false
}

// otherFutureDate judges a date that has not come, in a note or in a column that may hold the leaving date.
// In a known export, and under a filter, the only such column is "Effective date".
func (t *table) otherFutureDate(r row) tenure {
	future := dates.FindAfter(t.noteOf(r), t.options.Now)
	for _, c := range t.columnsOf(otherDate) {
		if !slices.ContainsFunc(c.dates.Readings(c.of(r)), t.options.Now.Before) {
			continue
		}
		if isEffectiveField(c.field) {
			return t.judgeDate(c, c.of(r))
		}
		if !t.hasFilter() && !t.export.isKnown() {
			future = c.of(r)
		}
	}
	if future == "" {
		return tenure{}
	}
	return tenure{timing: unclear, reason: "has the future date " + quote(future) + ", which may be the leaving date"}
}

// guardStaff settles a row of a roster. Its dates can overrule the filter, so that nobody who still works here is missed.
func (t *table) guardStaff(e *entry, r row) {
	if t.options.AllRows && e.outcome == taken {
		return
	}
	rejecting := t.rejecting(r)
	isServingNotice := e.timing == notDue && allHaveRole(rejecting, status)
	isLeftOutByUnclearDate := e.timing == unclear && len(rejecting) > 0 && allHaveRole(rejecting, leavingDate)

	switch {
	case e.timing == rehired && e.standing == left:
		e.hold(e.reason + ", but the status says that the person has left")
	case e.outcome == leftOut && (e.timing == rehired || isServingNotice):
		e.outcome = taken
		e.note = e.reason
	case e.outcome == leftOut && isLeftOutByUnclearDate, e.outcome == taken && e.mayHaveLeft():
		e.hold(e.reason)
	case e.outcome == taken && e.standing == unsaid && t.followsExportStatus():
		e.hold("has a status that is not known: " + t.statuses[0].describe([]row{r}))
	}
}

func allHaveRole(columns []*column, wanted role) bool {
	return xslices.All(columns, func(c *column) bool { return c.role == wanted })
}

// contradicts reports whether a row that was not taken says that its person does not belong on the list.
// A row that the filter left out only for its department, or the like, says nothing.
func (t *table) contradicts(e *entry, r row) bool {
	if e.outcome != leftOut {
		return e.outcome != taken
	}
	hasNotLeftByDate := len(t.columnsOf(leavingDate)) > 0 && e.timing != passed
	switch {
	case !t.options.staff && hasNotLeftByDate && e.standing != left:
		return true
	case e.standing != unsaid:
		return e.standing == t.opposite
	default:
		return !allHaveRole(t.rejecting(r), descriptive)
	}
}

// holdContradicted holds back a row if another row of the same person says the opposite.
func holdContradicted(entries []*entry, whom subject) {
	against := map[string]*entry{}
	for _, e := range entries {
		takenAgainstItsStatus := e.outcome == taken && e.standing == whom.opposite
		if e.contradicts || (takenAgainstItsStatus && against[e.email] == nil) {
			against[e.email] = e
		}
	}

	for _, e := range entries {
		other := against[e.email]
		if e.outcome != taken || other == nil {
			continue
		}
		// Two rows that were both taken disagree only if their statuses do.
		agrees := other.outcome == taken && e.standing != whom.expected
		isEarlierEmployment := whom.expected == stays && !other.ended.IsZero() && e.started.After(other.ended.Time)
		if !agrees && !isEarlierEmployment {
			e.hold("disagrees with " + other.place.String())
		}
	}
}
