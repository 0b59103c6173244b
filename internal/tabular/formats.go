package tabular

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// cellStyle is what the format of a workbook's cell means for a reader.
type cellStyle struct {
	isDate, struck bool
	// colour says in words how the cell is coloured, and is empty for a plain cell.
	colour string
}

// readFormats notes how a row is set apart, and rewrites its dates so that day and month are certain.
// stored has the row's cells before they were formatted.
func (b *workbook) readFormats(sheet string, r *Row, stored []string) error {
	visible, err := b.GetRowVisible(sheet, r.Line)
	if err != nil {
		return err
	}
	var markings []string
	if !visible {
		r.Hidden = true
		markings = append(markings, "hidden")
	}

	for index, cell := range r.Cells {
		if cell == "" {
			continue
		}
		ref, err := excelize.CoordinatesToCellName(index+1, r.Line)
		if err != nil {
			return err
		}
		style, err := b.styleAt(sheet, ref)
		if err != nil {
			return err
		}

		marking := style.colour
		if style.struck || b.hasStruckText(sheet, ref) {
			r.Struck = true
			marking = "struck through"
		}
		if marking != "" && !slices.Contains(markings, marking) {
			markings = append(markings, marking)
		}

		days, err := strconv.ParseFloat(stored[index], 64)
		if err == nil && style.isDate {
			r.Cells[index] = b.formatDate(days)
		}
	}
	r.Marking = strings.Join(markings, ", ")
	return nil
}

// hasStruckText finds a line through a part of a cell's text. The cell's style does not show such a line.
func (b *workbook) hasStruckText(sheet, ref string) bool {
	runs, _ := b.GetCellRichText(sheet, ref) // A cell without rich text has no runs.
	return slices.ContainsFunc(runs, func(run excelize.RichTextRun) bool { return run.Font != nil && run.Font.Strike })
}

func (b *workbook) formatDate(days float64) string {
	date, err := excelize.ExcelDateToTime(days, b.from1904)
	if err != nil {
		return ""
	}
	return strings.TrimSuffix(date.Format(time.DateTime), " 00:00:00")
}

func (b *workbook) styleAt(sheet, ref string) (cellStyle, error) {
	id, err := b.GetCellStyle(sheet, ref)
	if err != nil || id == 0 {
		return cellStyle{}, err
	}
	style, cached := b.styles[id]
	if cached {
		return style, nil
	}

	format, err := b.GetStyle(id)
	if err != nil {
		return cellStyle{}, err
	}
	style = cellStyle{
		isDate: isDateFormat(format),
		struck: format.Font != nil && format.Font.Strike,
		colour: describeColour(format),
	}
	b.styles[id] = style
	return style, nil
}

// literals are the parts of a number format that are not codes.
var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.`)

func isDateFormat(format *excelize.Style) bool {
	if format.CustomNumFmt != nil {
		codes := literals.ReplaceAllString(*format.CustomNumFmt, "")
		return strings.ContainsAny(codes, "dyDY")
	}
	id := format.NumFmt
	isWestern := (id >= 14 && id <= 17) || id == 22
	isEastAsian := (id >= 27 && id <= 36) || (id >= 50 && id <= 58)
	return isWestern || isEastAsian
}

func describeColour(format *excelize.Style) string {
	fill := format.Fill
	switch {
	case fill.Pattern > 0 && len(fill.Color) > 0 && !strings.EqualFold(fill.Color[0], "FFFFFF"):
		return "coloured " + fill.Color[0]
	case format.Font != nil && isBright(format.Font.Color):
		return "written in colour " + format.Font.Color
	default:
		return ""
	}
}

// isBright is true for red and green text. It is false for black, grey and the blue of a link.
func isBright(colour string) bool {
	rgb, err := strconv.ParseUint(colour, 16, 32)
	if err != nil {
		return false
	}
	red := (rgb >> 16) & 0xff
	green := (rgb >> 8) & 0xff
	blue := rgb & 0xff
	return max(red, green) > blue+0x40
}
