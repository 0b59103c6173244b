package leavers

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// maxUnzipped is the size of the largest workbook, once it is unzipped.
const maxUnzipped = 50 * textfile.MB

const struckThrough = "struck through"

var errNotWorkbook = errors.New("it is a damaged workbook, or a zip file of another sort; save it as .xlsx or CSV")

// readWorkbook returns the worksheets that hold an address.
func readWorkbook(raw []byte) (sheets []*sheet, err error) {
	if err := checkSize(raw); err != nil {
		return nil, err
	}
	defer func() {
		// The library indexes by what the file says, and a damaged file can say anything.
		if recover() != nil {
			sheets = nil
			err = errNotWorkbook
		}
	}()
	// With both limits alike, nothing is unzipped to disk.
	file, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil || len(file.GetSheetList()) == 0 {
		return nil, errNotWorkbook
	}
	defer file.Close()
	book := &workbook{File: file, styles: map[int]cellStyle{}}
	properties, _ := file.GetWorkbookProps() // Without them, the usual epoch holds.
	book.from1904 = properties.Date1904 != nil && *properties.Date1904
	for _, name := range file.GetSheetList() {
		s, err := book.sheet(name)
		if err != nil {
			return nil, errNotWorkbook
		}
		if slices.ContainsFunc(s.rows, func(r row) bool { return len(addressesWithin(r.String())) > 0 }) {
			sheets = append(sheets, s)
		}
	}
	return sheets, nil
}

var (
	rowTag  = regexp.MustCompile(`[<:]row[\s>]`)
	wideRef = regexp.MustCompile(`\sr=["']([A-Za-z]{2,3})\d`)
)

// checkSize refuses a workbook that would fill the memory: by what it unzips to, or by cells
// far to the right, up to which the library pads each row.
func checkSize(raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return errNotWorkbook
	}
	left := uint64(maxUnzipped)
	for _, entry := range archive.File {
		if entry.UncompressedSize64 > left {
			return fmt.Errorf("it unzips to more than the limit of %d MB; save the sheet as CSV", maxUnzipped/textfile.MB)
		}
		left -= entry.UncompressedSize64
	}
	cells := 0
	for _, entry := range archive.File {
		content, err := readEntry(entry)
		if err != nil {
			return errNotWorkbook
		}
		if !bytes.Contains(content, []byte("sheetData")) {
			continue
		}
		widest := 26
		for _, ref := range wideRef.FindAllSubmatch(content, -1) {
			column, _ := excelize.ColumnNameToNumber(string(ref[1])) // The library refuses a bad one in its turn.
			widest = max(widest, column)
		}
		cells += widest * len(rowTag.FindAllIndex(content, -1))
		if cells > maxCells {
			return errTooLarge
		}
	}
	return nil
}

// readEntry fails for an entry that is larger than it says.
func readEntry(entry *zip.File) ([]byte, error) {
	reader, err := entry.Open()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return io.ReadAll(reader)
}

type workbook struct {
	*excelize.File
	styles   map[int]cellStyle
	from1904 bool
}

// cellStyle is what a cell's format means for the list.
type cellStyle struct {
	isDate  bool
	marking string
}

func (b *workbook) sheet(name string) (*sheet, error) {
	shown, shownErr := b.GetRows(name)
	stored, storedErr := b.GetRows(name, excelize.Options{RawCellValue: true})
	visible, err := b.GetSheetVisible(name)
	if err := errors.Join(shownErr, storedErr, err); err != nil {
		return nil, err
	}
	if err := b.unmerge(name, shown, stored); err != nil {
		return nil, err
	}
	s := &sheet{name: name, shape: worksheet, hidden: !visible}
	if b.from1904 {
		s.epochDays = 1462
	}
	blank := false
	for i, cells := range shown {
		r := row{line: i + 1, cells: xslices.Map(cells, tidy), afterBlank: blank}
		blank = len(r.filled()) == 0
		if blank {
			continue
		}
		if err := b.readFormats(name, &r, stored[i]); err != nil {
			return nil, err
		}
		s.rows = append(s.rows, r)
	}
	return s, nil
}

