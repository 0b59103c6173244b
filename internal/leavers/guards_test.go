package leavers_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

func rosterOf(t *testing.T, text string, options leavers.Options) *leavers.Roster {
	t.Helper()
	options.Now = today
	roster, err := leavers.ReadRoster(leavers.File{Name: "staff", Raw: []byte(expand(text))}, options)
	require.NoError(t, err, text)
	return roster
}

// In each shape Ann and Bo have left, and Xia stays.
var otherShapes = []struct{ column, left, staff, text string }{
	{
		column: "Work email",
		left:   "Employment state=TERMINATED",
		staff:  "Employment state!=TERMINATED",
		text: `Employee,Work email,Personal email,Employment state,` +
			"Termination type,Termination,Last day of work,Next review,2FA?\n" +
			"Ann,$A,$Y,TERMINATED,Voluntary,Own,01/31/2026,2099-01-01,yes\n" +
			"Bo,$B,,TERMINATED,Layoff,Other,,,no\nXia,$X,,ACTIVE,,,12/31/2026,2099-01-01,no",
	},
	{
		column: "work_email",
		left:   "terminated=true",
		staff:  "terminated=false",
		text: `[
		{"work_email":"$A","email":"$Y","terminated":true,"onboarded":true,
		 "terminations":[{"effective_date":"2026-01-31","active":true}]},
		{"work_email":"$B","email":null,"terminated":true,"onboarded":false,
		 "terminations":[{"effective_date":"2026-02-28","active":true}]},
		{"work_email":"$X","terminated":false,"jobs":[{"hire_date":"2025-01-01"}],"terminations":[{"effective_date":"2023-01-31"}]}]`,
	},
	{
		column: "email",
		left:   "suspended=true",
		staff:  "state=ACTIVATED",
		text: `{"totalCount":3,"results":[
		{"email":"$A","activated":true,"suspended":true,"state":"SUSPENDED",
		 "password_expiration_date":"2099-01-01","mfa":{"configured":true}},
		{"email":"$B","activated":true,"suspended":true,"state":"SUSPENDED","mfa":{"configured":false}},
		{"email":"$X","activated":true,"suspended":false,"state":"ACTIVATED","password_expiration_date":"2020-01-01"}]}`,
	},
	{
		column: "profile.login",
		left:   "status=DEPROVISIONED",
		staff:  "status!=DEPROVISIONED",
		text: `[
		{"status":"DEPROVISIONED","profile":{"login":"$A","secondEmail":"$Y"}},
		{"status":"DEPROVISIONED","profile":{"login":"$B","manager":"$X"}},
		{"status":"LOCKED_OUT","profile":{"login":"$X"}}]`,
	},
	{
		column: "email",
		left:   "blocked=true",
		staff:  "blocked!=true",
		text: `{"start":0,"limit":50,"length":3,"total":3,"users":[
		{"email":"$A","blocked":true,"email_verified":true},
		{"email":"$B","blocked":true,"email_verified":false},
		{"email":"$X","logins_count":7}]}`,
	},
	{
		column: "emails.value",
		left:   "hiring_status=inactive",
		staff:  "hiring_status=active",
		text: `{"data":[
		{"emails":[{"type":"work","value":"$A"},{"type":"personal","value":"a@home.example.com"}],"hiring_status":"inactive"},
		{"emails":[{"value":"$B"}],"hiring_status":"inactive"},
		{"emails":[{"value":"$X"}],"hiring_status":"active"}],"page":{"total_rows":3}}`,
	},
	{
		column: "email",
		left:   "status=f",
		staff:  "status=t",
		text: `{"d":{"results":[
		{"email":"$A","status":"f","empInfo":{"endDate":"/Date(1767225600000)/"}},
		{"email":"$B","status":"f","empInfo":{"endDate":null}},
		{"email":"$X","status":"t","empInfo":{"endDate":"/Date(253402214400000)/"}}]}}`,
	},
	{
		column: "E-mail (work) *",
		left:   "Employee Status Code=T",
		staff:  "Employee Status Code!=T",
		text: "Emp #,E-mail (work) *,Employee Status Code,State," +
			"Last Hire Date,Date of Termination [MM/DD/YYYY]\n" +
			"1,$A,T,CA,01/15/2020,01/31/2026\n2,$B,T,NY,01/15/2020,\n3,$X,L,NY,01/15/2025,01/31/2023",
	},
	{
		column: "email",
		left:   "enabled=false",
		staff:  "enabled=true",
		text: `[{"username":"a","email":"$A","enabled":false,"totp":true,"attributes":{"dept":["x"]}},
		{"username":"b","email":"$B","enabled":false,"totp":false},{"username":"x","email":"$X","enabled":true,"notBefore":0}]`,
	},
}

