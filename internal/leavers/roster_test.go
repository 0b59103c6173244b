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
	return leavers.ReadRoster(leavers.File{Name: "hr/staff.csv", Raw: []byte(strings.ReplaceAll(text, "@", "@example.com"))}, options)
}

func TestWhatReadsAsARoster(t *testing.T) {
	active := leavers.Options{Where: []leavers.Condition{{Column: "Status", Value: "Active"}}}
	for text, options := range map[string]leavers.Options{
		"ann@\nbob@":                                         {},
		"Current staff\nann@\nbob@":                          {},
		"Email,Status\nann@,Active\nbob@,Active":             {},
		"Email,Last day\nann@,\nbob@,2026-06-30":             {},
		"Email,Last day\nann@,9999-12-31\nbob@,":             {},
		"Email,Start date\nann@,2020-01-31\nbob@,2026-06-30": {},
		`{"employees":[{"email":"ann@"},{"email":"bob@"}]}`:  {},
		`{"value":[{"mail":"ann@","accountEnabled":true},{"mail":"bob@","accountEnabled":true}]}`:                            {},
		"Email,Status,Last day\nann@,Terminated,2024-01-31\nann@,Active,\nbob@,Active,2025-01-31\ncy@,Terminated,2025-01-31": active,
		"Email,Last day\nann@,2020-01-31\nbob@,": {AllRows: true},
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
		"Email,Status\nann@,Active\nbob@,Terminated":     "not all of one kind",
		"Email,Status\nann@,Terminated\nbob@,Terminated": "may have left",
		"Email,Active\nann@,no\nbob@,no":                 "may have left",
		"Email,Disabled\nann@,true\nbob@,true":           "may have left",
		"Email,Last day\nann@,\nbob@,2025-12-31":         "line 3 has",
		"Email,Last day\nann@,\nbob@,02/04/2026":         "line 3 has",
		"Email,Last day\nann@,\nbob@,soon":               "line 3 has",
		"Email,Notes\nann@,\nbob@,left in May":           "bob@example.com has left",
		"Name,Email\nAnn,ann@\nBob (resigned),bob@":      "bob@example.com has left",
		"Leavers\nann@\nbob@":                            "not known to mean the staff's own",
		"ann@\n# Former staff\nbob@":                     "second section",
		`{"leavers":["ann@","bob@"]}`:                    "says that they have left",
	} {
		_, err := readRoster(text, leavers.Options{})
		assert.ErrorContains(t, err, reason, text)
	}
}

func TestARosterAccountsForEveryRow(t *testing.T) {
	roster, err := readRoster("Email,Status\nann@,Active\nann@,Active\n#N/A,Active\nbob@ cy@,Active\ndee@,Left\n",
		leavers.Options{Where: []leavers.Condition{{Column: "Status", Value: "Active"}}})
	require.NoError(t, err)
	assert.Equal(t, "staff.csv", roster.File)
	assert.Equal(t, []int{5, 1, 2}, []int{roster.Rows, roster.People, len(roster.Unread)})
	place, unclear := roster.Unclear("cy@example.com")
	assert.True(t, unclear)
	assert.Equal(t, 5, place.Line)
}
