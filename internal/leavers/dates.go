package leavers

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// date is what a text can mean. The two readings are equal where it is clear, and one is zero where it is impossible.
type date struct {
	dayFirst, monthFirst time.Time
	// wholeMonth means that no day is given. The readings are then the month's first and last.
	wholeMonth bool
}

func exactly(t time.Time) date { return date{dayFirst: t, monthFirst: t} }

func (d date) valid() bool { return !d.dayFirst.IsZero() || !d.monthFirst.IsZero() }

// dateOrder is what a column's other dates show of how it writes day and month.
type dateOrder struct{ notDayFirst, notMonthFirst bool }

func orderOf(rows []row, column int) dateOrder {
	var order dateOrder
	for _, r := range rows {
		if d := readDate(r.cell(column), time.UTC); d.valid() {
			order.notDayFirst = order.notDayFirst || d.dayFirst.IsZero()
			order.notMonthFirst = order.notMonthFirst || d.monthFirst.IsZero()
		}
	}
	return order
}

// readings returns the times that a date can be in its column.
func (d date) readings(order dateOrder) []time.Time {
	switch {
	case d.wholeMonth:
		return []time.Time{d.dayFirst, d.monthFirst}
	case d.dayFirst.IsZero(), order.notDayFirst && !order.notMonthFirst:
		return []time.Time{d.monthFirst}
	case d.monthFirst.IsZero(), order.notMonthFirst && !order.notDayFirst:
		return []time.Time{d.dayFirst}
	default:
		return []time.Time{d.dayFirst, d.monthFirst}
	}
}

// verdict says why a row is held back, and has no reason for one that is due.
type verdict struct {
	reason string
	// certain means that the row was understood, so holding it back leaves nothing undone.
	certain bool
	// never marks the year 9999, and passed is the date of a row that is due.
	never  bool
	passed time.Time
}

func (c column) judgeDate(cell string, now time.Time) verdict {
	if lacksDate(cell) {
		return verdict{}
	}
	d := readDate(cell, now.Location())
	if !d.valid() && c.kind == leavingDate {
		d = readNumberAsDate(cell, now.Location())
	}
	if !d.valid() {
		return verdict{reason: "has " + quote(cell) + " under " + quote(c.name) + ", which is no date that can be read"}
	}
	readings := d.readings(c.dates)
	future := slices.DeleteFunc(slices.Clone(readings), func(t time.Time) bool { return !t.After(now) })
	switch {
	case len(future) == 0:
		return verdict{passed: slices.MaxFunc(readings, time.Time.Compare)}
	case len(future) < len(readings) && d.wholeMonth:
		return verdict{reason: "has " + quote(cell) + " under " + quote(c.name) + ", which names no day, so it may not be due"}
	case len(future) < len(readings):
		return verdict{reason: "has " + quote(cell) + " under " + quote(c.name) + ", where day and month cannot be told apart: " +
			future[0].Format("2 January 2006") + " is not yet due. Write it as year-month-day"}
	case c.kind == otherDate:
		return verdict{reason: "has the future date " + quote(cell) + " under " + quote(c.name) + ", which may be the leaving date"}
	default:
		return verdict{reason: "is not yet due: " + quote(c.name) + " is " + cell, certain: true, never: future[0].Year() == 9999}
	}
}

// datesInText are searched one by one, since "day 2030" would otherwise swallow the year of 2030-03-31.
var datesInText = []*regexp.Regexp{
	regexp.MustCompile(`\d{1,4}[-./年]\d{1,2}[-./月]\d{1,4}`),
	regexp.MustCompile(`\d{1,2}\w{0,2}[. -]+(?:of )?\pL{3,10}[.,-]* ?\d{4}`),
	regexp.MustCompile(`\pL{3,10}\.? \d{1,2}\w{0,2},? \d{4}`),
	regexp.MustCompile(`\pL{3,10} \d{4}`),
}

// futureDateIn returns a date in a free text that has not come, or nothing.
func futureDateIn(text string, now time.Time) string {
	for _, pattern := range datesInText {
		for _, found := range pattern.FindAllString(text, -1) {
			d := readDate(found, now.Location())
			if d.dayFirst.After(now) || d.monthFirst.After(now) && !d.wholeMonth {
				return found
			}
		}
	}
	return ""
}

// judgeDates holds back a row by all its dates together. Where they disagree, the row was not understood.
func judgeDates(r row, columns []column, note string, now time.Time) verdict {
	var held verdict
	var left time.Time
	leftUnder, hasStatus := "", false
	for _, c := range columns {
		hasStatus = hasStatus || c.kind == status
		if c.kind != leavingDate && c.kind != otherDate {
			continue
		}
		v := c.judgeDate(r.cell(c.index), now)
		switch {
		case v.reason != "" && (held.reason == "" || held.certain):
			held = v
		case c.kind == leavingDate && v.passed.After(left):
			left, leftUnder = v.passed, quote(c.name)
		}
	}
	switch {
	case held.certain && leftUnder != "":
		return verdict{reason: held.reason + ", but " + leftUnder + " has passed"}
	case held.certain && held.never && hasStatus:
		return verdict{reason: held.reason + ", which stands for no date, whatever its status says"}
	case held.reason != "":
		return held
	}
	if start := startAfter(left, r, columns); start != "" {
		return verdict{reason: "may have been hired again: " + quote(start) + " is later than " + leftUnder}
	}
	if future := futureDateIn(note, now); future != "" {
		return verdict{reason: "has a note with the future date " + quote(future) + ", which may be the leaving date"}
	}
	return verdict{}
}

