package leavers_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

const (
	allRows   = "--all-rows"
	byEmail   = "--column=Email"
	deletedID = "0123456789abcdef0123456789abcdef"
)

// optionsOf reads --all-rows, --column=NAME and the conditions of --where.
func optionsOf(flags []string) leavers.Options {
	options := leavers.Options{Now: today}
	for _, flag := range flags {
		column, isColumn := strings.CutPrefix(flag, "--column=")
		switch {
		case isColumn:
			options.Column = column
		case flag == allRows:
			options.AllRows = true
		default:
			options.Where = append(options.Where, where(flag).Where...)
		}
	}
	return options
}

// expandAll also writes out $OLD and $NEW, which have passed, and $SOON, which has not.
func expandAll(text string) string {
	return strings.NewReplacer("$OLD", "2020-01-31", "$NEW", "2021-01-31", "$SOON", "2099-01-31").Replace(expand(text))
}

func failure(err error) string {
	if _, asked := errors.AsType[*leavers.ChoiceError](err); asked {
		return "asks"
	}
	return "refuses"
}

func summary(people []string, held, waiting []leavers.Line) string {
	for _, line := range held {
		people = append(people, fmt.Sprintf("held:%d", line.Line))
	}
	for _, line := range waiting {
		people = append(people, fmt.Sprintf("waiting:%d", line.Line))
	}
	return strings.ReplaceAll(strings.Join(people, " "), "@example.com", "")
}

// leaversAre asserts what becomes of a list: "asks", "refuses", or people and lines, as in "ann+alias bo held:4 waiting:5".
func leaversAre(t *testing.T, want, text string, flags ...string) {
	t.Helper()
	list, err := read(expandAll(text), optionsOf(flags))
	if err != nil {
		assert.Equal(t, want, failure(err), err)
		return
	}
	var people []string
	for _, leaver := range list.Leavers {
		person := leaver.Email
		for _, alias := range leaver.Aliases {
			person += "+" + alias.Email
		}
		people = append(people, person)
	}
	assert.Equal(t, want, summary(people, list.Unread, list.NotDue))
}

// staffAre is leaversAre for a roster. It lists aliases like people, in alphabetical order.
func staffAre(t *testing.T, want, text string, flags ...string) {
	t.Helper()
	roster, err := leavers.ReadRoster(leavers.File{Name: "staff", Raw: []byte(expandAll(text))}, optionsOf(flags))
	if err != nil {
		assert.Equal(t, want, failure(err), err)
		return
	}
	assert.Equal(t, want, summary(roster.Emails(), roster.Unread, nil))
}

func TestWhichColumnHasThePerson(t *testing.T) {
	leaversAre(t, "ann", "Name,Email,Login\nAnn,$A,$A\n# Xia,$X,$Y")
	leaversAre(t, "refuses", "Email,Team\n$A,Red,$X", byEmail)
	leaversAre(t, "ann+bo", "Email,Emails\n$A,$B")
	leaversAre(t, "asks", "Name,Offboarding\nAnn,$X")
	leaversAre(t, "refuses", "Email,Email\n$A,$X", byEmail)
	leaversAre(t, "ann", "Email,Name\n# old,$X\n$A,Ann")
	leaversAre(t, "ann+bo", `[{"emails":["$A","$B"]}]`)
	leaversAre(t, "ann held:2", "[{\"email\":\"$A\"},\n{\"email\":[\"$X\",\"$Y\"]}]")
	leaversAre(t, "asks", "Email,a.team\n$A,Red", "team=Red")

	// An export's status says nothing about the people in another column.
	leaversAre(t, "ann", "primaryEmail,suspended,Manager,Team\n$X,False,$A,Red\n$Y,True,$A,Red", "--column=Manager", "Team=Red")
	leaversAre(t, "asks", "primaryEmail,suspended,Email,Team\n$A,True,$A,Red\n$X,False,$X,Red", byEmail, "Team=Red")
	staffAre(t, "xia", "Work Contact: Work Email,Position Status\n$A,Terminated\n$X,Active", "--column=1")
}

