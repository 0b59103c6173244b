// Package textnorm normalises text that people typed, so that two spellings of the same thing can be compared.
package textnorm

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// IsASCII reports whether a text has only ASCII characters.
func IsASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// Tidy trims a text, and undoes what keyboards and editors do to it: full-width forms, invisible marks,
// unusual spaces, curly quotes, and accents that are stored apart from their letter.
func Tidy(text string) string {
	if !IsASCII(text) {
		text = norm.NFC.String(strings.Map(plainRune, width.Fold.String(text)))
	}
	return strings.TrimSpace(text)
}

func plainRune(r rune) rune {
	switch {
	case unicode.Is(unicode.Cf, r):
		return -1
	case unicode.Is(unicode.Zs, r):
		return ' '
	case r == '’' || r == '‘':
		return '\''
	case r == '“' || r == '”' || r == '„':
		return '"'
	default:
		return r
	}
}

// Equal reports whether two texts are the same after Tidy, ignoring case.
func Equal(a, b string) bool { return strings.EqualFold(Tidy(a), Tidy(b)) }

// Fold returns a text in lower case and without accents.
func Fold(text string) string {
	text = strings.ToLower(text)
	if IsASCII(text) {
		return text
	}
	return norm.NFC.String(strings.Map(dropAccent, norm.NFD.String(text)))
}

func dropAccent(r rune) rune {
	switch {
	case r >= 0x300 && r <= 0x36f:
		return -1
	case r == 'ł':
		return 'l'
	default:
		return r
	}
}

// Words returns a text's runs of letters, folded.
func Words(text string) []string {
	return strings.FieldsFunc(Fold(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

// Letters returns a text's letters, folded, without anything between them.
func Letters(text string) string { return strings.Join(Words(text), "") }