// startAfter returns the heading of a start date that may be later than a leaving date, or nothing.
func startAfter(left time.Time, r row, columns []column) string {
	for _, c := range columns {
		if left.IsZero() || !isStartDateHeading(c.name) {
			continue
		}
		if start := readDate(r.cell(c.index), left.Location()); start.valid() && slices.ContainsFunc(start.readings(c.dates), left.Before) {
			return c.name
		}
	}
	return ""
}

const activeDirectoryNever = "9223372036854775807"

// lacksDate recognises an empty cell, and the dates that systems write in place of none.
func lacksDate(cell string) bool {
	if strings.Trim(cell, "0-./: ") == "" || isPlaceholder(cell) || cell == activeDirectoryNever {
		return true
	}
	d := readDate(cell, time.UTC)
	return d.valid() && max(d.dayFirst.Year(), d.monthFirst.Year()) <= 1970 || strings.HasPrefix(cell, "0001-01-01")
}

var (
	clockTime  = regexp.MustCompile(`t?\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|gmt|[a-z]{1,2}[sd]?t)?(?:\s*[+-]\d\d:?\d\d)?`)
	datePart   = regexp.MustCompile(`\d+|\pL+`)
	dotNetDate = regexp.MustCompile(`^/Date\((\d+)[^)]*\)/$`)
)

// readDate reads a date in figures or with its month's name. A day counts from its start in zone.
func readDate(text string, zone *time.Location) date {
	if len(text) > 60 || !strings.ContainsAny(text, "0123456789") {
		return date{}
	}
	if instant, err := time.Parse(time.RFC3339, text); err == nil {
		return exactly(instant)
	}
	if found := dotNetDate.FindStringSubmatch(text); found != nil {
		return readNumberAsDate(found[1], zone)
	}
	var numbers []string
	month := 0
	for _, part := range datePart.FindAllString(clockTime.ReplaceAllString(fold(text), " "), -1) {
		spelled := monthNamed(part)
		switch {
		case part[0] <= '9':
			numbers = append(numbers, part)
		case spelled > 0 && month == 0:
			month = spelled
		case !isDateFiller(part):
			return date{}
		}
	}
	day := func(year, month, day string) time.Time { return calendarDay(year, month, day, zone) }
	monthNumber := strconv.Itoa(month)
	switch {
	case month > 0 && len(numbers) == 1 && len(numbers[0]) == 4:
		first := day(numbers[0], monthNumber, "1")
		return date{first, first.AddDate(0, 1, -1), true}
	case month > 0 && len(numbers) == 2 && len(numbers[0]) == 4:
		return exactly(day(numbers[0], monthNumber, numbers[1]))
	case month > 0 && len(numbers) == 2:
		return exactly(day(numbers[1], monthNumber, numbers[0]))
	case month == 0 && len(numbers) == 3 && (len(numbers[0]) == 4 || strings.ContainsAny(text, "年년")):
		return exactly(day(numbers[0], numbers[1], numbers[2]))
	case month == 0 && len(numbers) == 3:
		return date{dayFirst: day(numbers[2], numbers[1], numbers[0]), monthFirst: day(numbers[2], numbers[0], numbers[1])}
	default:
		return date{}
	}
}

// calendarDay is zero for a day that does not exist. A year of two digits is in this century.
func calendarDay(year, month, day string, zone *time.Location) time.Time {
	if len(year) == 2 {
		year = "20" + year
	}
	t, _ := time.ParseInLocation("2006-1-2", year+"-"+month+"-"+day, zone)
	return t
}

// readNumberAsDate reads what is a date only under a date's heading: a spreadsheet's count of
// days, 20261231, or seconds or milliseconds since 1970.
func readNumberAsDate(text string, zone *time.Location) date {
	whole, _, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	n, err := strconv.ParseInt(whole, 10, 64)
	if err != nil {
		return date{}
	}
	switch len(whole) {
	case 5:
		if n < 36526 { // Before 2000 it is more likely some other number.
			return date{}
		}
		return exactly(time.Date(1899, 12, 30+int(n), 0, 0, 0, 0, zone))
	case 8:
		if !strings.HasPrefix(whole, "20") && !strings.HasPrefix(whole, "9999") {
			return date{}
		}
		return exactly(calendarDay(whole[:4], whole[4:6], whole[6:], zone))
	case 10:
		return exactly(time.Unix(n, 0))
	case 13:
		return exactly(time.UnixMilli(n))
	default:
		return date{}
	}
}
