package leavers_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

var accepted = []string{
	// Lists.
	"$A\r$B\r",
	"$A, $B",
	"$A $B\n",
	"$A;$B;",
	"$A,\n$B,\n",
	"$A and $B.",
	"$A,\nand $B",
	"$A & $B",
	"$A / $B",
	"$A und $B",
	"$A、$B",
	"$A | $B",
	"- $A\n- $B # last day Friday",
	"1. $A\n2) $B",
	"•$A\n• $B",
	"* `$A`\n* **$B**",
	"Email\nANN@Example.com\u200b\n\n'$B'",
	"# $X\n$A\n$B",
	"To: Lee, Ann <$A>;\n Bo <$B>",
	"\"Lee, Ann\" <$A>, \"$B\" <$B>",
	"Ann ($A)\nBo ($B)",
	"<$A> <$B>",
	"Ann van der Berg <$A> and Bo <$B>",
	"[$A](mailto:$A)\n<mailto:$B|$B>",
	"Ann Lee - $A\n$B (Bo Ek)",
	"\"$A\",\"$B\"",
	"'$A', '$B'",
	"=\"$A\"\n'$B",
	"ann <$A>\n$B",
	"Leavers, March 2026\n$A\n$B",
	"Please remove:\n$A\n$B",
	"# January\n$A\n# February\n$B",
	"Leavers\n=======\n$A\n$B",
	"Report 7\n\nE-Mail-Adresse\n$A\n$B",
	"ann_example.com#EXT#@tenant.example.net\nｂｏ＠ｅｘａｍｐｌｅ．ｃｏｍ",
	// Tables.
	"sep=;\nName;Mail\nA, A;$A\nB;$B",
	"#,Name,Mail\n1,A,$A\n2,B,$B",
	"| Name | Mail |\n|---|---|\n| A | $A |\n| B | $B |",
	"Leavers by e-mail,\nExported by $X,\n\nName,E-mail\nA,$A\n,\nName,E-mail\nB,$B",
	"Name,Mail,Note\nA,$A,\"ask $X first\"\nB,$B,\"two\nlines\"",
	"\nName    Mail\n----    ----\nAnn Lee $A\nBo      $B\n",
	"Ann,$A\nBo,$B",
	"1001\tAnn Lee\t$A\t2026-01-31\n1002\tBo Ek\t$B\t2026-02-28",
	"Employee ID,First Name,Last Name,Work Email,Department,Job Title,Manager,Hire Date\n" +
		"7,Ann,Lee,$A,Sales,Rep,Xia,2020-01-01\n8,Bo,Ek,$B,Night shift,Dev,Yan,",
	"Name,Email,Status\nAnn,$A,Terminated\nBo,$B,terminated",
	"Nom;Adresse électronique;Service\nAnn;$A;RH\nBo;$B;Achats",
	"Mail,UserPrincipalName\n$A,$A\n,$B",
	"Nombre,Correo electrónico\nAnn,$A\nBo,$B",
	"Email,Reason\n$A,Resigned to travel\n$B,End of contract",
	"Austritte;\nAnn Lee;$A\nBo Ek;$B",
	"# Name,Email\nAnn,$A\nBo,$B",
	"Email,Last day\n$A,2026-06-10\n$B,03/04/2026",
	// JSON.
	`["$A", "Bo <$B>"]`,
	"{\"email\":\"$A\"}\n{\"email\":\"$B\"}\n",
	`{"requestedBy":"$X","leavers":["$A","$B"]}`,
	`{"data":{"users":[{"email":"$A"},{"email":"$B"}]}}`,
	`{"@odata.context":"https://graph.example.com/$metadata#users","value":[
	 {"businessPhones":["+1 555 0100"],"displayName":"Ann","jobTitle":"Rep","mail":"$A",
	  "userPrincipalName":"a@t.onmicrosoft.com","id":"1","accountEnabled":false,"manager":{"mail":"$X"}},
	 {"businessPhones":[],"displayName":"Bo","jobTitle":null,"mail":null,
	  "userPrincipalName":"bo_example.com#EXT#@t.onmicrosoft.com","id":"2","accountEnabled":false}]}`,
	`[{"id":"00u1","status":"DEPROVISIONED","created":"2020-01-01T00:00:00.000Z","activated":null,
	  "statusChanged":"2026-01-01T00:00:00.000Z","lastLogin":null,
	  "lastUpdated":"2026-01-01T00:00:00.000Z","passwordChanged":null,"type":{"id":"a"},
	  "profile":{"login":"$A","email":"$A","secondEmail":"$X","mobilePhone":null},
	  "credentials":{"emails":[{"value":"$A","status":"VERIFIED"}],"provider":{"type":"OKTA"}},
	  "_links":{"self":{"href":"https://example.com/1"}}},
	 {"id":"00u2","status":"DEPROVISIONED","created":"2021-01-01T00:00:00.000Z","activated":"2021-01-01T00:00:00.000Z",
	  "lastLogin":"2025-01-01T00:00:00.000Z",
	  "type":{"id":"b"},"profile":{"login":"$B","email":"$B","managerId":"$Y"},"credentials":{"provider":{"type":"FEDERATION"}},
	  "_links":{"self":{"href":"https://example.com/2"}}}]`,
}

