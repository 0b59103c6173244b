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

type column struct {
	index int
	// heading may be empty. name is the heading or else the column's number, and field is fieldOf(heading).
	heading, name, field string
	role                 role
	dates                dates.Column
	// export is set on the status of a known export.
	export *export
	// wanted and unwanted are the values of --where.
	wanted, unwanted []string
}

func (c *column) of(r row) string { return r.Cell(c.index) }

func (t *table) assignRoles() {
	for _, c := range t.columns {
		c.role = t.roleOf(c)
		if t.export.isKnown() && textnorm.Equal(c.heading, t.export.status) {
			c.role = status
			c.export = &t.export
		}
		if c.role == leavingDate || c.role == startDate || c.role == otherDate {
			c.dates = dates.Column{Zone: t.options.Now.Location(), From1904: t.from1904}
			for _, r := range t.body {
				c.dates.Learn(c.of(r))
			}
		}
	}
}

// roleOf gives the role of the first rule that fits.
func (t *table) roleOf(c *column) role {
	texts := xslices.Map(c.tally(t.people), func(v value) string { return v.text })
	filled := xslices.Filter(texts, func(text string) bool { return text != "" })
	isOwn := !namesAnotherPerson(c.heading)
	mayBeOwnDate := isOwn && mayHoldDates(c.heading, filled)
	hasStatusValue := slices.ContainsFunc(filled, isStatusValue)

	switch {
	case slices.Contains(t.addressColumns, c) && !isNoteField(c.field), isSecretHeading(c.heading):
		return descriptive
	case isStatusField(c.field), isFlag(c.field, filled):
		return status
	case len(filled) > 0 && xslices.All(filled, isBoolean):
		return unknown
	case isAmong(c.heading, t.export.leavingDates), mayBeOwnDate && isLeavingDateHeading(c.heading):
		return leavingDate
	case isAmong(c.heading, t.export.startDates), mayBeOwnDate && isStartDateHeading(c.heading):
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
	case t.hasDescriptiveValues(c, texts):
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

// hasDescriptiveValues recognises codes, row numbers, departments and names by their distinct texts.
func (t *table) hasDescriptiveValues(c *column, texts []string) bool {
	if groupHeading.MatchString(c.heading) {
		return false
	}
	areDistinct := len(texts) == len(t.people)
	if areDistinct && (xslices.All(texts, identifier.MatchString) || isNumbering(texts)) {
		return true
	}
	return xslices.All(texts, isDepartment) || t.holdsNames(c)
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
func (t *table) holdsNames(c *column) bool {
	alike := 0
	for _, r := range t.people {
		name := c.of(r)
		if name == "" || len(name) > maxHeading || strings.Contains(name, "@") || saysStay(name) {
			return false
		}
		if mailaddr.Resembles(name, t.addressOf(r)) {
			alike++
		}
	}
	return 2*alike > len(t.people)
}

// columnsOf returns the columns that have one of the roles.
func (t *table) columnsOf(roles ...role) []*column {
	return xslices.Filter(t.columns, func(c *column) bool { return slices.Contains(roles, c.role) })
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
