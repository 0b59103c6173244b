package leavers_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

func readRoster(text string, options leavers.Options) (*leavers.Roster, error) {
	options.Now = time.Date(2026, time.March, 10, 0, 0, 0, 0, time.UTC)
	raw := []byte(strings.ReplaceAll(text, "@", "@example.com"))
	return leavers.ReadRoster(leavers.File{Name: "hr/staff.csv", Raw: raw}, options)
}

func TestWhatReadsAsARoster(t *testing.T) {
	const rehire = "Email,Status,Last day,Start date\n" +
		"ann@,Active,,2020-01-31\nbob@,Active,2024-01-31,2025-01-31\ncy@,Terminated,2025-01-31,2020-01-31"
	for text, options := range map[string]leavers.Options{
		"ann@\nbob@":                                         {},
		"Current staff\nann@\nbob@":                          {},
		"Email,Status\nann@,Active\nbob@,Active":             {},
		"Email,Last day\nann@,\nbob@,2026-06-30":             {},
		"Email,Last day\nann@,9999-12-31\nbob@,":             {},
		"Email,Start date\nann@,2020-01-31\nbob@,2026-06-30": {},

		`{"employees":[{"email":"ann@"},{"email":"bob@"}]}`:                                       {},
		`{"value":[{"mail":"ann@","accountEnabled":true},{"mail":"bob@","accountEnabled":true}]}`: {},
		`{"totalResults":2,"Resources":[{"userName":"ann@"},{"userName":"bob@"}]}`:                {},

		rehire: where("Status=Active"),
		"Email,Last day\nann@,\nbob@,2026-06-30\ncy@,2025-01-31": where("Last day="),
		"Email,Last day\nann@,2020-01-31\nbob@,":                 {AllRows: true},
	} {
		roster, err := readRoster(text, options)
		if assert.NoError(t, err, text) {
			assert.Equal(t, []string{"ann@example.com", "bob@example.com"}, roster.Emails(), text)
			assert.NoError(t, roster.Incomplete(), text)
		}
	}
}

func TestARosterThatMayHoldLeaversIsRefused(t *testing.T) {
	for text, reason := range map[string]string{
		"Email,Status\nann@,Active\nbob@,Terminated":      "the rows have different values",
		"Email,Status\nann@,Terminated\nbob@,Terminated":  "every row says that the person has left",
		"Email,Active\nann@,no\nbob@,no":                  "every row says that the person has left",
		"Email,Disabled\nann@,true\nbob@,true":            "every row says that the person has left",
		"Email,Last day\nann@,\nbob@,2025-12-31":          "line 3 has",
		"Email,Last day\nann@,\nbob@,02/04/2026":          "line 3 has",
		"Email,Last day\nann@,\nbob@,soon":                "line 3 has",
		"Email,Notes\nann@,\nbob@,left in May":            "bob@example.com has left",
		"Name,Email\nAnn,ann@\nBob (resigned),bob@":       "bob@example.com has left",
		"Email,Notes\nann@,\nbob@,no longer with us":      "bob@example.com has left",
		"Email,Department\nann@,Sales\nbob@,Leavers":      "the rows have different values",
		"Email,DN\nann@,OU=Sales\nbob@,OU=Disabled Users": "bob@example.com has left",
		"Email,Deactivated At\nann@,\nbob@,2024-03-01":    "line 3 has",
		"Leavers\nann@\nbob@":                             "might not list the staff",
		"ann@\n# Former staff\nbob@":                      "second section",
		`{"leavers":["ann@","bob@"]}`:                     "says that each person has left",
	} {
		_, err := readRoster(text, leavers.Options{})
		assert.ErrorContains(t, err, reason, text)
	}
}

func TestARowThatDisagreesIsReportedAndNotTakenForStaff(t *testing.T) {
	for text, filter := range map[string]leavers.Condition{
		"Email,State,Termination date\nann@,CA,\nbob@,CA,2024-03-01\n": {Column: "State", Value: "CA"},
		"Email,Status\nann@,Active\nBob @ x,Active\n":                  {Column: "Status", Value: "Active"},
		"Email,Status\nann@,Active\nbob@,Active\nbob@,Terminated\n":    {Column: "Status", Value: "Active"},
	} {
		roster, err := readRoster(text, leavers.Options{Where: []leavers.Condition{filter}})
		require.NoError(t, err, text)
		_, unclear := roster.Unclear("bob@example.com")
		assert.True(t, unclear, text)
		assert.Equal(t, []string{"ann@example.com"}, roster.Emails(), text)
		assert.Error(t, roster.Incomplete(), text)
	}
}

func TestOnePageOfARosterIsIncomplete(t *testing.T) {
	roster, err := readRoster(`{"totalResults":15,"Resources":[{"userName":"ann@"},{"userName":"bob@"}]}`, leavers.Options{})
	require.NoError(t, err)
	require.Len(t, roster.Unread, 1)
	assert.Equal(t, "says that the list has 15 people, and the file has 2", roster.Unread[0].Reason)
}

func TestARosterAccountsForEveryRow(t *testing.T) {
	roster, err := readRoster("Email,Status\nann@,Active\nann@,Active\n#N/A,Active\nbob@ cy@,Active\ndee@,Left\n",
		leavers.Options{Where: []leavers.Condition{{Column: "Status", Value: "Active"}}})
	require.NoError(t, err)
	assert.Equal(t, "staff.csv", roster.File)
	assert.Equal(t, 5, roster.Rows)
	assert.Equal(t, 1, roster.People)
	assert.Len(t, roster.Unread, 2)
	place, unclear := roster.Unclear("cy@example.com")
	assert.True(t, unclear)
	assert.Equal(t, 5, place.Line)
}
