package shell

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/tty"
	"github.com/atlas-access/atlas-access/keymap"
)

// listActions apply only to the rows of a list.
var listActions = []keymap.Action{keymap.Remove, keymap.RemoveOrg, keymap.Roles, keymap.Select, keymap.SelectAll}

// global does what a key does on every screen, and reports whether it does anything.
func (m *Model) global(action keymap.Action) bool {
	opener, opens := m.config.Actions[action]
	switch {
	case action == keymap.Quit && m.job != nil:
		m.tellOfJob()
	case action == keymap.Quit:
		m.quit = &quitMsg{}
	case action == keymap.Back:
		m.goBack()
	case action == keymap.Help:
		m.push(&helpPage{keys: m.config.Keys})
	case action == keymap.Palette:
		m.push(newPalette(paletteOptions(m.config, m.stack, m.job)))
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
	case slices.Contains(listActions, action):
		m.tell("That key applies to a list of principals, roles or findings.")
	default:
		return false
	}
	return true
}

// suspend hands the terminal back to the shell until fg. It refuses during a run, which would stop
// with the process, perhaps between a write and its read-back.
func (m *Model) suspend() tea.Cmd {
	switch {
	case !tty.CanSuspend():
		m.tell("Cannot suspend: there is no shell with job control to return to.")
	case m.job != nil:
		m.tellOfJob()
	default:
		SetAutoWrap(m.config.Terminal, true)
		return tea.Suspend
	}
	return nil
}

// backEffect is what the back key does when a screen passes it on.
type backEffect int

const (
	backDoesNothing backEffect = iota
	backAsksToStop
	backDismissesResult
	backClosesScreen
)

func (m *Model) backEffect() backEffect {
	showsJob := m.job != nil && m.job.home == m.stack.top()
	switch {
	case showsJob && m.job.stopping:
		return backDoesNothing
	case showsJob:
		return backAsksToStop
	case m.last.isInFront(m.stack) && m.last.rows != nil:
		return backDismissesResult
	case len(m.stack) > 1:
		return backClosesScreen
	default:
		return backDoesNothing
	}
}

func (m *Model) goBack() {
	switch m.backEffect() {
	case backAsksToStop:
		m.push(&stopQuestion{job: m.job})
	case backDismissesResult:
		m.last.dismiss()
	case backClosesScreen:
		m.stack.pop()
	case backDoesNothing:
	}
}
