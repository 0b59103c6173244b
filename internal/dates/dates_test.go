package dates_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/dates"
)

// readings returns the different readings of a text in UTC, as "2006-01-02 15:04".
func readings(column dates.Column, text string) []string {
	if column.Zone == nil {
		column.Zone = time.UTC
	}
	var found []string
	for _, reading := range column.Readings(text) {
		found = append(found, reading.UTC().Format("2006-01-02 15:04"))
	}
	return slices.Compact(found)
}

func TestSpellingsOfADay(t *testing.T) {
	for day, spellings := range map[string][]string{
		"2026-06-30": {
			"2026-06-30", "2026/6/30", "30.06.2026", "6/30/2026", "30/06/26", "2026. 6. 30.",
			"30 June 2026", "June 30th, 2026", "30-Jun-26", "Tuesday, June 30, 2026",
			"30. Juni 2026", "30 juin 2026", "30 de junio de 2026", "2026年6月30日", "2026년 6월 30일",
			"20260630", "46203", "1782777600", "1782777600000", "/Date(1782777600000)/", "6/30/2026 12:00:00 AM",
		},
		"2026-05-30": {"30-MAY-26", "Sat 30 May 2026", "30 мая 2026 г."},
		"2026-03-01": {"1. März 2026"},
		"2026-02-01": {"1er févr. 2026"},
		"2099-06-30": {"30/06/99"},
	} {
		for _, text := range spellings {
			assert.Equal(t, []string{day + " 00:00"}, readings(dates.Column{}, text), text)
		}
	}
}

func TestTimesAndZones(t *testing.T) {
	twoHoursEast := dates.Column{Zone: time.FixedZone("", 2*3600)}
	for text, want := range map[string]string{
		"2026-06-10":                    "2026-06-09 22:00",
		"2026-06-10T17:00:00":           "2026-06-10 15:00",
		"2026-06-10 5:00 PM":            "2026-06-10 15:00",
		"46183.75":                      "2026-06-10 16:00",
		"2026-06-10T08:30:00.123Z":      "2026-06-10 08:30",
		"2026-06-10T03:00:00-0730":      "2026-06-10 10:30",
		"2026-06-10 14:00 +05:30":       "2026-06-10 08:30",
		"Tue Jun 30 00:00:00 CEST 2026": "2026-06-29 22:00",
		"2026-06-09 23:00 HST":          "2026-06-10 11:00", // An unknown zone is the last on Earth.
	} {
		assert.Equal(t, []string{want}, readings(twoHoursEast, text), text)
	}
}

func TestAnUnclearDateHasTwoReadingsUntilItsColumnShowsTheOrder(t *testing.T) {
	const september, march = "2026-09-03 00:00", "2026-03-09 00:00"
	var dayFirst, monthFirst, mixed dates.Column
	dayFirst.Learn("31/01/2026")
	monthFirst.Learn("01/31/2026")
	mixed.Learn("31/01/2026")
	mixed.Learn("01/31/2026")

	assert.Equal(t, []string{september, march}, readings(dates.Column{}, "03/09/2026"))
	assert.Equal(t, []string{september}, readings(dayFirst, "03/09/2026"))
	assert.Equal(t, []string{march}, readings(monthFirst, "03/09/2026"))
	assert.Equal(t, []string{september, march}, readings(mixed, "03/09/2026"))
	assert.Equal(t, []string{"2026-06-01 00:00", "2026-06-30 00:00"}, readings(dayFirst, "June 2026"))
}

func TestADateThatCannotFollowItsColumnsOrderKeepsItsOnlyReading(t *testing.T) {
	var monthFirst dates.Column
	monthFirst.Learn("01/31/2026")
	assert.Equal(t, []string{"2099-12-31 00:00"}, readings(monthFirst, "31/12/2099"))
}

func TestDaysCountedFrom1904(t *testing.T) {
	assert.Equal(t, []string{"2026-06-09 00:00"}, readings(dates.Column{From1904: true}, "44720"))
}

