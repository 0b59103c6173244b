package leavers

import (
	"slices"
	"time"
)

// timing is what a row's dates say. Where a row has several leaving dates, the later constant wins.
type timing int

const (
	undated timing = iota
	// never is the year 9999, which some systems write for someone who stays.
	never
	passed
	rehired
	notDue
	unclear
)

// tenure is a row's timing, with the words for it.
type tenure struct {
	timing timing
	reason string
	// started and ended are the latest start and the latest leaving date that has passed.
	started, ended time.Time
}

func (t tenure) mayHaveLeft() bool { return t.timing == passed || t.timing == unclear }

func (t *table) judgeDate(c *column, text string) tenure {
	if lacksDate(text) {
		return tenure{}
	}
	readings := t.readingsOf(c, text)
	future := only(readings, t.options.Now.Before)
	has := "has " + quote(text) + " under " + quote(c.name)
	switch {
	case len(readings) == 0:
		return tenure{timing: unclear, reason: has + ", which is no date that can be read"}
	case len(future) == 0:
		return tenure{timing: passed, reason: has + ", so may have left", ended: slices.MaxFunc(readings, time.Time.Compare)}
	case len(future) < len(readings):
		day := future[0].Format("2 January 2006")
		return tenure{timing: unclear, reason: has + ", which is not clear: it may mean " + day + ". Write it as year-month-day"}
	case future[0].Year() >= 9999:
		return tenure{timing: never, reason: "is not yet due: " + quote(c.name) + " is " + text}
	default:
		return tenure{timing: notDue, reason: "is not yet due: " + quote(c.name) + " is " + text}
	}
}

// tenureOf judges all the dates of a row together.
func (t *table) tenureOf(r row) tenure {
	var whole tenure
	var ended time.Time
	var endedUnder, startedUnder string
	for _, c := range t.columnsOf(leavingDate) {
		for _, text := range t.partsOf(r.cell(c.index)) {
			one := t.judgeDate(c, text)
			if one.timing > whole.timing {
				whole = one
			}
			if one.ended.After(ended) {
				ended = one.ended
				endedUnder = quote(c.name)
			}
		}
	}
	whole.ended = ended
	for _, c := range t.columnsOf(startDate) {
		for _, text := range t.partsOf(r.cell(c.index)) {
			for _, start := range t.readingsOf(c, text) {
				if start.After(whole.started) && start.Year() < 9999 {
					whole.started = start
					startedUnder = quote(c.name)
				}
			}
		}
	}
	startedAgain := whole.started.After(ended)
	switch {
	case whole.timing == passed && startedAgain:
		whole.timing = rehired
		whole.reason = "may have been hired again: " + startedUnder + " is later than " + endedUnder
	case whole.timing == notDue && !ended.IsZero() && !startedAgain:
		whole.timing = unclear
		whole.reason = whole.reason + ", but " + endedUnder + " has passed"
	}
	return whole
}

// guardLeaver holds back a chosen row of a leaver list. anyDated says that some chosen row has a leaving date.
func (t *table) guardLeaver(e *entry, r row, anyDated bool) {
	takesAll := t.options.AllRows && len(t.options.Where) == 0
	future := t.otherFutureDate(r)
	switch {
	case e.timing == never && e.standing == left:
		e.hold(e.reason + ", which stands for no date, but its status says that the person has left")
	case e.timing == notDue, e.timing == never:
		e.fate = waiting
	case e.timing == rehired, e.timing == unclear:
		e.hold(e.reason)
	case e.timing == undated && anyDated && !takesAll && !t.isChosenByStatus(r):
		e.hold("has no date under " + quote(t.columnsOf(leavingDate)[0].name) + ", and other chosen rows have one")
	case slices.ContainsFunc(t.columnsOf(leavingDate), func(c *column) bool { return isUndecided(r.cell(c.index)) }):
		e.hold("has a leaving date that is still to be decided")
	case e.timing == passed && e.standing == stays && !t.options.AllRows:
		e.hold(e.reason + ", but its status says that the person stays")
	case t.hasOpposedStatuses(r):
		e.hold("has several statuses, and one says that the person stays")
	case future.timing == notDue, future.timing == never:
		e.fate = waiting
		e.reason = future.reason
	case future.timing == unclear:
		e.hold(future.reason)
	}
}

// isChosenByStatus reports whether the filter took a row by a status that does not say "stays".
func (t *table) isChosenByStatus(r row) bool {
	return slices.ContainsFunc(t.columnsOf(status), func(c *column) bool { return c.isFiltered() && c.meaning(r.cell(c.index)) != stays })
}

// hasOpposedStatuses finds a JSON record with several jobs, of which one goes on.
func (t *table) hasOpposedStatuses(r row) bool {
	return slices.ContainsFunc(t.statuses, func(c *column) bool {
		parts := t.partsOf(r.cell(c.index))
		return len(parts) > 1 && slices.ContainsFunc(parts, func(text string) bool { return c.meaning(text) == stays })
	})
}

// otherFutureDate judges a date that has not come, in a note or in a column that may hold the leaving date.
// Once the user has chosen rows, the only such column is "Effective date".
func (t *table) otherFutureDate(r row) tenure {
	future := futureDateIn(t.noteOf(r), t.options.Now)
	for _, c := range t.columnsOf(otherDate) {
		cell := r.cell(c.index)
		switch {
		case !slices.ContainsFunc(t.readingsOf(c, cell), t.options.Now.Before):
		case isEffectiveDateHeading(fieldOf(c.name)):
			return t.judgeDate(c, cell)
		case len(t.options.Where) == 0 && t.export.name == "":
			future = cell
		}
	}
	if future == "" {
		return tenure{}
	}
	return tenure{timing: unclear, reason: "has the future date " + quote(future) + ", which may be the leaving date"}
}

// guardStaff settles a row of a roster. Its dates can overrule the filter, so that nobody who still works here is missed.
func (t *table) guardStaff(e *entry, r row) {
	rejecting := t.rejecting(r)
	onlyBy := func(wanted role) bool { return all(rejecting, func(c *column) bool { return c.role == wanted }) }
	switch {
	case t.options.AllRows && e.fate == taken:
	case e.timing == rehired && e.standing == left:
		e.hold(e.reason + ", but its status says that the person has left")
	case e.fate == leftOut && (e.timing == rehired || (e.timing == notDue && onlyBy(status))):
		e.fate = taken
		e.note = e.reason
	case e.fate == leftOut && e.timing == unclear && len(rejecting) > 0 && onlyBy(leavingDate):
		e.hold(e.reason)
	case e.fate == taken && e.mayHaveLeft():
		e.hold(e.reason)
	case e.fate == taken && e.standing == unsaid && t.goesByKnownStatus():
		e.hold("has a status that is not known: " + t.statuses[0].describe([]row{r}))
	}
}

// holdContradicted holds back a row where another row of the same person says the opposite.
func holdContradicted(entries []*entry, whom subject) {
	against := map[string]*entry{}
	for _, e := range entries {
		if e.objects {
			against[e.email] = e
		}
	}
	for _, e := range entries {
		if e.fate == taken && e.standing == whom.others && against[e.email] == nil {
			against[e.email] = e
		}
	}
	for _, e := range entries {
		other := against[e.email]
		switch {
		case e.fate != taken || other == nil:
		case other.fate == taken && e.standing != whom.theirStanding:
		case whom.theirStanding == stays && !other.ended.IsZero() && e.started.After(other.ended):
			// The other row is an earlier employment.
		default:
			e.hold("disagrees with " + other.place.String())
		}
	}
}
