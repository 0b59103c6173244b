package words

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Day is 24 hours.
const Day = 24 * time.Hour

// Count gives "1 user" or "3 users".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// List gives "a", "a and b" or "a, b and c".
func List(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Some is List cut to the first few items: "a, b and 7 more".
func Some(items []string, most int) string {
	if len(items) <= most {
		return List(items)
	}
	return strings.Join(items[:most], ", ") + " and " + strconv.Itoa(len(items)-most) + " more"
}

// Roles lists roles by their full labels.
func Roles(roles []models.Role) string { return List(xslices.Map(roles, models.Role.Label)) }

// Sentence gives text a capital, if it opens with a plain word, and a full stop.
func Sentence(text string) string {
	first, _, _ := strings.Cut(text, " ")
	isPlainWord := first != "" && strings.Trim(strings.TrimRight(first, ":,"), "abcdefghijklmnopqrstuvwxyz") == ""
	if isPlainWord {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	if text == "" || strings.ContainsAny(text[len(text)-1:], ".?!") {
		return text
	}
	return text + "."
}

// Span rounds a length of time down to its largest everyday unit.
func Span(d time.Duration) string {
	switch {
	case d < time.Hour:
		return Count(int(d/time.Minute), "minute")
	case d < Day:
		return Count(int(d/time.Hour), "hour")
	case d < 100*Day:
		return Count(int(d/Day), "day")
	case d < 730*Day:
		return Count(int(d/(30*Day)), "month")
	default:
		return Count(int(d/(365*Day)), "year")
	}
}

// Ago gives "3 days ago", "in 2 months", or "unknown" for the zero time.
func Ago(t, now time.Time) string {
	d := now.Sub(t)
	switch {
	case t.IsZero():
		return "unknown"
	case d.Abs() < time.Minute:
		return "just now"
	case d < 0:
		return "in " + Span(-d)
	default:
		return Span(d) + " ago"
	}
}

// Stamp gives a time in UTC for a record, and nothing for the zero time.
func Stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// Countdown words a pause that ends at until, and gives nothing once it is over.
func Countdown(reason string, until, now time.Time) string {
	left := until.Sub(now)
	if left <= 0 {
		return ""
	}
	seconds := int((left + time.Second - 1) / time.Second) // Rounded up, so that it never says 0.
	return reason + ": continuing in " + strconv.Itoa(seconds) + " s"
}

// ParseSpan reads a length of time such as "90d", "2w" or "36h".
func ParseSpan(text string) (time.Duration, error) {
	const longest = 36500 * Day
	units := map[string]time.Duration{"m": time.Minute, "h": time.Hour, "d": Day, "w": 7 * Day}
	for suffix, unit := range units {
		digits, found := strings.CutSuffix(text, suffix)
		n, err := strconv.Atoi(digits)
		if found && err == nil && n > 0 && time.Duration(n) <= longest/unit {
			return time.Duration(n) * unit, nil
		}
	}
	return 0, errors.New("write a number and m, h, d or w, such as 7d")
}
