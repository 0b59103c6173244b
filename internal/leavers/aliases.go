package leavers

import (
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Alias is another address of the person in a row.
type Alias struct {
	Email string
	// From and Column are the cell that has the alias.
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
	// accountHeading is a heading that can only mean the account itself. Two such columns are aliases of each other.
	accountHeading = regexp.MustCompile(`(?i)^(?:profile\.)?(?:(?:work|primary)[ _]?)?` +
		`(?:e?-?mail(?:[ _]?address)?|login|upn|user[ _]?(?:principal[ _]?)?name)$`)
)

func withoutDeletedPrefix(address string) string {
	return deletedPrefix.ReplaceAllString(address, "$1")
}

// mailAddressesIn reads a cell of aliases. Of Exchange's addresses, only those for mail count.
func mailAddressesIn(cell string) []string {
	var addresses []string
	for part := range strings.SplitSeq(proxyPrefix.ReplaceAllString(cell, "\x00$1:"), "\x00") {
		prefix := proxyPrefix.FindStringSubmatch(part)
		if prefix == nil || strings.EqualFold(prefix[1], "smtp") {
			addresses = append(addresses, mailaddr.FindAll(part)...)
		}
	}
	return xslices.Map(addresses, withoutDeletedPrefix)
}

// addresses returns the main address and the aliases.
func (e *entry) addresses() []string {
	addresses := []string{e.email}
	for _, alias := range e.aliases {
		addresses = append(addresses, alias.Email)
	}
	return addresses
}

// holders has the rows in which each address stands.
type holders map[string][]*entry

func holdersOf(entries []*entry) holders {
	h := holders{}
	for _, e := range entries {
		// A person may have very many rows. One row for each outcome is enough.
		isAlike := func(other *entry) bool { return other.email == e.email && other.outcome == e.outcome }
		for _, address := range e.addresses() {
			if h.find(address, isAlike) == nil {
				h[address] = append(h[address], e)
			}
		}
	}
	return h
}

// find returns the first row that has an address and fits, or nil.
func (h holders) find(address string, fits func(*entry) bool) *entry {
	i := slices.IndexFunc(h[address], fits)
	if i < 0 {
		return nil
	}
	return h[address][i]
}

// settleShared deals with the addresses that stand in the rows of two people.
func (l *List) settleShared(entries []*entry, isRoster bool) {
	h := holdersOf(entries)
	for _, e := range entries {
		switch {
		case e.outcome == taken && isRoster:
			l.settleSharedOfStaff(e, h)
		case e.outcome == taken:
			l.settleSharedOfLeaver(e, h)
		}
	}
}

// settleSharedOfLeaver holds back a leaver whose address is an alias of someone who stays.
// It drops an alias that another person has too.
func (l *List) settleSharedOfLeaver(e *entry, h holders) {
	stayer := h.find(e.email, func(other *entry) bool { return other.outcome != taken && other.email != e.email })
	if stayer != nil {
		e.hold("has an address that is also an alias in " + stayer.place.String())
		return
	}

	var kept []Alias
	for _, alias := range e.aliases {
		other := h.find(alias.Email, func(other *entry) bool { return other.email != e.email })
		switch {
		case other == nil:
			kept = append(kept, alias)
		case other.outcome == taken && other.email == alias.Email:
			// That address is a leaver by its own row.
		default:
			line := sharedAlias(e, alias, other)
			line.Reason += ", so the alias is ignored"
			l.Passed = append(l.Passed, line)
		}
	}
	e.aliases = kept
}

// settleSharedOfStaff reports an alias that is the main address of someone who is not staff, and drops it.
func (l *List) settleSharedOfStaff(e *entry, h holders) {
	var kept []Alias
	for _, alias := range e.aliases {
		owner := h.find(alias.Email, func(other *entry) bool { return other.email == alias.Email && other.outcome != taken })
		if owner == nil {
			kept = append(kept, alias)
		} else {
			l.unread(sharedAlias(e, alias, owner), alias.Email)
		}
	}
	e.aliases = kept
}

func sharedAlias(e *entry, alias Alias, other *entry) Line {
	return Line{Place: e.place, Text: alias.Email, Reason: "has an alias that is also in " + other.place.String()}
}
