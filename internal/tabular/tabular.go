// Package tabular turns files into rows of cells: text in any common encoding, delimited or aligned text, .xlsx
// workbooks, and JSON. It does not know what a cell means. Where a file can be read in several ways, the caller passes
// a function that recognises the cells that it expects.
//
// Every cell has passed through textnorm.Tidy. Empty rows of a text or a workbook are left out.
package tabular

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

// The limits of one table. Empty cells count too.
const (
	maxColumns = 1000
	maxCells   = 5_000_000
)

// ErrTooLarge is the error of a table that is over the limits.
var ErrTooLarge = fmt.Errorf("the table is over the limit of %d columns or %d million cells; "+
	"save only the rows and columns that you need",
	maxColumns, maxCells/1_000_000)

// IsTooLarge reports whether a table of this size is over the limits.
func IsTooLarge(columns, rows int) bool { return columns > maxColumns || columns*rows > maxCells }

// Row is one row of a table.
type Row struct {
	// Line is the line on which the row starts or, in a workbook, the row's number.
	Line  int
	Cells []string
	// Text is the row's first line as it was written. Only a text file has it.
	Text string
	// Comment means that the row is a comment in a text file.
	Comment bool
	// AfterBlank means that an empty row stands above this row.
	AfterBlank bool
	// Marking says in words how a workbook sets the row apart: hidden, struck through or coloured.
	Marking        string
	Hidden, Struck bool
}

// Cell returns a cell by its index. Beyond the end of the row, it returns "".
func (r Row) Cell(index int) string {
	if index < len(r.Cells) {
		return r.Cells[index]
	}
	return ""
}

// Filled returns the cells that are not empty.
func (r Row) Filled() []string {
	return xslices.Filter(r.Cells, func(cell string) bool { return cell != "" })
}

// String gives the row as it was written, or else its filled cells.
func (r Row) String() string {
	if r.Text != "" {
		return strings.TrimSpace(r.Text)
	}
	return strings.Join(r.Filled(), ", ")
}

var (
	// A comment starts with # or //. A column headed # and a number such as #12 are no comments.
	comment    = regexp.MustCompile(`^(?:#+|//)\s*(?:$|[^,;|\s\d])|^#+\s+\d`)
	errorValue = regexp.MustCompile(`(?i)^#(?:N/[AD]|NV|[\pL/0]+[!?]|#{2,})(?:$|[,;\t])`)
	decoration = regexp.MustCompile(`^[\s|:+=-]*(?:--|==)[\s|:+=-]*$|^\x60{3}\w*$|^"?sep=."?$|^#TYPE \S+$`)
)

// IsComment recognises a line of a text file that is a comment.
func IsComment(line string) bool { return comment.MatchString(line) && !IsErrorValue(line) }

// IsErrorValue recognises what a spreadsheet shows for a formula that failed, such as #N/A.
func IsErrorValue(cell string) bool { return errorValue.MatchString(cell) }

// IsDecoration recognises a line without content: a line of dashes, a code fence, or the line
// with which Excel or PowerShell describes a CSV file.
func IsDecoration(line string) bool { return decoration.MatchString(line) }
