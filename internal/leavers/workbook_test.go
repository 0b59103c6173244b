package leavers_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

const first = "Sheet1"

// book is a workbook whose first sheet lists Ann and Bo.
type book struct {
	*excelize.File
	t testing.TB
}

func newBook(t testing.TB) book {
	return book{File: excelize.NewFile(), t: t}.rows(first, "Name,Email\nAnn,$A\nBo,$B")
}

func (b book) rows(sheet, text string) book {
	_, err := b.NewSheet(sheet)
	require.NoError(b.t, err)
	for i, line := range strings.Split(expand(text), "\n") {
		require.NoError(b.t, b.SetSheetRow(sheet, fmt.Sprint("A", i+1), new(strings.Split(line, ","))))
	}
	return b
}

func (b book) style(cell string, style excelize.Style) book {
	id, err := b.NewStyle(&style)
	require.NoError(b.t, err)
	require.NoError(b.t, b.SetCellStyle(first, cell, cell, id))
	return b
}

func (b book) saved() string {
	buffer, err := b.WriteToBuffer()
	require.NoError(b.t, err)
	return buffer.String()
}

func readBook(b book, options leavers.Options) (*leavers.List, error) {
	options.Now = today
	return leavers.Read([]leavers.File{{Name: "list.xlsx", Raw: []byte(b.saved())}}, options)
}

func TestAWorkbookWithOneSheetOfAddresses(t *testing.T) {
	link := excelize.Style{Font: &excelize.Font{Color: "0563C1", Underline: "single"}}
	list, err := readBook(newBook(t).rows("Help", "Fill in one row a person").style("B2", link), leavers.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{ann, bo}, list.Emails())
	assert.Equal(t, "list.xlsx, sheet Sheet1, line 3", list.Leavers[1].From.String())
}

func TestSeveralSheetsNeedAChoice(t *testing.T) {
	b := newBook(t).rows("Others", "Email\n$X")
	require.NoError(t, b.SetSheetVisible("Others", false))
	_, err := readBook(b, leavers.Options{AllRows: true})
	assert.ErrorContains(t, err, `several sheets: "Sheet1" and "Others"`)
	list, err := readBook(b, leavers.Options{Sheets: []string{"sheet1"}})
	require.NoError(t, err)
	assert.Equal(t, []string{ann, bo}, list.Emails())
}

func TestRowsThatASheetSetsApartNeedAChoice(t *testing.T) {
	hidden := newBook(t)
	require.NoError(t, hidden.SetRowVisible(first, 3, false))
	yellow := excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"FFFF00"}}
	for look, b := range map[string]book{
		"hidden":            hidden,
		"struck through":    newBook(t).style("A3", excelize.Style{Font: &excelize.Font{Strike: true}}),
		"coloured":          newBook(t).style("B3", excelize.Style{Fill: yellow}),
		"written in colour": newBook(t).style("B3", excelize.Style{Font: &excelize.Font{Color: "FF0000"}}),
	} {
		_, err := readBook(b, leavers.Options{})
		assert.ErrorContains(t, err, "line 3 is "+look)
		list, err := readBook(b, leavers.Options{AllRows: true})
		require.NoError(t, err)
		assert.Len(t, list.Leavers, 2)
	}
}

func TestAWorkbooksDatesAndTruthValuesAreExact(t *testing.T) {
	for _, format := range []excelize.Style{{NumFmt: 14}, {NumFmt: 16}, {CustomNumFmt: new("dd/mm/yy")}} {
		b := newBook(t).rows(first, "Name,Email,Last day,Enabled")
		// Each date is the other with day and month swapped.
		for line, date := range map[string]time.Time{
			"2": time.Date(2026, 3, 9, 0, 0, 0, 0, time.UTC),
			"3": time.Date(2026, 9, 3, 0, 0, 0, 0, time.UTC),
		} {
			require.NoError(t, b.SetCellValue(first, "C"+line, date))
			require.NoError(t, b.style("C"+line, format).SetCellBool(first, "D"+line, false))
		}
		list, err := readBook(b, where("Enabled=false"))
		require.NoError(t, err)
		assert.Equal(t, []string{ann}, list.Emails())
		assert.Contains(t, list.NotDue[0].Reason, "2026-09-03")
	}
}

func TestMergedCellsAndTextThatIsStruckWithinACell(t *testing.T) {
	b := newBook(t).rows(first, "Status,Email\nTerminated,$A\n,$B\nActive,$X")
	require.NoError(t, b.MergeCell(first, "A2", "A3"))
	list, err := readBook(b, where("Status=Terminated"))
	require.NoError(t, err)
	assert.Equal(t, []string{ann, bo}, list.Emails())

	b = newBook(t)
	require.NoError(t, b.SetCellRichText(first, "B3", []excelize.RichTextRun{{Text: bo, Font: &excelize.Font{Strike: true}}}))
	_, err = readBook(b, leavers.Options{})
	assert.ErrorContains(t, err, "line 3 is struck through")
}

func TestUnderAFilterOnlyHiddenAndStruckRowsNeedAChoice(t *testing.T) {
	struck := excelize.Style{Font: &excelize.Font{Strike: true}}
	red := excelize.Style{Font: &excelize.Font{Color: "FF0000"}}
	allHidden := newBook(t)
	require.NoError(t, allHidden.SetRowVisible(first, 2, false))
	require.NoError(t, allHidden.SetRowVisible(first, 3, false))

	for _, b := range []book{allHidden, newBook(t).style("B3", struck)} {
		_, err := readBook(b, where("Name!=Xia"))
		assert.Equal(t, "asks", failure(err))
	}
	for _, b := range []book{newBook(t).style("B3", red), newBook(t).style("B2", struck).style("B3", struck)} {
		_, err := readBook(b, where("Name!=Xia"))
		assert.NoError(t, err)
	}
}

func TestACellWithoutAHeadingShiftsNothingInAWorkbook(t *testing.T) {
	list, err := readBook(newBook(t).rows(first, "Name,Email\nAnn,$A,desk 7"), where("Name!=Xia"))
	require.NoError(t, err)
	assert.Equal(t, []string{ann, bo}, list.Emails())
}