func encode(t *testing.T, page encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := page.NewEncoder().String(expand(text))
	require.NoError(t, err)
	return encoded
}

func TestWaysOfSavingTheSameTwoPeople(t *testing.T) {
	for _, text := range accepted {
		windows := strings.ReplaceAll(text, "\n", "\r\n") + "\r\n"
		for _, saved := range []string{
			text,
			"\ufeff" + windows,
			encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), windows),
			encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
		} {
			givesAnnAndBo(t, saved, leavers.Options{})
		}
	}
}

func TestLegacyCodePages(t *testing.T) {
	for _, c := range []struct {
		page        encoding.Encoding
		text, where string
	}{
		{
			page:  charmap.Windows1252,
			text:  "Prénom;Adresse électronique;État\nAnaïs;$A\u00a0;Résilié\nBø;$B;Résilié\nXia;$X;Présent",
			where: "État=Résilié",
		},
		{
			page:  charmap.Macintosh,
			text:  "Name,Email,Team\nAnn,$A\u00a0,1\nBø,$B,1\nXia,$X,2",
			where: "Team=1",
		},
		// The second byte of the wide space is an @, and that of ポ a bar.
		{
			page:  japanese.ShiftJIS,
			text:  "氏名,メールアドレス,状態\n山田　ポール,$A,退職\n表　花子,　$B,退職\n佐藤,$X,在籍",
			where: "状態=退職",
		},
		{
			page:  japanese.ShiftJIS,
			text:  "Name,Email,Team\n山田　太郎,$A,営業部\n鈴木　一,$B,営業部\n佐藤,$X,開発部",
			where: "Team=営業部",
		},
		{
			page:  japanese.EUCJP,
			text:  "氏名,メール,状態\n山田,$A,退職\n鈴木,$B,退職\n佐藤,$X,在籍",
			where: "状態=退職",
		},
		{
			page:  japanese.ISO2022JP,
			text:  "氏名,メール,状態\n山田,$A,退職\n鈴木,$B,退職\n佐藤,$X,在籍",
			where: "状態=退職",
		},
		{
			page:  simplifiedchinese.GBK,
			text:  "姓名,电子邮箱,状态\n王,$A,离职\n李,$B,离职\n张,$X,在职",
			where: "状态=离职",
		},
		{
			page:  traditionalchinese.Big5,
			text:  "姓名,電子郵件,部門\n許功蓋,$A,一\n李,$B,一\n張,$X,二",
			where: "部門=一",
		},
		{
			page:  korean.EUCKR,
			text:  "이름,이메일,상태\n김,$A,퇴사\n이,$B,퇴사\n박,$X,재직",
			where: "상태=퇴사",
		},
		{
			page:  charmap.Windows1251,
			text:  "Имя;Электронная почта;Статус\nАнна;$A;Уволен\nБо;$B;Уволен\nКся;$X;Работает",
			where: "Статус=Уволен",
		},
	} {
		givesAnnAndBo(t, encode(t, c.page, c.text), where(c.where))
	}
}

