package leavers

import (
	"regexp"
	"slices"
	"strings"
)

// Alias is another address of the person in a row.
type Alias struct {
	Email string
	// From and Column are the cell that has it.
	From   Place
	Column string
}

// Source says which cell makes the alias an address of a leaver.
func (a Alias) Source(leaver string) string {
	return "From " + a.From.String() + ", column " + quote(a.Column) + ": another address of " + leaver + "."
}

var (
	// deletedPrefix is the object ID that Entra puts before the name of a deleted user.
	deletedPrefix = regexp.MustCompile(`^(?i)[0-9a-f]{32}([^@]+@)`)
	// proxyPrefix starts each of Exchange's addresses. Microsoft 365 joins them with a plus, which an address may hold too.
	proxyPrefix = regexp.MustCompile(`(?i)(?:^|[+\s;,|])(smtp|sip|spo|x400|x500|eum):`)
)

// aliasColumns returns the columns with more addresses of the same person. A column such as the manager's has no aliases.
func (t *table) aliasColumns() []*column {
	main := t.heading.cell(t.own[0])
	if t.export.name == "" && !isOwnAddressHeading(main) {
		return nil
	}
	return only(t.columns, func(c *column) bool {
		isTwin := isAccountHeading(main) && isAccountHeading(c.name) && !sameText(main, c.name)
		isListed := isAmong(c.name, t.export.addresses) || isAmong(c.name, t.export.aliases)
		return slices.Contains(t.own, c.index) || isListed || isTwin || isAliasHeading(c.name)
	})
}

// mailAddressesIn reads a cell of aliases. Of Exchange's addresses, only those for mail count.
func mailAddressesIn(cell string) []string {
	var addresses []string
	for part := range strings.SplitSeq(proxyPrefix.ReplaceAllString(cell, "\x00$1:"), "\x00") {
		prefix := proxyPrefix.FindStringSubmatch(part)
		if prefix != nil && !strings.EqualFold(prefix[1], "smtp") {
			continue
		}
		for _, address := range addressesWithin(part) {
			addresses = append(addresses, deletedPrefix.ReplaceAllString(address, "$1"))
		}
	}
	return addresses
}

// aliasesOf returns a row's other addresses, without the one that the row gives for a manager or the like.
func (t *table) aliasesOf(r row, email string) []Alias {
	seen := []string{email}
	for _, index := range t.otherPeople {
		seen = append(seen, addressesWithin(r.cell(index))...)
	}
	var aliases []Alias
	for _, c := range t.aliases {
		for _, address := range mailAddressesIn(r.cell(c.index)) {
			if !slices.Contains(seen, address) {
				seen = append(seen, address)
				aliases = append(aliases, Alias{Email: address, From: t.place(r.line), Column: c.name})
			}
		}
	}
	return aliases
}

func (e *entry) addresses() []string {
	addresses := []string{e.email}
	for _, alias := range e.aliases {
		addresses = append(addresses, alias.Email)
	}
	return addresses
}

// settleShared deals with an address that the rows of two people have. It is never removed, and never passes for staff unseen.
func (l *List) settleShared(entries []*entry, staff bool) {
	holders := map[string][]*entry{}
	for _, e := range entries {
		for _, address := range e.addresses() {
			// A person may have very many rows, and one of each fate is enough.
			if !slices.ContainsFunc(holders[address], func(other *entry) bool { return other.email == e.email && other.fate == e.fate }) {
				holders[address] = append(holders[address], e)
			}
		}
	}
	for _, e := range only(entries, func(e *entry) bool { return e.fate == taken }) {
		isStayer := func(other *entry) bool { return other.fate != taken && other.email != e.email }
		i := slices.IndexFunc(holders[e.email], isStayer)
		if i >= 0 && !staff {
			e.hold("has an address that " + holders[e.email][i].place.String() + " has as an alias")
			continue
		}
		e.aliases = slices.DeleteFunc(e.aliases, func(alias Alias) bool {
			i := slices.IndexFunc(holders[alias.Email], func(other *entry) bool {
				if staff {
					return other.email == alias.Email && other.fate != taken
				}
				return other.email != e.email
			})
			if i >= 0 {
				l.reportShared(e, alias, holders[alias.Email][i], staff)
			}
			return i >= 0
		})
	}
}

func (l *List) reportShared(e *entry, alias Alias, other *entry, staff bool) {
	line := Line{Place: e.place, Text: alias.Email, Reason: "has an alias that " + other.place.String() + " has too"}
	switch {
	case staff:
		l.unread(line)
	case other.fate != taken || other.email != alias.Email:
		line.Reason += ", so the alias is left alone"
		l.Passed = append(l.Passed, line)
	}
}
