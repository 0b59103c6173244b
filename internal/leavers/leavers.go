// Package leavers reads a list of e-mail addresses as HR systems, spreadsheets, PowerShell and
// mail clients save it. Where it would have to guess whom a row means, it says so instead.
package leavers

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"

	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Limit is the size of the largest list.
const Limit = 10 * textfile.MB

// List is what a file says.
type List struct {
	// Addresses are in lower case, each once, in the file's order.
	Addresses []string
	// Unread are the rows that may mean someone and give no usable address.
	Unread []Line
	// Passed are the titles, and the comments that hold an address.
	Passed []Line
	seen   map[string]bool
}

// Line is a row of the file, counted from 1.
type Line struct {
	Number int    `json:"line"`
	Text   string `json:"text"`
}

func lineAt(number int, text string) Line {
	if runes := []rune(strings.TrimSpace(text)); len(runes) > 80 {
		text = string(runes[:80]) + "…"
	}
	return Line{number, strings.TrimSpace(text)}
}

func (l *List) add(address string) {
	if !l.seen[address] {
		l.seen[address], l.Addresses = true, append(l.Addresses, address)
	}
}

var (
	comment = regexp.MustCompile(`^\s*(#\s*$|#\s*[^,;|\s])|^"?sep=."?$`)
	ruler   = regexp.MustCompile(`^[\s|:+=-]*--[\s|:+=-]*$|^\x60{3}\w*$`)
)

// Parse reads a list. column is the heading or number of the one to read, and may be empty.
func Parse(raw []byte, column string) (*List, error) {
	text, err := decode(raw)
	if err != nil {
		return nil, err
	}
	list := &List{seen: map[string]bool{}}
	lines := alignedToTabs(strings.Split(text, "\n"))
	for i, line := range lines {
		if comment.MatchString(line) || ruler.MatchString(line) {
			if lines[i] = ""; len(words.Addresses(line)) > 0 {
				list.Passed = append(list.Passed, lineAt(i+1, line))
			}
		}
	}
	if t := bestTable(lines); column == "" && isRecipients(lines, t) {
		list.readRecipients(lines)
	} else if err := list.readTable(t, lines, column); err != nil {
		return nil, err
	}
	if len(list.Addresses) == 0 {
		return nil, errors.New("it holds no e-mail address on its own in a row or a cell")
	}
	return list, nil
}

func decode(raw []byte) (string, error) {
	if bytes.HasPrefix(raw, []byte("PK\x03\x04")) || bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")) {
		return "", errors.New("it is a workbook; save it as CSV")
	}
	text, err := textfile.Decode(raw)
	if errors.Is(err, textfile.ErrEncoding) {
		// Excel's plain CSV. Addresses read the same in every such code page.
		if raw, err = charmap.Windows1252.NewDecoder().Bytes(raw); err == nil {
			text, err = textfile.Decode(raw)
		}
	}
	switch {
	case err != nil:
		return "", fmt.Errorf("%w, or as CSV", err)
	case strings.ContainsRune(text, 0) || strings.HasPrefix(text, "%PDF") || strings.HasPrefix(text, `{\rtf`):
		return "", errors.New("it is not plain text; save it as CSV")
	}
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case unicode.Is(unicode.Zs, r):
			return ' '
		case r == '’' || r == '‘':
			return '\'' // What autocorrect makes of o'neil.
		case r == '“' || r == '”':
			return '"'
		default:
			return r
		}
	}, text), nil
}

// alignedToTabs puts tabs between the columns of PowerShell's Format-Table, which underlines each heading.
func alignedToTabs(lines []string) []string {
	at := slices.IndexFunc(lines, func(line string) bool { return strings.Trim(line, "- ") == "" && len(strings.Fields(line)) > 1 })
	if at < 1 {
		return lines
	}
	starts := regexp.MustCompile(` -`).FindAllStringIndex(lines[at], -1)
	for i := at - 1; i < len(lines); i++ {
		runes := []rune(lines[i])
		for _, start := range starts {
			if start[0] < len(runes) && runes[start[0]] == ' ' {
				runes[start[0]] = '\t'
			}
		}
		lines[i] = string(runes)
	}
	return lines
}

var (
	named  = regexp.MustCompile(`^(?:"[^"]*"\s*|[^@<>;|\t]*|\S+@\S+\s+)[<(]([^<>()]+)[>)]$`)
	dress  = regexp.MustCompile(`(?i)^(?:[-*•]\s+|\d+[.)]\s+)?(?:mailto:|smtp:)?`)
	remark = regexp.MustCompile(`\s+#.*$`)
)

// addressIn returns the address of a cell that holds one, bare or as a mail client writes it.
// An address inside a sentence does not count: it is as likely to be whom to ask.
func addressIn(cell string) string {
	if !strings.Contains(cell, "@") {
		return ""
	}
	cell = strings.TrimSpace(remark.ReplaceAllString(cell, ""))
	if found := named.FindStringSubmatch(cell); found != nil {
		cell = found[1]
	}
	cell = strings.Trim(dress.ReplaceAllString(strings.Trim(cell, ` "'`), ""), ` "'`)
	if !words.IsAddress(cell) {
		return ""
	}
	return strings.ToLower(cell)
}
