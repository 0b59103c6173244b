package leavers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Condition is one COLUMN=VALUE or, with Not, one COLUMN!=VALUE.
type Condition struct {
	Column, Value string
	Not           bool
}

// ParseCondition reads COLUMN=VALUE or COLUMN!=VALUE. An empty value stands for an empty cell.
func ParseCondition(text string) (Condition, error) {
	column, value, found := strings.Cut(text, "=")
	column, not := strings.CutSuffix(column, "!")
	if !found || strings.TrimSpace(column) == "" {
		return Condition{}, errors.New("write the condition as COLUMN=VALUE or COLUMN!=VALUE, such as Status=Terminated")
	}
	return Condition{Column: strings.TrimSpace(column), Value: strings.TrimSpace(value), Not: not}, nil
}

// flag writes the condition as it can be pasted into a shell.
func (c Condition) flag() string {
	sign := "="
	if c.Not {
		sign = "!="
	}
	return "--where " + words.ShellQuote(words.Excerpt(c.Column)+sign+words.Excerpt(c.Value))
}

// bindFilter gives each condition to its column.
func (t *table) bindFilter() error {
	for _, condition := range t.options.Where {
		found := t.columnsCalled(condition.Column)
		switch {
		case len(found) == 0:
			return &ChoiceError{
				Problem: "no column is named " + quote(condition.Column),
				Advice:  "Correct the name after --where",
				Columns: t.describeColumns(),
			}
		case len(found) > 1:
			return fmt.Errorf("--where: %s matches %s; give the column's full name or its number", quote(condition.Column), namesOf(found))
		}

		c := found[0]
		if condition.Not {
			c.unwanted = append(c.unwanted, condition.Value)
		} else {
			c.wanted = append(c.wanted, condition.Value)
		}

		// A user who takes the rows with a date as leavers, or the rows without one as staff, has named the leaving date.
		takesDatedLeavers := condition.Not && !t.options.staff
		takesUndatedStaff := !condition.Not && t.options.staff
		if c.role == otherDate && condition.Value == "" && (takesDatedLeavers || takesUndatedStaff) {
			c.role = leavingDate
		}
	}
	return t.refuseIdleExclusion()
}

// refuseIdleExclusion catches a misspelt value after != on a status, which would keep every row.
func (t *table) refuseIdleExclusion() error {
	for _, c := range t.columnsOf(status) {
		isExcluded := func(r row) bool { return t.rejects(c, r) }
		if len(c.unwanted) == 0 || slices.ContainsFunc(t.body, isExcluded) {
			continue
		}
		if slices.ContainsFunc(t.people, func(r row) bool { return c.meaning(c.of(r)) == t.opposite }) {
			idle := Condition{Column: c.name, Value: c.unwanted[0], Not: true}
			return fmt.Errorf("%s leaves out no row: %s. Correct the value", idle.flag(), words.Clean(c.describe(t.people)))
		}
	}
	return nil
}

func (c *column) isFiltered() bool { return len(c.wanted) > 0 || len(c.unwanted) > 0 }

// hasValue reports whether a cell has a value of --where. A leaving date such as 0000-00-00 counts as empty.
// On a roster, a leaving date that has not come counts as empty too.
func (t *table) hasValue(r row, c *column, value string) bool {
	cell := c.of(r)
	if value == "" && c.role == leavingDate {
		date := t.judgeDate(c, cell)
		return date.timing == undated || (t.options.staff && date.isInFuture())
	}
	return textnorm.Equal(cell, value) || isAmong(value, t.partsOf(cell))
}

// rejects reports whether the conditions on one column leave a row out.
func (t *table) rejects(c *column, r row) bool {
	inCell := func(value string) bool { return t.hasValue(r, c, value) }
	if slices.ContainsFunc(c.unwanted, inCell) {
		return true
	}
	return len(c.wanted) > 0 && !slices.ContainsFunc(c.wanted, inCell)
}

// rejecting returns the columns by which the filter leaves a row out.
func (t *table) rejecting(r row) []*column {
	return xslices.Filter(t.columns, func(c *column) bool { return t.rejects(c, r) })
}

// filteredValues says what the filtered columns hold in some rows, so that the user sees a value in another spelling.
func (t *table) filteredValues(rows []row) string {
	var parts []string
	for _, c := range t.columns {
		if c.isFiltered() || c.export != nil {
			parts = append(parts, c.describe(rows))
		}
	}
	return words.Clean(strings.Join(parts, "; "))
}
