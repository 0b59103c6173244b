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
	spacedValue = compile(`^(?:\$?\{\{.*?\}\}|\$\{.*?\}|\$\(.*?\)|<[^<>]*>|\(\(.*?\)\)|`+
		`\([\w ]+\)|\[[A-Za-z_ ]+\]|\{\w+\}|[\w.]+\(.*?\)+|[\w.]+\[.*?\])`).needs("}", ")", ">", "]")
	// driverCall has a login among its arguments.
	driverCall = compile(`^(?i:[\w.]*(?:mongo|motor)\w*client|mongoose\.\w+)\(`).needs("(")
	nextPair   = regexp.MustCompile(`^;(?:[A-Za-z][\w ]*=|$|\s)`)
)

// signAt returns the sign between a key and its value with which a text begins, or nothing.
func signAt(text string, afterQuotes bool) string {
	for _, sign := range []string{"=>", ":=", "="} {
		if strings.HasPrefix(text, sign) {
			return sign
		}
	}
	// In a URL, a time or a user:password, a colon has no space after it.
	after, isColon := strings.CutPrefix(text, ":")
	if isColon && (afterQuotes || after == "" || strings.ContainsAny(after[:1], " \t\"'")) {
		return ":"
	}
	return ""
}

var bracketStart = regexp.MustCompile(`^(?:[{\[]+\s*(?:$|["'\]}#]|[\w.-]+\s*[:=])|\[\s*\{)`)

// opensBracket tells an object or a list from a password or a placeholder that begins with a bracket.
func opensBracket(value string, inShell bool) bool {
	if inShell && !strings.HasPrefix(value, `{"`) {
		return false
	}
	return bracketStart.MatchString(head(value, lookAhead))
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

// cutBare cuts off a value that has no quotes. In a list, a comma or a closing bracket ends it too.
func cutBare(text string, inList bool) (value, rest string) {
	ends := " \t"
	if inList {
		ends = " \t,})]"
	}
	const longestPlaceholder, longestNextKey = 120, 40
	start := len(spacedValue.FindString(head(text, longestPlaceholder)))
	end := min(len(text), maxValue)
	for i := start; i < end; i++ {
		endsPair := text[i] == ';' && nextPair.MatchString(head(text[i:], longestNextKey))
		if endsPair || strings.IndexByte(ends, text[i]) >= 0 {
			return text[:i], text[i:]
		}
	}
	return text[:end], text[end:]
}
