package leavers

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// role is what a column is for.
type role int

const (
	// An unknown column may say who leaves, so the user is asked if rows differ in it.
	unknown role = iota
	// A descriptive column says who someone is, as a name or a department does.
	descriptive
	status
	freeText
	leavingDate
	startDate
	otherDate
)

type column struct {
	index int
	name  string
	role  role
	order dateOrder
	// known is set on the status of a known export.
	known *export
	// wanted and unwanted are the values of --where.
	wanted, unwanted []string
}

func (t *table) assignRoles() {
	for _, c := range t.columns {
		c.role = t.roleOf(c)
		if c.role == leavingDate || c.role == startDate || c.role == otherDate {
			c.order = orderOf(t.body, c.index)
		}
		if t.export.name != "" && sameText(c.name, t.export.status) {
			c.role = status
			c.known = &t.export
		}
	}
}

func (t *table) roleOf(c *column) role {
	heading := t.heading.cell(c.index)
	field := fieldOf(heading)
	texts := xslices.Map(c.tally(t.people), func(v value) string { return v.text })
	filled := only(texts, func(text string) bool { return text != "" })
	isTrueOrFalse := len(filled) > 0 && all(filled, isBoolean)
	isOwn := !namesAnotherPerson(heading)
	switch {
	case slices.Contains(t.addressColumns, c.index) && !isNoteHeading(field), isSecretHeading(heading):
		return descriptive
	case isTrueOrFalse && (isStayFlag(field) || isLeftFlag(field)), isStatusHeading(field):
		return status
	case isTrueOrFalse:
		return unknown
	case isAmong(heading, t.export.leavingDates), isOwn && isLeavingDateHeading(heading) && mayHoldDates(heading, filled):
		return leavingDate
	case isAmong(heading, t.export.startDates), isOwn && isStartDateHeading(heading):
		return startDate
	case isNoteHeading(field):
		return freeText
	case isOwn && slices.ContainsFunc(filled, isStatusWord):
		return status
	case slices.ContainsFunc(filled, isStatusWord), slices.ContainsFunc(filled, isStayRemark):
		return unknown
	case isDescriptive(heading):
		return descriptive
	case slices.ContainsFunc(filled, isDate):
		return otherDate
	case kindWord.MatchString(heading):
		return unknown
	case len(filled) == len(t.people) && areIdentifiers(filled), all(texts, isDepartment), t.holdsNames(c):
		return descriptive
	default:
		return unknown
	}
}

// mayHoldDates is false for a column such as "Termination" with the value "Voluntary".
func mayHoldDates(heading string, texts []string) bool {
	hasDigit := func(text string) bool { return strings.ContainsAny(text, "0123456789") }
	return len(texts) == 0 || slices.ContainsFunc(texts, hasDigit) || dateWord.MatchString(heading)
}

// areIdentifiers recognises codes, or the rows' numbers. Two rows are too few for that: 1 and 2 can be a status.
func areIdentifiers(texts []string) bool {
	isNumbering := len(texts) > 2 && strings.TrimSuffix(texts[len(texts)-1], ".") == strconv.Itoa(len(texts))
	return isNumbering || all(texts, identifier.MatchString)
}

// holdsNames recognises a column of names by most of them resembling their row's address.
func (t *table) holdsNames(c *column) bool {
	alike := only(t.people, func(r row) bool {
		return isPersonName(r.cell(c.index)) && resembles(r.cell(c.index), addressIn(r.cell(t.own[0])))
	})
	return 2*len(alike) > len(t.people)
}

func (t *table) columnsOf(roles ...role) []*column {
	return only(t.columns, func(c *column) bool { return slices.Contains(roles, c.role) })
}

// value is a text of a column, and how many rows have it.
type value struct {
	text  string
	count int
}

func (v value) String() string {
	if v.text == "" {
		return "empty (" + words.Count(v.count, "row") + ")"
	}
	return fmt.Sprintf("%s (%s)", quote(v.text), words.Count(v.count, "row"))
}

// tally counts a column's texts regardless of case, in the order in which they come.
func (c *column) tally(rows []row) []value {
	var values []value
	index := map[string]int{}
	for _, r := range rows {
		key := strings.ToLower(r.cell(c.index))
		if _, seen := index[key]; !seen {
			index[key] = len(values)
			values = append(values, value{text: r.cell(c.index)})
		}
		values[index[key]].count++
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
