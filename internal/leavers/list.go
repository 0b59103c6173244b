package leavers

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	// A comment starts with #, as do a spreadsheet's errors, a column headed # and a number such as #12.
	comment = regexp.MustCompile(`^(?:#+|//)\s*(?:$|[^,;|\s\d])|^#+\s+\d`)
	// decoration says nothing: a rule, a code fence, or the line by which Excel and PowerShell describe a CSV.
	decoration = regexp.MustCompile(`^[\s|:+=-]*(?:--|==)[\s|:+=-]*$|^\x60{3}\w*$|^"?sep=."?$|^#TYPE \S+$`)
	remark     = regexp.MustCompile(`\s+(?:#|//)`)
	recipients = regexp.MustCompile(`(?i)^(?:to|cc|bcc):\s*`)
	continues  = regexp.MustCompile(`(?i)(?:[,;&]|\sand)$`)
	mailField  = regexp.MustCompile(`(?i)^[\s>*"]*(?:from|subject|reply-to|von|betreff|de|objet|asunto|差出人|件名)\s?:|^-+ ?(?:forwarded|original) message|\swrote:$`)
)

func isComment(line string) bool { return comment.MatchString(line) && !sheetError.MatchString(line) }

// refuseMessage refuses mail, in which the sender, the recipients and the signature have addresses too.
func refuseMessage(lines []string) error {
	for i, line := range lines {
		if strings.ContainsAny(line, ":-") && len(line) < 1000 && mailField.MatchString(line) {
			return errMessage(i+1, line)
		}
	}
	return nil
}

func errMessage(line int, text string) error {
	return fmt.Errorf("it is a message, not a list: line %d is %s. %s", line, quote(strings.TrimSpace(text)), saveInstead)
}

// listLine is a line of a plain list, with the people on it if it holds nothing else.
type listLine struct {
	row
	people []string
}

// readList reads each line as people. A line that is anything else becomes a row without an
// address, for the rules on headings and sections to judge.
func readList(lines []string) *sheet {
	var parsed []listLine
	blank := false
	addressed := false
	// rule is a line of dashes below the last address. Above another, it starts a section or a signature.
	var rule []listLine
	for i, raw := range lines {
		text := tidy(raw)
		if addressed && strings.Trim(text, "-=_ ") == "" && len(text) > 1 {
			rule = []listLine{{row: row{line: i + 1, text: text, cells: []string{"--"}}}}
			continue
		}
		if strings.Trim(text, ",;\t \"") == "" || decoration.MatchString(text) {
			blank = true
			continue
		}
		line := listLine{row: row{line: i + 1, text: text, comment: isComment(text), afterBlank: blank}}
		at := remark.FindStringIndex(text)
		if at != nil && !line.comment && strings.Contains(text[:at[0]], "@") {
			text, line.note = text[:at[0]], strings.TrimSpace(text[at[1]:])
		}
		line.cells = []string{strings.Trim(text, ",;\t ")}
		if !addressed {
			text = recipients.ReplaceAllString(text, "")
		}
		if people, whole := entriesIn(strings.TrimPrefix(text, "=")); whole && !line.comment {
			line.people = people
			addressed = true
			parsed = append(parsed, rule...)
			rule = nil
		}
		parsed = append(parsed, line)
		blank = false
	}
	slices.SortStableFunc(parsed, func(a, b listLine) int { return a.line - b.line })
	return &sheet{shape: plainList, rows: listRows(parsed)}
}

// listRows gives each person a row. Several on a line count only where the whole list is one
// enumeration, perhaps wrapped. Otherwise the second may be the first one's manager.
func listRows(lines []listLine) []row {
	withPeople := slices.DeleteFunc(slices.Clone(lines), func(line listLine) bool { return len(line.people) == 0 })
	enumeration := isEnumeration(withPeople)
	// A line such as "To: …" is a list only where the file holds nothing else.
	alone := enumeration && len(withPeople) == len(lines)
	var rows []row
	for _, line := range lines {
		header := recipients.MatchString(line.text) && !alone
		if len(line.people) == 0 || (len(line.people) > 1 && !enumeration) || header {
			rows = append(rows, line.row)
			continue
		}
		for _, address := range line.people {
			r := line.row
			r.cells = []string{address}
			rows = append(rows, r)
		}
	}
	return rows
}

func isEnumeration(lines []listLine) bool {
	if len(lines) < 2 {
		return true
	}
	endsOpen := func(line listLine) bool { return continues.MatchString(line.text[max(0, len(line.text)-4):]) }
	for i, next := range lines[1:] {
		opensWithAnd := strings.HasPrefix(strings.ToLower(next.text), "and ")
		if next.afterBlank || (!endsOpen(lines[i]) && !opensWithAnd) {
			return false
		}
	}
	// Where the last line ends open too, these are rows of a table with an empty last column.
	return !endsOpen(lines[len(lines)-1])
}
