package leavers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

// person is a row with an address in the leavers' column.
type person struct {
	row
	email string
}

// readSheet accounts for every row of a sheet.
func (l *List) readSheet(s *sheet, options Options) error {
	t, err := newTable(s, options)
	if err != nil {
		return err
	}
	// A text in sections has no one heading, so that is said before any fault of its first.
	columnErr := t.chooseColumn()
	if err := t.refuseSections(); err != nil {
		return err
	}
	if columnErr != nil {
		return columnErr
	}
	filter, err := t.filter()
	if err != nil {
		return err
	}
	if err := l.readTitles(t); err != nil {
		return err
	}
	if err := t.refuseFutureTitles(); err != nil {
		return err
	}
	people, others := l.readBody(t, filter)
	if len(people) == 0 {
		return t.whyNobody(filter)
	}
	columns := t.classify(people)
	if err := t.refuseMixed(people, columns, filter); err != nil {
		return err
	}
	for _, p := range people {
		l.add(t, p, columns)
	}
	for _, p := range others {
		if filter.spares(p.row, columns) {
			l.spared[p.email] = t.place(p.line)
		}
		l.leftOut[p.email] = t.place(p.line)
	}
	l.Notes = append(l.Notes, t.notes(people, others, columns)...)
	if s.missing != nil {
		l.Unread = append(l.Unread, Line{t.place(s.missing.Line), s.missing.Text, s.missing.Reason})
	}
	return nil
}

// report quotes a row without its secrets.
func (t *table) report(r row, reason string) Line {
	text := r.String()
	for column, cell := range r.cells {
		if cell != "" && isSecretHeading(t.heading.cell(column)) {
			text = strings.ReplaceAll(text, cell, words.Hidden)
		}
	}
	return Line{t.place(r.line), words.Excerpt(text), reason}
}

// readTitles passes over what stands above the first person, unless it is a letter or says that they stay.
func (l *List) readTitles(t *table) error {
	for i, r := range t.rows[:t.first] {
		isTitle := i < len(t.titles) || r.comment && r.line != t.heading.line
		text := strings.Join(r.filled(), " ")
		switch {
		case !isTitle && len(t.heading.cells) > 0:
		case isTitle && !r.comment && (recipients.MatchString(text) || greeting.MatchString(text)):
			return fmt.Errorf("it is a message, not a list: line %d is %s. %s", r.line, quote(r.String()), saveInstead)
		case len(r.filled()) == 1 && t.saysOtherwise(text) && !t.options.AllRows:
			return t.doubtAll(fmt.Sprintf("line %d may say that these people %s: %s", r.line, t.others, quote(text)))
		case isTitle && !r.comment:
			l.Passed = append(l.Passed, t.report(r, "is taken for a title"))
		}
	}
	return nil
}

// refuseFutureTitles refuses a title or comment with a date that has not come, which may hold for the rows below it.
func (t *table) refuseFutureTitles() error {
	for i, r := range t.rows {
		text := r.String()
		if t.options.AllRows || t.options.staff || i >= t.first && !r.comment || strings.Contains(text, "@") || len(r.filled()) > 2 {
			continue
		}
		if future := futureDateIn(text, t.options.Now); future != "" {
			return t.rowChoice(fmt.Sprintf("line %d has the future date %s, so these people may not be due", r.line, quote(future)), "If they all leave now, say so with --all-rows")
		}
	}
	return nil
}

// refuseSections refuses a sheet in which a line of words stands between addresses. Those below
// it may be the ones who stay, and no word list could tell.
func (t *table) refuseSections() error {
	if t.shape == records {
		return nil
	}
	first := slices.IndexFunc(t.body, func(r row) bool { return !r.comment && strings.Contains(r.String(), "@") })
	last := len(t.body) - 1
	for !t.body[last].hasAddress() {
		last--
	}
	for _, r := range t.rows[:t.first] {
		if recipients.MatchString(r.String()) {
			return fmt.Errorf("it is a message, not a list: line %d is %s. %s", r.line, quote(r.String()), saveInstead)
		}
	}
	for _, r := range t.body[first:last] {
		if !r.hasAddress() && t.startsSection(r) {
			return fmt.Errorf("line %d starts a second section, or is no address: %s. %s", r.line, quote(t.report(r, "").Text), saveInstead)
		}
	}
	return nil
}

