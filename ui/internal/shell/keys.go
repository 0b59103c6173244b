package shell

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/tty"
	"github.com/atlas-access/atlas-access/keymap"
)

// keys takes a message that holds several letters when they came in one read. That is quick typing
// or a paste that the terminal did not mark, so outside a text field it may only move and filter.
func (m *Model) keys(msg tea.KeyMsg) tea.Cmd {
	now := m.config.Now()
	deliberate := m.keyboard.deliberate(now)
	m.keyboard.note(msg, m.config.Keys.Action(msg), now)
	m.last.noteKey(now)
	m.notice = nil
	switch {
	case msg.Type == tea.KeyCtrlC:
		m.quit = &quitMsg{}
	case msg.Type == tea.KeyCtrlZ && m.config.Keys.Action(msg) == "":
		return m.suspend()
	case m.tooSmall(): // Nothing may be confirmed unseen.
	case m.isWaiting() && msg.Type == tea.KeyRunes && m.distance(m.config.Keys.Action(msg)) == 0:
		// A lone y is only an early answer. Other letters were meant for a field that is not there.
		m.keyboard.inWord = m.keyboard.inWord || msg.String() != "y"
	case m.press(msg, deliberate), msg.Type != tea.KeyRunes, msg.Paste:
	case !m.pressEach(msg.Runes):
		m.keyboard.inWord = true
	}
	return nil
}

// pressEach takes letters that came together, if they open a field or only move, and reports whether it did.
func (m *Model) pressEach(letters []rune) bool {
	if len(letters) < 2 {
		return false
	}
	single := func(r rune) tea.KeyMsg { return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}} }
	action := func(r rune) keymap.Action { return m.config.Keys.Action(single(r)) }
	first := action(letters[0])
	if first == keymap.Filter || first == keymap.Palette {
		m.press(single(letters[0]), false)
		return m.inField() && m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: letters[1:]}, false)
	}
	if slices.ContainsFunc(letters, func(r rune) bool { return m.distance(action(r)) == 0 }) {
		return false
	}
	for _, r := range letters {
		m.press(single(r), false)
	}
	return true
}

func (m *Model) isWaiting() bool {
	_, is := m.top().(*waiting)
	return is
}

// press reports whether anything took the key.
func (m *Model) press(msg tea.KeyMsg, deliberate bool) bool {
	k := KeyMsg{KeyMsg: msg, Deliberate: deliberate}
	if len(msg.Runes) < 2 { // The letters "end" are not the key of that name.
		k.Action = m.config.Keys.Action(msg)
		k.Distance = m.distance(k.Action)
	}
	return m.act(k)
}

func (m *Model) act(k KeyMsg) bool {
	m.passed = false
	m.deliver(m.top(), k)
	return !m.passed || m.global(k.Action)
}

// back returns what the back key does where a screen passes it on, and its words for the footer. Both are empty for nothing.
func (m *Model) back() (does string, do func()) {
	switch {
	case m.job != nil && m.job.home == m.top() && m.job.stopping:
		return "", nil
	case m.job != nil && m.job.home == m.top():
		return "stop " + m.job.noun() + "…", m.askToStop
	case m.atHome() && m.last.rows != nil:
		return "dismiss the result", func() { m.last.home = nil }
	case len(m.stack) > 1:
		return "back", m.pop
	default:
		return "", nil
	}
}

func (m *Model) askToStop() { m.push(&stopQuestion{job: m.job}) }

// global does what a key does on every screen, and reports whether it does anything.
func (m *Model) global(action keymap.Action) bool {
	opener, opens := m.config.Actions[action]
	switch {
	case action == keymap.Quit && m.job != nil:
		m.tellOfJob()
	case action == keymap.Quit:
		m.quit = &quitMsg{}
	case action == keymap.Back:
		_, do := m.back()
		if do != nil {
			do()
		}
	case action == keymap.Help:
		m.push(&helpPage{keys: m.config.Keys})
	case action == keymap.Palette:
		m.push(newPalette(m.commands()))
	case m.engine() == nil:
		return false
	case action == keymap.Refresh:
		m.loader.refresh()
	case action == keymap.CloseLeft:
		m.closeLeftovers()
	case opener.NeedsOrg && m.Inventory() == nil:
		m.tell("Open an organization first.")
	case opens:
		m.run(opener.Open(), nil)
	case action == keymap.Roster:
		m.tell("Open a project, or the whole organization, first.")
	case action == keymap.Copy:
		m.tell("There is no row here to copy.")
	case slices.Contains([]keymap.Action{keymap.Remove, keymap.RemoveOrg, keymap.Roles, keymap.Select, keymap.SelectAll}, action):
		m.tell("That key applies to a list of principals, roles or findings.")
	default:
		return false
	}
	return true
}

// far is more rows than any screen has.
const far = 1 << 30

// distance is how many rows an action moves, and 0 for one that does not.
func (m *Model) distance(action keymap.Action) int {
	page := max(m.height-9, 1)
	return map[keymap.Action]int{keymap.Up: -1, keymap.Down: 1, keymap.PageUp: -page, keymap.PageDown: page, keymap.Top: -far, keymap.Bottom: far}[action]
}

// suspend hands the terminal back to the shell until fg. A run would stop with the process, between a write and its read.
func (m *Model) suspend() tea.Cmd {
	switch {
	case !tty.CanSuspend():
		m.tell("There is no shell with job control to go back to.")
	case m.job != nil:
		m.tellOfJob()
	default:
		SetAutoWrap(m.config.Terminal, true)
		return tea.Suspend
	}
	return nil
}