// unmerge gives a cell that is merged down over several rows to each of them.
func (b *workbook) unmerge(sheet string, grids ...[][]string) error {
	merged, err := b.GetMergeCells(sheet, true)
	budget := maxCells
	for _, area := range merged {
		column, top, topErr := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, bottom, bottomErr := excelize.CellNameToCoordinates(area.GetEndAxis())
		if err := errors.Join(topErr, bottomErr); err != nil {
			return err
		}
		for _, grid := range grids {
			for i := top; i < min(bottom, len(grid)) && column <= len(grid[top-1]); i++ {
				budget -= column
				if budget < 0 {
					return errTooLarge
				}
				grid[i] = append(grid[i], make([]string, max(0, column-len(grid[i])))...)
				grid[i][column-1] = grid[top-1][column-1]
			}
		}
	}
	return err
}

// hasStruckText finds a line through a part of a cell's text, which its style does not show.
func (b *workbook) hasStruckText(sheet string, column, line int) bool {
	ref, _ := excelize.CoordinatesToCellName(column, line) // styleAt has made it before.
	runs, _ := b.GetCellRichText(sheet, ref)               // A cell without such text has no runs.
	return slices.ContainsFunc(runs, func(run excelize.RichTextRun) bool { return run.Font != nil && run.Font.Strike })
}

// readFormats notes how a row is set apart, and spells its dates so that day and month are certain.
func (b *workbook) readFormats(sheet string, r *row, stored []string) error {
	var markings []string
	visible, err := b.GetRowVisible(sheet, r.line)
	if err != nil {
		return err
	}
	if !visible {
		markings = append(markings, "hidden")
	}
	for column, cell := range r.cells {
		if cell == "" {
			continue
		}
		style, err := b.styleAt(sheet, column+1, r.line)
		if err != nil {
			return err
		}
		if b.hasStruckText(sheet, column+1, r.line) {
			style.marking = struckThrough
		}
		if style.marking != "" && !slices.Contains(markings, style.marking) {
			markings = append(markings, style.marking)
		}
		if serial, err := strconv.ParseFloat(stored[column], 64); err == nil && style.isDate {
			r.cells[column] = b.spellDate(serial)
		}
	}
	r.marking = strings.Join(markings, ", ")
	r.hidden = !visible
	r.struck = slices.Contains(markings, struckThrough)
	return nil
}

func (b *workbook) spellDate(serial float64) string {
	date, err := excelize.ExcelDateToTime(serial, b.from1904)
	if err != nil {
		return ""
	}
	return strings.TrimSuffix(date.Format(time.DateTime), " 00:00:00")
}

// literals are the parts of a number format that are not codes.
var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.`)

func (b *workbook) styleAt(sheet string, column, line int) (cellStyle, error) {
	ref, err := excelize.CoordinatesToCellName(column, line)
	if err != nil {
		return cellStyle{}, err
	}
	id, err := b.GetCellStyle(sheet, ref)
	if known, found := b.styles[id]; found || err != nil || id == 0 {
		return known, err
	}
	format, err := b.GetStyle(id)
	if err != nil {
		return cellStyle{}, err
	}
	// These are the built-in formats of dates, Western and East Asian.
	number := format.NumFmt
	style := cellStyle{isDate: (number >= 14 && number <= 17) || number == 22 || (number >= 27 && number <= 36) || (number >= 50 && number <= 58)}
	if format.CustomNumFmt != nil {
		style.isDate = strings.ContainsAny(literals.ReplaceAllString(*format.CustomNumFmt, ""), "dyDY")
	}
	fill := format.Fill
	switch {
	case format.Font != nil && format.Font.Strike:
		style.marking = struckThrough
	case fill.Pattern > 0 && len(fill.Color) > 0 && !strings.EqualFold(fill.Color[0], "FFFFFF"):
		style.marking = "coloured " + fill.Color[0]
	case format.Font != nil && isBright(format.Font.Color):
		style.marking = "written in colour " + format.Font.Color
	}
	b.styles[id] = style
	return style, nil
}

// isBright tells red and green text from black, grey and the blue of a link.
func isBright(colour string) bool {
	rgb, err := strconv.ParseUint(colour, 16, 32)
	red := int(rgb >> 16 & 0xff)
	green := int(rgb >> 8 & 0xff)
	blue := int(rgb & 0xff)
	return err == nil && max(red, green) > blue+0x40
}
