package leavers

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

// filter has the values that --where accepts, by column.
type filter map[int][]string

func (t *table) filter() (filter, error) {
	f := filter{}
	for _, condition := range t.options.Where {
		found := t.columnsCalled(condition.Column)
		switch {
		case len(found) == 0:
			return nil, fmt.Errorf("--where: no column is named %s; there is %s", quote(condition.Column), t.names(t.columns()))
		case len(found) > 1:
			return nil, fmt.Errorf("--where: several columns are named %s; give the number of one", quote(condition.Column))
		}
		f[found[0]] = append(f[found[0]], condition.Value)
	}
	return f, nil
}

func (f filter) accepts(r row, column int) bool {
	values, filtered := f[column]
	return !filtered || slices.ContainsFunc(values, func(value string) bool { return sameText(r.cell(column), value) })
}

func (f filter) keeps(r row) bool {
	for column := range f {
		if !f.accepts(r, column) {
			return false
		}
	}
	return true
}

// spares reports whether a row was left out by a column that says who leaves, not by one such as the department.
func (f filter) spares(r row, columns []column) bool {
	return slices.ContainsFunc(columns, func(c column) bool { return c.decides() && !f.accepts(r, c.index) })
}

// whyNobody explains a table of which no person is left.
func (t *table) whyNobody(f filter) error {
	var everyone []person
	for _, r := range t.body {
		if r.hasAddress() {
			everyone = append(everyone, person{row: r})
		}
	}
	if len(f) == 0 {
		return errors.New("no row has a usable address under " + t.names(t.own) + ". " + saveInstead)
	}
	return errors.New("no row with an address fits --where" + words.Clean(t.valuesLeftOut(everyone)))
}

// valuesLeftOut words what the filtered columns hold in some rows, so that a value in another spelling is seen.
func (t *table) valuesLeftOut(people []person) string {
	f, _ := t.filter() // It was made once before.
	var parts []string
	for _, column := range slices.Sorted(maps.Keys(f)) {
		parts = append(parts, quote(t.name(column))+" is "+describe(tally(people, func(p person) string { return p.cell(column) })))
	}
	return ": " + strings.Join(parts, "; ")
}
