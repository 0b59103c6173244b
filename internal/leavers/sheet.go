package leavers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/mailaddr"
	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// saveInstead ends every refusal of a whole file.
const saveInstead = "Save only the addresses that you mean, one on each line, or a table with a column headed Email"

var errNoAddress = errors.New("the file contains no e-mail address. " + saveInstead)

// shape is what a sheet was read from.
type shape int

const (
	// A plainList has one cell in each row.
	plainList shape = iota
	delimited
	worksheet
	// In records, the first row holds the names of the JSON fields.
	records
)

// sheet is the rows of a text file, of a worksheet or of a JSON array.
type sheet struct {
	file, name       string
	shape            shape
	rows             []row
	hidden, from1904 bool
	// partial, if set, is the line that says that the file is one page of several.
	partial *Line
}

type row struct {
	tabular.Row
	// note is a remark after an address in a plain list.
	note string
}

func rowsOf(rows []tabular.Row) []row {
	return xslices.Map(rows, func(r tabular.Row) row { return row{Row: r} })
}

func (r row) hasAddress() bool { return !r.Comment && slices.ContainsFunc(r.Cells, isAddress) }

func (r row) hasAtSign() bool { return !r.Comment && strings.Contains(r.String(), "@") }

func (s *sheet) label() string {
	if s.name == "" {
		return s.file
	}
	return s.file + ", sheet " + s.name
}

func (s *sheet) place(line int) Place { return Place{File: s.file, Sheet: s.name, Line: line} }

// partsOf returns the values in a cell. Only a cell that was made from a JSON array has several.
func (s *sheet) partsOf(cell string) []string {
	if s.shape == records {
		return tabular.SplitArray(cell)
	}
	return []string{cell}
}

// sheetsOf turns a file of any shape into rows.
func sheetsOf(raw []byte) ([]*sheet, error) {
	if tabular.IsWorkbook(raw) {
		return readWorkbook(raw)
	}
	text, err := tabular.Decode(raw, scoreDecodedCell)
	if err != nil {
		return nil, err
	}
	if tabular.IsJSON(text) {
		return readJSON(text)
	}

	lines := strings.Split(text, "\n")
	if err := refuseMessage(lines); err != nil {
		return nil, err
	}
	asList := readList(lines)
	asTable := rowsOf(tabular.Split(lines, isAddress))
	if isTable(asTable, asList) {
		return []*sheet{{shape: delimited, rows: asTable}}, nil
	}
	return []*sheet{{shape: plainList, rows: asList}}, nil
}

// scoreDecodedCell says how strongly a cell suggests that the file was decoded in the right code page.
func scoreDecodedCell(cell string) int {
	switch {
	case isAddress(cell):
		return 2
	case strings.Contains(cell, "@"):
		return -1
	case !textnorm.IsASCII(cell) && (isHeading(cell) || isStatusValue(cell)):
		return 100
	default:
		return 0
	}
}

// readWorkbook returns the worksheets that hold an address.
func readWorkbook(raw []byte) ([]*sheet, error) {
	all, err := tabular.ReadWorkbook(raw)
	if err != nil {
		return nil, err
	}
	mentionsAddress := func(r tabular.Row) bool { return len(mailaddr.FindAll(r.String())) > 0 }
	var sheets []*sheet
	for _, s := range all {
		if slices.ContainsFunc(s.Rows, mentionsAddress) {
			sheets = append(sheets, &sheet{name: s.Name, shape: worksheet, rows: rowsOf(s.Rows), hidden: s.Hidden, from1904: s.From1904})
		}
	}
	return sheets, nil
}

// pickSheets returns the sheets of one file that are to be read.
func pickSheets(sheets []*sheet, options Options) ([]*sheet, error) {
	if len(sheets) == 0 {
		return nil, errNoAddress
	}
	if len(sheets) == 1 && sheets[0].name == "" {
		return sheets, nil
	}
	names := words.Some(xslices.Map(sheets, func(s *sheet) string { return quote(s.name) }), 10)
	if len(options.Sheets) > 0 {
		wanted := xslices.Filter(sheets, func(s *sheet) bool { return slices.ContainsFunc(options.Sheets, s.isNamed) })
		if len(wanted) == 0 {
			return nil, fmt.Errorf("no sheet with addresses is named %s; choose from %s", quote(options.Sheets[0]), names)
		}
		return wanted, nil
	}

	question := &ChoiceError{
		Problem: "the file has addresses in several sheets: " + names,
		Advice:  "Pick the sheet that lists " + options.subject().they + " with --sheet NAME",
	}
	if len(sheets) == 1 {
		doubt, isDoubtful := sheets[0].doubt(options)
		if !isDoubtful {
			return sheets, nil
		}
		question.Problem = "the only addresses are in " + names + ", " + doubt
		question.Advice = "If these people are " + options.subject().they + ", add --sheet NAME"
	}
	for _, s := range sheets {
		chosen := options
		chosen.Sheets = []string{s.name}
		question.Choices = append(question.Choices, Choice{Label: "Sheet " + s.name, Options: chosen})
	}
	return nil, question
}

// doubt says why a file's only sheet is not read until the user names it.
func (s *sheet) doubt(options Options) (reason string, isDoubtful bool) {
	whom := options.subject()
	hasChosen := options.Column != "" || options.hasFilter()
	switch {
	case s.hidden:
		return "which is hidden", true
	case whom.saysOpposite(s.name):
		return "and that name says that each person " + whom.oppositeVerb, true
	case s.shape == records && !hasChosen && !isWrapperName(s.name) && !whom.isTitle(s.name):
		return "and that name does not say that these people are " + whom.they, true
	default:
		return "", false
	}
}

func (s *sheet) isNamed(name string) bool { return s.name != "" && textnorm.Equal(s.name, name) }
