package words

import (
	"regexp"
	"strings"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Pattern matches a whole text, in any case, against any of the entries. A * stands for any text.
func Pattern(entries ...string) *regexp.Regexp {
	alternatives := xslices.Map(entries, func(entry string) string {
		return strings.ReplaceAll(regexp.QuoteMeta(entry), `\*`, ".*")
	})
	return regexp.MustCompile("(?is)^(?:" + strings.Join(alternatives, "|") + ")$")
}

// An address runs to the nearest separator of an ARN, a distinguished name or a list.
var address = regexp.MustCompile(`[^\s\p{Z}\p{C}/:=,;|<>()\[\]"@]+(?:@[\p{L}\p{N}_-]+(?:\.[\p{L}\p{N}_-]+)+)+`)

// Addresses returns, in lower case, the e-mail addresses that are whole parts of a text.
func Addresses(text string) []string {
	if !strings.Contains(text, "@") {
		return nil
	}
	// A distinguished name writes + as \+.
	return address.FindAllString(strings.ToLower(strings.ReplaceAll(text, `\`, "")), -1)
}

// IsAddress reports whether a text is one e-mail address and nothing else.
func IsAddress(text string) bool {
	return strings.Count(text, "@") == 1 && address.FindString(text) == text
}