func TestWhatIsNoDate(t *testing.T) {
	for _, text := range []string{"", "next Friday", "31/02/2026", "12345", "1 jui 2026", "ticket 2026-06-30"} {
		assert.Empty(t, readings(dates.Column{}, text), text)
	}
	assert.False(t, dates.IsDate("46203"))
	assert.True(t, dates.IsDate("30 June 2026"))
}

func TestWhatSystemsWriteForNoDate(t *testing.T) {
	for _, text := range []string{"", "0000-00-00", "1900-01-01", "1/1/1970", "0001-01-01T00:00:00Z", "9223372036854775807"} {
		assert.True(t, dates.IsZero(text), text)
	}
	for _, text := range []string{"31/01/2026", "01/31/2026", "9999-12-31", "soon"} {
		assert.False(t, dates.IsZero(text), text)
	}
}

func TestFindAfter(t *testing.T) {
	now := time.Date(2026, 6, 10, 0, 0, 0, 0, time.UTC)
	for text, want := range map[string]string{
		"last day 2030-03-31":             "2030-03-31",
		"from 2020-01-01 to 1 July 2026.": "1 July 2026",
		"perhaps 03/09/2026":              "03/09/2026",
		"list of June 2026":               "",
		"perhaps 09/03/2026":              "09/03/2026",
		"until July 1st, 2026":            "July 1st, 2026",
		"from July 2026":                  "July 2026",
		"on 2020-01-15":                   "",
	} {
		assert.Equal(t, want, dates.FindAfter(text, now), text)
	}
}

func TestEachPartOfATime(t *testing.T) {
	east := dates.Column{Zone: time.FixedZone("", 2*3600)}
	for text, want := range map[string]string{
		"12:30 p.m. UTC": "12:30:00", "10:00:45,5 GMT": "10:00:45", "10:00 GMT+3": "07:00:00", "24:00 +12": "12:00:00",
		"10:00 CET": "09:00:00", "10:00 JST": "01:00:00", "10:00 EST": "15:00:00", "10:00 EDT": "14:00:00",
		"10:00 PST": "18:00:00", "10:00 PDT": "17:00:00", "17:00 AM UTC": "17:00:00",
	} {
		found := east.Readings("2026-06-10 " + text)
		if assert.NotEmpty(t, found, text) {
			assert.Equal(t, "2026-06-10 "+want, found[0].UTC().Format(time.DateTime), text)
		}
	}
}

func TestYearFirstAndOtherRareSpellings(t *testing.T) {
	for text, want := range map[string]string{
		"2026 June 3": "2026-06-03 00:00", "2026-06-03": "2026-06-03 00:00", "26年6月3日": "2026-06-03 00:00",
		"46183,5": "2026-06-10 12:00", "99991231": "9999-12-31 00:00", "/Date(1782777600000+0200)/": "2026-06-30 00:00",
	} {
		assert.Equal(t, []string{want}, readings(dates.Column{}, text), text)
	}
}

func TestWhatOnlyResemblesADate(t *testing.T) {
	for _, text := range []string{
		"June 26", "1 2 June 2026", "1 June July 2026", "1 ju 2026", "1 ap 2026", "1/2", "1/2/2026/4", "19991231", "20261331", "462030",
		"2026063", "31/02/2026 10:00", "2026 June 3 4",
		"46203.x", "2026-06-30" + strings.Repeat(" ", 60),
	} {
		assert.Empty(t, readings(dates.Column{}, text), text)
	}
}

func TestOnlyADateWithOneReadingShowsTheOrder(t *testing.T) {
	var column dates.Column
	for _, text := range []string{"soon", "2026-01-31", "June 2026", "01/02/2026"} {
		column.Learn(text)
	}
	assert.Len(t, readings(column, "03/09/2026"), 2)

	column.Learn("31/01/2026")
	assert.Equal(t, []string{"2099-12-31 00:00"}, readings(column, "12/31/2099"))
}
