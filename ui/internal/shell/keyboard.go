package shell

import (
	"slices"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/keymap"
)

// The first rule of the shell: a key means what the screen showed when it was pressed.
//
// A reply from Atlas never opens a screen under someone's fingers: it waits as an arrival until they stop typing.
// And a single letter answers a question only if it is deliberate.

const (
	// settleTime is how long a question must be in sight, and the keyboard quiet, before one letter answers it.
	settleTime = 300 * time.Millisecond
	// typingPause is longer than the time between two letters of a slow typist.
	typingPause = 800 * time.Millisecond
)

// keyboard is what the shell knows of the typing.
type keyboard struct {
	// screen is the top screen. drawn is when it was first drawn, and typed when it last got a key. Both may be zero.
	screen       Screen
	drawn, typed time.Time
	// lastKey is the time of the last key, on any screen.
	lastKey time.Time
	// inWord means that the letters now being typed include one that is no command, so they are probably text.
	inWord bool
	// afterLetter means that the last key was a letter of the top screen that a word could hold.
	afterLetter bool
	// wordEnds is when a word would be over, if the last letters are one: their pace says when its next letter would come.
	wordEnds time.Time
}

// follow starts afresh when another screen is on top.
func (k *keyboard) follow(top Screen) {
	if k.screen != top {
		k.screen = top
		k.drawn = time.Time{}
		k.typed = time.Time{}
		k.afterLetter = false
	}
}

// deliberate reports whether a key pressed now comes after a look at the screen.
func (k *keyboard) deliberate(now time.Time) bool {
	seen := !k.drawn.IsZero() && now.Sub(k.drawn) >= settleTime
	return seen && now.Sub(k.lastKey) >= settleTime && !now.Before(k.wordEnds)
}

// note records a key, before any screen gets it.
func (k *keyboard) note(msg tea.KeyMsg, action keymap.Action, now time.Time) {
	isLetter := len(msg.Runes) == 1 && unicode.IsLetter(msg.Runes[0]) && !msg.Paste
	pace := now.Sub(k.lastKey)
	if isLetter && k.afterLetter && pace < typingPause {
		k.wordEnds = now.Add(2 * pace)
	}
	// Moving by rows and then acting is no word, and nor is repeating an answer.
	k.afterLetter = isLetter && action != keymap.Up && action != keymap.Down && msg.String() != "y"

	isText := msg.Type == tea.KeyRunes || msg.Type == tea.KeySpace
	if !isText || now.Sub(k.lastKey) >= typingPause {
		k.inWord = false
	}
	k.lastKey = now
	k.typed = now
	if msg.Type == tea.KeyEsc {
		k.typed = time.Time{} // Whatever was being typed has ended.
	}
}

// arrival is a screen that a reply wants to open.
type arrival struct {
	// over is the screen that it follows from. It is dropped once the user has gone elsewhere. With nil it opens anywhere.
	over Screen
	// news is said while it waits.
	news string
	open func()
}

const nextScreenNews = "The next screen is ready."

// opensScreen reports whether a message puts another screen on top.
func opensScreen(msg tea.Msg) bool {
	switch msg.(type) {
	case pushMsg, replaceMsg, awaitMsg, workflowMsg, Proposal:
		return true
	default:
		return false
	}
}

// arrive opens a screen as soon as the keyboard is free.
func (m *Model) arrive(a arrival) { m.arrivals = append(m.arrivals, a) }

// admitArrivals opens the arrivals that may open now, and reports whether there were any.
func (m *Model) admitArrivals() bool {
	admitted := false
	for {
		m.keyboard.follow(m.top())
		m.arrivals = slices.DeleteFunc(m.arrivals, m.isOutdated)
		next := slices.IndexFunc(m.arrivals, m.mayOpen)
		if next < 0 {
			return admitted
		}
		open := m.arrivals[next].open
		m.arrivals = slices.Delete(m.arrivals, next, next+1)
		m.withKeyboard(open)
		admitted = true
	}
}

func (m *Model) isOutdated(a arrival) bool {
	if a.over == nil {
		return false
	}
	at := slices.Index(m.stack, a.over)
	return at < 0 || slices.ContainsFunc(m.stack[at+1:], func(s Screen) bool { return !isModal(s) })
}

func (m *Model) mayOpen(a arrival) bool {
	return !m.isBusyHere(a) && m.config.Now().Sub(m.keyboard.typed) >= typingPause
}

// isBusyHere reports whether the user has a dialog, a field or a filter that an arrival would take from them.
func (m *Model) isBusyHere(a arrival) bool {
	if m.top() != a.over {
		return m.inModal() || m.inField()
	}
	filtered, ok := m.top().(FilteredScreen)
	return m.inField() || (ok && filtered.IsFiltered())
}

// inField reports whether the top screen has a text field that takes the keys.
func (m *Model) inField() bool {
	typist, ok := m.top().(Typist)
	return ok && typist.TakesText()
}

// withKeyboard runs something that may open screens: a key's action, or an arrival whose turn has come.
func (m *Model) withKeyboard(do func()) {
	m.mayOpenScreens = true
	do()
	m.mayOpenScreens = false
}

// arrivalNews says why a screen that is ready has not opened.
func (m *Model) arrivalNews() []string {
	switch {
	case len(m.arrivals) == 0:
		return nil
	case m.isBusyHere(m.arrivals[0]):
		return []string{m.arrivals[0].news + " It opens after esc."}
	default:
		return []string{m.arrivals[0].news + " It opens when you stop typing."}
	}
}