func TestWhichAddressesAreAliases(t *testing.T) {
	leaversAre(t, "ann+a@t.onmicrosoft.com", "Login,Business Email\na@t.onmicrosoft.com,$A")
	const google = "First Name [Required],Email Address [Required],Status [READ ONLY],Work Secondary Email\n"
	leaversAre(t, "ann+bo", google+"Ann,$A,Suspended,$B")
	leaversAre(t, "ann+bo", "Work Contact: Work Email,Position Status,Aliases\n$A,Terminated,$B")
	leaversAre(t, "ann+bo", "userPrincipalName,accountEnabled,mail,Business Email\n,False,$B,$A", "--column=Business Email")
	leaversAre(t, "ann", "Business Email,Login\n$A,$X", "--column=1")
	leaversAre(t, "ann", "Login,Home Email\n$A,$X", "--column=1")
	leaversAre(t, "ann+bo", "Email,Aliases,otherMails\n$A,$B,$B")
	for _, heading := range []string{"aliases", "nonEditableAliases", "alternateEmailAddress", "Proxy addresses", "emails.value"} {
		leaversAre(t, "ann+bo", "Email,"+heading+"\n$A,$B")
	}
}

func TestAnAddressInTheRowsOfTwoPeople(t *testing.T) {
	const heading = "Email,Team,Aliases\n"
	leaversAre(t, "ann bo", heading+"$A,Red,$B\n$B,Red,", "Team=Red")
	leaversAre(t, "ann bo", heading+"$A,Red,$Y\n$B,Red,$Y", "Team=Red")
	leaversAre(t, "ann", heading+"$A,Red,$X\n$X,Blue,", "Team=Red")
	leaversAre(t, "ann", heading+"$A,Red,\n$A,Blue,", "Team=Red")
	leaversAre(t, "ann", heading+"$A,Red,$X\n,Blue,$X", "Team=Red")
	leaversAre(t, "ann held:3", heading+"$A,Red,\n$X,Red,\n,Blue,$X", "Team=Red")
	leaversAre(t, "bo held:2", heading+"$A,Red,\n$B,Red,$A\n$B,Blue,$A", "Team=Red")
	leaversAre(t, "ann", heading+"$A,Red,\n$X,Blue,$Y\n$Y,Blue,", "Team=Red")
	staffAre(t, "xia held:2", heading+"$X,Red,$A\n$A,Blue,", "Team=Red")
	staffAre(t, "xia", heading+"$X,Red,\n$A,Blue,$B\n$B,Blue,", "Team=Red")
	staffAre(t, "xia yan", heading+"$X,Red,$Y\n$Y,Red,", "Team=Red")

	// An alias that is ignored is reported, unless it is a leaver by its own row.
	for rows, ignored := range map[string][]int{
		"$A,Red,$B\n$B,Red,":   nil,
		"$A,Red,$Y\n$B,Red,$Y": {2, 3},
		"$A,Red,$X\n$X,Blue,":  {2},
	} {
		assert.Equal(t, ignored, numbers(mustRead(t, heading+rows, where("Team=Red")).Passed), rows)
	}
}

func TestWhichOtherColumnsRaiseAQuestion(t *testing.T) {
	for text, want := range map[string]string{
		"Email,Password\n$A,p\n$B,keep":                    "ann bo",
		"Email,Notes\n$A,$Y\n$B,stays":                     "asks",
		"Email,Keep access\n$A,yes\n$B,yes":                "asks",
		"Email,Title\n$A,Onboarding lead\n$B,Cook":         "ann bo",
		"Email,Manager\n$A,Active\n$B,Left":                "asks",
		"Email,Manager state\n$A,Active\n$B,Active":        "asks",
		"Email,Zone\n$A,Sales\n$B,Legal":                   "ann bo",
		"Email,Seq\n$A,1\n$B,2\n$Y,3":                      "ann bo yan",
		"Email,Code\n$A,101\n$B,101\n$X,102":               "asks",
		"Email,Who\n$A,Ann\n$B,Bo\n$X,":                    "asks",
		"Email,Who\n$A,Ann\n$B,Bo\n$X,Xia stays on":        "asks",
		"Email,Who\n$A,Ann\n$B,Bo\n$X,ask @hr":             "asks",
		"Email,Licensed\n$A,yes\n$B,yes":                   "ann bo",
		"Email,Manager termination date\n$A,$OLD\n$B,soon": "asks",
		"$A,p @q\n$B,p @q":                                 "refuses",
		"Email,Status\n$A,$OLD\n$B,$NEW":                   "asks",
		"Email,Manager\n$A,Left\n$B,Retired":               "asks",
		"$A,,Terminated":                                   "ann",
		"$A,Red\n$B,Red":                                   "ann bo",
	} {
		t.Run(text, func(t *testing.T) { leaversAre(t, want, text) })
	}
	leaversAre(t, "asks", "Email,Notes\n$A,$Y\n$B,stays", byEmail)
	leaversAre(t, "asks", "Email,Who\n$A,Ann\n$B,Bo\n$X,"+strings.Repeat("Xia ", 40))
	staffAre(t, "xia", "Email,Password\n$X,left")
	staffAre(t, "xia yan", "Email,Leaver ID\n$X,1\n$Y,7")
	staffAre(t, "xia yan", "Email,Recovery Email\n$X,former@example.com\n$Y,", byEmail)
	staffAre(t, "xia yan", "Email,Last day,Hire date\n$X,$OLD,$NEW\n$Y,,")
	staffAre(t, "xia yan", "Name,Email,Exit\nXia,$X,\nYan,$Y,", "Exit=")
}

