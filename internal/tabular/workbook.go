package tabular

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/xuri/excelize/v2"

	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// maxUnzipped is the size of the largest workbook, once it is unzipped.
const maxUnzipped = 50 * textfile.MB

// The first bytes of a zip file, and of the older container that Office also uses for encrypted files.
var (
	zipMagic = []byte("PK\x03\x04")
	oleMagic = []byte("\xd0\xcf\x11\xe0")
)

var errNotWorkbook = errors.New("the file is a damaged workbook, or a zip file that is not a workbook; save it as .xlsx or CSV")

// Sheet is one sheet of a workbook. A cell that is formatted as a date is written as year-month-day.
type Sheet struct {
	Name   string
	Rows   []Row
	Hidden bool
	// From1904 means that a date without a date format counts its days from 1904, not from 1900.
	From1904 bool
}

// IsWorkbook reports whether a file starts like a workbook. ReadWorkbook may still refuse it.
func IsWorkbook(raw []byte) bool {
	return bytes.HasPrefix(raw, zipMagic) || bytes.HasPrefix(raw, oleMagic)
}

// ReadWorkbook returns every sheet of an .xlsx file.
func ReadWorkbook(raw []byte) (sheets []Sheet, err error) {
	if bytes.HasPrefix(raw, oleMagic) {
		return nil, errors.New("the workbook has an old format or is password-protected; save it as .xlsx without a password, or as CSV")
	}
	if err := checkSize(raw); err != nil {
		return nil, err
	}
	defer func() {
		// The library uses numbers from the file as indexes, so a damaged file can make it panic.
		if recover() != nil {
			sheets = nil
			err = errNotWorkbook
		}
	}()

	// With equal limits, nothing is unzipped to disk.
	limits := excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped}
	file, err := excelize.OpenReader(bytes.NewReader(raw), limits)
	if err != nil || len(file.GetSheetList()) == 0 {
		return nil, errNotWorkbook
	}
	defer file.Close()

	properties, _ := file.GetWorkbookProps() // Without properties, days count from 1900.
	book := &workbook{
		File:     file,
		styles:   map[int]cellStyle{},
		from1904: properties.Date1904 != nil && *properties.Date1904,
	}
	for _, name := range file.GetSheetList() {
		sheet, err := book.sheet(name)
		if err != nil {
			return nil, errNotWorkbook
		}
		sheets = append(sheets, sheet)
	}
	return sheets, nil
}

var (
	rowTag  = regexp.MustCompile(`[<:]row[\s>]`)
	wideRef = regexp.MustCompile(`\sr=["']([A-Za-z]{2,3})\d`)
)

// checkSize refuses a workbook that would fill the memory. It may unzip to too much, or it may have
// a cell far to the right: the library pads each row up to its last cell.
func checkSize(raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return errNotWorkbook
	}
	left := uint64(maxUnzipped)
	for _, entry := range archive.File {
		if entry.UncompressedSize64 > left {
			return fmt.Errorf("the unzipped workbook is larger than the limit of %d MB; save the sheet as CSV", maxUnzipped/textfile.MB)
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
			column, _ := excelize.ColumnNameToNumber(string(ref[1])) // The library refuses a bad name later.
			widest = max(widest, column)
		}
		cells += widest * len(rowTag.FindAllIndex(content, -1))
		if cells > maxCells {
			return ErrTooLarge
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
	// styles caches the styles by their ID.
	styles   map[int]cellStyle
	from1904 bool
}

func (b *workbook) sheet(name string) (Sheet, error) {
	shown, shownErr := b.GetRows(name)
	stored, storedErr := b.GetRows(name, excelize.Options{RawCellValue: true})
	visible, visibleErr := b.GetSheetVisible(name)
	if err := errors.Join(shownErr, storedErr, visibleErr); err != nil {
		return Sheet{}, err
	}
	if err := b.unmerge(name, shown, stored); err != nil {
		return Sheet{}, err
	}

	sheet := Sheet{Name: name, Hidden: !visible, From1904: b.from1904}
	blank := false
	for i, cells := range shown {
		r := Row{Line: i + 1, Cells: xslices.Map(cells, textnorm.Tidy), AfterBlank: blank}
		blank = len(r.Filled()) == 0
		if blank {
			continue
		}
		if err := b.readFormats(name, &r, stored[i]); err != nil {
			return Sheet{}, err
		}
		sheet.Rows = append(sheet.Rows, r)
	}
	return sheet, nil
}

// unmerge copies a cell that is merged down over several rows into each of those rows.
func (b *workbook) unmerge(sheet string, grids ...[][]string) error {
	merged, err := b.GetMergeCells(sheet, true)
	if err != nil {
		return err
	}
	budget := maxCells
	for _, area := range merged {
		// These coordinates start at 1.
		column, top, topErr := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, bottom, bottomErr := excelize.CellNameToCoordinates(area.GetEndAxis())
		if err := errors.Join(topErr, bottomErr); err != nil {
			return err
		}
		for _, grid := range grids {
			if top >= len(grid) || column > len(grid[top-1]) {
				continue
			}
			for i := top; i < min(bottom, len(grid)); i++ {
				budget -= column
				if budget < 0 {
					return ErrTooLarge
				}
				for len(grid[i]) < column {
					grid[i] = append(grid[i], "")
				}
				grid[i][column-1] = grid[top-1][column-1]
			}
		}
	}
	return nil
}
