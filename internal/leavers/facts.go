package leavers

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// factReader reads what a row says of its person: the status, the dates and any note.
type factReader struct {
	table *table
	now   time.Time
	// statuses decide a row's standing. A value in one of deletionMarks means that the account is deleted.
	statuses, deletionMarks  []*column
	leavingDates, startDates []*column
}

// noteOf is what a row says in free text.
func (f *factReader) noteOf(r row) string {
	var notes []string
	if r.note != "" {
		notes = append(notes, r.note)
	}
	for _, c := range f.table.columnsOf(freeText) {
		if c.of(r) != "" {
			notes = append(notes, c.of(r))
		}
	}
	return strings.Join(notes, "; ")
}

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

// timing is what a row's dates say. Where a row has several leaving dates, the later constant wins.
type timing int

const (
	undated timing = iota
	// never is a leaving date in neverYear.
	never
	passed
	rehired
	notDue
	unclear
)

// neverYear is what some systems write as the leaving date of someone who stays.
const neverYear = 9999

// tenure is a row's timing, with the words for it.
type tenure struct {
	timing timing
	reason string
	// started is the latest start date. ended is the latest leaving date that has passed.
	started, ended datedCell
}

// datedCell is a time, and the name of the column that has it.
type datedCell struct {
	time.Time
	column string
}

func (t tenure) mayHaveLeft() bool { return t.timing == passed || t.timing == unclear }

func (t tenure) isInFuture() bool { return t.timing == notDue || t.timing == never }

// judgeDate judges one leaving date. It has passed only if every reading of it has passed.
func (c *column) judgeDate(text string, now time.Time) tenure {
	if lacksDate(text) {
		return tenure{}
	}
	readings := c.dates.Readings(text)
	future := xslices.Filter(readings, now.Before)
	has := "has " + quote(text) + " under " + quote(c.name)
	isNotDue := "has a future date: " + quote(c.name) + " is " + text
	switch {
	case len(readings) == 0:
		return tenure{timing: unclear, reason: has + ", which cannot be read as a date"}
	case len(future) == 0:
		ended := datedCell{Time: slices.MaxFunc(readings, time.Time.Compare), column: c.name}
		return tenure{timing: passed, reason: has + ", so the person may have left", ended: ended}
	case len(future) < len(readings):
		day := future[0].Format("2 January 2006")
		return tenure{timing: unclear, reason: has + ", which is not clear: it may mean " + day + ". Write the date as year-month-day"}
	case future[0].Year() >= neverYear:
		return tenure{timing: never, reason: isNotDue}
	default:
		return tenure{timing: notDue, reason: isNotDue}
	}
}

// tenureOf judges all the dates of a row together.
func (f *factReader) tenureOf(r row) tenure {
	whole := tenure{started: f.latestStart(r)}
	for _, c := range f.leavingDates {
		for _, text := range f.table.partsOf(c.of(r)) {
			one := c.judgeDate(text, f.now)
			if one.timing > whole.timing {
				whole.timing = one.timing
				whole.reason = one.reason
			}
			if one.ended.After(whole.ended.Time) {
				whole.ended = one.ended
			}
		}
	}

	startedAgain := whole.started.After(whole.ended.Time)
	switch {
	case whole.timing == passed && startedAgain:
		whole.timing = rehired
		whole.reason = "may have been hired again: " + quote(whole.started.column) + " is later than " + quote(whole.ended.column)
	case whole.timing == notDue && !whole.ended.IsZero() && !startedAgain:
		whole.timing = unclear
		whole.reason += ", but " + quote(whole.ended.column) + " has passed"
	}
	return whole
}

func (f *factReader) latestStart(r row) datedCell {
	var latest datedCell
	for _, c := range f.startDates {
		for _, text := range f.table.partsOf(c.of(r)) {
			for _, start := range c.dates.Readings(text) {
				if start.After(latest.Time) && start.Year() < neverYear {
					latest = datedCell{Time: start, column: c.name}
				}
			}
		}
	}
	return latest
}

func (f *factReader) isDated(r row) bool { return f.tenureOf(r).timing != undated }

// hasUndecidedDate finds "TBD", which otherwise counts as no date.
func (f *factReader) hasUndecidedDate(r row) bool {
	return slices.ContainsFunc(f.leavingDates, func(c *column) bool { return strings.EqualFold(c.of(r), "tbd") })
}
