// Package leavers reads lists of people as HR systems, directories, spreadsheets and mail
// clients save them: those who leave, or the roster of those who stay.
//
// It knows four shapes: a list of addresses, a table, JSON and a workbook. Each is first turned
// into sheets of rows, and one set of rules then accounts for every row. What it does not
// recognise is refused or reported, never guessed at.
package leavers

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Limit is the size of the largest file.
const Limit = 10 * textfile.MB

// File is a list as it was saved.
type File struct {
	Name string
	Raw  []byte
}

// Options are the user's choices. They apply to every file.
type Options struct {
	// Column is the heading or number of the column that holds the leavers.
	Column string
	// Where keeps the rows that fit. Conditions on one column are alternatives.
	Where []Condition
	// Sheets names the sheets of a workbook, or the arrays of a JSON object, to read.
	Sheets []string
	// AllRows says that every row that Where keeps is a leaver, however the rows differ.
	AllRows bool
	// Now decides which leaving dates are in the future.
	Now time.Time

	// staff means that the file lists those who stay.
	staff bool
}

// Condition is one COLUMN=VALUE.
type Condition struct{ Column, Value string }

// ParseCondition reads COLUMN=VALUE. An empty value picks the rows that have none.
func ParseCondition(text string) (Condition, error) {
	column, value, found := strings.Cut(text, "=")
	if !found || strings.TrimSpace(column) == "" {
		return Condition{}, errors.New("write it as COLUMN=VALUE, such as Status=Terminated")
	}
	return Condition{strings.TrimSpace(column), strings.TrimSpace(value)}, nil
}

// Place is where a row stands. In a workbook, Line is the row's number.
type Place struct {
	File  string `json:"file"`
	Sheet string `json:"sheet,omitempty"`
	Line  int    `json:"line"`
}

// String gives "leavers.csv, line 3" or "leavers.xlsx, sheet March, line 3".
func (p Place) String() string {
	if p.Sheet != "" {
		return fmt.Sprintf("%s, sheet %s, line %d", p.File, p.Sheet, p.Line)
	}
	return fmt.Sprintf("%s, line %d", p.File, p.Line)
}

// Leaver is a person to offboard.
type Leaver struct {
	// Email is in lower case.
	Email string
	// From is zero for someone who was named directly.
	From Place
	// Note is what the row says about them in free text.
	Note string
}

// Source says where a leaver came from, and is empty for someone who was named directly.
func (l Leaver) Source() string {
	switch {
	case l.From == Place{}:
		return ""
	case l.Note != "":
		return "From " + l.From.String() + ", which says " + strconv.Quote(l.Note) + "."
	default:
		return "From " + l.From.String() + "."
	}
}

// Line is a row that offboards nobody, and why.
type Line struct {
	Place
	Text   string `json:"text"`
	Reason string `json:"reason"`
}

// List is what the files say.
type List struct {
	// Leavers holds each person once, in the files' order.
	Leavers []Leaver
	// Unread are the rows that may mean a leaver and could not be used. They make a run incomplete.
	Unread []Line
	// NotDue are the rows whose leaving date is in the future.
	NotDue []Line
	// Passed are titles, comments, and addresses in other cells of a row.
	Passed []Line
	// Notes say what was left out or taken on trust in a file as a whole.
	Notes []string

	// spared has the people whom some row says to leave alone, with that row.
	spared map[string]Place
	// These are for Roster.
	rows             int
	unclear, leftOut map[string]Place
}

// Of returns the list of people who were named directly.
func Of(emails ...string) *List {
	list := &List{}
	list.Prepend(emails)
	return list
}

// Prepend adds people who were named directly. They go whatever a file says about them.
func (l *List) Prepend(emails []string) {
	var direct []Leaver
	for _, email := range emails {
		direct = append(direct, Leaver{Email: strings.ToLower(email)})
	}
	l.Leavers = distinct(append(direct, l.Leavers...))
	l.NotDue = slices.DeleteFunc(l.NotDue, func(line Line) bool { return slices.Contains(direct, Leaver{Email: line.Text}) })
}

// Emails returns the leavers' addresses.
func (l *List) Emails() []string {
	return words.Map(l.Leavers, func(leaver Leaver) string { return leaver.Email })
}

// Incomplete is the error of a list with unread rows, and nil for any other.
func (l *List) Incomplete() error {
	if len(l.Unread) == 0 {
		return nil
	}
	places := words.Map(l.Unread[:min(len(l.Unread), 10)], func(line Line) string { return line.String() })
	if len(l.Unread) > len(places) {
		places = append(places, "and more")
	}
	return fmt.Errorf("%s of the list could not be used: %s", words.Count(len(l.Unread), "row"), words.Clean(strings.Join(places, "; ")))
}

// Read reads the files. An error means that nobody may be removed on their word. It is
// a *ChoiceError where other options would do.
func Read(files []File, options Options) (*List, error) {
	var sheets []*sheet
	for _, file := range files {
		found, err := sheetsOf(file)
		if err == nil {
			found, err = pickSheets(found, options)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", words.Clean(file.Name), err)
		}
		for _, s := range found {
			s.file = file.Name
		}
		sheets = append(sheets, found...)
	}
	if len(options.Sheets) > 0 {
		if err := checkSheetsFound(sheets, options.Sheets); err != nil {
			return nil, err
		}
	}
	list := &List{spared: map[string]Place{}, unclear: map[string]Place{}, leftOut: map[string]Place{}}
	hasTable := slices.ContainsFunc(sheets, func(s *sheet) bool { return s.shape != plainList })
	for _, s := range sheets {
		own := options
		if s.shape == plainList && hasTable {
			own.Column, own.Where = "", nil // Those are for the tables beside it.
		}
		if err := list.readSheet(s, own); err != nil {
			return nil, fmt.Errorf("%s: %w", words.Clean(s.label()), err)
		}
	}
	list.dropSpared()
	return list, nil
}

// dropSpared holds back anyone whom one row lists and another spares, such as someone hired again.
func (l *List) dropSpared() {
	l.Leavers = slices.DeleteFunc(distinct(l.Leavers), func(leaver Leaver) bool {
		other, spared := l.spared[leaver.Email]
		if spared {
			l.Unread = append(l.Unread, Line{leaver.From, leaver.Email, "disagrees with " + other.String()})
			l.unclear[localPart(leaver.Email)] = leaver.From
		}
		return spared
	})
}

func distinct(people []Leaver) []Leaver {
	seen := map[string]bool{}
	return slices.DeleteFunc(people, func(leaver Leaver) bool {
		repeated := seen[leaver.Email]
		seen[leaver.Email] = true
		return repeated
	})
}

// ChoiceError means that a file can be read in several ways, between which only the user can choose.
type ChoiceError struct {
	// Problem says what is unclear, and Advice which flag settles it.
	Problem, Advice string
	Choices         []Choice
}

func (e *ChoiceError) Error() string { return words.Clean(e.Problem + ". " + e.Advice) }

// Choice is one way of reading a file.
type Choice struct {
	Label   string
	Options Options
}

// quote shows a heading or a value in a message.
func quote(text string) string { return strconv.Quote(words.Excerpt(text)) }