func TestOnceTheUserHasChosenOtherColumnsRefuseNothing(t *testing.T) {
	for _, shape := range otherShapes {
		left := where(shape.left)
		left.Column = shape.column
		staff := where(shape.staff)
		staff.Column = shape.column

		givesAnnAndBo(t, shape.text, left)
		roster := rosterOf(t, shape.text, staff)
		assert.Equal(t, []string{"xia@example.com"}, roster.Emails(), shape.text)
		assert.Empty(t, roster.Unread, shape.text)
		_, err := read(shape.text, leavers.Options{Column: shape.column})
		assert.Error(t, err, shape.text)
	}
}

func TestNoFilterLiftsAGuard(t *testing.T) {
	for text, reason := range map[string]string{
		"Email,Pay,Termination Date\n$A,US,2020-01-31\n$X,US,":                                      "has no date",
		"Email,Pay,Last day\n$A,US,2020-01-31\n$X,US,2026-06-10 17:00":                              "has a future date",
		"Email,Pay,Status,Effective date\n$A,US,Left,2020-01-31\n$X,US,Left,2027-01-31":             "has a future date",
		"Email,Pay,Most recent hire date,Exit date\n$A,US,,2020-01-31\n$X,US,2021-01-31,2020-01-31": "hired again",
		"Email,Pay,Status\n$A,US,Terminated\n$X,US,Terminated\n$X,DE,Active":                        "disagrees",
		`[{"email":"$A","Pay":"US"},{"email":"$X","Pay":"US","a":{"b":{"terminationDate":"2027-01-31"}}}, ` +
			`{"email":"$A","Pay":"US","a":{"b":{"terminationDate":"2020-01-31"}}}]`: "has a future date",
	} {
		for _, allRows := range []bool{false, true} {
			options := where("Pay=US")
			options.AllRows = allRows
			list := mustRead(t, text, options)
			assert.NotContains(t, list.Emails(), "xia@example.com", text)
			var reasons []string
			for _, line := range append(list.NotDue, list.Unread...) {
				reasons = append(reasons, line.Reason)
			}
			assert.Contains(t, strings.Join(reasons, "\n"), reason, text)
		}
	}
	onLeave := mustRead(t, "Email,Status,Last day\n$A,Terminated,2020-01-31\n$X,Leave,\n$Y,Active,", where("Status!=Active"))
	assert.Equal(t, []string{ann}, onLeave.Emails())
	_, err := read("Email,Pay,Last day\n$A,DE,2020-01-31\n$X,US,", where("Pay=US"))
	assert.ErrorContains(t, err, "none of the chosen rows has a leaving date")
	_, err = read("Email,Pay,Is Active\n$X,US,Y\n$Y,US,Y", where("Pay=US"))
	assert.ErrorContains(t, err, "every row says that the person stays")
}

func TestATimeLaterTodayHasNotCome(t *testing.T) {
	for later, earlier := range map[string]string{
		"2026-06-10T17:00:00":      "2026-06-10T08:59:00",
		"2026-06-10T03:00:00-0700": "2026-06-10T10:00:00+0200",
		"6/10/2026 5:00 PM":        "6/10/2026 12:30 AM",
		"2026-06-10 12:00:00 +02":  "2026-06-10 14:00 +05:30",
		"2026-06-09 23:00 HST":     "2026-06-10 10:00 CEST",
		"46183.75":                 "46183.25",
		"2026-06-10 09:30:00Z":     "2026-06-10 08:30:00.123Z",
	} {
		list := mustRead(t, "Email;Last day\n$A;"+earlier+"\n$X;"+later+"\n$B;1/31/2026", leavers.Options{})
		assert.Equal(t, []string{ann, bo}, list.Emails(), earlier)
		assert.Equal(t, []int{3}, numbers(list.NotDue), later)
	}
}

