// Package leavers reads lists of people as HR systems, directories, spreadsheets and mail
// clients save them: those who leave, or the roster of those who stay.
//
// A file is first turned into sheets of rows (sheet.go). readSheet finds each sheet's columns (table), each row's
// addresses (addressReader), and its status and dates (factReader). Then three parts decide:
//
//  1. A known export is read by its entry in exports.go.
//  2. For any other table, the user is asked what is unclear (questions), and is then obeyed (filter).
//     The words that save a question are in vocabulary.go.
//  3. A few guards hold back single rows, whatever the filter says.
package leavers

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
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
	// Where keeps the rows that fit. Several = on one column are alternatives; all else must hold.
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

func (o Options) hasFilter() bool { return len(o.Where) > 0 }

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
	// Aliases are the same person's other addresses in the row.
	Aliases []Alias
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

	// unnamed are the rows that were left out and have no main address. Their aliases still belong to someone who stays.
	unnamed []*entry
	// The rest is for Roster.
	rows             int
	isPartial        bool
	unclear, leftOut map[string]Place
}

// Address returns the address that someone typed, in lower case, or "". It may be more unusual than an address in a file.
func Address(text string) string {
	address := addressParser.One(textnorm.Tidy(text))
	if address == "" && words.IsAddress(text) {
		return strings.ToLower(text)
	}
	return address
}

// Of returns the list of people who were named directly.
func Of(emails ...string) *List {
	list := &List{}
	list.Prepend(emails)
	return list
}

// Prepend adds people who were named directly. They go whatever a file says about them.
func (l *List) Prepend(emails []string) {
	direct := xslices.Map(emails, func(email string) Leaver { return Leaver{Email: strings.ToLower(email)} })
	l.Leavers = distinct(append(direct, l.Leavers...))
	l.NotDue = slices.DeleteFunc(l.NotDue, func(line Line) bool { return isAmong(line.Text, emails) })
}

// Emails returns the leavers' addresses.
func (l *List) Emails() []string {
	return xslices.Map(l.Leavers, func(leaver Leaver) string { return leaver.Email })
}

// Incomplete is the error of a list with unread rows, and nil for any other.
func (l *List) Incomplete() error {
	if len(l.Unread) == 0 {
		return nil
	}
	const mostPlaces = 10
	var places []string
	for _, line := range l.Unread {
		if len(places) == mostPlaces {
			places = append(places, "and more")
			break
		}
		places = append(places, line.String())
	}
	rows := words.Count(len(l.Unread), "row")
	return fmt.Errorf("%s of the list could not be used: %s", rows, words.Clean(strings.Join(places, "; ")))
}

// Read reads the files. An error means that nobody may be removed on their word. It is
// a *ChoiceError where other options would do.
func Read(files []File, options Options) (*List, error) {
	sheets, err := chosenSheets(files, options)
	if err != nil {
		return nil, err
	}

	list := &List{unclear: map[string]Place{}, leftOut: map[string]Place{}}
	hasTable := slices.ContainsFunc(sheets, func(s *sheet) bool { return s.shape != plainList })
	var entries []*entry
	for _, s := range sheets {
		forSheet := options
		if s.shape == plainList && hasTable {
			// The column and the filter are meant for the tables among the files.
			forSheet.Column = ""
			forSheet.Where = nil
		}
		found, err := list.readSheet(s, forSheet)
		if err != nil {
			return nil, inSource(s.label(), err)
		}
		entries = append(entries, found...)
	}

	holdContradicted(entries, options.subject())
	list.settleShared(slices.Concat(entries, list.unnamed), options.staff)
	for _, e := range entries {
		list.add(e)
	}
	list.Leavers = distinct(list.Leavers)
	return list, nil
}

// chosenSheets returns the sheets of all files that are to be read.
func chosenSheets(files []File, options Options) ([]*sheet, error) {
	var sheets []*sheet
	for _, file := range files {
		found, err := sheetsOf(file.Raw)
		if err == nil {
			found, err = pickSheets(found, options)
		}
		if err != nil {
			return nil, inSource(file.Name, err)
		}
		for _, s := range found {
			s.file = file.Name
		}
		sheets = append(sheets, found...)
	}

	for _, name := range options.Sheets {
		if !slices.ContainsFunc(sheets, func(s *sheet) bool { return s.isNamed(name) }) {
			return nil, fmt.Errorf("no sheet with addresses is named %s", quote(name))
		}
	}
	return sheets, nil
}

func (l *List) add(e *entry) {
	line := Line{Place: e.place, Text: e.email, Reason: e.reason}
	switch e.outcome {
	case taken:
		l.Leavers = append(l.Leavers, Leaver{Email: e.email, From: e.place, Note: words.Excerpt(e.note), Aliases: e.aliases})
	case waiting:
		l.NotDue = append(l.NotDue, line)
	case held:
		l.unread(line, strings.Join(e.addresses(), " "))
	case leftOut:
		for _, address := range e.addresses() {
			l.leftOut[address] = e.place
		}
	}
}

// unread reports a row that cannot be used. A roster then knows that the addresses in text may be staff.
func (l *List) unread(line Line, text string) {
	l.Unread = append(l.Unread, line)
	for _, name := range beforeAt.FindAllStringSubmatch(text, -1) {
		l.unclear[strings.ToLower(name[1])] = line.Place
	}
}

// distinct keeps each person's first mention, with the aliases of any later one.
func distinct(people []Leaver) []Leaver {
	var kept []Leaver
	index := map[string]int{}
	for _, leaver := range people {
		i, seen := index[leaver.Email]
		if !seen {
			index[leaver.Email] = len(kept)
			kept = append(kept, leaver)
			continue
		}
		for _, alias := range leaver.Aliases {
			if !slices.ContainsFunc(kept[i].Aliases, func(known Alias) bool { return known.Email == alias.Email }) {
				kept[i].Aliases = append(kept[i].Aliases, alias)
			}
		}
	}
	return kept
}
