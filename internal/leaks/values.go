package leaks

import (
	"encoding/json"
	"regexp"
	"strings"
)

var (
	opensIndented = regexp.MustCompile(`^(?:[|>][-+]?|&\w+)?(?:\s*$|\s*#\s)`)
	moreWords     = regexp.MustCompile(`^ +\d*\pL+(?:[ .,]|$)`)
	// spacedValue is a placeholder or a call, which may hold spaces and brackets.
	spacedValue = regexp.MustCompile(`^(?:\$?\{\{.*?\}\}|\$\{.*?\}|\$\(.*?\)|<[^<>]*>|\(\(.*?\)\)|\([\w ]+\)|\[[A-Za-z_ ]+\]|\{\w+\}|[\w.]+\(.*?\)+|[\w.]+\[.*?\])`)
	// driverCall has a login among its arguments.
	driverCall = regexp.MustCompile(`^(?i:[\w.]*(?:mongo|motor)\w*client|mongoose\.\w+)\(`)
	nextPair   = regexp.MustCompile(`^;(?:[A-Za-z][\w ]*=|$|\s)`)
)

func signAt(text string, afterQuotes bool) string {
	for _, sign := range []string{"=>", ":=", "="} {
		if strings.HasPrefix(text, sign) {
			return sign
		}
	}
	// In a URL, a time or a user:password, a colon has no space after it.
	if text == ":" || (strings.HasPrefix(text, ":") && (afterQuotes || strings.ContainsAny(text[1:2], " \t\"'"))) {
		return ":"
	}
	return ""
}

var bracketStart = regexp.MustCompile(`^[{\[]+\s*(?:$|["'\]}#]|[\w.-]+\s*[:=])|^\[\s*\{`)

// opensBracket tells an object or a list from a password or a placeholder that begins with a bracket.
func opensBracket(value string, inShell bool) bool {
	if inShell && !strings.HasPrefix(value, `{"`) {
		return false
	}
	return bracketStart.MatchString(value[:min(len(value), 80)])
}

// cutQuoted cuts off a string that closes on its line.
func cutQuoted(text string) (value, rest string, ok bool) {
	if text == "" || (text[0] != '"' && text[0] != '\'') {
		return "", text, false
	}
	end := closingQuote(text)
	if end < 0 {
		return "", text, false
	}
	value = text[1:end]
	if strings.Contains(value, `\`) {
		_ = json.Unmarshal([]byte(text[:end+1]), &value) // What is no JSON stays as it is written.
	}
	return value, text[end+1:], true
}

// closingQuote returns -1 for a quote that does not close.
func closingQuote(text string) int {
	const longest = 16 * maxValue
	for i := 1; i < min(len(text), longest); i++ {
		switch text[i] {
		case '\\':
			i++
		case text[0]:
			return i
		case '\n':
			return -1
		}
	}
	return -1
}

func cutBare(text string, inList bool) (value, rest string) {
	ends := " \t"
	if inList {
		ends = " \t,})]"
	}
	const longestPlaceholder = 120
	start := len(spacedValue.FindString(text[:min(len(text), longestPlaceholder)]))
	end := min(len(text), maxValue)
	for i := start; i < end; i++ {
		if strings.IndexByte(ends, text[i]) >= 0 || (text[i] == ';' && nextPair.MatchString(text[i:min(len(text), i+40)])) {
			return text[:i], text[i:]
		}
	}
	return text[:end], text[end:]
}
