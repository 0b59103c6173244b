package leavers

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// quote shows a heading or a value in a message.
func quote(text string) string { return strconv.Quote(words.Excerpt(text)) }

// excerpt shows a row without its secrets.
func (t *table) excerpt(r row) string {
	text := r.String()
	for _, c := range t.columns {
		if c.of(r) != "" && isSecretHeading(c.heading) {
			text = strings.ReplaceAll(text, c.of(r), words.Hidden)
		}
	}
	return words.Excerpt(text)
}

func (t *table) report(r row, reason string) Line {
	return Line{Place: t.place(r.Line), Text: t.excerpt(r), Reason: reason}
}

// reportOtherAddresses accounts for the addresses that stand inside a row's other text.
func (l *List) reportOtherAddresses(t *table, r row, email string) {
	if t.shape == records {
		return
	}
	hasOther := func(text string) bool {
		return slices.ContainsFunc(mailaddr.FindAll(text), func(address string) bool { return address != email })
	}
	mentionsOther := hasOther(r.note)
	line := r.Line
	for _, c := range t.columns {
		cell := c.of(r)
		firstLine := cell
		laterLines := ""
		if t.shape == delimited {
			firstLine, laterLines, _ = strings.Cut(cell, "\n")
		}
		holdsOnlyAliases := slices.Contains(t.aliases, c) && !slices.Contains(t.own, c) && !strings.Contains(laterLines, ",")
		if holdsOnlyAliases {
			continue
		}
		if !isAddress(cell) && hasOther(firstLine) {
			mentionsOther = true
		}

		// A quote that is never closed makes the following rows a part of its cell.
		for text := range strings.Lines(laterLines) {
			line++
			if hasOther(text) {
				excerpt := words.Excerpt(strings.TrimSpace(text))
				l.unread(Line{Place: t.place(line), Text: excerpt, Reason: "is inside a quoted cell"})
			}
		}
	}
	if mentionsOther && email != "" {
		l.Passed = append(l.Passed, t.report(r, "mentions another address, which is ignored"))
	}
}

// notes says what a table was taken for, and what was left out of it.
func (t *table) notes(chosen, others []row) []string {
	var notes []string
	if t.export.isKnown() {
		notes = append(notes, fmt.Sprintf("read as %s, with the addresses under %s", t.export.name, namesOf(t.own)))
	}
	if len(others) > 0 {
		note := fmt.Sprintf("the filter keeps %s and leaves out %d", words.Count(len(chosen), "row"), len(others))
		values := t.filteredValues(others)
		if values != "" {
			note += ": " + values
		}
		notes = append(notes, note)
	}

	for _, c := range t.columns {
		for _, value := range slices.Concat(c.wanted, c.unwanted) {
			if value != "" && !slices.ContainsFunc(t.body, func(r row) bool { return t.hasValue(r, c, value) }) {
				notes = append(notes, fmt.Sprintf("no row has %s under %s", quote(value), quote(c.name)))
			}
		}
	}

	used := slices.Concat(t.own, t.aliases)
	unused := xslices.Filter(t.addressColumns, func(c *column) bool { return !slices.Contains(used, c) })
	if len(unused) > 0 {
		notes = append(notes, "the addresses under "+namesOf(unused)+" are ignored")
	}
	for _, c := range t.statuses {
		if len(c.wanted) == 0 {
			notes = append(notes, "in the chosen rows, "+c.describe(chosen))
		}
	}
	return xslices.Map(notes, func(note string) string { return t.label() + ": " + note + "." })
}
