package leavers

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// shape is what a sheet was read from.
type shape int

const (
	// A plainList has one cell a row.
	plainList shape = iota
	delimited
	worksheet
	// In records, the first row holds the names of the JSON fields.
	records
)

// sheet is the rows of a text file, of a worksheet or of a JSON array. It has no empty row.
type sheet struct {
	file, name string
	shape      shape
	rows       []row
	hidden     bool
	// epochDays is added to a bare count of days. A workbook may count from 1904.
	epochDays int
	// missing, if set, says that the file is only a part of the list.
	missing *Line
}

type row struct {
	line  int
	cells []string
	// text is the row as it was written, where that is not its cells joined.
	text string
	// note is a remark after an address in a plain list.
	note string
	// marking is how a spreadsheet sets the row apart: hidden, struck through or coloured.
	marking             string
	hidden, struck      bool
	comment, afterBlank bool
}

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

func (r row) filled() []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
}

func (r row) String() string {
	if r.text != "" {
		return strings.TrimSpace(r.text)
	}
	return strings.Join(r.filled(), ", ")
}

func (r row) hasAddress() bool {
	return !r.comment && slices.ContainsFunc(r.cells, func(cell string) bool { return addressIn(cell) != "" })
}

func (s *sheet) label() string {
	if s.name == "" {
		return s.file
	}
	return s.file + ", sheet " + s.name
}

func (s *sheet) place(line int) Place { return Place{File: s.file, Sheet: s.name, Line: line} }

// partsOf returns the values in a cell. One that was made of a JSON array has several.
func (s *sheet) partsOf(cell string) []string {
	if s.shape == records {
		return strings.Split(cell, arrayJoint)
	}
	return []string{cell}
}

// saveInstead ends every refusal of a whole file.
const saveInstead = "Save only the addresses that you mean, one on each line, or a table with a column headed Email"

// sheetsOf tells a file's shape, and turns it into rows.
func sheetsOf(file File) ([]*sheet, error) {
	switch {
	case bytes.HasPrefix(file.Raw, []byte("PK\x03\x04")):
		return readWorkbook(file.Raw)
	case bytes.HasPrefix(file.Raw, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("it is an old or password-protected workbook; save it as .xlsx without a password, or as CSV")
	}
	text, err := decode(file.Raw)
	if err != nil {
		return nil, err
	}
	if jsonStart.MatchString(text) {
		return readJSON(text)
	}
	lines := strings.Split(text, "\n")
	if err := refuseMessage(lines); err != nil {
		return nil, err
	}
	list := readList(lines)
	table := readDelimited(lines)
	if isTable(table, list) {
		return []*sheet{table}, nil
	}
	return []*sheet{list}, nil
}

// pickSheets returns the sheets to read. A file with one unnamed sheet needs no choice.
func pickSheets(sheets []*sheet, options Options) ([]*sheet, error) {
	if len(sheets) == 0 {
		return nil, errNoAddress
	}
	if sheets[0].name == "" && len(sheets) == 1 {
		return sheets, nil
	}
	names := words.Some(xslices.Map(sheets, func(s *sheet) string { return quote(s.name) }), 10)
	if len(options.Sheets) > 0 {
		wanted := slices.DeleteFunc(slices.Clone(sheets), func(s *sheet) bool { return !slices.ContainsFunc(options.Sheets, s.isNamed) })
		if len(wanted) == 0 {
			return nil, fmt.Errorf("no sheet with addresses is named %s; there is %s", quote(options.Sheets[0]), names)
		}
		return wanted, nil
	}
	choice := &ChoiceError{Problem: "it has addresses in several sheets, " + names, Advice: "Pick " + options.subject().theirs + " with --sheet NAME"}
	if len(sheets) == 1 {
		doubt := sheets[0].doubt(options)
		if doubt == "" {
			return sheets, nil
		}
		choice.Problem = "its only addresses are in " + names + ", " + doubt
		choice.Advice = "If they are " + options.subject().they + ", say so with --sheet NAME"
	}
	for _, s := range sheets {
		chosen := options
		chosen.Sheets = []string{s.name}
		choice.Choices = append(choice.Choices, Choice{Label: "Sheet " + s.name, Options: chosen})
	}
	return nil, choice
}

// doubt says why a sheet is read only when it is asked for by name, and is empty for most.
func (s *sheet) doubt(options Options) string {
	whom := options.subject()
	hasChosen := options.Column != "" || len(options.Where) > 0
	switch {
	case s.hidden:
		return "which is hidden"
	case whom.saysOtherwise(s.name):
		return "and that name says that each person " + whom.other
	case s.shape == records && !isWrapperName(s.name) && !whom.isTitle(s.name) && !hasChosen:
		return "and that name does not say that they are " + whom.they
	default:
		return ""
	}
}

func (s *sheet) isNamed(name string) bool {
	return s.name != "" && strings.EqualFold(strings.TrimSpace(s.name), strings.TrimSpace(name))
}

func checkSheetsFound(sheets []*sheet, names []string) error {
	for _, name := range names {
		if !slices.ContainsFunc(sheets, func(s *sheet) bool { return s.isNamed(name) }) {
			return fmt.Errorf("no sheet with addresses is named %s", quote(name))
		}
	}
	return nil
}

var errNoAddress = errors.New("it holds no e-mail address. " + saveInstead)
