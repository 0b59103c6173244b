package leavers

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

var (
	greeting       = regexp.MustCompile(`(?i)^(?:hi|hello|hey|dear|hallo|bonjour|hola)\b|[!?]$`)
	brokenBySpaces = regexp.MustCompile(`^\S+ @ ?\S+$|^\S+@ \S+$|^\S+@\S+ \S+$|^\S+ [(\[]?at[)\]]? \S+\.\S+$`)
)

// splitAtHeading divides the rows into titles, heading and body, and names the columns.
func (t *table) splitAtHeading(chosenColumn string) {
	// Every JSON record is a person. Its headings are on line 0.
	isPerson := func(r row) bool { return r.hasAddress() || (t.shape == records && r.Line > 0) }
	t.firstPerson = slices.IndexFunc(t.rows, isPerson)
	at := t.findHeading(chosenColumn)
	if at >= 0 {
		t.titles = t.rows[:at]
		t.heading = t.rows[at]
		t.body = t.rows[at+1:]
	}
	t.people = xslices.Filter(t.body, isPerson)

	for _, c := range t.columns {
		c.heading = c.of(t.heading)
		c.field = fieldOf(c.heading)
		if c.heading != "" {
			c.name = c.heading
		}
	}
}

// findHeading returns the index of the row of headings, or -1. Of the rows above the first person, it takes
// the fullest row that names a column of addresses. Otherwise it takes the last row that cannot be a person.
func (t *table) findHeading(chosenColumn string) int {
	if t.shape == records {
		return 0
	}
	above := t.rows[:t.firstPerson]
	best := -1
	mostCells := 0
	for i, r := range above {
		cells := len(r.Filled())
		if cells >= mostCells && t.namesAddressColumn(r, chosenColumn) {
			best = i
			mostCells = cells
		}
	}
	if mostCells > 1 {
		return best
	}

	// A single word such as "Leavers" is only a title if a row of several headings follows it.
	for i := len(above) - 1; i > best; i-- {
		if (best < 0 || len(above[i].Filled()) > 1) && t.mayBeHeading(above[i]) {
			return i
		}
	}
	return best
}

func (t *table) namesAddressColumn(r row, chosenColumn string) bool {
	filled := r.Filled()
	if len(filled) == 1 && (r.Comment || t.addressColumns[0].of(r) == "") {
		return false
	}
	return slices.ContainsFunc(filled, isOwnAddressHeading) || isAmong(chosenColumn, filled)
}

func (t *table) mayBeHeading(r row) bool {
	filled := r.Filled()
	addressCell := t.addressColumns[0].of(r)
	hasIdentifier := len(filled) > 1 && slices.ContainsFunc(filled, identifier.MatchString)
	switch {
	case r.Comment && len(filled) == 1, isFailedAddress(addressCell):
		return false
	case addressCell == "", hasIdentifier:
		return slices.ContainsFunc(filled, func(text string) bool { return isHeading(text) && !t.isTitle(text) })
	default:
		return true
	}
}

// refuseSections refuses a sheet in which a line of words stands between addresses. The people below
// that line may be the ones who stay, and no word list could tell.
func (t *table) refuseSections() error {
	if t.shape == records {
		return nil
	}
	for _, r := range t.rows[:t.firstPerson] {
		if recipients.MatchString(r.String()) {
			return errMessage(r.Line, r.String())
		}
	}

	first := slices.IndexFunc(t.body, row.hasAtSign)
	last := len(t.body) - 1
	for !t.body[last].hasAddress() {
		last--
	}
	for _, r := range t.body[first:last] {
		if !r.hasAddress() && t.startsSection(r) {
			return fmt.Errorf("line %d starts a second section, or is not an address: %s. %s", r.Line, quote(t.excerpt(r)), saveInstead)
		}
	}
	return nil
}

// startsSection reports whether a row without an address is anything other than a person whose address is missing.
func (t *table) startsSection(r row) bool {
	filled := r.Filled()
	text := strings.Join(filled, " ")
	addressCell := t.addressColumns[0].of(r)
	switch {
	case r.Comment:
		text = strings.TrimLeft(text, "#/ ")
		isPerson := addressParser.StartsWithAddress(text) || (len(filled) > 1 && len(mailaddr.FindAll(text)) > 0)
		return !isPerson && !t.isNeutralTitle(text)
	case t.repeatsHeading(r):
		return false
	case t.shape == plainList && tabular.IsDecoration(text), recipients.MatchString(text), strings.HasSuffix(text, ":"):
		return true
	case isFailedAddress(addressCell):
		return false
	case len(filled) > 1:
		mayBeHeading := addressCell != "" && (r.AfterBlank || isHeading(addressCell))
		return mayBeHeading || slices.ContainsFunc(filled, isOwnAddressHeading)
	default:
		return addressCell != "" || r.AfterBlank || !t.resemblesFirstPerson(r, text)
	}
}

// resemblesFirstPerson reports whether a row's only text is a number or a name, like the same cell of the first person.
func (t *table) resemblesFirstPerson(r row, text string) bool {
	model := t.rows[t.firstPerson].Cell(slices.Index(r.Cells, text))
	if identifier.MatchString(text) {
		return identifier.MatchString(model)
	}
	hasNoSeparator := t.shape != worksheet && len(r.Cells) == 1
	if hasNoSeparator || t.isNeutralTitle(text) {
		return false
	}
	areNames := addressParser.IsName(text) && addressParser.IsName(model)
	return areNames && strings.Contains(text, " ") == strings.Contains(model, " ")
}

// isNeutralTitle recognises a line between addresses that changes nothing about the people below it.
func (t *table) isNeutralTitle(text string) bool {
	return textnorm.Letters(text) == "" || t.isTitle(text) || isBatchTitle(text)
}

func (t *table) repeatsHeading(r row) bool {
	return t.hasHeading() && slices.Equal(r.Cells, t.heading.Cells)
}

// isFailedAddress recognises a cell that was meant to hold one address: a placeholder, a broken
// address, or an address with more after it.
func isFailedAddress(cell string) bool {
	cell = mailaddr.TrimBullet(cell)
	if cell == "" {
		return false
	}
	isDottedWord := !strings.Contains(cell, " ") && strings.ContainsAny(strings.Trim(cell, "."), "@.")
	isBroken := (isDottedWord && !isHeading(cell)) || brokenBySpaces.MatchString(cell)
	return isBroken || isPlaceholder(cell) || addressParser.StartsWithAddress(cell)
}
