package report_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/report"
)

const excelCell = 32_767

// writtenRows returns the rows below the headings, each cell of which must fit in Excel.
func writtenRows(t *testing.T, table report.Table) [][]string {
	var out bytes.Buffer
	require.NoError(t, table.WriteCSV(&out, false))
	rows, err := csv.NewReader(&out).ReadAll()
	require.NoError(t, err)
	for _, cell := range slices.Concat(rows...) {
		require.LessOrEqual(t, len(utf16.Encode([]rune(cell))), excelCell)
		require.False(t, strings.HasPrefix(cell, "="))
	}
	return rows[1:]
}

func TestALongListContinuesInFurtherRowsAndLosesNothing(t *testing.T) {
	items := slices.Repeat([]string{"=😀;=a"}, 9000)
	table := report.Table{
		Headings: []string{"id", "teams", "grants"},
		Lists:    []string{"teams", "grants"},
		Rows:     [][]string{{"a", "one | two", strings.Join(items, " | ")}, {"b", "", "short"}},
	}.With("org", "Northwind")
	rows := writtenRows(t, table)
	require.Greater(t, len(rows), 3)
	var teams string
	var grants []string
	for _, row := range rows[:len(rows)-1] {
		assert.Equal(t, []string{"a", "Northwind"}, []string{row[0], row[3]})
		teams += row[1]
		grants = append(grants, strings.Split(strings.ReplaceAll(row[2], "'", ""), " | ")...)
	}
	assert.Equal(t, "one | two", teams)
	assert.Equal(t, items, grants)
	const note = "Too long for Excel in the column grants: 1 list, continued in further rows with the same id."
	assert.Equal(t, []string{note}, table.CSVNotes())
}

func TestAnyOtherLongCellIsCutAndSaysHowMuchIsMissing(t *testing.T) {
	for cell, ending := range map[string]string{
		strings.Repeat("a", excelCell+1):                   "a [101 more characters in the JSON output]",
		"=" + strings.Repeat("a", excelCell-1):             "a [101 more characters in the JSON output]",
		strings.Repeat("😀", 20_000):                        "😀 [3667 more characters in the JSON output]",
		strings.Repeat("Do this; ", 4000) + "Do that":      "Do this; [372 more items in the JSON output]",
		strings.Repeat("a; =b; ", 6000):                    " in the JSON output]",
		strings.Repeat("a", 40_000) + " | " + "other item": " in the JSON output]",
	} {
		table := report.Table{Headings: []string{"fix"}, Rows: [][]string{{cell}}}
		rows := writtenRows(t, table)
		require.Len(t, rows, 1)
		assert.Equal(t, ending, rows[0][0][len(rows[0][0])-len(ending):])
		assert.Contains(t, table.CSVNotes()[0], "1 cell, cut short")
		table.Lists = table.Headings
		writtenRows(t, table)
		assert.Contains(t, table.CSVNotes()[0], "1 cell, cut short")
	}
}

func TestACellThatJustFitsStaysAsItIs(t *testing.T) {
	table := report.Table{Headings: []string{"name"}, Rows: [][]string{{strings.Repeat("検", excelCell)}}}
	assert.Equal(t, table.Rows, writtenRows(t, table))
	assert.Empty(t, table.CSVNotes())
}