func TestWhichTitlesAndCommentsRaiseAQuestion(t *testing.T) {
	const table = "Email,Team\n$A,Red\n"
	leaversAre(t, "asks", "Staying\n"+table)
	leaversAre(t, "ann", "Staying\n"+table, allRows)
	leaversAre(t, "ann", "Staying\n"+table, "Team=Red")
	leaversAre(t, "ann", "# Hello!\n"+table)
	leaversAre(t, "ann", table+"# keep this file")
	leaversAre(t, "asks", table+"# from $SOON")
	leaversAre(t, "ann", table+"# $X on $SOON")
	leaversAre(t, "ann held:3", table+"$SOON,", "Team!=Blue")
	leaversAre(t, "ann", "Active,Email\nno,$A")
	leaversAre(t, "ann", `[{"keep":"$A"}]`, "--column=keep")
	staffAre(t, "ann", "# until $SOON\n"+table)
	assert.Equal(t, []int{1}, numbers(mustRead(t, "Leavers\n"+table, leavers.Options{}).Passed))
}

func TestWhatAFilterSelects(t *testing.T) {
	leaversAre(t, "ann", "Email,Last day\n$A,$OLD\n$X,\n$Y,$NEW", "Last day=2020-01-31")
	leaversAre(t, "ann", "Email,Team\n$A,\n$X,n/a", "Team=")
	leaversAre(t, "ann bo", "Email,Status,Last day\n$A,Left,$OLD\n$B,Left,\n$X,Active,", "Status!=Active")
	leaversAre(t, "ann", "Email,Team\n$A,Red\n$X,", "Team!=")
	leaversAre(t, "ann", "Email,Review\n$A,\n$X,$OLD", "Review=")
	leaversAre(t, "ann", "Email,Team,Last day\n$A,Red,\n,Blue,", "Team=Red")
	staffAre(t, "xia yan", "Email,Release\n$X,\n$Y,$SOON\n$A,$OLD", "Release=")
	staffAre(t, "xia", "Email,Review\n$X,$OLD\n$A,", "Review!=")
	for _, text := range []string{"Status", "=Left", " !=Left"} {
		_, err := leavers.ParseCondition(text)
		assert.Error(t, err, text)
	}
}

func TestWhichStatusCounts(t *testing.T) {
	leaversAre(t, "ann", "Email,Status,Enabled\n$A,Gone,True\n$X,Active,True", "Status=Gone")
	leaversAre(t, "asks", "Email,Status,Suspended\n$X,Active,True\n$Y,Left,True", "Status!=Left")
	leaversAre(t, "ann", "Email,Team,Licence\n$A,Red,Active", "Team=Red")
	leaversAre(t, "ann", "Email,Team,Active\n$A,Red,Ann", "Team=Red")
	leaversAre(t, "ann", "Email,Team,Enabled\n$A,Red,yes\n$X,Blue,maybe", "Team=Red")
	leaversAre(t, "ann", "Email,Team,Manager\n$A,Red,Active", "Manager=Active")
	leaversAre(t, "asks", "Email,Status\n$X,Contractor")
	leaversAre(t, "ann", "Email,Status,Last day\n$A,Gone,\n$X,Gone too,$OLD", "Status=Gone")
	leaversAre(t, "ann", "Email,Team,Status,Last day\n$A,Red,Left,\n$X,Blue,Left,$OLD", "Team=Red")

	const entra = "userPrincipalName,accountEnabled,deletedDateTime,Manager\n"
	const users = entra + "$A,True,$OLD,\n$B,False,,\n$X,True,false," + deletedID + "$Y"
	staffAre(t, "xia", users)
	staffAre(t, "ann bo xia", users, allRows)
	staffAre(t, "xia", users, "accountEnabled=True")
	staffAre(t, "bo xia", users, "accountEnabled=True", "accountEnabled=False")
	staffAre(t, "asks", entra+"$A,False,,")
	leaversAre(t, "asks", "primaryWorkEmail,Active_Status\n$X,1\n$Y,7")
}

