package leaks

import (
	"html"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// softBreak stands for a line break that was written as an escape. It ends a word, and counts as no line.
const softBreak = '\v'

var (
	backslashed = compile(`\\+(?:u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|[nrt]|[[:punct:]])`).needs("\\")
	entity      = compile(`&(?:amp|quot|apos|lt|gt|nbsp|#\d{1,7}|#[xX][0-9a-fA-F]{1,6});`).needs("&")
	// Colours, and the marks that a web page puts around a match or a place to wrap.
	markup         = compile(`\x1b\[[0-9;?]*[a-zA-Z]|</?(?:wbr|mark|em|b|span)(?: [^<>@\n]{0,100}|/)?>`).needs("\x1b", "<")
	encodedURL     = compile(`(?i)mongodb(?:\+srv|%2Bsrv)?%3A(?:%2F|/){2}[^\s"'&]*`).needs("%3A", "%3a")
	percentEncoded = regexp.MustCompile(`%[0-9a-fA-F]{2}`)
	// No encoder needs to escape these, yet some do.
	encodedSign = compile(`(?i)%(?:2d|2e|5f)`).needs("%")
)

// unescape undoes the escapes of JSON, shells, XML, Markdown and URLs. Every line keeps its number.
func unescape(text string) string {
	text = backslashed.ReplaceAllStringFunc(text, func(escape string) string {
		escape = strings.TrimLeft(escape, `\`)
		switch {
		case escape == "n", escape == "r":
			return string(softBreak)
		case escape == "t", escape == "":
			return " "
		case len(escape) > 1:
			return character(escape[1:])
		default:
			return escape
		}
	})
	for range 2 { // XML that is shown on a page is escaped twice.
		text = entity.ReplaceAllStringFunc(text, func(escape string) string { return withinLine(html.UnescapeString(escape)) })
	}
	text = markup.ReplaceAllString(text, "")
	text = encodedSign.ReplaceAllStringFunc(text, decodePercent)
	text = encodedURL.ReplaceAllStringFunc(text, decodePercent)
	return strings.Map(plainRune, text)
}

func decodePercent(text string) string {
	return percentEncoded.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[1:], 16, 8) // The pattern admits only digits.
		return withinLine(string([]byte{byte(code)}))
	})
}

func character(hex string) string {
	code, _ := strconv.ParseUint(hex, 16, 16) // The pattern admits only digits.
	return withinLine(string(rune(code)))
}

func withinLine(text string) string {
	if text == "\n" || text == "\r" {
		return string(softBreak)
	}
	return text
}

// plainRune undoes what editors and keyboards do: invisible marks, typographic hyphens and full-width forms.
func plainRune(r rune) rune {
	switch {
	case r == '\r', r == '\u2028':
		return softBreak
	case r == 0, r > unicode.MaxASCII && unicode.Is(unicode.Cf, r):
		return -1
	case r <= unicode.MaxASCII:
		return r
	case unicode.IsSpace(r):
		return ' '
	case r >= '\u2010' && r <= '\u2013', r == '\u2212':
		return '-'
	case width.LookupRune(r).Kind() == width.EastAsianFullwidth:
		return width.LookupRune(r).Narrow()
	default:
		return r
	}
}

// joined is a text without its white space, in which a secret that was wrapped is whole again.
type joined struct {
	text string
	// starts has where each word begins, in order.
	starts []wordStart
}

type wordStart struct {
	offset, line int
	// opensLine means that a line break came before it, not only spaces.
	opensLine bool
}

// What a mail client, a shell or a frame puts at the edges of a line that goes on.
const leftEdge, rightEdge = "> \t│|", "=\\ \t│|"

func join(text string) joined {
	var b strings.Builder
	var starts []wordStart
	number := 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		for piece := range strings.SplitSeq(line, string(softBreak)) {
			first := true
			for word := range strings.FieldsSeq(strings.TrimRight(strings.TrimLeft(piece, leftEdge), rightEdge)) {
				starts = append(starts, wordStart{offset: b.Len(), line: number, opensLine: first})
				b.WriteString(word)
				first = false
			}
		}
	}
	return joined{text: b.String(), starts: starts}
}

// wordsAfter returns the starts of the words that begin after an offset.
func (j joined) wordsAfter(offset int) []wordStart {
	first := sort.Search(len(j.starts), func(i int) bool { return j.starts[i].offset > offset })
	return j.starts[first:]
}

func (j joined) place(offset int) []Place {
	word := len(j.starts) - len(j.wordsAfter(offset)) - 1
	return onLine(j.starts[word].line)
}

// runEnd returns where the letters, digits, hyphens and underscores from an offset end, after at most limit.
// They also end where a client ID or secret begins.
func (j joined) runEnd(offset, limit int) int {
	end := offset
	for end < len(j.text) && end-offset < limit && isURLSafe(j.text[end]) && !strings.HasPrefix(j.text[end:], accountPrefix) {
		end++
	}
	return end
}

// lineCounter gives the line numbers of offsets in a text, and counts each line break once.
type lineCounter struct {
	text           string
	offset, breaks int
}

// at takes an offset that is not before the last one.
func (c *lineCounter) at(offset int) int {
	c.breaks += strings.Count(c.text[c.offset:offset], "\n")
	c.offset = offset
	return c.breaks + 1
}

// before returns a text up to the first of some characters, or all of it.
func before(text, characters string) string {
	end := strings.IndexAny(text, characters)
	if end < 0 {
		return text
	}
	return text[:end]
}

func isAlphanumeric(b byte) bool {
	return (b >= '0' && b <= '9') || (b >= 'a' && b <= 'z') || (b >= 'A' && b <= 'Z')
}

func isURLSafe(b byte) bool { return isAlphanumeric(b) || b == '-' || b == '_' }
