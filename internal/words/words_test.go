package words_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/words"
)

func TestSpans(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90d": 90 * words.Day, "2w": 14 * words.Day, "36h": 36 * time.Hour, "": 0, "7": 0, "0d": 0, "-1d": 0, "99999999999d": 0,
		"5m": 5 * time.Minute, "d": 0, "1.5h": 0,
	} {
		got, err := words.ParseSpan(text)
		assert.Equal(t, want, got, text)
		assert.Equal(t, want == 0, err != nil, text)
	}
}

func TestASentenceLeavesANameAsItIs(t *testing.T) {
	assert.Equal(t, "No such user.", words.Sentence("no such user"))
	assert.Equal(t, "dana@example.com is gone.", words.Sentence("dana@example.com is gone"))
}

func TestASharedDomainIsNoLikeness(t *testing.T) {
	assert.Equal(t, []string{"dana@example.com"}, words.Near("Dnaa@example.com", []string{"dana@example.com", "joel@example.com"}))
}

func TestCleanMarksWhatATerminalWouldObeyOrHide(t *testing.T) {
	for _, odd := range []string{
		"\x00", "\t", "\n", "\r", "\x1b", "\x1f", "\x7f", "\u009b", "\x9b", "\u200b", "\u202e", "\u2028", "\u2029",
	} {
		assert.Equal(t, "a\ufffdb", words.Clean("a"+odd+"b"), "%q", odd)
	}
	assert.Equal(t, " ~Zoë 日本", words.Clean(" ~Zoë 日本"))
}

func TestAPatternMatchesAWholeTextAndOnlyAStarIsSpecial(t *testing.T) {
	pattern := words.Pattern("a.b", "ci-*")
	for text, want := range map[string]bool{"A.B": true, "ci-": true, "ci-x\ny": true, "axb": false, "a.bc": false, "xci-": false} {
		assert.Equal(t, want, pattern.MatchString(text), text)
	}
}

func TestAnAddressIsAWholePartOfAText(t *testing.T) {
	for _, text := range []string{"Ann+x@Example.com", `CN=ann\+x@example.com,OU=a`, "role/ann+x@example.com", "<ann+x@example.com>."} {
		assert.Equal(t, []string{"ann+x@example.com"}, words.Addresses(text), text)
	}
	assert.Empty(t, words.Addresses("ann@host"))

	assert.True(t, words.IsAddress("ann@example.com"))
	for _, text := range []string{"", "ann@host", "to ann@example.com", "ann@example.com@example.org"} {
		assert.False(t, words.IsAddress(text), text)
	}
}

func TestAShellReadsAQuotedTextAsOneWord(t *testing.T) {
	withQuote := `'o'\''x'`
	if runtime.GOOS == "windows" {
		withQuote = "'o''x'"
	}
	for text, want := range map[string]string{
		"ann@example.com": "ann@example.com", "": "''", "a b": "'a b'", "$x": "'$x'", "a;b": "'a;b'", "@a": "'@a'", "o'x": withQuote,
	} {
		assert.Equal(t, want, words.ShellQuote(text))
	}
}

func TestTimesAreWordedInTheRightUnitAndDirection(t *testing.T) {
	now := time.Date(2026, 6, 10, 9, 0, 0, 0, time.FixedZone("", 3600))
	for age, want := range map[time.Duration]string{
		time.Second: "just now", time.Minute: "1 minute ago", 2 * time.Hour: "2 hours ago", -3 * words.Day: "in 3 days",
		100 * words.Day: "3 months ago", 730 * words.Day: "2 years ago",
	} {
		assert.Equal(t, want, words.Ago(now.Add(-age), now))
	}
	assert.Equal(t, "unknown", words.Ago(time.Time{}, now))
	assert.Equal(t, "2026-06-10T08:00:00Z", words.Stamp(now))
	assert.Empty(t, words.Stamp(time.Time{}))
}
