package leavers_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

func TestAFutureDateInAnySpellingIsNotDue(t *testing.T) {
	for future, past := range map[string]string{
		"2026-06-11":                    "2026-06-10",
		"2026/7/1":                      "2026/1/7",
		"30.06.2026":                    "30.05.2026",
		"6/30/2026":                     "5/30/2026",
		"30/06/99":                      "30/05/26",
		"30 June 2026":                  "30 May 2026",
		"June 30th, 2026":               "May 30th, 2026",
		"30-Jun-26":                     "30-MAY-26",
		"Tuesday, June 30, 2026":        "Sat 30 May 2026",
		"30. Juni 2026":                 "1. März 2026",
		"30 juin 2026":                  "1er févr. 2026",
		"30 de junio de 2026":           "3 de mayo de 2026",
		"2026年6月30日":                    "２０２６年５月３０日",
		"2026. 6. 30.":                  "2026년 5월 30일",
		"20260630":                      "20260530",
		"46203":                         "46172.5",
		"1782777600":                    "1767225600000",
		"/Date(1782777600000)/":         "/Date(1767225600000)/",
		"2026-06-10T17:00:00Z":          "2026-06-10T08:00:00.000+02:00",
		"6/30/2026 12:00:00 AM":         "2026-05-30 17:00:00 UTC",
		"9999-12-31":                    "2026-05-30T00:00:00",
		"July 2026":                     "May 2026",
		"07/08/2026":                    "01/02/2026",
		"Tue Jun 30 00:00:00 CEST 2026": "30 мая 2026 г.",
	} {
		list := mustRead(t, "Email;Termination date\n$A;"+past+"\n$X;"+future, leavers.Options{AllRows: true})
		assert.Equal(t, []string{ann}, list.Emails(), past)
		assert.Empty(t, list.Unread, future)
		if assert.Len(t, list.NotDue, 1, future) {
			assert.Equal(t, "has a future date: \"Termination date\" is "+future, list.NotDue[0].Reason)
		}
	}
}

func TestADateThatCouldBeEitherIsSaid(t *testing.T) {
	for text, reason := range map[string]string{
		"Email,Last day\n$A,01/02/2026\n$X,03/09/2026":                "it may mean 3 September 2026",
		"Email,Last day\n$A,13/01/2026\n$A,01/13/2026\n$X,03/09/2026": "which is not clear",
		"Email,Last day\n$A,2026-01-01\n$X,June 2026":                 "it may mean 30 June 2026",
		"Email,Last day\n$A,2026-01-01\n$X,next Friday":               "cannot be read as a date",
		"Email,Last day\n$A,2026-01-01\n$X,31/02/2026":                "cannot be read as a date",
		"Email,Kilépés\n$A,2026-01-01\n$X,2099-01-01":                 "may be the leaving date",
		"$A,2026-01-01\n$X,2099-01-01":                                "may be the leaving date",
		"$A\n$X # goes on 30 June 2026":                               "has the future date",
	} {
		list := mustRead(t, text, leavers.Options{})
		assert.Equal(t, []string{ann}, list.Emails(), text)
		require.Len(t, list.Unread, 1, text)
		assert.Contains(t, list.Unread[0].Reason, reason)
	}
}

func TestAColumnsOtherDatesShowItsOrder(t *testing.T) {
	givesAnnAndBo(t, "Email,Last day\n$A,01/31/2026\n$B,03/09/2026", leavers.Options{})
	assert.Equal(t, []int{3}, numbers(mustRead(t, "Email,Last day\n$A,31/01/2026\n$X,03/09/2026", leavers.Options{}).NotDue))
}

func TestALeavingDateThatHasNotComeCountsInAnyColumn(t *testing.T) {
	const text = "Email,Term Date,Contract End Date\n$A,2020-01-01,2020-01-01\n$X,2030-01-01,2020-01-01\n$Y,2020-01-01,2030-01-01"
	assert.Equal(t, []string{ann}, mustRead(t, text, leavers.Options{}).Emails())
}

func TestAHireDateBetweenTheReadingsOfALeavingDateIsNoRehire(t *testing.T) {
	givesAnnAndBo(t, "Email,Hire date,Last day\n$A,2025-06-01,03/09/2025\n$B,2020-01-01,03/09/2025", leavers.Options{})
}

func TestARehireDateIn9999IsNoRehire(t *testing.T) {
	givesAnnAndBo(t, "Email,Rehire date,Last day\n$A,9999-12-31,2020-01-31\n$B,,2020-01-31", leavers.Options{})
}
