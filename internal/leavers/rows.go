package leavers

import (
	"errors"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
)

// outcome is what becomes of a row.
type outcome int

const (
	taken outcome = iota
	// A leftOut row was not chosen.
	leftOut
	// A waiting row has a leaving date that has not come.
	waiting
	// A held row was stopped by a guard, and makes the run incomplete.
	held
)

// entry is what one row says about one person.
type entry struct {
	tenure
	email, note string
	aliases     []Alias
	place       Place
	standing    standing
	outcome     outcome
	// contradicts means that, because of this row, no other row of the same person may be taken.
	contradicts bool
}

func (e *entry) hold(reason string) {
	e.outcome = held
	e.reason = reason
}

// readSheet accounts for every row of a sheet, and returns the rows of people.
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
		return nil, errors.New("no row has a usable address under " + namesOf(t.own) + ". " + saveInstead)
	case len(chosen) == 0 && !t.hasFilter():
		return nil, t.askAll("every row says that the person " + t.oppositeVerb)
	case len(chosen) == 0:
		return nil, errors.New("no row with an address matches --where: " + t.filteredValues(others))
	}
	if err := t.askUnlessClear(chosen, others); err != nil {
		return nil, err
	}

	if s.partial != nil {
		line := *s.partial
		line.Place = t.place(line.Line)
		l.partial = line.Place
		l.Unread = append(l.Unread, line)
	}
	l.Notes = append(l.Notes, t.notes(chosen, others)...)
	return t.entries(chosen, others), nil
}

// readBody returns the people who are chosen and the other people. It reports every other row.
func (l *List) readBody(t *table) (chosen, others []row) {
	for _, r := range t.body {
		if r.Comment && strings.Contains(r.String(), "@") {
			l.Passed = append(l.Passed, t.report(r, "is a comment"))
		}
		if r.Comment || t.repeatsHeading(r) {
			continue
		}

		l.rows++
		email := t.addressOf(r)
		isChosen := t.chooses(r)
		isAbovePeople := len(chosen) == 0 && len(others) == 0
		switch {
		case t.isShifted(r):
			l.unreadRow(t, r, "has more cells than there are headings")
		case email != "" && isChosen:
			chosen = append(chosen, r)
		case email != "":
			others = append(others, r)
		case !isChosen:
			l.unnamed = append(l.unnamed, &entry{aliases: t.aliasesOf(r, ""), place: t.place(r.Line), outcome: leftOut})
		case isAbovePeople && len(r.Filled()) == 1 && t.isTitle(r.Filled()[0]):
			l.Passed = append(l.Passed, t.report(r, "is read as a title"))
			l.rows--
		case len(mailaddr.FindAll(t.own[0].of(r))) > 1:
			l.unreadRow(t, r, "has several addresses")
		default:
			l.unreadRow(t, r, "has no usable address")
		}
		l.reportOtherAddresses(t, r, email)
	}
	return chosen, others
}

// chooses applies the filter. A roster also leaves out deleted accounts, and the people who have left by a known export.
func (t *table) chooses(r row) bool {
	if t.options.staff && !t.options.AllRows {
		if t.isDeleted(r) || (t.followsExportStatus() && t.standingOf(r) == left) {
			return false
		}
	}
	return len(t.rejecting(r)) == 0
}

// isShifted reports a row in which an unquoted separator may have moved an address or a status into another column.
func (t *table) isShifted(r row) bool {
	width := len(t.heading.Cells)
	if t.shape != delimited || !t.hasHeading() || len(r.Cells) <= width {
		return false
	}
	extra := strings.Join(r.Cells[width:], "")
	orderMatters := len(t.addressColumns) > 1 || t.hasFilter() || t.export.isKnown()
	return (extra != "" && orderMatters) || strings.Contains(extra, "@")
}

// entries applies the guards to each person's row.
func (t *table) entries(chosen, others []row) []*entry {
	anyDated := slices.ContainsFunc(chosen, t.isDated)
	var entries []*entry
	for _, r := range chosen {
		entries = append(entries, t.entryOf(r, taken, anyDated))
	}
	for _, r := range others {
		entries = append(entries, t.entryOf(r, leftOut, anyDated))
	}
	return entries
}

func (t *table) entryOf(r row, byFilter outcome, anyDated bool) *entry {
	email := t.addressOf(r)
	e := &entry{
		tenure:   t.tenureOf(r),
		email:    email,
		note:     t.noteOf(r),
		aliases:  t.aliasesOf(r, email),
		place:    t.place(r.Line),
		standing: t.standingOf(r),
		outcome:  byFilter,
	}
	switch {
	case t.options.staff:
		t.guardStaff(e, r)
	case e.outcome == taken:
		t.guardLeaver(e, r, anyDated)
	}
	e.contradicts = t.contradicts(e, r)
	return e
}

// noteOf is what a row says in free text.
func (t *table) noteOf(r row) string {
	var notes []string
	if r.note != "" {
		notes = append(notes, r.note)
	}
	for _, c := range t.columnsOf(freeText) {
		if c.of(r) != "" {
			notes = append(notes, c.of(r))
		}
	}
	return strings.Join(notes, "; ")
}