func TestTheDatesOfKnownExportsAreFound(t *testing.T) {
	for start, end := range map[string]string{
		"employeeHireDate":           "employeeLeaveDateTime",
		"Hire Date":                  "AccountExpirationDate",
		"Rehire Date":                "Termination Date",
		"Start_Date":                 "Termination_Date",
		"attributes.hire_date.value": "attributes.termination_date.value",
		"Start date":                 "attributes.last_working_day.value",
		"work.startDate":             "internal.terminationDate",
	} {
		leaversAre(t, "ann held:3 waiting:4", "Email,"+start+","+end+"\n$A,$OLD,$NEW\n$X,$NEW,$OLD\n$Y,$OLD,$SOON")
	}
}

func TestWhichLeaversAreHeldBack(t *testing.T) {
	leaversAre(t, "ann held:3", "primaryWorkEmail,Active_Status,Termination_Date\n$A,0,$OLD\n$X,0,")
	leaversAre(t, "ann held:3", "Email,Active,Last day\n$A,,$OLD\n$X,,", "Active=")
	leaversAre(t, "ann bo", "Email,Last day\n$A,$OLD\n$B,", allRows)
	leaversAre(t, "ann held:3", "Email,Status,Team,Last day\n$A,Left,Red,$OLD\n$X,Left,Red,", "Team=Red")
	leaversAre(t, "ann", "Email,Status,Last day\n$A,Active,$OLD", allRows)
	leaversAre(t, "ann bo", "Email,Status,Team\n$A,Left,Red\n$B,Active,Red", "Team=Red")
	leaversAre(t, "ann", "primaryWorkEmail,Active_Status,Review\n$A,0,$SOON")
	leaversAre(t, "held:2", "Email,Rehire date,Hire date,Last day\n$X,$NEW,2019-01-31,$OLD")
	leaversAre(t, "waiting:2", "Email,Exit date,Hire date,Last day\n$X,$OLD,$NEW,$SOON")

	// An unquoted separator may have moved the cells.
	leaversAre(t, "ann held:3", "Email,Team\n$A,Red\n$X,Red,Blue", "Team=Red")
	leaversAre(t, "ann held:3", "primaryWorkEmail,Active_Status\n$A,0\n$X,0,1")
	leaversAre(t, "ann held:3", "Email,Manager\n$A,$Y\n$X,$Y,p", byEmail, allRows)
	leaversAre(t, "ann held:3", "Email,Name\n$A,Ann\n$X,Xia,@hr", allRows)
	leaversAre(t, "ann bo", "Email,Name\n$A,Ann\n$B,Lee,Bo", allRows)
	leaversAre(t, "ann bo", "Email,Team,Name\n$A,Red\n$B,Red,Bo,", "Team=Red")

	// Only a lone title above the first person is passed over.
	leaversAre(t, "ann held:3", "Email,Name\n$A,Ann\n,Leavers")
	leaversAre(t, "ann held:2", "Email,Name,Team\n,Leavers,Sales\n$A,Ann,Sales")
	leaversAre(t, "ann held:4", "Email,Team\n$A,Leavers\n$X,Blue\n,Leavers", "Team=Leavers")
	leaversAre(t, "ann held:1", `[{"email":"$X","team":"Blue"},{"team":"Leavers"},{"email":"$A"}]`, "team!=Blue")

	// A quote that is closed late swallows rows.
	leaversAre(t, "ann held:3 held:4", "Name,Email\nAnn,$A\nBo,\"$B\n$X\"")
	leaversAre(t, "ann held:3", "Name,Email,Team\nAnn,$A,\"Red\nBo,$B,Red\"", allRows)
	leaversAre(t, "ann+bo held:3", "Name,Email,Aliases\nAnn,$A,\"p\nBo,$B,q\"", allRows)
}

func TestWhichStaffAreHeldBack(t *testing.T) {
	staffAre(t, "xia held:3", "Email,Last day\n$X,\n$Y,soon", "Last day=")
	staffAre(t, "xia held:3", "Email,Last day\n$X,\n$Y,soon", "Last day=", allRows)
	staffAre(t, "xia", "Email,Team,Last day\n$X,Red,\n$A,Blue,soon", "Team=Red")
	staffAre(t, "xia", "primaryWorkEmail,Active_Status,Termination_Date\n$X,1,\n$A,0,soon")
	staffAre(t, "xia", "primaryWorkEmail,Active_Status,Team\n$X,1,Red\n$A,7,Blue", "Team=Red")

	notice := rosterOf(t, "Email,Status,Last day\n$X,Active,2099-01-31\n$Y,Left,2099-01-31", where("Status=Active"))
	assert.Contains(t, strings.Join(notice.Notes, "\n"), "yan@example.com (has a future date")
	assert.NotContains(t, strings.Join(notice.Notes, "\n"), "xia@example.com")
	assert.NoError(t, (*leavers.Roster)(nil).Incomplete())
}

