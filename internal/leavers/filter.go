package leavers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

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
		return Condition{}, errors.New("write it as COLUMN=VALUE or COLUMN!=VALUE, such as Status=Terminated")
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
			problem := "no column is named " + quote(condition.Column)
			return t.withColumns(&ChoiceError{Problem: problem, Advice: "Correct the name after --where"})
		case len(found) > 1:
			return fmt.Errorf("--where: %s fits %s; give a whole name or a number", quote(condition.Column), t.names(found))
		}
		c := t.columns[found[0]]
		if condition.Not {
			c.unwanted = append(c.unwanted, condition.Value)
		} else {
			c.wanted = append(c.wanted, condition.Value)
		}
		// Whoever takes the rows with a date as leavers, or those without one as staff, has named the leaving date.
		if c.role == otherDate && condition.Value == "" && condition.Not != t.options.staff {
			c.role = leavingDate
		}
	}
	return t.refuseIdleExclusion()
}

// refuseIdleExclusion catches a slip of spelling after != on a status, which would keep every row.
func (t *table) refuseIdleExclusion() error {
	for _, c := range t.columnsOf(status) {
		excludes := func(r row) bool { return slices.Contains(t.rejecting(r), c) }
		isOther := func(r row) bool { return c.meaning(r.cell(c.index)) == t.others }
		if len(c.unwanted) > 0 && !slices.ContainsFunc(t.body, excludes) && slices.ContainsFunc(t.people, isOther) {
			idle := Condition{Column: c.name, Value: c.unwanted[0], Not: true}
			return fmt.Errorf("%s leaves out no row: %s. Correct the value", idle.flag(), words.Clean(c.describe(t.people)))
		}
	}
	return nil
}

func (c *column) isFiltered() bool { return len(c.wanted)+len(c.unwanted) > 0 }

// holds reports whether a cell has a value. A leaving date such as 0000-00-00 is empty, and on a roster so is one that has not come.
func (t *table) holds(r row, c *column, value string) bool {
	cell := r.cell(c.index)
	if value == "" && c.role == leavingDate {
		when := t.judgeDate(c, cell).timing
		return when == undated || (t.options.staff && (when == notDue || when == never))
	}
	return sameText(cell, value) || isAmong(value, t.partsOf(cell))
}

// rejecting returns the columns by which the filter leaves a row out.
func (t *table) rejecting(r row) []*column {
	return only(t.columns, func(c *column) bool {
		held := func(value string) bool { return t.holds(r, c, value) }
		return slices.ContainsFunc(c.unwanted, held) || (len(c.wanted) > 0 && !slices.ContainsFunc(c.wanted, held))
	})
}

// filteredValues words what the filtered columns hold in some rows, so that a value in another spelling is seen.
func (t *table) filteredValues(rows []row) string {
	filtered := only(t.columns, func(c *column) bool { return c.isFiltered() || c.known != nil })
	return words.Clean(strings.Join(xslices.Map(filtered, func(c *column) string { return c.describe(rows) }), "; "))
}
