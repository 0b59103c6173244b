package words

import (
	"regexp"
	"strings"
)

// Hidden stands where Redact took a secret out.
const Hidden = "[hidden]"

// secretName ends the name of a variable or a field that holds a secret.
const secretName = `(?:passw(?:or)?d|pass|pwd|secret|token|key)\w*`

// secretValue is one word, which may begin with a quoted string that has spaces.
// A quote before a space opens no string, because it may close one around the name.
const secretValue = `(?:\\?"[^"\s](?:\\.|[^"\n])*"\S*|'[^'\s][^'\n]*'\S*|\S+)`

// secretShapes match what must not be shown. The first group, where there is one, stays.
var secretShapes = []*regexp.Regexp{
	regexp.MustCompile(`(?i)(mongodb(?:\+srv)?:\\?/\\?/)\S*[^\s"':.,]`),
	regexp.MustCompile(`(?i)(\w://)[^\s/@:]*:\S*@`),
	regexp.MustCompile(`(?i)(\w:)[^\s:]+@[\w.-]+\.mongodb\.[\w.]*\w`),
	regexp.MustCompile(`mdb\\?_sa\\?_sk\\?_[\w\\-]+`),
	regexp.MustCompile(`\bal-[\w-]{32,}`),
	regexp.MustCompile(`eyJ[\w-]{8,}[\w.=-]*`),
	regexp.MustCompile(`(?i)[0-9a-z]{8}(?:-[0-9a-z]{4}){3}-[0-9a-f]{12}`),
	regexp.MustCompile(`(?i)(\b(?:bearer|authorization\\?["']?\s*[:=][\s\\"'\[]*basic)\s+)[\w.~+/=-]{12,}`),
	regexp.MustCompile(`(?i)(` + secretName + `\s*=\s*)` + secretValue),
	regexp.MustCompile(`(?i)(passw(?:or)?d'?:\s*)` + secretValue),
	regexp.MustCompile(`(\bmongo\w* .*\s(?:--password|-p)\s+)` + secretValue),
}

var (
	// secretField is a field of JSON with its value. The first group stays. It includes a URL that ends in the name.
	secretField = regexp.MustCompile(`(?i)((?:"https?://[^\s"]*)?` + secretName + `\\?"\s*:\s*)` + secretValue)
	// failedRequest is how net/http begins an error: Post "https://example.com/oauth/token": tls: failed to verify.
	// It looks like a secretField, but the word after the URL is the start of the cause.
	failedRequest = regexp.MustCompile(`^"https?://[^\s"]*": [\w/]{1,12}:?$`)
)

func redactField(field string) string {
	if failedRequest.MatchString(field) {
		return field
	}
	return secretField.ReplaceAllString(field, "${1}"+Hidden)
}

// Redact takes out of a text whatever has the shape of a secret. Every error passes through it,
// and so does every line that is quoted from a user's file.
func Redact(text string) string {
	for _, shape := range secretShapes {
		text = shape.ReplaceAllString(text, "${1}"+Hidden)
	}
	return secretField.ReplaceAllStringFunc(text, redactField)
}

// Excerpt is the start of a user's text, without secrets.
func Excerpt(text string) string {
	const most, lookAhead = 80, 2000
	// Redact before cutting, because half of a secret no longer has the shape of one.
	redacted := Redact(text[:min(len(text), lookAhead)])
	runes := []rune(strings.ReplaceAll(redacted, "\t", " "))
	if len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return string(runes)
}
