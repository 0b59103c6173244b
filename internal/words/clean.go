// Package words turns values into the text that people read, and makes text from Atlas
// safe to draw. The console and the command line both word things with it.
package words

import (
	"strings"
	"unicode"
)

// Clean makes text safe for one line of a terminal. A control, direction or invisible
// character becomes a visible mark, so that "app" and "app\u200b" never look alike.
func Clean(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= ' ' && r <= '~' {
			return r
		}
		if unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
