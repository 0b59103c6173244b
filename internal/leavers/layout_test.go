package leavers_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/korean"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

// sample is a file, and what leaversAre expects of it.
type sample struct{ text, want string }

func checkSamples(t *testing.T, samples []sample, flags ...string) {
	t.Helper()
	for _, c := range samples {
		t.Run(c.text, func(t *testing.T) { leaversAre(t, c.want, c.text, flags...) })
	}
}

func TestWhichRowIsTheHeading(t *testing.T) {
	checkSamples(t, []sample{
		{"Email\nsee below\n$A", "ann held:2"},
		{"Email,\nManager,Name\n$X,Ann", "asks"},
		{"# Email\nManager\n$X", "asks"},
		{"Leavers,\nAnn Lee,$A\nBo Ek,$B", "ann bo"},
		{"# Name,Email\nBo,ask HR\nAnn,$A", "ann held:2"},
		{"# Xia,$X\nName,Email\nAnn,$A", "ann"},
		{"Email\n# $X\nsee below\n$A", "ann held:3"},
		{"Email,\nAnn Lee,$A\nBo Ek,$B", "asks"},
		{"Name,Email,\n,Email,\nAnn,$A,", "ann held:2"},
		{",Email\nBo,\nAnn,$A", "ann held:2"},
		{"2026\n$X", "asks"},
		{"1,Status\n2,$X", "asks"},
		{"1001,Status\n1002,$X", "asks"},
		{"1001,Notes\n1002,$X", "asks"},
		{"1001,Last day\n1002,$X", "asks"},
		{"manager.email\n$X", "asks"},
		{"Sent by J. Doe\n$X", "asks"},
		{"# Name,Manager\n# Ann,$A\nBo,$X", "asks"},
	})
	leaversAre(t, "ann held:2", "Wer,Wo\nnobody,here\n$A,Red", "--column=Wer", allRows)
}

func TestWhichLinesBetweenPeopleStartASection(t *testing.T) {
	const table = "Name,Email,ID\nAnn Lee,$A,1001\n"
	const last = "\nBo Ek,$B,1002"
	checkSamples(t, []sample{
		{"$A\n# $X stays\n$B", "ann bo"},
		{"$A\n// $X\n$B", "ann bo"},
		{"$A\n# ask $X about the rest\n$B", "refuses"},
		{"$A\n# 2\n$B", "ann bo"},
		{"$A\n# Leavers\n$B", "ann bo"},
		{"$A\ncc: $X\n$B", "refuses"},
		{"$A\nexample.org:\n$B", "refuses"},
		{"$A\n1. n/a\n$B", "ann bo held:2"},
		{"$A\n0\n$B", "ann bo held:2"},
		{"$A\n?\n$B", "ann bo held:2"},
		{"$A\nnot found\n$B", "ann bo held:2"},
		{"$A\n1002\n$B", "refuses"},
		{"Ann Lee,$A\nXia Wu\nBo Ek,$B", "refuses"},
		{table + "# 7,$X,1003" + last, "ann bo"},
		{table + "# Others,see,below" + last, "refuses"},
		{table + "Xia Wu,,1003" + last, "ann bo held:3"},
		{table + "Xia Wu,ask HR,1003" + last, "ann bo held:3"},
		{table + "\nXia Wu,,1003" + last, "ann bo held:4"},
		{table + "\nWho,Where," + last, "refuses"},
		{table + "Email,,Who" + last, "refuses"},
		{table + "cc: HR,,1003" + last, "refuses"},
		{table + ",,1003" + last, "ann bo held:3"},
		{table + "1003,," + last, "refuses"},
		{table + "Xia Wu,," + last, "ann bo held:3"},
		{table + "the others,," + last, "refuses"},
		{table + "Sales Marketing,," + last, "refuses"},
		{"Email,Team\n$A,red team\n,Xia Wu\n$B,red team", "refuses"},
	}, allRows)
}

func TestWhichLinesOfAListNameSeveralPeople(t *testing.T) {
	checkSamples(t, []sample{
		{"$A, $B\nand $Y", "ann bo yan"},
		{"$A,\n\n$X and $Y", "ann held:3"},
		{"$A\n$B\n$X,$Y", "ann bo held:3"},
		{"To: $X\nthanks", "refuses"},
		{"$A\n$B\n-----\nthanks", "ann bo held:4"},
		{"Leavers, March 2026\n$A, $B", "ann bo"},
		{"# Name,Manager\n$X,", "asks"},
		{"Ann Lee,$A\n$B", "asks"},
	})
}

func TestWhichPartOfAJSONFileIsTheList(t *testing.T) {
	checkSamples(t, []sample{
		{`{"email":"$X","members":["$A"]}`, "ann"},
		{`{"email":"$A","otherMails":["$B"],"tags":["p"]}`, "ann+bo"},
		{`{"email":"$A","nonEditableAliases":["$B"]}`, "ann+bo"},
		{`{"email":"$A","manager":[{"email":"$X"}]}`, "ann"},
		{`{"profile":{"email":"$A"}}`, "ann"},
		{`{"requester":{"email":"$X"},"data":["$A"]}`, "ann"},
		{`{"next":{"users":["$X"],"page":2},"data":["$A"]}`, "ann held:1"},
		{`{"departing":["$A"]}`, "ann"},
		{"[{\"name\":\"Bo\"},\n{\"email\":\"$A\"}]", "ann held:1"},
	})
	const owners = `{"owners":[{"email":"$A","team":"Red"}]}`
	leaversAre(t, "ann", owners, "--column=email")
	leaversAre(t, "ann", owners, "team=Red")
}

