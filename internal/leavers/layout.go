package leavers

import (
	"fmt"
	"slices"
	"strings"
)

// findHeading returns the index of the row of headings, or -1. Of the rows above the first address
// it takes the fullest that has a known address heading, or else the last that is no person's.
func (t *table) findHeading() int {
	if t.shape == records {
		return 0
	}
	above := t.rows[:t.first]
	best := -1
	fullest := 0
	for i, r := range above {
		filled := r.filled()
		isNamed := slices.ContainsFunc(filled, isOwnAddressHeading) || isAmong(t.options.Column, filled)
		if isNamed && len(filled) >= fullest && (len(filled) > 1 || (!r.comment && r.cell(t.addressColumns[0]) != "")) {
			best = i
			fullest = len(filled)
		}
	}
	// A row of several headings under a title such as "Leavers" is the heading.
	for i := len(above) - 1; i > best && fullest <= 1; i-- {
		if (best < 0 || len(above[i].filled()) > 1) && t.mayBeHeading(above[i]) {
			return i
		}
	}
	return best
}

func (t *table) mayBeHeading(r row) bool {
	filled := r.filled()
	cell := r.cell(t.addressColumns[0])
	switch {
	case r.comment && len(filled) == 1, isFailedAddress(cell):
		return false
	case cell == "", len(filled) > 1 && slices.ContainsFunc(filled, identifier.MatchString):
		return slices.ContainsFunc(filled, func(text string) bool { return isHeading(text) && !t.isTitle(text) })
	default:
		return true
	}
}

// readTitles passes over what stands above the headings, unless it is a letter or speaks against the list.
func (l *List) readTitles(t *table) error {
	for i, r := range t.rows {
		isTitle := i < len(t.titles) && !r.comment
		text := strings.Join(r.filled(), " ")
		mayAsk := (i < t.first || r.comment) && len(r.filled()) == 1 && !t.options.AllRows && t.shape != records
		switch {
		case isTitle && greeting.MatchString(text):
			return errMessage(r.line, r.String())
		case mayAsk && i < t.first && len(t.options.Where) == 0 && t.saysOtherwise(text):
			return t.askAll(fmt.Sprintf("line %d may say that each person %s: %s", r.line, t.other, quote(text)))
		case mayAsk && !t.options.staff && !strings.Contains(text, "@") && futureDateIn(text, t.options.Now) != "":
			return t.askAll(fmt.Sprintf("line %d has the future date %s", r.line, quote(futureDateIn(text, t.options.Now))))
		case isTitle:
			l.Passed = append(l.Passed, t.report(r, "is taken for a title"))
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
	for _, r := range t.rows[:t.first] {
		if recipients.MatchString(r.String()) {
			return errMessage(r.line, r.String())
		}
	}
	first := slices.IndexFunc(t.body, func(r row) bool { return !r.comment && strings.Contains(r.String(), "@") })
	last := len(t.body) - 1
	for !t.body[last].hasAddress() {
		last--
	}
	for _, r := range t.body[first:last] {
		if !r.hasAddress() && t.startsSection(r) {
			text := quote(t.report(r, "").Text)
			return fmt.Errorf("line %d starts a second section, or is no address: %s. %s", r.line, text, saveInstead)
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
		return slices.ContainsFunc(filled, isOwnAddressHeading) || (cell != "" && (r.afterBlank || isHeading(cell)))
	default:
		// A lone cell is a person only if it looks like the same cell of the first person.
		model := t.rows[t.first].cell(slices.Index(r.cells, text))
		isName := isPersonName(text) && isPersonName(model) && strings.Contains(text, " ") == strings.Contains(model, " ")
		isNumber := identifier.MatchString(text) && identifier.MatchString(model)
		return cell != "" || r.afterBlank || (!isNumber && (!isName || t.isNeutralTitle(text) || (t.shape != worksheet && len(r.cells) == 1)))
	}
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
	isBroken := (oneWord && !isHeading(cell)) || brokenBySpaces.MatchString(cell)
	return cell != "" && (isPlaceholder(cell) || isBroken || startsWithAddress(cell))
}
