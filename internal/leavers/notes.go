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

// reportOtherAddresses accounts for the addresses that stand inside a row's other text.
func (l *List) reportOtherAddresses(t *table, addresses *addressReader, r row, email string) {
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
		isForAliases := slices.Contains(addresses.aliases, c) && !slices.Contains(addresses.own, c)
		if isForAliases && !strings.Contains(laterLines, ",") {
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
				l.unread(Line{Place: t.place(line), Text: excerpt, Reason: "is inside a quoted cell"}, excerpt)
			}
		}
	}
	if mentionsOther && email != "" {
		l.Passed = append(l.Passed, t.report(r, "mentions another address, which is ignored"))
	}
}

// notesOn says what a table was taken for, and what was left out of it.
func notesOn(addresses *addressReader, f *filter, chosen, others []row) []string {
	var notes []string
	if addresses.export.isKnown() {
		notes = append(notes, fmt.Sprintf("read as %s, with the addresses under %s", addresses.export.name, namesOf(addresses.own)))
	}
	if len(others) > 0 {
		note := fmt.Sprintf("the filter keeps %s and leaves out %d", words.Count(len(chosen), "row"), len(others))
		values := f.describe(others)
		if values != "" {
			note += ": " + values
		}
		notes = append(notes, note)
	}

	for _, c := range f.table.columns {
		for _, value := range slices.Concat(f.wanted[c], f.unwanted[c]) {
			if value != "" && !slices.ContainsFunc(f.table.body, func(r row) bool { return f.hasValue(r, c, value) }) {
				notes = append(notes, fmt.Sprintf("no row has %s under %s", quote(value), quote(c.name)))
			}
		}
	}

	used := slices.Concat(addresses.own, addresses.aliases)
	unused := xslices.Filter(f.table.addressColumns, func(c *column) bool { return !slices.Contains(used, c) })
	if len(unused) > 0 {
		notes = append(notes, "the addresses under "+namesOf(unused)+" are ignored")
	}
	for _, c := range f.statusColumns() {
		if len(f.wanted[c]) == 0 {
			notes = append(notes, "in the chosen rows, "+c.describe(chosen))
		}
	}
	return notes
}
