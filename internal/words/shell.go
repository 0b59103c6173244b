package words

import (
	"regexp"
	"runtime"
	"strings"
)

var shellSafe = regexp.MustCompile(`^[\w%+=:./-][\w@%+=:./-]*$`)

// ShellQuote writes a text as one word of a command line: for PowerShell on Windows, and for a POSIX shell elsewhere.
func ShellQuote(text string) string {
	switch {
	case shellSafe.MatchString(text):
		return text
	case runtime.GOOS == "windows":
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	default:
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
}
