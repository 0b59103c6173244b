package leavers

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/atlas-access/atlas-access/internal/words"
)

var (
	// addressShape is stricter than the standard. A stray sign that passed for part of an address
	// would make it nobody's, and the person would be skipped as having no access.
	addressShape = regexp.MustCompile(`^[\p{Latin}\d_][\p{Latin}\d_%+'=-]*(?:\.[\p{Latin}\d_%+'=-]+)*@(?:[\p{Latin}\d][\p{Latin}\d-]*\.)+(?:[a-z]{2,}|xn--[a-z\d-]+)$`)
	// Entra writes the guest dana@example.com as dana_example.com#EXT#@tenant.
	entraGuest = regexp.MustCompile(`^(.+)_([^_]+)#ext#@[^@]+$`)
	bullet     = regexp.MustCompile(`^(?:[-*+–—]\s+|[•◦▪■●○·・‣]\s*|\(?\d{1,5}(?:\)\s*|\.\s+))`)
	scheme     = regexp.MustCompile(`(?i)(?:mailto|smtp):$`)
	separator  = regexp.MustCompile(`(?i)^(?:[\s,;|/&+、。・•]|(?:and|und|et|y|e|en|och|og|i)\s)*`)
)

const (
	// wordBreaks end an address on either side.
	wordBreaks = " \t\n,;|/<>()[]\"`:&、。・•"
	// maxAddress is the longest that mail allows, and maxGap the longest display name with its punctuation.
	maxAddress, maxGap = 254, 200
)

// Address returns the address that someone typed, in lower case, or nothing. It may be more unusual than one in a file.
func Address(text string) string {
	address := addressIn(tidy(text))
	if address != "" || !words.IsAddress(text) {
		return address
	}
	return strings.ToLower(text)
}

// addressIn returns the address of a cell that holds one person and nothing else.
func addressIn(cell string) string {
	if !strings.Contains(cell, "@") || len(cell) > 2*maxAddress+maxGap {
		return ""
	}
	// Spreadsheets export text as ="…" to keep it from being converted.
	if found, whole := entriesIn(strings.TrimPrefix(cell, "=")); whole && len(found) == 1 {
		return found[0]
	}
	return ""
}

func cleanAddress(word string) string {
	// A no-break space that was read in the wrong code page becomes a capital such as Â.
	if len(word) > maxAddress || strings.ContainsFunc(word, func(r rune) bool { return r > unicode.MaxASCII && unicode.IsUpper(r) }) {
		return ""
	}
	word = strings.ToLower(strings.TrimSuffix(word, "."))
	for _, wrapper := range []string{"**", "*", "_", "'"} {
		if strings.HasPrefix(word, wrapper) && strings.HasSuffix(word, wrapper) {
			word = strings.Trim(word, wrapper)
		}
	}
	// A spreadsheet marks text with a leading apostrophe.
	word = strings.TrimPrefix(word, "'")
	if strings.Contains(word, "#") {
		word = entraGuest.ReplaceAllString(word, "$1@$2")
	}
	if !addressShape.MatchString(word) {
		return ""
	}
	return word
}

// cutAddress cuts a text around the word that holds its first @.
func cutAddress(text string) (before, word, after string, found bool) {
	at := strings.IndexByte(text, '@')
	if at < 0 {
		return text, "", "", false
	}
	before = strings.TrimRightFunc(text[:at], func(r rune) bool { return !strings.ContainsRune(wordBreaks, r) })
	end := len(text)
	i := strings.IndexAny(text[at:], wordBreaks)
	if i >= 0 {
		end = at + i
	}
	return before, text[len(before):end], text[end:], true
}

// addressesWithin returns the addresses that stand anywhere in a text.
func addressesWithin(text string) []string {
	var addresses []string
	for {
		_, word, after, found := cutAddress(text)
		if !found {
			return addresses
		}
		address := cleanAddress(word)
		if address != "" {
			addresses = append(addresses, address)
		}
		text = after
	}
}

// entriesIn reads a line of people: addresses with their display names and separators. whole is false
// if anything else is on the line, and found then has those that came before it.
func entriesIn(line string) (found []string, whole bool) {
	line = bullet.ReplaceAllString(line, "")
	previous := ""
	bracketed := false
	for {
		gap, word, after, more := cutAddress(line)
		if !more {
			return found, previous != "" && isEnding(gap, previous)
		}
		address := cleanAddress(word)
		if address == "" || len(gap) > maxGap {
			return found, false
		}
		gap = scheme.ReplaceAllString(gap, "")
		switch {
		case address == previous && strings.Trim(gap, " \"'`<>()[]|") == "":
			// A link repeats its address: [a](mailto:a), a <a>.
		case isGap(gap, address, previous != "", bracketed):
			found = append(found, address)
		default:
			return found, false
		}
		previous = address
		bracketed = strings.HasSuffix(gap, "<")
		line = after
	}
}

