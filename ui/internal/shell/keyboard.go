package shell

import (
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/keymap"
)

// The first rule of the shell: a key means what the screen showed when it was pressed. Three files keep it:
//
//   - keyboard.go decides whether a key is deliberate, and whether the user is typing.
//   - pending.go holds back a screen that a reply from Atlas wants to open, until the typing has ended.
//   - confirm.go takes y for an answer only if it is deliberate, and asks for a word if the user was typing text.

const (
	// settleTime is how long a question must be in sight, and the keyboard quiet, before one letter answers it.
	settleTime = 300 * time.Millisecond
	// typingPause is longer than the time between two letters of a slow typist.
	typingPause = 800 * time.Millisecond
)

// keyboard is what the shell knows of the typing. It has no clock: callers pass the time.
type keyboard struct {
	// screen is the top screen. The next three fields are about this screen only.
	screen Screen
	// drawnAt is when the screen was first drawn, or zero if it has not been drawn.
	drawnAt time.Time
	// typedAt is when the screen last got a key. It is zero before the first key, and after esc.
	typedAt time.Time
	// afterLetter means that the screen's last key was a letter that could be part of a word.
	afterLetter bool

	// lastKeyAt is the time of the last key, on any screen.
	lastKeyAt time.Time
	// wordEndsAt is the time until which another letter is taken to continue the last letters as a word.
	wordEndsAt time.Time
	// typingText means that the letters now being typed include one that is no command, so they are probably text.
	typingText bool
}

// follow forgets what it knew of the last screen, if another one is now on top.
func (k *keyboard) follow(top Screen) {
	if k.screen == top {
		return
	}
	k.screen = top
	k.drawnAt = time.Time{}
	k.typedAt = time.Time{}
	k.afterLetter = false
}

// noteDrawn records that a screen is in sight.
func (k *keyboard) noteDrawn(top Screen, now time.Time) {
	k.follow(top)
	if k.drawnAt.IsZero() {
		k.drawnAt = now
	}
}

// forgetDrawn makes the screen count as unseen until it is drawn again, as after a resize.
func (k *keyboard) forgetDrawn() { k.drawnAt = time.Time{} }

// isDeliberate reports whether a key pressed now comes after a look at the screen. Ask before noteKey.
func (k *keyboard) isDeliberate(now time.Time) bool {
	seen := !k.drawnAt.IsZero() && now.Sub(k.drawnAt) >= settleTime
	quiet := now.Sub(k.lastKeyAt) >= settleTime
	continuesWord := now.Before(k.wordEndsAt)
	return seen && quiet && !continuesWord
}

// isTyping reports whether the top screen has had a key so recently that another may follow.
func (k *keyboard) isTyping(now time.Time) bool { return now.Sub(k.typedAt) < typingPause }

// noteKey records a key, before any screen gets it.
func (k *keyboard) noteKey(msg tea.KeyMsg, action keymap.Action, now time.Time) {
	gap := now.Sub(k.lastKeyAt)
	paused := gap >= typingPause

	// Two letters in a row may be a word. Its next letter is then expected within twice the gap between them.
	isLetter := len(msg.Runes) == 1 && unicode.IsLetter(msg.Runes[0]) && !msg.Paste
	if isLetter && k.afterLetter && !paused {
		k.wordEndsAt = now.Add(2 * gap)
	}

	// A letter that moves the cursor starts no word, and nor does a y that the user has to repeat.
	movesCursor := action == keymap.Up || action == keymap.Down
	k.afterLetter = isLetter && !movesCursor && msg.String() != "y"

	isText := msg.Type == tea.KeyRunes || msg.Type == tea.KeySpace
	if !isText || paused {
		k.typingText = false
	}

	k.lastKeyAt = now
	k.typedAt = now
	if msg.Type == tea.KeyEsc {
		k.typedAt = time.Time{} // Whatever was being typed has ended.
	}
}
