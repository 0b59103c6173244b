package mailaddr

import (
	"regexp"
	"strings"
)

// Parser reads texts that hold only addresses and their display names. The caller says which words are no name,
// because such words may change what the address beside them means. Both functions must be set.
type Parser struct {
	// IsRemark reports a text that says something about the person, such as "staying". Even in quotes it is no name.
	IsRemark func(text string) bool
	// IsProse reports capitalised words that are no name, such as "Approved By Ann".
	IsProse func(text string) bool
}

const (
	openers = "<([\"'`"
	closers = ">)]\"'`"
)

var (
	scheme    = regexp.MustCompile(`(?i)(?:mailto|smtp):$`)
	separator = regexp.MustCompile(`(?i)^(?:[\s,;|/&+、。・•]|(?:and|und|et|y|e|en|och|og|i)\s)*`)
)

// One returns the address of a cell that holds one address and at most a display name. Otherwise it returns "".
func (p Parser) One(cell string) string {
	if !strings.Contains(cell, "@") || len(cell) > 2*maxAddress+maxGap {
		return ""
	}
	found := p.List(cell)
	if len(found) != 1 {
		return ""
	}
	return found[0]
}

// List returns the addresses of a line that holds only addresses, display names and separators. Otherwise it returns nil.
func (p Parser) List(line string) []string {
	// Spreadsheets export text as ="…" to keep it from being converted.
	found, whole := p.scan(strings.TrimPrefix(line, "="))
	if !whole {
		return nil
	}
	return found
}

// StartsWithAddress reports whether a text opens with an address, perhaps after a display name. Anything may follow.
func (p Parser) StartsWithAddress(text string) bool {
	found, _ := p.scan(text[:min(len(text), maxAddress+maxGap)])
	return len(found) > 0
}

// mention is an address, and how it was written.
type mention struct {
	address         string
	inAngleBrackets bool
}

// scan reads addresses until it meets something else. whole reports that it reached the end of the line.
func (p Parser) scan(line string) (found []string, whole bool) {
	line = TrimBullet(line)
	var previous mention
	for {
		gap, word, after, more := cutAtAddress(line)
		if !more {
			return found, previous.address != "" && p.isEnding(gap, previous.address)
		}
		address := clean(word)
		if address == "" || len(gap) > maxGap {
			return found, false
		}

		gap = scheme.ReplaceAllString(gap, "")
		switch {
		case address == previous.address && strings.Trim(gap, " |<(["+closers) == "":
			// A link repeats its address: [a](mailto:a), a <a>.
		case p.isGap(gap, address, previous):
			found = append(found, address)
		default:
			return found, false
		}
		previous = mention{address: address, inAngleBrackets: strings.HasSuffix(gap, "<")}
		line = after
	}
}

// isGap reports whether the text before an address is only a separator and a display name.
func (p Parser) isGap(gap, address string, previous mention) bool {
	isFirst := previous.address == ""
	if !isFirst {
		gap = strings.TrimLeft(gap, closers)
	}
	separation := separator.FindString(gap)
	name, opener := cutOpener(strings.TrimSpace(gap[len(separation):]))
	inBrackets := strings.ContainsAny(opener, "<([")

	// "a (b)" says something about a, and does not list b. But "<a> <b>" lists both.
	bothInAngleBrackets := previous.inAngleBrackets && opener == "<"
	isAside := inBrackets && strings.TrimSpace(separation) == "" && !bothInAngleBrackets
	switch {
	case !isFirst && (separation == "" || isAside):
		return false
	case name == "":
		return true
	case inBrackets:
		return p.isDisplayName(name, address)
	default:
		name = strings.TrimRight(name, " -–:")
		return isFirst && p.isNameOf(name, address) && !strings.Contains(name, ",")
	}
}

// cutOpener takes an opening bracket or quote off the end of a text.
func cutOpener(text string) (rest, opener string) {
	last := len(text) - 1
	if last < 0 || !strings.ContainsAny(text[last:], openers) {
		return text, ""
	}
	return strings.TrimSpace(text[:last]), text[last:]
}

// isEnding reports whether the text after a line's last address is only punctuation, or the person's name in brackets.
func (p Parser) isEnding(rest, address string) bool {
	if len(rest) > maxGap {
		return strings.Trim(rest, " \t,;") == ""
	}
	rest = strings.TrimSpace(strings.TrimLeft(rest, closers))
	inner, opened := strings.CutPrefix(strings.TrimRight(rest, ",;"), "(")
	if opened {
		name, closed := strings.CutSuffix(inner, ")")
		return closed && p.isNameOf(name, address)
	}
	rest = strings.TrimSuffix(rest, ".") + " "
	return separator.FindString(rest) == rest
}