func TestAWorkbookThatCountsFrom1904AndATimeInAWorkbook(t *testing.T) {
	b := newBook(t).rows(first, "Name,Email,Last day")
	require.NoError(t, b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	require.NoError(t, b.SetCellValue(first, "C2", 44720))
	require.NoError(t, b.SetCellValue(first, "C3", 44722))
	for range 2 {
		list, err := readBook(b, leavers.Options{})
		require.NoError(t, err)
		assert.Equal(t, []string{ann}, list.Emails())
		require.NoError(t, b.SetCellValue(first, "C3", today.Add(8*time.Hour)))
	}
}

func TestOnePageOfSeveralIsSeen(t *testing.T) {
	for field, partial := range map[string]bool{
		`"paging":{"next":{"after":"7"}}`:     true,
		`"_links":{"next":{"href":"x"}}`:      true,
		`"links":[{"rel":"next","href":"x"}]`: true,
		`"__next":"x"`:                        true,
		`"meta":{"total_pages":2}`:            true,
		`"total":9`:                           true,
		`"has_more":true`:                     true,
		`"previous":"x"`:                      true,
		`"next":null`:                         false,
		`"has_more":false`:                    false,
		`"total":1`:                           false,
		`"total":2`:                           true,
		`"is_last":false`:                     true,
		`"is_last":true`:                      false,
		`"meta":{"total_pages":1}`:            false,
	} {
		assert.Equal(t, partial, rosterOf(t, `{"data":[{"email":"$A"}],`+field+`}`, leavers.Options{}).IsPartial(), field)
	}
}

func aliasesOf(list *leavers.List) []string {
	var found []string
	for _, leaver := range list.Leavers {
		for _, alias := range leaver.Aliases {
			found = append(found, alias.Email)
		}
	}
	return found
}

func TestAnAliasIsTheLeaversUnlessItIsSomeoneElsesToo(t *testing.T) {
	const text = "Email,Status,Proxy addresses,Manager Email,Recovery Email,otherMails\n" +
		"$A,Left,SMTP:$A+smtp:a+db@example.com+SIP:sip@example.com+smtp:team@example.com,$Y,home@example.com,$Y\n" +
		"$X,Active,smtp:team@example.com;smtp:xw@example.com,,,"
	options := where("Status=Left")
	options.Column = "Email"
	list := mustRead(t, text, options)
	assert.Equal(t, []string{"a+db@example.com"}, aliasesOf(list))
	source := list.Leavers[0].Aliases[0].Source(ann)
	assert.Equal(t, `From list, line 2, column "Proxy addresses": another address of ann@example.com.`, source)
	assert.Equal(t, "team@example.com", list.Passed[0].Text)

	options.Column = "Manager Email"
	assert.Empty(t, aliasesOf(mustRead(t, text, options)))

	options = where("Status=Active")
	options.Column = "Email"
	assert.Equal(t, []string{"team@example.com", "xia@example.com", "xw@example.com"}, rosterOf(t, text, options).Emails())

	assert.Len(t, aliasesOf(mustRead(t, "Email,Aliases\n$A,a1@example.com;a2@example.com;a3@example.com", leavers.Options{})), 3)

	const forwarded = "Email,Status,Aliases\n$A,Left,\n$X,Active,$A"
	assert.Empty(t, mustRead(t, forwarded, where("Status=Left")).Leavers)
	assert.Error(t, rosterOf(t, forwarded, where("Status=Active")).Incomplete())
}

func TestEntrasDeletedUsers(t *testing.T) {
	const id = "0123456789abcdef0123456789abcdef"
	const deleted = "userPrincipalName,accountEnabled\n" + id + "$A,True\n" + id + "bo_example.com#EXT#@t.example.com,False"
	givesAnnAndBo(t, deleted, leavers.Options{})
	assert.Equal(t, []string{"xia@example.com"}, rosterOf(t, deleted+"\n$X,True", leavers.Options{}).Emails())
	assert.Equal(t, []string{bo}, mustRead(t, deleted+"\n"+id+"$X,False\n$X,True", where("accountEnabled=False")).Emails())
}

func TestARosterKeepsWhoStillWorksHere(t *testing.T) {
	for _, text := range []string{
		"Email,Status,Last day\n$Y,Active,\n$X,Terminated,2026-12-31\n$A,Terminated,9999-12-31",
		"Email,Status,Hire date,Last day\n$Y,Active,,\n$X,Terminated,2019-01-31,2020-01-31\n$X,Active,2021-01-31,",
	} {
		roster := rosterOf(t, text, where("Status=Active"))
		assert.Equal(t, []string{"xia@example.com", "yan@example.com"}, roster.Emails(), text)
		assert.Empty(t, roster.Unread, text)
	}
	strange := rosterOf(t, "primaryWorkEmail,Active_Status\n$Y,1\n$X,7", leavers.Options{})
	assert.Equal(t, []int{3}, numbers(strange.Unread))
}

func TestAFilterTakesNoRowThatSpeaksAgainstIt(t *testing.T) {
	for text, filter := range map[string]string{
		"Email,Team,Last Working Date\n$A,Red,2020-01-01\n$X,Red,2099-01-01":                      "Team=Red",
		"Email,Team,Relieving Date\n$A,Red,2020-01-01\n$X,Red,":                                   "Team=Red",
		"Email,Release\n$A,2020-01-01\n$X,2099-01-01\n$Y,":                                        "Release!=",
		"Email,Status,Last day\n$A,Terminated,2020-01-01\n$X,Terminated,TBD":                      "Status=Terminated",
		"Email,Status,End Date\n$A,Terminated,2020-01-01\n$X,Active,2020-01-01":                   "End Date!=",
		"Email,Recruit Date,End Date\n$A,2019-01-01,2020-01-01\n$X,2021-01-01,2020-01-01":         "End Date!=",
		"Email,Employment Status,End Date\n$A,Full-Time,2020-01-01\n$X,Full-Time,\n$Y,Part-Time,": "Employment Status=Full-Time",
	} {
		list := mustRead(t, text, where(filter))
		assert.Equal(t, []string{ann}, list.Emails(), text)
		assert.Len(t, slices.Concat(list.Unread, list.NotDue), 1, text)
	}
}

func TestMoreWaysOfSayingThatThereIsAnotherPage(t *testing.T) {
	for _, field := range []string{
		`"metadata":{"next_offset":2}`,
		`"meta":{"totalNumber":8}`,
		`"total_objects":8`,
		`"PaginationToken":"abc"`,
	} {
		assert.Error(t, mustRead(t, `{"response":[{"email":"$A"}],`+field+`}`, leavers.Options{}).Incomplete(), field)
	}
}

func TestOneChoiceTakesAllTheStatusesOfLeavers(t *testing.T) {
	const text = "Email,Status\n$A,Terminated\n$B,Retired\n$X,Active\n$Y,On leave"
	_, err := read(text, leavers.Options{})
	question, asked := errors.AsType[*leavers.ChoiceError](err)
	require.True(t, asked, err)
	givesAnnAndBo(t, text, question.Choices[0].Options)
}

func TestARecordWithAJobThatGoesOnIsHeldBack(t *testing.T) {
	const text = `[{"email":"$A","jobs":[{"status":"Terminated"},{"status":"Terminated"}]},
		{"email":"$X","jobs":[{"status":"Terminated"},{"status":"Active"}]}]`
	list := mustRead(t, text, where("jobs.status=Terminated"))
	assert.Equal(t, []string{ann}, list.Emails())
	assert.Equal(t, []int{2}, numbers(list.Unread))
}

func TestARosterObeysAFilterOnAnotherColumnEvenDuringNotice(t *testing.T) {
	roster := rosterOf(t, "Email,Team,Last day\n$A,Red,\n$B,Blue,2099-01-31", where("Team=Red"))
	assert.Equal(t, []string{ann}, roster.Emails())
}

func TestAFilterThatFitsTwoColumnsIsRefused(t *testing.T) {
	_, err := read("Email,Code,Code\n$A,p,q\n$X,q,p", where("Code=p"))
	assert.ErrorContains(t, err, "give the column's full name or its number")
}

func TestASecondAccountColumnIsAnAliasOnlyUnderAnotherHeading(t *testing.T) {
	assert.Equal(t, []string{bo}, aliasesOf(mustRead(t, "Login,Email\n$A,$B", leavers.Options{Column: "1"})))
	assert.Empty(t, aliasesOf(mustRead(t, "Email,Email\n$A,$X", leavers.Options{Column: "1"})))
}

func TestAPageIsWholeWhenTheNextPageFollowsInTheFile(t *testing.T) {
	const firstPage = `{"data":[{"email":"$A"}],"next":"2"}`
	givesAnnAndBo(t, firstPage+`{"data":[{"email":"$B"}],"previous":"1","next":null}`, leavers.Options{})
	assert.Error(t, mustRead(t, firstPage+`{"data":[{"email":"$B"}],"next":"3"}`, leavers.Options{}).Incomplete())
}

func TestARosterReportsARehireWhoseStatusSaysLeft(t *testing.T) {
	const text = "Email,Status,Hire date,Last day\n$Y,Active,,\n$A,Terminated,2021-01-31,2020-01-31"
	roster := rosterOf(t, text, where("Status=Active"))
	assert.False(t, roster.Has(ann))
	assert.Equal(t, []int{3}, numbers(roster.Unread))
}

func TestALaterEmploymentDoesNotOverruleARowThatSaysStay(t *testing.T) {
	const text = "Email,Status,Hire date,Last day\n$A,Terminated,,\n$X,Active,2018-01-31,2019-01-31\n$X,Terminated,2020-01-31,2021-01-31"
	list := mustRead(t, text, where("Status=Terminated"))
	assert.Equal(t, []string{ann}, list.Emails())
	assert.Equal(t, []int{4}, numbers(list.Unread))
}

func TestOnlyAFilterOnEmptyCellsNamesTheLeavingDate(t *testing.T) {
	givesAnnAndBo(t, "Email,Review\n$A,2099-01-31\n$B,2020-01-31\n$X,2021-01-31", where("Review!=2021-01-31"))
}

func TestOfExchangesAddressesOnlyThoseForMailAreAliases(t *testing.T) {
	list := mustRead(t, "Email,proxyAddresses\n$A,SMTP:a1@example.com;smtp:a2@example.com;SIP:$X", leavers.Options{})
	assert.Equal(t, []string{"a1@example.com", "a2@example.com"}, aliasesOf(list))
}
