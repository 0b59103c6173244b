package words

import (
	"regexp"
	"strings"
)

// Hidden stands where Redact took a secret out.
const Hidden = "[hidden]"

// secretShapes match what must not be shown. The first group, where there is one, stays.
var secretShapes = []*regexp.Regexp{
	regexp.MustCompile(`(?i)(mongodb(?:\+srv)?:\\?/\\?/)\S*[^\s"':.,]`),
	regexp.MustCompile(`(?i)(\w://)[^\s/@:]*:\S*@`),
	regexp.MustCompile(`(?i)(\w:)[^\s:]+@[\w.-]+\.mongodb\.[\w.]*\w`),
	regexp.MustCompile(`mdb\\?_sa\\?_sk\\?_[\w\\-]+`),
	regexp.MustCompile(`\bal-[\w-]{32,}`),
	regexp.MustCompile(`eyJ[\w-]{8,}[\w.=-]*`),
	regexp.MustCompile(`(?i)[0-9a-z]{8}(?:-[0-9a-z]{4}){3}-[0-9a-f]{12}`),
	regexp.MustCompile(`(?i)(\b(?:bearer|authorization:\s*basic)\s+)[\w.~+/=-]{12,}`),
	regexp.MustCompile(`(?i)((?:passw(?:or)?d|pass|pwd|secret|token|key)\w*(?:\s*=|\\?"\s*:)\s*)\S+`),
	regexp.MustCompile(`(?i)(passw(?:or)?d:\s*)\S+`),
	regexp.MustCompile(`(\bmongo\w* .*\s(?:--password|-p)\s+)\S+`),
}

// Redact takes out of a text whatever has the shape of a secret. Every error passes through it,
// and so does every line that is quoted from a user's file.
func Redact(text string) string {
	for _, shape := range secretShapes {
		text = shape.ReplaceAllString(text, "${1}"+Hidden)
	}
	return text
}

// Excerpt is the start of a user's text, without secrets.
func Excerpt(text string) string {
	const most, lookAhead = 80, 2000
	// Secrets go before the cut, since half of one no longer has its shape.
	runes := []rune(strings.ReplaceAll(Redact(text[:min(len(text), lookAhead)]), "\t", " "))
	if len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return string(runes)
}
