package leavers

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

var (
	remarkStart = regexp.MustCompile(`\s+(?:#|//)`)
	recipients  = regexp.MustCompile(`(?i)^(?:to|cc|bcc):\s*`)
	openEnd     = regexp.MustCompile(`(?i)(?:[,;&]|\sand)$`)
	mailField   = regexp.MustCompile(`(?i)^[\s>*"]*(?:from|subject|reply-to|von|betreff|de|objet|asunto|差出人|件名)\s?:` +
		`|^-+ ?(?:forwarded|original) message|\swrote:$`)
)

// refuseMessage refuses mail, in which the sender, the recipients and the signature have addresses too.
func refuseMessage(lines []string) error {
	for i, line := range lines {
		// The first two tests only save time.
		if strings.ContainsAny(line, ":-") && len(line) < 1000 && mailField.MatchString(line) {
			return errMessage(i+1, line)
		}
	}
	return nil
}

func errMessage(line int, text string) error {
	return fmt.Errorf("the file is a message, not a list: line %d is %s. %s", line, quote(strings.TrimSpace(text)), saveInstead)
}

// listLine is a line of a plain list. It has addresses only if it holds nothing else.
type listLine struct {
	row
	addresses []string
}

// readList reads each line as people. Any other line becomes a row without an address, which layout.go judges.
func readList(lines []string) []row {
	var parsed []listLine
	// divider holds a line of dashes below an address. If another address follows, it starts a section or a signature.
	var divider []listLine
	afterBlank := false
	sawAddress := false
	for i, raw := range lines {
		r := tabular.Row{Line: i + 1, Text: textnorm.Tidy(raw), AfterBlank: afterBlank}
		if sawAddress && len(r.Text) > 1 && strings.Trim(r.Text, "-=_ ") == "" {
			r.Cells = []string{"--"}
			divider = []listLine{{row: row{Row: r}}}
			continue
		}
		afterBlank = strings.Trim(r.Text, ",;\t \"") == "" || tabular.IsDecoration(r.Text)
		if afterBlank {
			continue
		}

		line := readListLine(r, sawAddress)
		if len(line.addresses) > 0 {
			sawAddress = true
			parsed = append(parsed, divider...)
			divider = nil
		}
		parsed = append(parsed, line)
	}
	slices.SortStableFunc(parsed, func(a, b listLine) int { return a.Line - b.Line })
	return listRows(parsed)
}

func readListLine(r tabular.Row, isBelowAddress bool) listLine {
	line := listLine{row: row{Row: r}}
	line.Comment = tabular.IsComment(r.Text)

	text := r.Text
	at := remarkStart.FindStringIndex(text)
	if at != nil && !line.Comment && strings.Contains(text[:at[0]], "@") {
		line.note = strings.TrimSpace(text[at[1]:])
		text = text[:at[0]]
	}
	line.Cells = []string{strings.Trim(text, ",;\t ")}

	if !isBelowAddress {
		text = recipients.ReplaceAllString(text, "")
	}
	if !line.Comment {
		line.addresses = addressParser.List(text)
	}
	return line
}

// listRows gives each person a row. Several addresses on a line count only if the whole list is one
// enumeration, which may be wrapped. Otherwise the second address may be the first person's manager.
func listRows(lines []listLine) []row {
	withAddresses := xslices.Filter(lines, func(line listLine) bool { return len(line.addresses) > 0 })
	enumerates := isEnumeration(withAddresses)
	holdsNothingElse := enumerates && len(withAddresses) == len(lines)

	var rows []row
	for _, line := range lines {
		isCrowded := len(line.addresses) > 1 && !enumerates
		isMailHeader := recipients.MatchString(line.Text) && !holdsNothingElse
		if len(line.addresses) == 0 || isCrowded || isMailHeader {
			rows = append(rows, line.row)
			continue
		}
		for _, address := range line.addresses {
			r := line.row
			r.Cells = []string{address}
			rows = append(rows, r)
		}
	}
	return rows
}

func isEnumeration(lines []listLine) bool {
	if len(lines) < 2 {
		return true
	}
	for i, next := range lines[1:] {
		startsWithAnd := strings.HasPrefix(strings.ToLower(next.Text), "and ")
		if next.AfterBlank || (!lines[i].endsOpen() && !startsWithAnd) {
			return false
		}
	}
	// If the last line ends open too, the lines are rows of a table with an empty last column.
	return !lines[len(lines)-1].endsOpen()
}

// endsOpen reports a line that ends with a comma, an "and" or the like.
func (l listLine) endsOpen() bool {
	ending := l.Text[max(0, len(l.Text)-len(" and")):]
	return openEnd.MatchString(ending)
}

// isTable decides between the two readings of a text. It is a table if a row of several headings stands above
// the addresses, or if most rows with an address have other cells that the list cannot read.
func isTable(asTable, asList []row) bool {
	first := slices.IndexFunc(asTable, row.hasAddress)
	if first < 0 {
		return false
	}
	if slices.ContainsFunc(asTable[:first], hasSeveralHeadings) {
		return true
	}

	isListed := map[int]bool{}
	for _, r := range asList {
		isListed[r.Line] = r.hasAddress()
	}
	var listed, tabled int
	hasOtherCells := false
	for _, r := range asTable {
		switch {
		case isListed[r.Line]:
			listed++
		case r.hasAddress() && len(r.Filled()) > 1:
			tabled++
			hasOtherCells = hasOtherCells || !xslices.All(r.Filled(), isAddress)
		}
	}
	if tabled == listed {
		return hasOtherCells
	}
	return tabled > listed
}

func hasSeveralHeadings(r row) bool {
	if len(r.Filled()) < 2 || isLeaversTitle(r.String()) {
		return false
	}
	return !r.Comment || slices.ContainsFunc(r.Cells[1:], isHeading)
}
