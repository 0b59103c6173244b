package shell

import (
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/keymap"
)

func at(milliseconds int) time.Time {
	return time.Unix(1000, 0).Add(time.Duration(milliseconds) * time.Millisecond)
}

func TestWhenAKeyIsDeliberate(t *testing.T) {
	type key struct {
		letter rune
		at     int
	}
	// The screen is drawn at 0.
	cases := map[string]struct {
		earlier []key
		at      int
		want    bool
	}{
		"before the screen was read":        {at: 299},
		"after the screen was read":         {at: 300, want: true},
		"just after another key":            {earlier: []key{{'a', 1000}}, at: 1299},
		"a while after one letter":          {earlier: []key{{'a', 1000}}, at: 1300, want: true},
		"at the pace of a slow word":        {earlier: []key{{'a', 1000}, {'d', 1600}}, at: 2200},
		"after a slow word has ended":       {earlier: []key{{'a', 1000}, {'d', 1600}}, at: 2800, want: true},
		"after a move and a command":        {earlier: []key{{'j', 1000}, {'d', 1600}}, at: 2200, want: true},
		"after two answers that came early": {earlier: []key{{'y', 0}, {'y', 250}}, at: 600, want: true},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			var k keyboard
			k.noteDrawn(NewPager(nil), at(0))
			for _, key := range c.earlier {
				msg := lettersKey(key.letter)
				k.noteKey(msg, keymap.Map{}.Action(msg), at(key.at))
			}
			assert.Equal(t, c.want, k.isDeliberate(at(c.at)))
		})
	}
}

func TestNoKeyIsDeliberateOnAScreenThatHasNotBeenDrawn(t *testing.T) {
	var k keyboard
	k.noteDrawn(NewPager(nil), at(0))
	k.follow(NewPager(nil))
	assert.False(t, k.isDeliberate(at(5000)), "another screen is on top")

	k.noteDrawn(k.screen, at(5000))
	k.forgetDrawn()
	assert.False(t, k.isDeliberate(at(9000)), "the terminal was resized")
}

func TestTypingEndsWithAPauseOrEsc(t *testing.T) {
	var k keyboard
	k.noteKey(lettersKey('a'), "", at(0))
	assert.True(t, k.isTyping(at(799)))
	assert.False(t, k.isTyping(at(800)))

	k.noteKey(tea.KeyMsg{Type: tea.KeyEsc}, keymap.Back, at(100))
	assert.False(t, k.isTyping(at(100)))
}