// startsSection reports whether a row without an address is anything but a person whose address is missing.
func (t *table) startsSection(r row) bool {
	filled := r.filled()
	text := strings.Join(filled, " ")
	cell := r.cell(t.addressColumns[0])
	switch {
	case r.comment:
		text = strings.TrimLeft(text, "#/ ")
		return !t.isNeutralTitle(text) && !startsWithAddress(text) && (len(filled) == 1 || len(addressesWithin(text)) == 0)
	case slices.Equal(r.cells, t.heading.cells):
		return false
	case decoration.MatchString(text) && t.shape == plainList, recipients.MatchString(text), strings.HasSuffix(text, ":"):
		return true
	case isFailedAddress(cell):
		return false
	case len(filled) > 1:
		return slices.ContainsFunc(filled, isOwnAddressHeading) || cell != "" && (r.afterBlank || isHeading(cell))
	case cell != "":
		return true
	default:
		return r.afterBlank || !t.isNameLikeTheOthers(r)
	}
}

// isNameLikeTheOthers reports whether a row's only cell is a name or number as the first person's row has there.
func (t *table) isNameLikeTheOthers(r row) bool {
	column := slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })
	name, model := r.cells[column], t.rows[t.first].cell(column)
	if identifier.MatchString(name) {
		return identifier.MatchString(model)
	}
	return isPersonName(name) && isPersonName(model) && strings.Contains(name, " ") == strings.Contains(model, " ") &&
		(t.shape == worksheet || len(r.cells) > 1) && !t.isNeutralTitle(name)
}

// readBody sorts the rows into the people whom the filter keeps, the other people, and the rest, which it reports.
func (l *List) readBody(t *table, filter filter) (kept, others []person) {
	for _, r := range t.body {
		addresses := t.ownAddresses(r)
		keep, unread := filter.keeps(t.asOfNow(r, filter)), len(l.Unread)
		switch {
		case r.comment:
			if strings.Contains(r.String(), "@") {
				l.Passed = append(l.Passed, t.report(r, "is a comment"))
			}
			continue
		case len(r.cells) > 0 && slices.Equal(r.cells, t.heading.cells):
			continue
		case t.isShifted(r):
			l.Unread = append(l.Unread, t.report(r, "has more cells than there are headings"))
		case len(addresses) == 1 && keep:
			kept = append(kept, person{r, addresses[0]})
		case len(addresses) == 1:
			others = append(others, person{r, addresses[0]})
		case !keep:
		case len(r.filled()) == 1 && t.isTitle(r.filled()[0]) && len(kept)+len(others) == 0:
			l.Passed = append(l.Passed, t.report(r, "is taken for a title"))
			l.rows--
		case len(addressesWithin(r.cell(t.own[0]))) > 1:
			l.Unread = append(l.Unread, t.report(r, "has several addresses"))
		default:
			l.Unread = append(l.Unread, t.report(r, "has no usable address"))
		}
		l.reportOtherAddresses(t, r, addresses)
		l.rows++
		if len(l.Unread) > unread {
			for _, name := range beforeAt.FindAllStringSubmatch(r.String(), -1) {
				l.unclear[strings.ToLower(name[1])] = t.place(r.line)
			}
		}
	}
	return kept, others
}

// isShifted reports a row in which an unquoted separator may have moved another's address into the leavers' column.
func (t *table) isShifted(r row) bool {
	headings := len(t.heading.cells)
	return t.shape == delimited && headings > 0 && len(r.cells) > headings &&
		slices.ContainsFunc(r.cells[headings:], func(cell string) bool { return cell != "" && len(t.addressColumns) > 1 || strings.Contains(cell, "@") })
}