func TestARowWithoutAUsableAddressIsReportedByLine(t *testing.T) {
	for text, line := range map[string]int{
		"Name,Mail\nBo,\nAnn,$A":                  2,
		"Name,Mail\nAnn,$A\n\nBo,bo@":             4,
		"Name,Mail\nAnn,$A\nBo,\nAnn,$A":          3,
		"$A\nQuestions to $X":                     2,
		"$A\nbo@example.co...":                    2,
		"$A\nb***@example.com\n$A":                2,
		"$A\nbo @example.com\n$A":                 2,
		"$A\nbo.example.com\n$A":                  2,
		"$A\n$BÂ\u00a0":                           2,
		"$A\nbо@example.com":                      2, // The о is Cyrillic.
		"$A\n$B, $X\n$A":                          2,
		"$A\n$B -> $X\n$A":                        2,
		"$A\n$X (manager)\n$A":                    2,
		"$A\n\"$X\" <$Y>":                         2,
		"#REF!\n$A":                               1,
		"Bo Ek,n/a\nAnn Lee,$A":                   1,
		"Bo Ek,\nAnn Lee,$A":                      1,
		"1002,Bo Ek,ask HR\n1001,Ann Lee,$A":      1,
		"Mail,Name\n$A,\"Ann\n$B,Bo":              3,
		"Name,Mail\nAnn,$A\nBo,\"$B $X\"":         3,
		"[\"$A\",\nnull]":                         2,
		"[{\"email\":\"$A\"},\n{\"email\":null}]": 2,
		"{\"value\":[\"$A\"],\n\"@odata.nextLink\":\"https://example.com\"}": 2,
	} {
		list := mustRead(t, text, leavers.Options{})
		assert.Equal(t, []string{ann}, list.Emails(), "%q", text)
		assert.Equal(t, []int{line}, numbers(list.Unread), "%q", text)
		assert.Error(t, list.Incomplete())
	}
	shifted := mustRead(t, "Name,Manager,Email\nAnn,$X,$A\nEk, Bo,$X,$B", leavers.Options{Column: "Email"})
	assert.Equal(t, []string{ann}, shifted.Emails())
	assert.Equal(t, []int{3}, numbers(shifted.Unread))
}

var refused = map[string]string{
	"$A,$X\n$B,$X":                       `several columns of addresses: "1" and "2"`,
	"$A,$X,\n$B,$X,":                     "several columns",
	"Ann,$A,$X":                          "several columns",
	"Leaving,Staying\n$A,$X":             `"Leaving" and "Staying"`,
	"Leaver,Boss\nAnn <$A>,HR <$X>":      `"Leaver" and "Boss"`,
	"Name,Mail,Manager\nAnn,,$X\nBo,,$X": `only addresses are under "Manager"`,
	"Name,Buddy e-mail\nAnn,$X":          `under "Buddy e-mail"`,
	"Teljes Név,Felettes\nAnn Lee,$X":    `under "Felettes"`,
	"Name,Personal Email\nAnn,$X":        `under "Personal Email"`,
	"Name,\nAnn,$X":                      `under "2"`,
	"# Name,Manager\nAnn,$X":             `under "Manager"`,
	"Leavers\nName,Successor\nAnn,$X":    `under "Successor"`,
	"Handover to\n$X":                    `under "Handover to"`,
	"Do not remove:\n$X":                 `under "Do not remove:"`,

	"Email,Outcome\n$A,go\n$X,hmm":                        `column "Outcome" is "go" (1 row) and "hmm" (1 row)`,
	"Email,Állapot\n$A,kilépett\n$X,dolgozik":             `column "Állapot"`,
	"Email,Leaving\n$A,x\n$X,":                            `column "Leaving" is "x" (1 row) and empty`,
	"Email,Employee\n$A,no\n$X,yes":                       `column "Employee"`,
	"Email,Group\n$A,Leavers\n$X,Core":                    `column "Group"`,
	"Email,Department\n$A,Terminated\n$X,Sales":           `column "Department"`,
	"Email,userAccountControl\n$A,514\n$X,512":            `column "userAccountControl"`,
	"Email,Status\n$X,Active\n$Y,Active":                  `every row says that the person stays`,
	"Email,Leaving\n$X,No":                                `every row says that the person stays`,
	"$A,Has Left\n$X,Works Here":                          `column "2"`,
	"$A,1\n$X,0":                                          `column "2"`,
	"Email,End date\n$A,2020-01-01\n$X,":                  `no date under "End date", the first on line 3`,
	"Email,End date\n$A,2020-01-01\n$X,1900-01-01":        `no date under "End date"`,
	"Email,Kilépés\n$A,2020-01-01\n$X,-":                  `no date under "Kilépés"`,
	"Email,Comment\n$A,\n$X,stays as contractor":          "line 3 may say that xia@example.com stays",
	"$A\n$X # do not remove":                              "line 2 may say",
	"Email,Keep\n$X,Yes\n$Y,Yes":                          `every row says that the person stays`,
	"Email,Approval\n$X,Denied":                           `every row says that the person stays`,
	"Name,Email\nAnn Lee,$A\nXia Wu (STAYING),$X":         "line 3 may say",
	"# Leaving on 2030-03-31\n$X":                         "line 1 has the future date",
	"Leavers effective 31 March 2030\nName,Email\nXia,$X": "line 1 has the future date",
	"$A\n\n--\nXia Wu <$X>":                               "line 3 starts a second section",
	"# Keep these\n$X":                                    "line 1 may say that each person stays",
	"Active employees,\nName,Email\nXia,$X":               "line 1 may say",

	"Email,Manager Approved\n$A,yes\n$X,no": `column "Manager Approved"`,
	"Email,Type\n$A,101\n$X,202":            `column "Type"`,
	"Email,Stage\n$X,Rescinded":             "line 2 may say",
	"```json\n[\"$A\"]\n```":                "malformed near line 1",

	"$A\nThe others\n$X":                           "line 2 starts a second section",
	"# Leaving\n$A\n# Others\n$X":                  "line 3 starts a second section",
	"Name,Email\nAnn Lee,$A\nOthers,\nXia Wu,$X":   "line 3 starts a second section",
	"Name,Email\nAnn Lee,$A\n,\nNew Team,\nXia,$X": "line 4 starts a second section",
	"Name,Email\nAnn,$A\nName,Manager\nBo,$X":      "line 3 starts a second section",
	"$A\n\nThanks,\nXia\n$X":                       "line 3 starts a second section",
	"To: $X\n\n$A":                                 "the file is a message",
	"Hi all,\n\nPlease remove:\n$A":                "the file is a message",
	"On Monday, $X wrote:\n> $A":                   "the file is a message",
	"Please remove $A, $B, and tell $X":            "not a list or a table",
	"$A and $B but not $X":                         "not a list or a table: line 1",
	"Approved By Xia <$X>":                         "not a list or a table",
	"Thanks, $X":                                   "not a list or a table",
	"Bo Lee; Ann <$A>":                             "not a list or a table",
	"- [x] $A\n- [ ] $X":                           "not a list or a table",
	"$A or $X":                                     "line 1 has two addresses",
	"$A $X\n$B $Y":                                 "lines 1 and 2 each have two addresses",

	`{"leavers":["$A"],"others":["$X"]}`:       `several sheets: "leavers" and "others"`,
	`{"owners":["$X"]}`:                        `"owners", and that name does not say`,
	`[{"name":"Ann","manager":{"mail":"$X"}}]`: `under "manager.mail"`,
	`[{"login":"$A","email":"$X"}]`:            `"login" and "email"`,

	`[{"mail":"$A","accountEnabled":false},{"mail":"$X","accountEnabled":true}]`: `column "accountEnabled"`,

	`[{"email":"$A","email":"$X"}]`: "appears twice",
	"[\"$A\",\n\"$B":                "malformed near line",
	strings.Repeat("[", 100):        "nested deeper",
	"PK\x03\x04":                    "damaged workbook",
	"\xd0\xcf\x11\xe0":              "old format or is password-protected",
	"%PDF-1.4 $A":                   "not plain text",
	"Name\nAnn":                     "no e-mail address",
	"[]":                            "no e-mail address",
	"":                              "no e-mail address",
}

