package words_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/words"
)

func TestSpans(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90d": 90 * words.Day, "2w": 14 * words.Day, "36h": 36 * time.Hour, "": 0, "7": 0, "0d": 0, "-1d": 0, "99999999999d": 0,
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
