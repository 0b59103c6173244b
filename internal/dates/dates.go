// Package dates reads dates as people and their systems write them: in figures or with a month's name, in several
// languages, with or without a time. It never guesses. A text such as 03/04/2026 gives both times that it can mean.
package dates

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/textnorm"
)

// maxLength is the length of the longest text that can be a date.
const maxLength = 60

// date is what a text can mean. The two readings are equal where the text is clear. An impossible reading is zero.
type date struct {
	dayFirst, monthFirst time.Time
	// wholeMonth means that no day is given. The readings are then the first and the last day of the month.
	wholeMonth bool
}

func exactly(t time.Time) date { return date{dayFirst: t, monthFirst: t} }

func (d date) valid() bool { return !d.dayFirst.IsZero() || !d.monthFirst.IsZero() }

// IsDate reports whether a text is a date wherever it stands. A bare number is not: see Column.Readings.
func IsDate(text string) bool { return parse(text, time.UTC).valid() }

// IsZero recognises what systems write in place of no date, such as 0000-00-00 or 1900-01-01. An empty text is zero too.
func IsZero(text string) bool {
	const activeDirectoryNever = "9223372036854775807"
	if strings.Trim(text, "0-./: ") == "" || text == activeDirectoryNever || strings.HasPrefix(text, "0001-01-01") {
		return true
	}
	d := parse(text, time.UTC)
	return d.valid() && d.dayFirst.Year() <= 1970 && d.monthFirst.Year() <= 1970
}

// Column reads the texts of one column of dates.
type Column struct {
	// Zone is the zone of a text that names none. It must not be nil.
	Zone *time.Location
	// From1904 means that a spreadsheet's count of days starts in 1904, not in 1900.
	From1904 bool

	sawDayFirst, sawMonthFirst bool
}

// Learn notes what one of the column's texts shows about the order of day and month.
func (c *Column) Learn(text string) {
	d := parse(text, time.UTC)
	switch {
	case !d.valid():
	case d.monthFirst.IsZero():
		c.sawDayFirst = true
	case d.dayFirst.IsZero():
		c.sawMonthFirst = true
	}
}

// Readings returns the times that a text can mean: none if it is no date, otherwise one or two, which may be equal.
// A day without a time counts from its start. In a column of dates, some bare numbers are dates too.
func (c *Column) Readings(text string) []time.Time {
	d := parse(text, c.Zone)
	if !d.valid() {
		d = c.parseNumber(text)
	}
	switch {
	case !d.valid():
		return nil
	case d.wholeMonth:
		return []time.Time{d.dayFirst, d.monthFirst}
	case d.dayFirst.IsZero():
		return []time.Time{d.monthFirst}
	case d.monthFirst.IsZero(), c.sawDayFirst && !c.sawMonthFirst:
		return []time.Time{d.dayFirst}
	case c.sawMonthFirst && !c.sawDayFirst:
		return []time.Time{d.monthFirst}
	default:
		return []time.Time{d.dayFirst, d.monthFirst}
	}
}

// parseNumber reads a spreadsheet's count of days, a date such as 20261231, or seconds or milliseconds since 1970.
func (c *Column) parseNumber(text string) date {
	const (
		daysUntil1904 = 1462
		// A count of days before the year 2000 is more likely some other number.
		daysUntil2000 = 36526
	)
	text = strings.Replace(text, ",", ".", 1)
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return date{}
	}
	days := int(number)
	if c.From1904 {
		days += daysUntil1904
	}

	digits, _, _ := strings.Cut(text, ".")
	startsWithYear := strings.HasPrefix(digits, "20") || strings.HasPrefix(digits, "9999")
	switch {
	case len(digits) == 5 && days >= daysUntil2000:
		seconds := int(math.Mod(number, 1) * 24 * 3600)
		return exactly(time.Date(1899, 12, 30+days, 0, 0, seconds, 0, c.Zone))
	case len(digits) == 8 && startsWithYear:
		return exactly(clock{zone: c.Zone}.on(digits[:4], digits[4:6], digits[6:]))
	case len(digits) == 10:
		return exactly(time.Unix(int64(number), 0))
	case len(digits) == 13:
		return exactly(time.UnixMilli(int64(number)))
	default:
		return date{}
	}
}

// datesInText are searched one by one, because "day 2030" would otherwise take the year away from 2030-03-31.
var datesInText = []*regexp.Regexp{
	regexp.MustCompile(`\d{1,4}[-./年]\d{1,2}[-./月]\d{1,4}`),
	regexp.MustCompile(`\d{1,2}\w{0,2}[. -]+(?:of )?\pL{3,10}[.,-]* ?\d{4}`),
	regexp.MustCompile(`\pL{3,10}\.? \d{1,2}\w{0,2},? \d{4}`),
	regexp.MustCompile(`\pL{3,10} \d{4}`),
}

// FindAfter returns a date inside a free text that may be later than now, or "". A month counts from its first day.
func FindAfter(text string, now time.Time) string {
	for _, pattern := range datesInText {
		for _, found := range pattern.FindAllString(text, -1) {
			d := parse(found, now.Location())
			if d.dayFirst.After(now) || (d.monthFirst.After(now) && !d.wholeMonth) {
				return found
			}
		}
	}
	return ""
}

var (
	numberOrWord = regexp.MustCompile(`\d+|\pL+`)
	dotNetDate   = regexp.MustCompile(`^/Date\((-?\d+)[^)]*\)/$`)
)

// parse reads a date in figures or with the name of its month.
func parse(text string, local *time.Location) date {
	if len(text) > maxLength || !strings.ContainsAny(text, "0123456789") {
		return date{}
	}
	found := dotNetDate.FindStringSubmatch(text)
	if found != nil {
		millis, _ := strconv.ParseInt(found[1], 10, 64) // A number that is too large gives the largest.
		return exactly(time.UnixMilli(millis).UTC())
	}

	at, day := cutClock(textnorm.Fold(text), local)
	numbers, month := splitDay(day)
	if month != "" {
		return withMonthName(at, month, numbers)
	}
	switch {
	case len(numbers) != 3:
		return date{}
	case len(numbers[0]) == 4 || strings.ContainsAny(text, "年년"):
		return exactly(at.on(numbers[0], numbers[1], numbers[2]))
	default:
		return date{
			dayFirst:   at.on(numbers[2], numbers[1], numbers[0]),
			monthFirst: at.on(numbers[2], numbers[0], numbers[1]),
		}
	}
}

// splitDay returns the numbers in a text, and the number of the month that it names.
// It returns nothing if the text has a word that is no part of a date.
func splitDay(text string) (numbers []string, month string) {
	for _, part := range numberOrWord.FindAllString(text, -1) {
		named := monthNamed(part)
		switch {
		case part[0] <= '9':
			numbers = append(numbers, part)
		case named > 0 && month == "":
			month = strconv.Itoa(named)
		case !isFiller(part):
			return nil, ""
		}
	}
	return numbers, month
}

func withMonthName(at clock, month string, numbers []string) date {
	switch {
	case len(numbers) == 1 && len(numbers[0]) == 4:
		first := at.on(numbers[0], month, "1")
		return date{dayFirst: first, monthFirst: first.AddDate(0, 1, -1), wholeMonth: true}
	case len(numbers) == 2 && len(numbers[0]) == 4:
		return exactly(at.on(numbers[0], month, numbers[1]))
	case len(numbers) == 2:
		return exactly(at.on(numbers[1], month, numbers[0]))
	default:
		return date{}
	}
}
