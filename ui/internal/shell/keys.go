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
	m.notice = nil
	bound := m.config.Keys.Action
	single := func(r rune) tea.KeyMsg { return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}} }
	switch {
	case msg.Type == tea.KeyCtrlC:
		m.quit = &quitMsg{}
	case msg.Type == tea.KeyCtrlZ && bound(msg) == "":
		return m.suspend()
	case m.tooSmall(): // Nothing may be confirmed unseen.
	case m.press(msg), msg.Paste, len(msg.Runes) < 2:
	case bound(single(msg.Runes[0])) == keymap.Filter, bound(single(msg.Runes[0])) == keymap.Palette:
		m.press(single(msg.Runes[0]))
		m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: msg.Runes[1:]})
	case !slices.ContainsFunc(msg.Runes, func(r rune) bool { return m.distance(bound(single(r))) == 0 }):
		for _, r := range msg.Runes {
			m.press(single(r))
		}
	}
	return nil
}

// press reports whether anything took the key.
func (m *Model) press(msg tea.KeyMsg) bool {
	k := KeyMsg{KeyMsg: msg}
	if len(msg.Runes) < 2 { // The letters "end" are not the key of that name.
		k.Action = m.config.Keys.Action(msg)
		k.Distance = m.distance(k.Action)
	}
	return m.act(k)
}

func (m *Model) act(k KeyMsg) bool {
	if k.Action == keymap.Back && m.job != nil && !m.inModal() {
		m.job.stop()
		return true
	}
	m.passed = false
	m.deliver(m.top(), k)
	return !m.passed || m.global(k.Action)
}

// global does what a key does on every screen, and reports whether it does anything.
func (m *Model) global(action keymap.Action) bool {
	_, onPage := m.top().(*Pager)
	opener, opens := m.config.Actions[action]
	switch {
	case action == keymap.Quit && m.job != nil:
		m.tellOfJob(m.Key(keymap.Back) + " stops it; ctrl+c stops it and quits.")
	case action == keymap.Quit:
		m.quit = &quitMsg{}
	case action == keymap.Back && len(m.left) > 0 && !onPage:
		m.left = nil
	case action == keymap.Back:
		m.pop()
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
		m.tellOfJob("Wait for it to end, or stop it with " + m.Key(keymap.Back) + ".")
	default:
		return tea.Suspend
	}
	return nil
}