// reportOtherAddresses accounts for the addresses that stand inside a row's other text.
func (l *List) reportOtherAddresses(t *table, r row, own []string) {
	isOther := func(address string) bool { return !slices.Contains(own, address) }
	inText := slices.ContainsFunc(addressesWithin(r.note), isOther)
	line := r.line
	for _, cell := range r.cells {
		first, rest, _ := strings.Cut(cell, "\n")
		if t.shape != delimited {
			first, rest = cell, ""
		}
		inText = inText || t.shape != records && addressIn(cell) == "" && slices.ContainsFunc(addressesWithin(first), isOther)
		// A quote that is never closed swallows the rows after it.
		for text := range strings.Lines(rest) {
			line++
			if slices.ContainsFunc(addressesWithin(text), isOther) {
				l.Unread = append(l.Unread, Line{t.place(line), words.Excerpt(strings.TrimSpace(text)), "is inside a quoted cell"})
			}
		}
	}
	if inText && len(own) == 1 {
		l.Passed = append(l.Passed, t.report(r, "mentions another address, which is left alone"))
	}
}

// add takes a person for a leaver, unless a date of theirs has not come.
func (l *List) add(t *table, p person, columns []column) {
	notes := []string{p.note}
	for _, c := range columns {
		if c.kind == freeText {
			notes = append(notes, p.cell(c.index))
		}
	}
	note := strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")
	held := judgeDates(p.row, columns, note, t.options.Now)
	if t.options.staff {
		held = t.judgeStaff(p.row, columns)
	}
	if held.reason == "" {
		l.Leavers = append(l.Leavers, Leaver{p.email, t.place(p.line), words.Excerpt(note)})
		return
	}
	l.spared[p.email] = t.place(p.line)
	line := Line{t.place(p.line), p.email, held.reason}
	if held.certain {
		l.NotDue = append(l.NotDue, line)
	} else {
		l.Unread, l.unclear[localPart(p.email)] = append(l.Unread, line), line.Place
	}
}

// notes says what was left out of a table as a whole, and what all its rows have in common.
func (t *table) notes(people, others []person, columns []column) []string {
	var notes []string
	if len(others) > 0 {
		notes = append(notes, fmt.Sprintf("%s: the filter keeps %s and leaves out %d%s.", t.label(), words.Count(len(people), "row"), len(others), t.valuesLeftOut(others)))
	}
	for _, condition := range t.options.Where {
		column := t.columnsCalled(condition.Column)[0]
		if !slices.ContainsFunc(t.body, func(r row) bool { return sameText(r.cell(column), condition.Value) }) {
			notes = append(notes, fmt.Sprintf("%s: no row has %s under %s.", t.label(), quote(condition.Value), quote(t.name(column))))
		}
	}
	unused := slices.DeleteFunc(slices.Clone(t.addressColumns), func(column int) bool { return slices.Contains(t.own, column) })
	if len(unused) > 0 {
		notes = append(notes, fmt.Sprintf("%s: the addresses under %s are left alone.", t.label(), t.names(unused)))
	}
	for _, c := range columns {
		if c.kind == status && len(c.values) == 1 && len(t.options.Where) == 0 && c.values[0].text != "" {
			notes = append(notes, fmt.Sprintf("%s: every row has %s under %s.", t.label(), quote(c.values[0].text), quote(c.name)))
		}
	}
	return notes
}

// startsWithAddress reports whether a text opens with a person, whatever follows.
func startsWithAddress(text string) bool {
	found, _ := entriesIn(text[:min(len(text), maxAddress+maxGap)])
	return len(found) > 0
}

// isFailedAddress recognises a cell that was meant to hold one address: a placeholder, a broken
// address, or an address with more after it.
func isFailedAddress(cell string) bool {
	cell = bullet.ReplaceAllString(cell, "")
	oneWord := !strings.Contains(cell, " ") && strings.ContainsAny(strings.Trim(cell, "."), "@.")
	return cell != "" && (isPlaceholder(cell) || oneWord && !isHeading(cell) || startsWithAddress(cell) || brokenBySpaces.MatchString(cell))
}
