package leavers

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/dates"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// guards hold back single rows of a table, whatever the filter says.
type guards struct {
	options Options
	filter  *filter
	facts   *factReader
	// anyDated says that some chosen row has a leaving date.
	anyDated bool
}

// judge gives a row its outcome. On entry, the outcome is what the filter says: taken or leftOut.
func (g guards) judge(e *entry, r row) {
	switch {
	case g.options.staff:
		g.guardStaff(e, r)
	case e.outcome == taken:
		g.guardLeaver(e, r)
	}
	e.contradicts = g.contradicts(e, r)
}

// guardLeaver holds back a chosen row of a leaver list.
func (g guards) guardLeaver(e *entry, r row) {
	takesWholeFile := g.options.AllRows && !g.options.hasFilter()
	needsDate := g.anyDated && !takesWholeFile && !g.filter.isChosenByStatus(r)
	other := g.otherFutureDate(r)

	switch {
	case e.timing == never && e.standing == left:
		e.hold(e.reason + ", which means no date, but the status says that the person has left")
	case e.isInFuture():
		e.outcome = waiting
	case e.timing == rehired, e.timing == unclear:
		e.hold(e.reason)
	case e.timing == undated && needsDate:
		e.hold("has no date under " + quote(g.facts.leavingDates[0].name) + ", but other chosen rows have a date")
	case g.facts.hasUndecidedDate(r):
		e.hold("has a leaving date that is still to be decided")
	case e.timing == passed && e.standing == stays && !g.options.AllRows:
		e.hold(e.reason + ", but the status says that the person stays")
	case g.facts.hasOpposedStatuses(r):
		e.hold("has several statuses, and one status says that the person stays")
	case other.isInFuture():
		e.outcome = waiting
		e.reason = other.reason
	case other.timing == unclear:
		e.hold(other.reason)
	}
}

// otherFutureDate judges a date that has not come, in a note or in a column that may hold the leaving date.
// In a known export, and under a filter, the only such column is "Effective date".
func (g guards) otherFutureDate(r row) tenure {
	future := dates.FindAfter(g.facts.noteOf(r), g.options.Now)
	for _, c := range g.facts.table.columnsOf(otherDate) {
		if !slices.ContainsFunc(c.dates.Readings(c.of(r)), g.options.Now.Before) {
			continue
		}
		if isEffectiveField(c.field) {
			return c.judgeDate(c.of(r), g.options.Now)
		}
		if !g.filter.saysWhoIsMeant() {
			future = c.of(r)
		}
	}
	if future == "" {
		return tenure{}
	}
	return tenure{timing: unclear, reason: "has the future date " + quote(future) + ", which may be the leaving date"}
}

// guardStaff settles a row of a roster. Its dates can overrule the filter, so that nobody who still works here is missed.
func (g guards) guardStaff(e *entry, r row) {
	if g.options.AllRows && e.outcome == taken {
		return
	}
	rejecting := g.filter.rejecting(r)
	isServingNotice := e.timing == notDue && allHaveRole(rejecting, status)
	isLeftOutByUnclearDate := e.timing == unclear && len(rejecting) > 0 && allHaveRole(rejecting, leavingDate)

	switch {
	case e.timing == rehired && e.standing == left:
		e.hold(e.reason + ", but the status says that the person has left")
	case e.outcome == leftOut && (e.timing == rehired || isServingNotice):
		e.outcome = taken
		e.note = e.reason
	case isLeftOutByUnclearDate, e.outcome == taken && e.mayHaveLeft():
		e.hold(e.reason)
	case e.outcome == taken && e.standing == unsaid && g.filter.followsExportStatus():
		e.hold("has a status that is not known: " + g.facts.statuses[0].describe([]row{r}))
	}
}

func allHaveRole(columns []*column, wanted role) bool {
	return xslices.All(columns, func(c *column) bool { return c.role == wanted })
}

// contradicts reports whether a row that was not taken says that its person does not belong on the list.
// A row that the filter left out only for its department, or the like, says nothing.
func (g guards) contradicts(e *entry, r row) bool {
	if e.outcome != leftOut {
		return e.outcome != taken
	}
	hasNotLeftByDate := len(g.facts.leavingDates) > 0 && e.timing != passed
	switch {
	case !g.options.staff && hasNotLeftByDate && e.standing != left:
		return true
	case e.standing != unsaid:
		return e.standing == g.options.subject().opposite
	default:
		return !allHaveRole(g.filter.rejecting(r), descriptive)
	}
}

// holdContradicted holds back a row if another row of the same person says the opposite.
func holdContradicted(entries []*entry, whom subject) {
	against := map[string]*entry{}
	for _, e := range entries {
		if e.contradicts || (e.standing == whom.opposite && against[e.email] == nil) {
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
