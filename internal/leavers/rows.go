package leavers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// fate is what becomes of a row.
type fate int

const (
	taken fate = iota
	leftOut
	// A waiting row has a leaving date that has not come.
	waiting
	// A held row was stopped by a guard, and makes the run incomplete.
	held
)

// entry is what one row says of one person.
type entry struct {
	tenure
	email, note string
	aliases     []Alias
	place       Place
	standing    standing
	fate        fate
	// objects means that the row speaks against taking this person by another row.
	objects bool
}

func (e *entry) hold(reason string) {
	e.fate = held
	e.reason = reason
}

// readSheet accounts for every row of a sheet, and returns those of people.
func (l *List) readSheet(s *sheet, options Options) ([]*entry, error) {
	t, err := newTable(s, options)
	if err != nil {
		return nil, err
	}
	if err := l.readTitles(t); err != nil {
		return nil, err
	}
	chosen, others := l.readBody(t)
	switch {
	case len(chosen) == 0 && len(others) == 0:
		return nil, errors.New("no row has a usable address under " + t.names(t.own) + ". " + saveInstead)
	case len(chosen) == 0 && len(options.Where) == 0:
		return nil, t.askAll("every row says that the person " + t.other)
	case len(chosen) == 0:
		return nil, errors.New("no row with an address fits --where: " + t.filteredValues(others))
	}
	if err := t.askUnlessClear(chosen); err != nil {
		return nil, err
	}
	if s.missing != nil {
		l.missing = t.place(s.missing.Line)
		l.Unread = append(l.Unread, Line{Place: l.missing, Text: s.missing.Text, Reason: s.missing.Reason})
	}
	l.Notes = append(l.Notes, t.notes(chosen, others)...)
	return t.entries(chosen, others)
}

func (t *table) entries(chosen, others []row) ([]*entry, error) {
	isDated := func(r row) bool { return t.tenureOf(r).timing != undated }
	anyDated := slices.ContainsFunc(chosen, isDated)
	allStay := !anyDated && slices.ContainsFunc(others, isDated) && !slices.ContainsFunc(chosen, func(r row) bool {
		return t.isChosenByStatus(r) || t.standingOf(r) == left
	})
	if allStay && !t.options.staff && !t.options.AllRows {
		return nil, t.askAll("none of the chosen rows has a leaving date, and other rows have one")
	}
	var entries []*entry
	for i, r := range slices.Concat(chosen, others) {
		e := &entry{tenure: t.tenureOf(r), email: t.addressOf(r), note: t.noteOf(r), place: t.place(r.line), standing: t.standingOf(r)}
		e.aliases = t.aliasesOf(r, e.email)
		if i >= len(chosen) {
			e.fate = leftOut
		}
		switch {
		case t.options.staff:
			t.guardStaff(e, r)
		case e.fate == taken:
			t.guardLeaver(e, r, anyDated)
		}
		e.objects = e.fate != taken && (e.fate != leftOut || t.objects(e, r))
		entries = append(entries, e)
	}
	return entries, nil
}

// objects reports whether a row that was left out says the opposite of the list. Being in another department says nothing.
func (t *table) objects(e *entry, r row) bool {
	switch {
	case !t.options.staff && len(t.columnsOf(leavingDate)) > 0 && e.timing != passed && e.standing != left:
		return true
	case e.standing != unsaid:
		return e.standing == t.others
	default:
		return slices.ContainsFunc(t.rejecting(r), func(c *column) bool { return c.role != descriptive })
	}
}

// readBody sorts the rows into the people who are chosen, the other people, and the rest, which it reports.
func (l *List) readBody(t *table) (chosen, others []row) {
	for _, r := range t.body {
		if r.comment && strings.Contains(r.String(), "@") {
			l.Passed = append(l.Passed, t.report(r, "is a comment"))
		}
		if r.comment || (len(r.cells) > 0 && slices.Equal(r.cells, t.heading.cells)) {
			continue
		}
		l.rows++
		email := t.addressOf(r)
		keep := t.chooses(r)
		switch {
		case t.isShifted(r):
			l.unreadRow(t, r, "has more cells than there are headings")
		case email != "" && keep:
			chosen = append(chosen, r)
		case email != "":
			others = append(others, r)
		case !keep:
			l.unnamed = append(l.unnamed, &entry{aliases: t.aliasesOf(r, ""), place: t.place(r.line), fate: leftOut})
		case len(chosen)+len(others) == 0 && len(r.filled()) == 1 && t.isTitle(r.filled()[0]):
			l.Passed = append(l.Passed, t.report(r, "is taken for a title"))
			l.rows--
		case len(addressesWithin(r.cell(t.own[0]))) > 1:
			l.unreadRow(t, r, "has several addresses")
		default:
			l.unreadRow(t, r, "has no usable address")
		}
		l.reportOtherAddresses(t, r, email)
	}
	return chosen, others
}

