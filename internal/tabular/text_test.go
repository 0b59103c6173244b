package tabular_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/unicode"

	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func cellsOf(rows []tabular.Row) [][]string {
	return xslices.Map(rows, func(r tabular.Row) []string { return r.Cells })
}

func TestDecodeTakesTheCodePageWithTheExpectedCell(t *testing.T) {
	for heading, page := range map[string]encoding.Encoding{
		"Größe":  charmap.Macintosh,
		"Размер": charmap.Windows1251,
		"数量":     japanese.ShiftJIS,
		"単価":     japanese.ISO2022JP,
		"수량":     korean.EUCKR,
		"Größe€": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	} {
		raw, err := page.NewEncoder().Bytes([]byte("ID," + heading + "\r\nK1,7"))
		require.NoError(t, err)
		text, err := tabular.Decode(raw, func(cell string) int { return strings.Count(cell, heading) })
		require.NoError(t, err)
		assert.Equal(t, "ID,"+heading+"\nK1,7", text)
	}
}

func TestDecodeRefusesWhatIsNoText(t *testing.T) {
	for _, raw := range []string{"%PDF-1.4", `{\rtf1 K1}`} {
		_, err := tabular.Decode([]byte(raw), func(string) int { return 0 })
		assert.ErrorContains(t, err, "not plain text")
	}
}

func split(text string) []tabular.Row {
	isKey := func(cell string) bool { return len(cell) == 2 && cell[0] == 'K' }
	return tabular.Split(strings.Split(text, "\n"), isKey)
}

func TestSplitFindsTheSeparator(t *testing.T) {
	for _, text := range []string{
		"Name,ID\n\"Nut, small\", K1",
		"sep=;\nName;ID\nNut, small;K1",
		"Name\tID\nNut, small\tK1",
		"Name | ID\n--- | ---\nNut, small | K1",
		"Name       ID\n----       --\nNut, small K1",
	} {
		assert.Equal(t, [][]string{{"Name", "ID"}, {"Nut, small", "K1"}}, cellsOf(split(text)), text)
	}
	assert.Nil(t, split("K1\nK2"))
}

func TestSplitPrefersTheSeparatorOfTheHeadings(t *testing.T) {
	assert.Equal(t, []string{"K1", "K2;K3;K4;K5"}, split("ID,Parts\nK1,K2;K3;K4;K5")[1].Cells)
}

func TestARowKnowsItsLineAndWhatStandsAboveIt(t *testing.T) {
	rows := split("# Parts\nK1,\"two\nlines\"\nK2,x\n,\n#N/A,K3")
	require.Len(t, rows, 4)
	assert.True(t, rows[0].Comment)
	assert.Equal(t, tabular.Row{Line: 4, Cells: []string{"K2", "x"}, Text: "K2,x"}, rows[2])
	assert.Equal(t, tabular.Row{Line: 6, Cells: []string{"#N/A", "K3"}, Text: "#N/A,K3", AfterBlank: true}, rows[3])
	assert.Empty(t, rows[3].Cell(2))
}

func TestJSONBecomesRows(t *testing.T) {
	const text = `{"id":"K1","size":{"mm":10000000},"tags":["a","b"]}` + "\n" + `{"id":null,"sold":true}`
	require.True(t, tabular.IsJSON(text))
	assert.False(t, tabular.IsJSON("[K1](link)"))

	values, err := tabular.ParseJSON(text)
	require.NoError(t, err)
	rows, err := tabular.Records(values)
	require.NoError(t, err)
	assert.Equal(t, []string{"id", "size.mm", "tags", "sold"}, rows[0].Cells)
	assert.Equal(t, "10000000", rows[1].Cell(1))
	assert.Equal(t, []string{"a", "b"}, tabular.SplitArray(rows[1].Cell(2)))
	assert.Equal(t, tabular.Row{Line: 2, Cells: []string{"", "", "", "true"}}, rows[2])
}

func TestBadJSONIsRefused(t *testing.T) {
	for text, cause := range map[string]string{
		`{"id":1,"id":2}`:        "appears twice",
		"[1,\n2":                 "line 2",
		strings.Repeat("[", 100): "nested deeper",
	} {
		_, err := tabular.ParseJSON(text)
		assert.ErrorContains(t, err, cause)
	}
}
