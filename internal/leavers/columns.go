package leavers

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/dates"
	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// role is what a column is for.
type role int

const (
	// An unknown column may say who leaves, so the user is asked if its rows differ.
	unknown role = iota
	// A descriptive column says who someone is, as a name or a department does.
	descriptive
	status
	freeText
	leavingDate
	startDate
	// An otherDate column has dates under a heading that is not known.
	otherDate
)

// column is a column of a table. assignRoles sets role, dates and export, and nothing changes a column after that.
type column struct {
	index int
	// heading may be empty. name is the heading or else the column's number, and field is fieldOf(heading).
	heading, name, field string
	role                 role
	dates                dates.Column
	// export is set on the status of a known export.
	export *export
}

func (c *column) of(r row) string { return r.Cell(c.index) }

func (c *column) isExportStatus() bool { return c.export != nil }

// assignRoles decides what each column of a table is for.
func assignRoles(t *table, addresses *addressReader, options Options) {
	known := &addresses.export
	for _, c := range t.columns {
		c.role = c.roleIn(t.people, addresses)
		if known.isKnown() && textnorm.Equal(c.heading, known.status) {
			c.role = status
			c.export = known
		}
		if c.role == leavingDate || c.role == startDate || c.role == otherDate {
			c.dates = dates.Column{Zone: options.Now.Location(), From1904: t.from1904}
			for _, r := range t.body {
				c.dates.Learn(c.of(r))
			}
		}
	}

	// A user who takes the rows with a date as leavers, or the rows without one as staff, has named the leaving date.
	for _, condition := range options.Where {
		for _, c := range t.columnsCalled(condition.Column) {
			if c.role == otherDate && condition.Value == "" && condition.Not != options.staff {
				c.role = leavingDate
			}
		}
	}
}

// roleIn gives the role of the first rule that fits.
func (c *column) roleIn(people []row, addresses *addressReader) role {
	texts := xslices.Map(c.tally(people), func(v value) string { return v.text })
	filled := xslices.Filter(texts, func(text string) bool { return text != "" })
	isOwn := !namesAnotherPerson(c.heading)
	mayBeOwnDate := isOwn && mayHoldDates(c.heading, filled)
	hasStatusValue := slices.ContainsFunc(filled, isStatusValue)

	switch {
	case slices.Contains(addresses.table.addressColumns, c) && !isNoteField(c.field), isSecretHeading(c.heading):
		return descriptive
	case isStatusField(c.field), isFlag(c.field, filled):
		return status
	case len(filled) > 0 && xslices.All(filled, isBoolean):
		return unknown
	case isAmong(c.heading, addresses.export.leavingDates), mayBeOwnDate && isLeavingDateHeading(c.heading):
		return leavingDate
	case isAmong(c.heading, addresses.export.startDates), mayBeOwnDate && isStartDateHeading(c.heading):
		return startDate
	case isNoteField(c.field):
		return freeText
	case isOwn && hasStatusValue:
		return status
	case hasStatusValue, slices.ContainsFunc(filled, isStayRemark):
		return unknown
	case isDescriptiveHeading(c.heading):
		return descriptive
	case slices.ContainsFunc(filled, dates.IsDate):
		return otherDate
	case groupHeading.MatchString(c.heading):
		return unknown
	case areCodes(texts, len(people)), xslices.All(texts, isDepartment), c.holdsNames(people, addresses):
		return descriptive
	default:
		return unknown
	}
}

// isFlag recognises a column such as "Enabled" or "Has left" that holds only yes and no.
func isFlag(field string, filled []string) bool {
	isYesOrNo := func(text string) bool { return isBoolean(strings.ToLower(text)) }
	return len(filled) > 0 && xslices.All(filled, isYesOrNo) && (isStayFlag(field) || isLeftFlag(field))
}

var (
	dateHeading = regexp.MustCompile(`(?i)date|day|datum`)
	// groupHeading is the heading of a column that sorts people into groups, whatever its values look like.
	groupHeading = regexp.MustCompile(`(?i)status|state|stage|flag|type|category|result|outcome`)
)

// mayHoldDates is false for a column such as "Termination" with the value "Voluntary".
func mayHoldDates(heading string, filled []string) bool {
	hasDigit := strings.ContainsAny(strings.Join(filled, ""), "0123456789")
	return len(filled) == 0 || hasDigit || dateHeading.MatchString(heading)
}

// areCodes recognises codes or row numbers, with a different text in each row.
func areCodes(texts []string, rows int) bool {
	return len(texts) == rows && (xslices.All(texts, identifier.MatchString) || isNumbering(texts))
}

// isNumbering recognises 1, 2, 3 and so on. Two rows are too few, because 1 and 2 can be a status.
func isNumbering(texts []string) bool {
	for i, text := range texts {
		if strings.TrimSuffix(text, ".") != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(texts) > 2
}

// holdsNames recognises a column in which most cells resemble their row's address, and no cell is a remark.
func (c *column) holdsNames(people []row, addresses *addressReader) bool {
	alike := 0
	for _, r := range people {
		name := c.of(r)
		if name == "" || len(name) > maxHeading || strings.Contains(name, "@") || saysStay(name) {
			return false
		}
		if mailaddr.Resembles(name, addresses.addressOf(r)) {
			alike++
		}
	}
	return 2*alike > len(people)
}

// value is a text of a column, and how many rows have it.
type value struct {
	text  string
	count int
}

func (v value) String() string {
	text := quote(v.text)
	if v.text == "" {
		text = "empty"
	}
	return fmt.Sprintf("%s (%s)", text, words.Count(v.count, "row"))
}

// tally counts a column's texts, ignoring case, in the order in which they come.
func (c *column) tally(rows []row) []value {
	var values []value
	indexOf := map[string]int{}
	for _, r := range rows {
		key := strings.ToLower(c.of(r))
		if _, seen := indexOf[key]; !seen {
			indexOf[key] = len(values)
			values = append(values, value{text: c.of(r)})
		}
		values[indexOf[key]].count++
	}
	return values
}

// describe gives `"Status" is "Active" (7 rows) and "Left" (2 rows)`.
func (c *column) describe(rows []row) string {
	if isSecretHeading(c.name) {
		return quote(c.name) + " is " + words.Hidden
	}
	values := c.tally(rows)
	most := 6
	if len(values) > most {
		most = 2
	}
	return quote(c.name) + " is " + words.Some(xslices.Map(values, value.String), most)
}

// namesOf lists some columns in a message.
func namesOf(columns []*column) string {
	return words.Some(xslices.Map(columns, func(c *column) string { return quote(c.name) }), 10)
}