const closers = ">)]\"'`"

// isGap reports whether the text before an address is only a separator and a display name.
func isGap(gap, address string, follows, afterBracket bool) bool {
	if follows {
		gap = strings.TrimLeft(gap, closers)
	}
	parting := separator.FindString(gap)
	name := strings.TrimSpace(gap[len(parting):])
	opener := ""
	if name != "" && strings.ContainsAny(name[len(name)-1:], "<([\"'`") {
		name, opener = strings.TrimSpace(name[:len(name)-1]), name[len(name)-1:]
	}
	inBrackets := strings.ContainsAny(opener, "<([")
	switch {
	case follows && parting == "":
		return false
	case follows && inBrackets && strings.TrimSpace(parting) == "" && (!afterBracket || opener != "<"):
		return false // "a (b)" says something about a; it does not list b.
	case name == "":
		return true
	case inBrackets:
		return isDisplayName(name, address)
	default:
		name = strings.TrimRight(name, " -–:")
		return !follows && isPersonName(name) && resembles(name, address) && !strings.Contains(name, ",")
	}
}

// isEnding reports whether the text after a line's last address is only punctuation, or the person's name in brackets.
func isEnding(rest, address string) bool {
	if len(rest) > maxGap {
		return strings.Trim(rest, " \t,;") == ""
	}
	rest = strings.TrimSpace(strings.TrimLeft(rest, closers))
	if name, opened := strings.CutPrefix(strings.TrimRight(rest, ",;"), "("); opened {
		name, closed := strings.CutSuffix(name, ")")
		return closed && isPersonName(name) && resembles(name, address)
	}
	rest = strings.TrimSuffix(rest, ".") + " "
	return separator.FindString(rest) == rest
}

func isDisplayName(name, address string) bool {
	quoted := strings.Trim(name, `"'`)
	if len(quoted) == len(name)-2 {
		return !saysStay(quoted) || resembles(quoted, address)
	}
	// "Lee, Ann" is one person, and "Bo Lee, Ann" may be two.
	if family, given, found := strings.Cut(name, ","); found {
		capitals := slices.DeleteFunc(strings.Fields(family), isParticle)
		return len(capitals) == 1 && isPersonName(family+given) && strings.HasPrefix(given, " ")
	}
	if isPersonName(name) {
		return true
	}
	local, _, _ := strings.Cut(address, "@")
	parts := wordsOf(name)
	return len(parts) > 0 && !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(local, part) })
}

// isPersonName recognises up to five capitalised words, none of which says anything about leaving or staying.
func isPersonName(text string) bool {
	parts := slices.DeleteFunc(strings.Fields(strings.ReplaceAll(text, ",", " ")), isParticle)
	if len(parts) == 0 || len(parts) > 5 || len(text) > maxGap {
		return false
	}
	for _, part := range parts {
		first := []rune(part)[0]
		if !unicode.IsLetter(first) || unicode.IsLower(first) || strings.ContainsFunc(part, notInNames) {
			return false
		}
	}
	return !saysStay(text) && !namesAnotherRole(text)
}

func notInNames(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsMark(r) && !strings.ContainsRune(".'-・", r)
}

func isParticle(word string) bool {
	return slices.Contains([]string{"van", "von", "der", "den", "de", "del", "di", "da", "dos", "du", "la", "le", "bin", "al", "ter", "ten", "zu"}, word)
}

// resembles reports whether an address holds a word of a name, or starts with its initials.
func resembles(name, address string) bool {
	local, _, _ := strings.Cut(fold(address), "@")
	parts := wordsOf(name)
	for _, part := range parts {
		if (len(part) > 2 && strings.Contains(local, part)) || (len(part) <= 2 && strings.HasPrefix(local, part)) {
			return true
		}
	}
	if len(parts) < 2 {
		return false
	}
	first := parts[0][:1]
	last := parts[len(parts)-1][:1]
	return strings.HasPrefix(local, first+last) || strings.HasPrefix(local, last+first)
}