// chooses applies the filter. A roster also leaves out those whom a known export shows as gone.
func (t *table) chooses(r row) bool {
	isGone := t.options.staff && ((t.goesByKnownStatus() && t.standingOf(r) == left) || (t.isDeleted(r) && !t.options.AllRows))
	return !isGone && len(t.rejecting(r)) == 0
}

// isShifted reports a row in which an unquoted separator may have moved an address or a status into another column.
func (t *table) isShifted(r row) bool {
	headings := len(t.heading.cells)
	if t.shape != delimited || headings == 0 || len(r.cells) <= headings {
		return false
	}
	extra := strings.Join(r.cells[headings:], "")
	orderMatters := len(t.addressColumns) > 1 || len(t.options.Where) > 0 || t.export.name != ""
	return (extra != "" && orderMatters) || strings.Contains(extra, "@")
}

// reportOtherAddresses accounts for the addresses that stand inside a row's other text.
func (l *List) reportOtherAddresses(t *table, r row, email string) {
	hasOther := func(text string) bool {
		return slices.ContainsFunc(addressesWithin(text), func(address string) bool { return address != email })
	}
	inText := hasOther(r.note)
	line := r.line
	for index, cell := range r.cells {
		first, rest, _ := strings.Cut(cell, "\n")
		if t.shape != delimited {
			first = cell
			rest = ""
		}
		if t.isAlias(index) && !slices.Contains(t.own, index) && !strings.Contains(rest, ",") {
			continue
		}
		inText = inText || (t.shape != records && addressIn(cell) == "" && hasOther(first))
		// A quote that is never closed swallows the rows after it.
		for text := range strings.Lines(rest) {
			line++
			if hasOther(text) {
				l.unread(Line{Place: t.place(line), Text: words.Excerpt(strings.TrimSpace(text)), Reason: "is inside a quoted cell"})
			}
		}
	}
	if inText && email != "" {
		l.Passed = append(l.Passed, t.report(r, "mentions another address, which is left alone"))
	}
}

// report quotes a row without its secrets.
func (t *table) report(r row, reason string) Line {
	text := r.String()
	for column, cell := range r.cells {
		if cell != "" && isSecretHeading(t.heading.cell(column)) {
			text = strings.ReplaceAll(text, cell, words.Hidden)
		}
	}
	return Line{Place: t.place(r.line), Text: words.Excerpt(text), Reason: reason}
}

// noteOf is what a row says in free text.
func (t *table) noteOf(r row) string {
	notes := append([]string{r.note}, xslices.Map(t.columnsOf(freeText), func(c *column) string { return r.cell(c.index) })...)
	return strings.Join(only(notes, func(note string) bool { return note != "" }), "; ")
}

// notes says what a table was taken for, and what was left out of it.
func (t *table) notes(chosen, others []row) []string {
	var notes []string
	if t.export.name != "" {
		notes = append(notes, fmt.Sprintf("read as %s, with the addresses under %s", t.export.name, t.names(t.own)))
	}
	if len(others) > 0 {
		kept := words.Count(len(chosen), "row")
		note := fmt.Sprintf("the filter keeps %s and leaves out %d: %s", kept, len(others), t.filteredValues(others))
		notes = append(notes, strings.TrimSuffix(note, ": "))
	}
	for _, c := range t.columns {
		for _, value := range slices.Concat(c.wanted, c.unwanted) {
			if value != "" && !slices.ContainsFunc(t.body, func(r row) bool { return t.holds(r, c, value) }) {
				notes = append(notes, fmt.Sprintf("no row has %s under %s", quote(value), quote(c.name)))
			}
		}
	}
	unused := only(t.addressColumns, func(index int) bool { return !t.isAlias(index) && !slices.Contains(t.own, index) })
	if len(unused) > 0 {
		notes = append(notes, "the addresses under "+t.names(unused)+" are left alone")
	}
	for _, c := range only(t.statuses, func(c *column) bool { return len(c.wanted) == 0 }) {
		notes = append(notes, "in the chosen rows, "+c.describe(chosen))
	}
	return xslices.Map(notes, func(note string) string { return t.label() + ": " + note + "." })
}
