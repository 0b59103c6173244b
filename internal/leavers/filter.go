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

// filter selects rows: by the conditions of --where and, on a roster, by what a directory says of each account.
type filter struct {
	table   *table
	options Options
	// wanted and unwanted are the values after = and after !=.
	wanted, unwanted map[*column][]string
	// exportStatus is the status of a known export, or nil.
	exportStatus *column
}

func newFilter(t *table, options Options) (*filter, error) {
	f := &filter{table: t, options: options, wanted: map[*column][]string{}, unwanted: map[*column][]string{}}
	for _, condition := range options.Where {
		found := t.columnsCalled(condition.Column)
		switch {
		case len(found) == 0:
			problem := "no column is named " + quote(condition.Column)
			return nil, &ChoiceError{Problem: problem, Advice: "Correct the name after --where", Columns: t.describeColumns()}
		case len(found) > 1:
			return nil, fmt.Errorf("--where: %s matches %s; give the column's full name or its number",
				quote(condition.Column), namesOf(found))
		case condition.Not:
			f.unwanted[found[0]] = append(f.unwanted[found[0]], condition.Value)
		default:
			f.wanted[found[0]] = append(f.wanted[found[0]], condition.Value)
		}
	}
	i := slices.IndexFunc(t.columns, (*column).isExportStatus)
	if i >= 0 {
		f.exportStatus = t.columns[i]
	}
	return f, f.refuseIdleExclusion()
}

// refuseIdleExclusion catches a misspelt value after != on a status, which would keep every row.
func (f *filter) refuseIdleExclusion() error {
	for _, c := range f.table.columnsOf(status) {
		isExcluded := func(r row) bool { return f.rejects(c, r) }
		if len(f.unwanted[c]) == 0 || slices.ContainsFunc(f.table.body, isExcluded) {
			continue
		}
		if slices.ContainsFunc(f.table.people, func(r row) bool { return c.meaning(c.of(r)) == f.options.subject().opposite }) {
			idle := Condition{Column: c.name, Value: f.unwanted[c][0], Not: true}
			return fmt.Errorf("%s leaves out no row: %s. Correct the value", idle.flag(), words.Clean(c.describe(f.table.people)))
		}
	}
	return nil
}

// names reports whether a condition is about a column.
func (f *filter) names(c *column) bool { return len(f.wanted[c]) > 0 || len(f.unwanted[c]) > 0 }

// saysWhoIsMeant reports whether the user or a known export has chosen the rows. Other columns then raise no doubt.
func (f *filter) saysWhoIsMeant() bool { return f.options.hasFilter() || f.exportStatus != nil }

// followsExportStatus reports whether a known export's status chooses the rows, because no condition is about it.
func (f *filter) followsExportStatus() bool {
	return f.exportStatus != nil && !f.names(f.exportStatus)
}

// chooses applies the conditions. A roster also leaves out deleted accounts, and the people who have left by a known export.
func (f *filter) chooses(r row, facts *factReader) bool {
	if f.options.staff && !f.options.AllRows {
		if facts.isDeleted(r) || (f.followsExportStatus() && facts.standingOf(r) == left) {
			return false
		}
	}
	return len(f.rejecting(r)) == 0
}

// isChosenByStatus reports whether the filter took a row by a status that does not say "stays".
func (f *filter) isChosenByStatus(r row) bool {
	return slices.ContainsFunc(f.table.columnsOf(status), func(c *column) bool { return f.names(c) && c.meaning(c.of(r)) != stays })
}

// hasValue reports whether a cell has a value of --where. A leaving date such as 0000-00-00 counts as empty.
// On a roster, a leaving date that has not come counts as empty too.
func (f *filter) hasValue(r row, c *column, value string) bool {
	cell := c.of(r)
	if value == "" && c.role == leavingDate {
		date := c.judgeDate(cell, f.options.Now)
		return date.timing == undated || (f.options.staff && date.isInFuture())
	}
	return textnorm.Equal(cell, value) || isAmong(value, f.table.partsOf(cell))
}

// rejects reports whether the conditions on one column leave a row out.
func (f *filter) rejects(c *column, r row) bool {
	inCell := func(value string) bool { return f.hasValue(r, c, value) }
	if slices.ContainsFunc(f.unwanted[c], inCell) {
		return true
	}
	return len(f.wanted[c]) > 0 && !slices.ContainsFunc(f.wanted[c], inCell)
}

// rejecting returns the columns by which the filter leaves a row out.
func (f *filter) rejecting(r row) []*column {
	return xslices.Filter(f.table.columns, func(c *column) bool { return f.rejects(c, r) })
}

// describe says what the filtered columns hold in some rows, so that the user sees a value in another spelling.
func (f *filter) describe(rows []row) string {
	used := xslices.Filter(f.table.columns, func(c *column) bool { return f.names(c) || c.isExportStatus() })
	parts := xslices.Map(used, func(c *column) string { return c.describe(rows) })
	return words.Clean(strings.Join(parts, "; "))
}

// statusColumns returns the columns that decide a row's standing: a known export's status, or else the statuses that
// the filter names. A filter on other columns leaves the statuses that have a clear heading. Without a filter, all count.
func (f *filter) statusColumns() []*column {
	all := f.table.columnsOf(status)
	ofExport := xslices.Filter(all, (*column).isExportStatus)
	filtered := xslices.Filter(all, f.names)
	switch {
	case len(ofExport) > 0:
		return ofExport
	case len(filtered) > 0:
		return filtered
	case f.options.hasFilter():
		return xslices.Filter(all, func(c *column) bool { return isStatusField(c.field) || isStayFlag(c.field) })
	default:
		return all
	}
}