func TestWhatWouldBeAGuessIsRefused(t *testing.T) {
	for text, cause := range refused {
		_, err := read(text, leavers.Options{})
		assert.ErrorContains(t, err, cause, "%q", text)
	}
	_, err := read("Mail\n$A", leavers.Options{Column: "Address"})
	assert.ErrorContains(t, err, `choose from "Mail"`)
	_, err = read("$A\nThe others\n$X", leavers.Options{AllRows: true})
	assert.ErrorContains(t, err, "second section")
}

func TestTheUserChooses(t *testing.T) {
	const staff = "Email,Status,Team\n$A,Terminated,Red\n$B,Retired,Red\n$X,Active,Red\n$Y,Terminated,Blue"
	givesAnnAndBo(t, staff, where("status=terminated", "Status=Retired", "Team=Red"))
	givesAnnAndBo(t, "Email,Code\n$A,p\n$B,q", leavers.Options{AllRows: true})
	givesAnnAndBo(t, "Name,Felettes\nA,$A\nB,$B", leavers.Options{Column: "felettes"})
	givesAnnAndBo(t, "$A,$X\n$B,$X", leavers.Options{Column: "1"})
	givesAnnAndBo(t, "Email,Stays\n$A,\n$B,\n$X,x", where("Stays="))
	givesAnnAndBo(t, `{"a":["$A"],"b":["$B"],"c":["$X"]}`, leavers.Options{Sheets: []string{"a", "B"}})
	note := mustRead(t, staff, where("Status=Terminated")).Notes[0]
	assert.Contains(t, note, `leaves out 2: "Status" is "Retired" (1 row) and "Active" (1 row)`)

	for cause, options := range map[string]leavers.Options{
		`leaves out no row`:                         where("Status!=Activ"),
		`no column is named "State"`:                where("State=Terminated"),
		`matches --where: "Status" is "Terminated"`: where("Status=Gone"),
		`no sheet with addresses is named "One"`:    {Sheets: []string{"One"}},
	} {
		_, err := read(staff, options)
		assert.ErrorContains(t, err, cause)
	}
	givesAnnAndBo(t, staff, where("Status!=Active", "Status!=Leave", "Team!=Blue"))
}