func TestAListBesideAnAddressIsNoListOfAliases(t *testing.T) {
	checkSamples(t, []sample{
		{`{"email":"$X","leavers":["$A"]}`, "asks"},
		{`{"email":"$X","leavers":["$A","$B"]}`, "asks"},
		{`[{"email":"$X","users":[{"email":"$A"},{"email":"$B"}]}]`, "asks"},
		{"Email,Employee\n$Y,$Y\n$X,$A $B", "asks"},
		{"Email,Employee\n$A,$A\n$B,see $B", "ann bo"},
	})
}

func TestAHiddenSheetIsReadOnlyAfterItIsChosen(t *testing.T) {
	b := newBook(t).rows("Help", "Fill in one row a person")
	b.SetActiveSheet(1)
	require.NoError(t, b.SetSheetVisible(first, false))
	_, err := readBook(b, leavers.Options{})
	var question *leavers.ChoiceError
	require.ErrorAs(t, err, &question)
	require.Len(t, question.Choices, 1)
	list, err := readBook(b, question.Choices[0].Options)
	require.NoError(t, err)
	assert.Equal(t, []string{ann, bo}, list.Emails())
}

func TestANameAloneInAWorksheetIsAPersonWithoutAnAddress(t *testing.T) {
	list, err := readBook(newBook(t).rows(first, "Name,Email\nAnn,$A\nBo,$B\nXia\nAnn,$A"), leavers.Options{})
	require.NoError(t, err)
	assert.Equal(t, []int{4}, numbers(list.Unread))
}

func TestEveryFileWithSheetsMustHaveAChosenOne(t *testing.T) {
	_, err := leavers.Read([]leavers.File{
		{Name: "one", Raw: []byte(expand(`{"a":["$A"]}`))},
		{Name: "two", Raw: []byte(expand(`{"b":["$B"]}`))},
	}, leavers.Options{Sheets: []string{"a"}})
	assert.ErrorContains(t, err, "two")
}

func TestSeveralFilesShareAColumnAndTheAliasesOfOnePerson(t *testing.T) {
	list, err := leavers.Read([]leavers.File{
		{Name: "plain", Raw: []byte(expand("$A"))},
		{Name: "table", Raw: []byte(expand("Email,Aliases\n$A,$B\n$A,$B"))},
	}, leavers.Options{Column: "Email"})
	require.NoError(t, err)
	require.Equal(t, []string{ann}, list.Emails())
	require.Len(t, list.Leavers[0].Aliases, 1)
	assert.Equal(t, bo, list.Leavers[0].Aliases[0].Email)
}

func TestSomeoneNamedDirectlyGoesWhateverTheFileSays(t *testing.T) {
	list := mustRead(t, expandAll("Email,Last day\n$A,$OLD\n$B,$SOON\n$X,$SOON"), leavers.Options{})
	list.Prepend([]string{"Bo@example.com", ann})
	assert.Equal(t, []string{bo, ann}, list.Emails())
	assert.Equal(t, []int{4}, numbers(list.NotDue))
	assert.Equal(t, []string{ann}, leavers.Of(ann, "ANN@example.com").Emails())

	for typed, want := range map[string]string{"Ann <$A>": ann, "'$A'": ann, "A#1@example.com": "a#1@example.com", "ann": "", "$A $B": ""} {
		assert.Equal(t, want, leavers.Address(expand(typed)), typed)
	}
}

func TestWhatAHeadingOrACellMeans(t *testing.T) {
	checkSamples(t, []sample{
		{"Email,Adjusted hire date,Last day\n$X,$NEW,$OLD", "held:2"},
		{"Email,Last day\n$A,$OLD\n$X,n/a", "asks"},
		{"Email,Aliases (manager)\n$A,$X", "asks"},
		{"Email,Notes\n$A,in Active Directory", "ann"},
	})
}

func TestAHeadingOrAStatusAloneShowsTheCodePage(t *testing.T) {
	givesAnnAndBo(t, encode(t, korean.EUCKR, "Name,이메일\nAnn,$A\nBo,$B"), leavers.Options{})
	givesAnnAndBo(t, encode(t, charmap.Windows1251, "Email,Status\n$A,Уволен\n$B,Уволен\n$X,Active"), where("Status=Уволен"))
}

func TestAReportedRowShowsAllButItsSecrets(t *testing.T) {
	for _, secrets := range []string{"hunter2,", "hunter,hunter2", `"hun""ter2",`, "hunter2,hunter2"} {
		for heading := range strings.FieldsSeq("Password Kennwort Secret Token Pwd") {
			list := mustRead(t, "Name,Email,"+heading+",New password\nAnn,$A,,\nBo,,"+secrets, leavers.Options{AllRows: true})
			require.Len(t, list.Unread, 1)
			assert.Regexp(t, `^Bo(\W|hidden)+$`, list.Unread[0].Text)
		}
	}
}

func TestARosterKnowsTheRowThatItLeftOut(t *testing.T) {
	place, found := rosterOf(t, "Email,Team\n$X,Red\n$A,Blue", where("Team=Red")).LeftOut(ann)
	assert.True(t, found)
	assert.Equal(t, 3, place.Line)
}
