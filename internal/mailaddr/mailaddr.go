// Package mailaddr finds e-mail addresses in a cell or a line, as people and mail clients write them: with display
// names, bullets, links and separators. Every address that it returns is in lower case.
package mailaddr

import (
	"regexp"
	"strings"
	"unicode"
)

const (
	// wordBreaks end an address on either side.
	wordBreaks = " \t\n,;|/<>()[]\"`:&、。・•"
	// maxAddress is the length of the longest address that mail allows.
	maxAddress = 254
	// maxGap is the length of the longest display name with its punctuation.
	maxGap = 200
)

var (
	// addressShape is stricter than the standard. If a stray sign passed for a part of an address,
	// the address would match no account, and nobody would notice.
	addressShape = regexp.MustCompile(`^[\p{Latin}\d_][\p{Latin}\d_%+'=-]*(?:\.[\p{Latin}\d_%+'=-]+)*` +
		`@(?:[\p{Latin}\d][\p{Latin}\d-]*\.)+(?:[a-z]{2,}|xn--[a-z\d-]+)$`)
	// Entra writes the guest dana@example.com as dana_example.com#EXT#@tenant.
	entraGuest = regexp.MustCompile(`^(.+)_([^_]+)#ext#@[^@]+$`)
	bullet     = regexp.MustCompile(`^(?:[-*+–—]\s+|[•◦▪■●○·・‣]\s*|\(?\d{1,5}(?:\)\s*|\.\s+))`)
)

// FindAll returns the addresses that stand anywhere in a text.
func FindAll(text string) []string {
	var addresses []string
	for {
		_, word, after, found := cutAtAddress(text)
		if !found {
			return addresses
		}
		address := clean(word)
		if address != "" {
			addresses = append(addresses, address)
		}
		text = after
	}
}

// TrimBullet removes the bullet or number that starts an item of a list.
func TrimBullet(text string) string { return bullet.ReplaceAllString(text, "") }

// cutAtAddress cuts a text around the word that holds its first @.
func cutAtAddress(text string) (before, word, after string, found bool) {
	at := strings.IndexByte(text, '@')
	if at < 0 {
		return text, "", "", false
	}
	before = strings.TrimRightFunc(text[:at], func(r rune) bool { return !strings.ContainsRune(wordBreaks, r) })
	end := len(text)
	nextBreak := strings.IndexAny(text[at:], wordBreaks)
	if nextBreak >= 0 {
		end = at + nextBreak
	}
	return before, text[len(before):end], text[end:], true
}

// clean returns the address that a word is, or "".
func clean(word string) string {
	// A no-break space that was read in the wrong code page becomes a capital such as Â.
	isGarbled := strings.ContainsFunc(word, func(r rune) bool { return r > unicode.MaxASCII && unicode.IsUpper(r) })
	if len(word) > maxAddress || isGarbled {
		return ""
	}

	word = strings.ToLower(strings.TrimSuffix(word, "."))
	for _, emphasis := range []string{"*", "_", "'"} {
		if strings.HasPrefix(word, emphasis) && strings.HasSuffix(word, emphasis) {
			word = strings.Trim(word, emphasis)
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