func TestWhenTwoRowsOfOnePersonDisagree(t *testing.T) {
	const dated = "Email,Team,Last day\n$A,Red,$OLD\n"
	leaversAre(t, "held:2 waiting:3", dated+"$A,Red,$SOON", "Team=Red")
	leaversAre(t, "held:2", "Email,Team,Exit\n$A,Red,\n$A,Blue,", "Team=Red")
	leaversAre(t, "held:2", dated+"$A,Blue,", "Team=Red")
	leaversAre(t, "ann", dated+"$A,Blue,$OLD", "Team=Red")
	leaversAre(t, "ann", "Email,Team,Status,Last day\n$A,Red,Left,$OLD\n$A,Blue,Left,", "Team=Red")
	staffAre(t, "xia", "Email,Team,Last day\n$X,Red,\n$X,Blue,", "Team=Red")

	const statuses = "Email,Team,Status\n$A,Red,Left\n"
	leaversAre(t, "held:2", statuses+"$A,Blue,Active", "Team=Red")
	leaversAre(t, "ann held:2", statuses+"$A,Red,Active", "Team=Red")
	leaversAre(t, "held:2 held:3 held:4", statuses+"$A,Red,Odd\n$A,Red,Active\n$A,Blue,Active", "Team=Red")
	leaversAre(t, "held:3 held:4 waiting:2", "Email,Status,Last day\n$A,Left,$SOON\n$A,Active,\n$A,Odd,", allRows)

	const jobs = "Email,Status,Hire date,Last day\n"
	staffAre(t, "held:2", jobs+"$X,Active,$OLD,\n$X,Left,,$NEW", "Status=Active")
	staffAre(t, "held:2", jobs+"$X,Active,$OLD,\n$X,Left,,", "Status=Active")
}

func TestWhichFieldsSpeakOfAnotherPage(t *testing.T) {
	for fields, want := range map[string]string{
		`"previous":null`:                "ann",
		`"total":9,"count":1`:            "ann held:1",
		`"links":[{"rel":"self"}]`:       "ann",
		`"links":[{"title":"next"}]`:     "ann",
		`"links":[{"rel":"next","a":1}]`: "ann held:1",
	} {
		leaversAre(t, want, `{"data":[{"email":"$A"}],`+fields+`}`)
	}
	list := mustRead(t, `{"data":[{"email":"$A"}],"total":9}`, leavers.Options{})
	assert.Equal(t, "list", list.Unread[0].File)
}

func TestAddressesThatAreNotUsedAreReported(t *testing.T) {
	for _, text := range []string{"Email,Notes\n$A,ask $Y", "Email\n# $X\n$A", "Email,Name\n,Leavers\n$A,Ann"} {
		assert.Equal(t, []int{2}, numbers(mustRead(t, text, leavers.Options{}).Passed), text)
	}
	list := mustRead(t, "Email,Team,Manager\n$A,Red,$Y", optionsOf([]string{byEmail, "Team=Red", "Team=Bleu"}))
	notes := strings.Join(list.Notes, "\n")
	assert.Contains(t, notes, `"Manager"`)
	assert.Contains(t, notes, `"Bleu"`)
	assert.NotContains(t, notes, `"Red"`)
}

func TestEachChoiceTakesThePeopleThatItNames(t *testing.T) {
	const text = "Email,Pay,Password,Site\n$A,US,pw-one,P\n$B,DE,pw-two,P\n$X,FR,pw-three,P"
	_, err := read(text, leavers.Options{})
	question, asked := errors.AsType[*leavers.ChoiceError](err)
	require.True(t, asked, err)
	assert.Equal(t, "list", question.Source)
	assert.NotContains(t, fmt.Sprintf("%+v", *question), "pw-")
	assert.Contains(t, question.Advice, "Pay!=VALUE")

	var got []string
	for _, choice := range question.Choices {
		if choice.Then == nil {
			got = append(got, summary(mustRead(t, text, choice.Options).Emails(), nil, nil))
		} else {
			got = append(got, fmt.Sprintf("%d columns", len(choice.Then)))
		}
	}
	assert.Equal(t, []string{"ann", "bo", "xia", "bo xia", "ann xia", "ann bo", "2 columns", "ann bo xia"}, got)

	const arrays = `[{"email":"$A","pay":["p","q"]},{"email":"$X","pay":["p"]}]`
	_, err = read(arrays, leavers.Options{})
	require.ErrorAs(t, err, &question)
	assert.Equal(t, []string{ann}, mustRead(t, arrays, question.Choices[0].Options).Emails())
}
