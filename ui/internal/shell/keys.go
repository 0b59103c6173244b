package shell

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/keymap"
)

// handleKey takes a key from the terminal, and decides whether the top screen may have it.
func (m *Model) handleKey(msg tea.KeyMsg) tea.Cmd {
	now := m.config.Now()
	action := m.config.Keys.Action(msg)
	deliberate := m.keyboard.isDeliberate(now)
	m.keyboard.noteKey(msg, action, now)
	m.last.noteKey(now)
	m.notice = notice{}

	switch {
	case msg.Type == tea.KeyCtrlC:
		m.quit = &quitMsg{}
	case msg.Type == tea.KeyCtrlZ && action == "":
		return m.suspend()
	case m.size.tooSmall():
		// Nothing may be confirmed unseen.
	case m.stack.isWaiting() && msg.Type == tea.KeyRunes && !moves(action):
		// A lone y is only an early answer. Other letters were meant for a field that is not there.
		if msg.String() != "y" {
			m.keyboard.typingText = true
		}
	default:
		taken := m.press(msg, deliberate)
		isTyped := msg.Type == tea.KeyRunes && !msg.Paste
		if !taken && isTyped && !m.pressBurst(msg.Runes) {
			m.keyboard.typingText = true
		}
	}
	return nil
}

// pressBurst takes letters that came in one read: quick typing, or a paste that the terminal did not mark.
// They may only open a field and fill it, or move the cursor. It reports whether it took them.
func (m *Model) pressBurst(letters []rune) bool {
	if len(letters) < 2 {
		return false
	}

	first := lettersKey(letters[0])
	action := m.config.Keys.Action(first)
	if action == keymap.Filter || action == keymap.Palette {
		m.press(first, false)
		if !m.stack.inField() {
			return false
		}
		return m.press(lettersKey(letters[1:]...), false)
	}

	for _, letter := range letters {
		if !moves(m.config.Keys.Action(lettersKey(letter))) {
			return false
		}
	}
	for _, letter := range letters {
		m.press(lettersKey(letter), false)
	}
	return true
}

func lettersKey(letters ...rune) tea.KeyMsg { return tea.KeyMsg{Type: tea.KeyRunes, Runes: letters} }

// press looks up a key's action and performs it. It reports whether anything took the key.
func (m *Model) press(msg tea.KeyMsg, deliberate bool) bool {
	k := KeyMsg{KeyMsg: msg, Deliberate: deliberate}
	if len(msg.Runes) < 2 { // The letters "end" are not the key of that name.
		k.Action = m.config.Keys.Action(msg)
		k.Distance = distance(k.Action, m.size.pageRows())
	}
	return m.act(k)
}

// act gives a key to the top screen, and then to the shell if the screen passes it on. It reports whether either took it.
func (m *Model) act(k KeyMsg) bool {
	m.passed = false
	m.deliver(m.stack.top(), k)
	if !m.passed {
		return true
	}
	return m.global(k.Action)
}

// distance is how many rows an action moves, and 0 for one that does not.
func distance(action keymap.Action, pageRows int) int {
	const far = 1 << 30 // More rows than any screen has.
	switch action {
	case keymap.Up:
		return -1
	case keymap.Down:
		return 1
	case keymap.PageUp:
		return -pageRows
	case keymap.PageDown:
		return pageRows
	case keymap.Top:
		return -far
	case keymap.Bottom:
		return far
	default:
		return 0
	}
}

func moves(action keymap.Action) bool { return distance(action, 1) != 0 }
