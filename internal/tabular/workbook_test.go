package tabular_test

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/atlas-access/atlas-access/internal/tabular"
)

const first = "Sheet1"

func setCell(t *testing.T, file *excelize.File, cell string, value any, style excelize.Style) {
	t.Helper()
	id, err := file.NewStyle(&style)
	require.NoError(t, err)
	require.NoError(t, file.SetCellValue(first, cell, value))
	require.NoError(t, file.SetCellStyle(first, cell, cell, id))
}

func saveAndRead(t *testing.T, file *excelize.File) []tabular.Sheet {
	t.Helper()
	saved, err := file.WriteToBuffer()
	require.NoError(t, err)
	require.True(t, tabular.IsWorkbook(saved.Bytes()))
	sheets, err := tabular.ReadWorkbook(saved.Bytes())
	require.NoError(t, err)
	return sheets
}

func TestAWorkbooksDatesAndMergedCellsAreWrittenOut(t *testing.T) {
	file := excelize.NewFile()
	day := time.Date(2026, 9, 3, 0, 0, 0, 0, time.UTC)
	setCell(t, file, "A1", day, excelize.Style{NumFmt: 14})
	setCell(t, file, "A2", day.Add(17*time.Hour), excelize.Style{CustomNumFmt: new("dd/mm/yy")})
	setCell(t, file, "B1", "both", excelize.Style{})
	require.NoError(t, file.MergeCell(first, "B1", "B2"))

	want := [][]string{{"2026-09-03", "both"}, {"2026-09-03 17:00:00", "both"}}
	assert.Equal(t, want, cellsOf(saveAndRead(t, file)[0].Rows))
}

func TestAWorkbookSaysWhatItSetsApart(t *testing.T) {
	file := excelize.NewFile()
	setCell(t, file, "A1", "link", excelize.Style{Font: &excelize.Font{Color: "0563C1"}})
	setCell(t, file, "A2", "red", excelize.Style{Font: &excelize.Font{Color: "FF0000"}})
	setCell(t, file, "A3", "struck", excelize.Style{Font: &excelize.Font{Strike: true}})
	setCell(t, file, "A5", "hidden", excelize.Style{})
	require.NoError(t, file.SetRowVisible(first, 5, false))
	_, err := file.NewSheet("Old")
	require.NoError(t, err)
	require.NoError(t, file.SetSheetVisible("Old", false))

	sheets := saveAndRead(t, file)
	assert.Equal(t, []tabular.Row{
		{Line: 1, Cells: []string{"link"}},
		{Line: 2, Cells: []string{"red"}, Marking: "written in colour FF0000"},
		{Line: 3, Cells: []string{"struck"}, Marking: "struck through", Struck: true},
		{Line: 5, Cells: []string{"hidden"}, Marking: "hidden", Hidden: true, AfterBlank: true},
	}, sheets[0].Rows)
	assert.Equal(t, tabular.Sheet{Name: "Old", Hidden: true}, sheets[1])
}

func TestAWorkbookThatWouldFillTheMemoryIsRefused(t *testing.T) {
	for limit, content := range map[string]string{
		"limit of 50 MB":  strings.Repeat(" ", 51<<20),
		"5 million cells": "<sheetData>" + strings.Repeat(`<row><c r="XFD1"/></row>`, 400),
	} {
		var raw bytes.Buffer
		archive := zip.NewWriter(&raw)
		entry, err := archive.Create("xl/worksheets/sheet1.xml")
		require.NoError(t, err)
		_, err = entry.Write([]byte(content))
		require.NoError(t, err)
		require.NoError(t, archive.Close())
		_, err = tabular.ReadWorkbook(raw.Bytes())
		assert.ErrorContains(t, err, limit)
	}
}
