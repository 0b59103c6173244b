package leavers

import (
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
	addresses, err := newAddressReader(t, options)
	if err != nil {
		return nil, err
	}
	assignRoles(t, addresses, options)
	f, err := newFilter(t, options)
	if err != nil {
		return nil, err
	}
	facts := &factReader{
		table:         t,
		now:           options.Now,
		statuses:      f.statusColumns(),
		deletionMarks: columnsHeaded(t.columns, addresses.export.deletionMarks),
		leavingDates:  t.columnsOf(leavingDate),
		startDates:    t.columnsOf(startDate),
	}

	q := &questions{asker: newAsker(t, options), addresses: addresses, filter: f, facts: facts}
	if err := l.readTitles(t, q); err != nil {
		return nil, err
	}
	chosen, others := l.readBody(t, addresses, f, facts)
	if err := q.askUnlessClear(chosen, others); err != nil {
		return nil, err
	}

	if s.partial != nil {
		line := *s.partial
		line.Place = t.place(line.Line)
		l.isPartial = true
		l.Unread = append(l.Unread, line)
	}
	for _, note := range notesOn(addresses, f, chosen, others) {
		l.Notes = append(l.Notes, s.label()+": "+note+".")
	}

	g := guards{options: options, filter: f, facts: facts, anyDated: slices.ContainsFunc(chosen, facts.isDated)}
	var entries []*entry
	for i, r := range slices.Concat(chosen, others) {
		e := &entry{tenure: facts.tenureOf(r), standing: facts.standingOf(r), note: facts.noteOf(r), place: t.place(r.Line)}
		e.email = addresses.addressOf(r)
		e.aliases = addresses.aliasesOf(r, e.email)
		if i >= len(chosen) {
			e.outcome = leftOut
		}
		g.judge(e, r)
		entries = append(entries, e)
	}
	return entries, nil
}

// readTitles passes over the rows above the heading, unless they start a letter or speak against the list.
func (l *List) readTitles(t *table, q *questions) error {
	for i, r := range t.rows {
		isTitle := i < len(t.titles) && !r.Comment
		if isTitle && greeting.MatchString(strings.Join(r.Filled(), " ")) {
			return errMessage(r.Line, r.String())
		}
		if err := q.askAboutTitle(r, i < t.firstPerson); err != nil {
			return err
		}
		if isTitle {
			l.Passed = append(l.Passed, t.report(r, "is read as a title"))
		}
	}
	return nil
}

// readBody returns the people who are chosen and the other people. It reports every other row.
func (l *List) readBody(t *table, addresses *addressReader, f *filter, facts *factReader) (chosen, others []row) {
	for _, r := range t.body {
		if r.Comment && strings.Contains(r.String(), "@") {
			l.Passed = append(l.Passed, t.report(r, "is a comment"))
		}
		if r.Comment || t.repeatsHeading(r) {
			continue
		}

		l.rows++
		email := addresses.addressOf(r)
		isChosen := f.chooses(r, facts)
		isAbovePeople := len(chosen) == 0 && len(others) == 0
		switch {
		case t.isShifted(r, f.saysWhoIsMeant()):
			l.unread(t.report(r, "has more cells than there are headings"), r.String())
		case email != "" && isChosen:
			chosen = append(chosen, r)
		case email != "":
			others = append(others, r)
		case !isChosen:
			l.unnamed = append(l.unnamed, &entry{aliases: addresses.aliasesOf(r, ""), place: t.place(r.Line), outcome: leftOut})
		case isAbovePeople && len(r.Filled()) == 1 && t.isTitle(r.Filled()[0]):
			l.Passed = append(l.Passed, t.report(r, "is read as a title"))
			l.rows--
		case len(mailaddr.FindAll(addresses.own[0].of(r))) > 1:
			l.unread(t.report(r, "has several addresses"), r.String())
		default:
			l.unread(t.report(r, "has no usable address"), r.String())
		}
		l.reportOtherAddresses(t, addresses, r, email)
	}
	return chosen, others
}

// isShifted reports a row in which an unquoted separator may have moved an address or a status into another column.
func (t *table) isShifted(r row, isChosenByColumn bool) bool {
	width := len(t.heading.Cells)
	if t.shape != delimited || !t.hasHeading() || len(r.Cells) <= width {
		return false
	}
	extra := strings.Join(r.Cells[width:], "")
	orderMatters := len(t.addressColumns) > 1 || isChosenByColumn
	return (extra != "" && orderMatters) || strings.Contains(extra, "@")
}
