package leavers

import (
	"math"
	"regexp"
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
		d := readDate(r.cell(column), time.UTC)
		if d.valid() {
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

// readingsOf returns the times that a text under a date's heading can be. There are none if it is no date.
func (t *table) readingsOf(c *column, text string) []time.Time {
	zone := t.options.Now.Location()
	d := readDate(text, zone)
	if !d.valid() {
		d = readNumberAsDate(text, zone, t.epochDays)
	}
	if !d.valid() {
		return nil
	}
	return d.readings(c.order)
}

func isDate(text string) bool { return readDate(text, time.UTC).valid() }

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
			if d.dayFirst.After(now) || (d.monthFirst.After(now) && !d.wholeMonth) {
				return found
			}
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
	return (d.valid() && max(d.dayFirst.Year(), d.monthFirst.Year()) <= 1970) || strings.HasPrefix(cell, "0001-01-01")
}

var (
	// clockTime has the hour, minute, second, half of the day, zone's name, and the offset's hours and minutes.
	clockTime = regexp.MustCompile(`t?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\b\.?)?` +
		`\s*(z\b|utc|gmt|[a-z]{1,2}[sd]?t\b)?(?:\s*([+-]\d\d?):?(\d\d)?\b)?`)
	datePart   = regexp.MustCompile(`\d+|\pL+`)
	dotNetDate = regexp.MustCompile(`^/Date\((-?\d+)[^)]*\)/$`)
)

// zoneHours has the zones whose name is clear.
var zoneHours = map[string]int{"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "jst": 9, "est": -5, "edt": -4, "pst": -8, "pdt": -7}

// readClock returns the time of day in a text and its zone. A zone that is not known is taken for the last on Earth,
// so that nobody goes early.
func readClock(text string, local *time.Location) (sinceMidnight time.Duration, zone *time.Location) {
	found := clockTime.FindStringSubmatch(text)
	if found == nil {
		return 0, local
	}
	number := func(group int) int {
		n, _ := strconv.Atoi(found[group]) // A part that is absent counts as zero.
		return n
	}
	hour := number(1)
	switch found[4] {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	hours, isKnown := zoneHours[found[5]]
	switch {
	case strings.HasPrefix(found[6], "-"):
		zone = time.FixedZone("", number(6)*3600-number(7)*60)
	case found[6] != "":
		zone = time.FixedZone("", number(6)*3600+number(7)*60)
	case isKnown:
		zone = time.FixedZone("", hours*3600)
	case found[5] != "":
		zone = time.FixedZone("", -12*3600)
	default:
		zone = local
	}
	return time.Duration(hour*3600+number(2)*60+number(3)) * time.Second, zone
}

// readDate reads a date in figures or with its month's name. A day without a time counts from its start.
func readDate(text string, local *time.Location) date {
	if len(text) > 60 || !strings.ContainsAny(text, "0123456789") {
		return date{}
	}
	found := dotNetDate.FindStringSubmatch(text)
	if found != nil {
		millis, _ := strconv.ParseInt(found[1], 10, 64) // One that is too large is the largest.
		return exactly(time.UnixMilli(millis).UTC())
	}
	clock, zone := readClock(fold(text), local)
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
	day := func(year, month, day string) time.Time { return calendarDay(year, month, day, clock, zone) }
	monthNumber := strconv.Itoa(month)
	switch {
	case month > 0 && len(numbers) == 1 && len(numbers[0]) == 4:
		first := day(numbers[0], monthNumber, "1")
		return date{dayFirst: first, monthFirst: first.AddDate(0, 1, -1), wholeMonth: true}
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
func calendarDay(year, month, day string, clock time.Duration, zone *time.Location) time.Time {
	if len(year) == 2 {
		year = "20" + year
	}
	t, err := time.Parse("2006-1-2", year+"-"+month+"-"+day)
	if err != nil {
		return time.Time{}
	}
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, int(clock.Seconds()), 0, zone)
}

// readNumberAsDate reads what is a date only under a date's heading: a spreadsheet's count of
// days, 20261231, or seconds or milliseconds since 1970.
func readNumberAsDate(text string, zone *time.Location, epochDays int) date {
	text = strings.Replace(text, ",", ".", 1)
	whole, _, _ := strings.Cut(text, ".")
	n, err := strconv.ParseFloat(text, 64)
	days := int(n) + epochDays
	switch {
	case err != nil:
		return date{}
	case len(whole) == 5 && days >= 36526: // Before 2000 it is more likely some other number.
		return exactly(time.Date(1899, 12, 30+days, 0, 0, int(math.Mod(n, 1)*24*3600), 0, zone))
	case len(whole) == 8 && (strings.HasPrefix(whole, "20") || strings.HasPrefix(whole, "9999")):
		return exactly(calendarDay(whole[:4], whole[4:6], whole[6:], 0, zone))
	case len(whole) == 10:
		return exactly(time.Unix(int64(n), 0))
	case len(whole) == 13:
		return exactly(time.UnixMilli(int64(n)))
	default:
		return date{}
	}
}