func TestEveryChoiceOfferedLeadsOn(t *testing.T) {
	const text = "Manager,Person,Status\n$Y,$A,Gone\n$Y,$B,Gone\n$Y,$X,Here"
	var options leavers.Options
	for _, pick := range []int{1, 0} {
		_, err := read(text, options)
		choice, ok := errors.AsType[*leavers.ChoiceError](err)
		require.True(t, ok, err)
		options = choice.Choices[pick].Options
	}
	givesAnnAndBo(t, text, options)
}

func TestSomeoneWhomAnotherRowSparesIsHeldBack(t *testing.T) {
	for text, options := range map[string]leavers.Options{
		"Email,Status\n$X,Terminated\n$A,Terminated\n$X,Active":       where("Status=Terminated"),
		"Email,Last day\n$X,2020-01-01\n$A,2020-01-01\n$X,2099-01-01": {},
	} {
		list := mustRead(t, text, options)
		assert.Equal(t, []string{ann}, list.Emails())
		require.Len(t, list.Unread, 1)
		assert.Equal(t, "disagrees with list, line 4", list.Unread[0].Reason)
	}
}

func TestARowWhoseDatesDisagreeIsReported(t *testing.T) {
	for text, reason := range map[string]string{
		"Email,Term Date,Contract End Date\n$A,2020-01-01,2020-01-01\n$X,2020-01-01,2030-01-01": `but "Term Date" has passed`,
		"Email,Status,End Date\n$A,Terminated,2020-01-01\n$X,Terminated,12/31/9999":             "means no date",
		"Email,Rehire Date,Term Date\n$A,,2020-01-01\n$X,2025-03-01,2024-01-15":                 "hired again",
		"Email,Notes\n$A,Last day 2020-01-15\n$X,Last day 2030-03-31":                           "future date",
	} {
		list := mustRead(t, text, leavers.Options{})
		assert.Equal(t, []string{ann}, list.Emails(), text)
		require.Len(t, list.Unread, 1, text)
		assert.Contains(t, list.Unread[0].Reason, reason)
	}
	givesAnnAndBo(t, "Email,Reason\n$A,Resigned\n$B,Retired", leavers.Options{})
	givesAnnAndBo(t, "-----\n$A\n$B\n-----", leavers.Options{})
}

func TestSeveralFilesKeepTheirPlaces(t *testing.T) {
	options := where("Status=Left")
	list, err := leavers.Read([]leavers.File{
		{Name: "hr.csv", Raw: []byte(expand("Email,Status\n$X,Active\n$A,Left"))},
		{Name: "more.txt", Raw: []byte(expand("$A\n$B # ticket 7"))},
	}, options)
	require.NoError(t, err)
	assert.Equal(t, []leavers.Leaver{
		{Email: ann, From: leavers.Place{File: "hr.csv", Line: 3}},
		{Email: bo, From: leavers.Place{File: "more.txt", Line: 2}, Note: "ticket 7"},
	}, list.Leavers)
	_, err = read("$A\n$X", options)
	assert.ErrorContains(t, err, `no column is named "Status"`)
}

func TestNoSecretIsQuoted(t *testing.T) {
	const key = "00000000-0000-4000-8000-00000000beef"
	for _, text := range []string{
		"$A\n" + strings.Repeat("x", 60) + " " + key,
		"$A\nDB_PASSWORD=beef",
		"Name,Email,Password\nAnn,$A,x\nBo,,beef",
		"URL=mongodb://app:beef@db.example.com",
		"$A\nmdb_sa_sk_beef\n$B",
		"Email,Key\n$A," + key + "\n$B,none",
		key + "\n$A",
		"$A # mdb_sa_sk_beef",
	} {
		list, err := read(text, leavers.Options{})
		if err != nil {
			assert.NotRegexp(t, "beef|0000", err.Error())
			continue
		}
		for _, line := range list.Unread {
			assert.NotRegexp(t, "beef|0000", line.Text)
		}
		assert.NotContains(t, list.Leavers[0].Note, "beef")
	}
}
