package leavers_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/leavers"
)

func TestReferenceLists(t *testing.T) {
	for name, column := range map[string]string{
		"excel-semicolons-cp1252.csv": "", "mail-client.txt": "", "plain.txt": "", "powershell-utf16.csv": "", "with-manager-column.csv": "work email",
	} {
		raw, err := os.ReadFile(atlastest.Reference(t, "leavers/"+name))
		require.NoError(t, err)
		list, err := leavers.Parse(raw, column)
		require.NoError(t, err, name)
		assert.Equal(t, []string{"dana@example.com", "eli@example.com", "zoe.o'neil+db@example.com"}, list.Addresses, name)
		assert.Empty(t, list.Unread, name)
		if column != "" {
			_, err = leavers.Parse(raw, "")
			assert.ErrorContains(t, err, `"Manager Email" and "Work Email"`)
		}
	}
}

func expand(text string) []byte {
	return []byte(strings.NewReplacer("$A", "ann@example.com", "$B", "bo@example.com", "$X", "hr@example.com").Replace(text))
}

func TestWaysOfSavingTheSameTwoPeople(t *testing.T) {
	wide, err := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(string(expand("Name\tMail\r\nAnn\t$A\r\nBo\t$B")))
	require.NoError(t, err)
	for _, text := range []string{
		wide, "$A\r$B\r", "$A, $B", "$A $B\n", "$A;$B;", "$A,\n$B,\n", "- $A\n- $B # last day Friday", "Email\nANN@Example.com\u200b\n\n'$B'",
		"sep=;\nName;Mail\nA, A;$A\nB;$B", "#,Name,Mail\n1,A,$A\n2,B,$B", "| Name | Mail |\n|---|---|\n| A | $A |\n| B | $B |",
		"Leavers by e-mail,\nExported by $X,\n\nName,E-mail\nA,$A\n,\nName,E-mail\nB,$B",
		"Name,Mail,Note\nA,$A,\"ask $X first\"\nB,$B,\"two\nlines\"",
		"\nName    Mail\n----    ----\nAnn Lee $A\nBo      $B\n",
		"To: Lee, Ann <$A>;\n Bo <$B>", "\"Lee, Ann\" <$A>, \"$B\" <$B>", "Ann ($A)\nBo ($B)", "Ann,$A\nBo,$B", "# $X\n$A\n$B",
	} {
		list, err := leavers.Parse(expand(text), "")
		require.NoError(t, err, "%q", text)
		assert.Equal(t, []string{"ann@example.com", "bo@example.com"}, list.Addresses, "%q", text)
		assert.Empty(t, list.Unread, "%q", text)
	}
}

func TestARowWithoutAnAddressIsReportedByLine(t *testing.T) {
	for text, line := range map[string]int{
		"Name,Mail\nBo,\nAnn,$A":          2,
		"Name,Mail\nAnn,$A\n\nBo,bo@":     4,
		"$A\nQuestions to $X":             2,
		"$A\nbo@example.co...":            2,
		"Bo Lee; Ann <$A>":                1,
		"Mail,Name\n$A,\"Ann\n$B,Bo":      3,
		"Name,Mail\nAnn,$A\nBo,\"$B $X\"": 3,
	} {
		list, err := leavers.Parse(expand(text), "")
		require.NoError(t, err, "%q", text)
		assert.Equal(t, []string{"ann@example.com"}, list.Addresses, "%q", text)
		require.Len(t, list.Unread, 1, "%q", text)
		assert.Equal(t, line, list.Unread[0].Number, "%q", text)
	}
}

func TestWhatWouldBeAGuessIsRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"$A,$X\n$B,$X":                       `several columns of addresses, "1" and "2"`,
		"Ann,$A,$X":                          "several columns",
		"Leaver,Boss\nAnn <$A>,HR <$X>":      `"Leaver" and "Boss"`,
		"Name,Mail,Manager\nAnn,,$X\nBo,,$X": `only addresses are under "Manager"`,
		"PK\x03\x04":                         "workbook; save it as CSV",
		"%PDF-1.4 $A":                        "not plain text",
		"Name\nAnn":                          "no e-mail address",
		"":                                   "no e-mail address",
	} {
		_, err := leavers.Parse(expand(text), "")
		assert.ErrorContains(t, err, cause, "%q", text)
	}
	_, err := leavers.Parse(expand("Mail\n$A"), "Address")
	assert.ErrorContains(t, err, `there is "Mail"`)
}
