package leavers_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

// uniform is a list in which Ann and Bo have the same cells beside their addresses.
func uniform(headings, cells string) string {
	return "Email," + headings + "\n$A," + cells + "\n$B," + cells
}

// asksForAllRows asserts that a list raises a question, and is read once the user takes every row.
func asksForAllRows(t *testing.T, text string) {
	t.Helper()
	_, err := read(text, leavers.Options{})
	question, asked := errors.AsType[*leavers.ChoiceError](err)
	if assert.True(t, asked, "%q", text) {
		givesAnnAndBo(t, text, question.Choices[len(question.Choices)-1].Options)
	}
}

func TestTAndFAreBooleans(t *testing.T) {
	asksForAllRows(t, uniform("Status", "t"))
	asksForAllRows(t, uniform("Active", "T"))
	asksForAllRows(t, uniform("Suspended", "f"))
	givesAnnAndBo(t, uniform("Status", "f"), leavers.Options{})
	givesAnnAndBo(t, uniform("Active", "F"), leavers.Options{})
	givesAnnAndBo(t, uniform("Suspended", "t"), leavers.Options{})

	_, err := read(uniform("Team,Status", "Red,t"), where("Team=Red"))
	assert.ErrorContains(t, err, "every row says")
	_, err = readRoster("Email,Status\nann@,f\nbob@,f", leavers.Options{})
	assert.ErrorContains(t, err, "every row says")
}

func TestAStatusThatIsTheSameInEveryRowIsShownAndNotAskedAbout(t *testing.T) {
	for _, status := range []string{"In progress", "Done", "T", "7"} {
		givesAnnAndBo(t, uniform("Status", status), leavers.Options{})
		list, err := read(uniform("Status", status), leavers.Options{})
		require.NoError(t, err)
		assert.Contains(t, strings.Join(list.Notes, " "), `"Status" is "`+status+`"`)
	}
}

func TestAStatusThatIsNotUnderstoodNeedsNoAnswerIfTheRowShowsALeaver(t *testing.T) {
	for headings, cells := range map[string]string{
		"Status":                   "Terminated - voluntary",
		"Status,Last day":          "In progress,2020-01-31",
		"Employment status,Status": "Regular,Terminated",
		"Status,Team":              ",Red",
	} {
		givesAnnAndBo(t, uniform(headings, cells), leavers.Options{})
	}
	assert.Equal(t, []string{ann, bo}, rosterOf(t, uniform("Status", "Regular"), leavers.Options{}).Emails())
}

func TestNoUnderAHeadingLikeATitleRaisesAQuestion(t *testing.T) {
	asksForAllRows(t, uniform("Offboarding", "No"))
	asksForAllRows(t, uniform("Remove access", "false"))
	_, err := readRoster("Email,Staff\nann@,no\nbob@,no", leavers.Options{})
	assert.ErrorContains(t, err, "every row says")
}

func TestAKnownExportsBooleansMayBeTranslated(t *testing.T) {
	const text = "User principal name,Block credential\n$A,WAHR\n$B,WAHR\n$X,FALSCH"
	assert.Equal(t, []string{stayer}, rosterOf(t, text, leavers.Options{}).Emails())
	givesAnnAndBo(t, text, where("Block credential=WAHR"))
	asksForAllRows(t, "User principal name,Block credential\n$A,FALSCH\n$B,FALSCH")
}

func TestColumnsThatOnlyDescribePeople(t *testing.T) {
	for _, text := range []string{
		"Email,Kürzel\n$A,ann.l\n$B,bo.e",
		"Email,Additional notes\n$A,laptop\n$B,badge",
		"Email,退職理由\n$A,転職\n$B,定年",
		"Leavers Q1\n$A\n# Q2\n$B",
	} {
		givesAnnAndBo(t, text, leavers.Options{})
	}
	_, err := read("Email,Kód\n$A,2\n$B,1\n$X,3", leavers.Options{})
	assert.ErrorContains(t, err, `column "Kód"`)
	_, err = read("Email,Rehire\n$A,Never\n$X,Returning", leavers.Options{})
	assert.ErrorContains(t, err, `column "Rehire"`)
}

func TestAFilterFindsAValueWhoseAccentsAreStoredApart(t *testing.T) {
	givesAnnAndBo(t, "Email,État\n$A,Résilié\n$B,Résilié\n$X,Présent\n$Y,Pre\u0301sent", where("État!=Présent"))
}
