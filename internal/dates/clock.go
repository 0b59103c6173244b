package dates

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// clock is a time of day in a zone.
type clock struct {
	hour, minute, second int
	zone                 *time.Location
}

// on returns the time on a day, or zero if the day does not exist. A year of two digits is in this century.
func (c clock) on(year, month, day string) time.Time {
	if len(year) == 2 {
		year = "20" + year
	}
	t, err := time.Parse("2006-1-2", year+"-"+month+"-"+day)
	if err != nil {
		return time.Time{}
	}
	return time.Date(t.Year(), t.Month(), t.Day(), c.hour, c.minute, c.second, 0, c.zone)
}

var clockTime = regexp.MustCompile(`t?(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?` +
	`\s*(?:(?P<half>[ap])\.?m\b\.?)?` +
	`\s*(?P<zone>z\b|utc|gmt|[a-z]{1,2}[sd]?t\b)?` +
	`(?:\s*(?P<offsetHours>[+-]\d\d?):?(?P<offsetMinutes>\d\d)?\b)?`)

// cutClock takes the time of day out of a text in lower case. Without one, it returns midnight in the local zone.
func cutClock(text string, local *time.Location) (at clock, rest string) {
	found := clockTime.FindStringSubmatch(text)
	if found == nil {
		return clock{zone: local}, text
	}
	group := func(name string) string { return found[clockTime.SubexpIndex(name)] }
	at = clock{
		hour:   numberOrZero(group("hour")),
		minute: numberOrZero(group("minute")),
		second: numberOrZero(group("second")),
		zone:   local,
	}

	switch group("half") {
	case "a":
		// 17:00 AM stays 17:00, so that a time never counts as past too early.
		if at.hour == 12 {
			at.hour = 0
		}
	case "p":
		at.hour = at.hour%12 + 12
	}
	switch {
	case group("offsetHours") != "":
		at.zone = zoneAt(group("offsetHours"), group("offsetMinutes"))
	case group("zone") != "":
		at.zone = zoneNamed(group("zone"))
	}
	return at, clockTime.ReplaceAllString(text, " ")
}

func zoneAt(hours, minutes string) *time.Location {
	seconds := numberOrZero(minutes) * 60
	if strings.HasPrefix(hours, "-") {
		seconds = -seconds
	}
	return time.FixedZone("", numberOrZero(hours)*3600+seconds)
}

// zoneHours has the zones whose names have only one meaning.
var zoneHours = map[string]int{
	"z": 0, "utc": 0, "gmt": 0,
	"cet": 1, "cest": 2, "jst": 9,
	"est": -5, "edt": -4, "pst": -8, "pdt": -7,
}

// zoneNamed takes an unknown zone for the last zone on Earth, so that a time never counts as past too early.
func zoneNamed(name string) *time.Location {
	hours, known := zoneHours[name]
	if !known {
		hours = -12
	}
	return time.FixedZone("", hours*3600)
}

func numberOrZero(text string) int {
	number, _ := strconv.Atoi(text)
	return number
}
