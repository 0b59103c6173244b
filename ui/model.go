package ui

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/tty"
	"github.com/atlas-access/atlas-access/keymap"
)

// screen is what fills the frame. Only the top one of the stack gets keys.
type screen interface {
	// key reports whether it took the key. One that it leaves may be a global action.
	key(k press) bool
	view(width, height int) []string
	hints() []hint
}

// fed is a screen that shows the inventory.
type fed interface {
	wants() []access.Part
	sync()
}

// modal is a screen that is drawn in a box over the one below, and takes every key.
type modal interface{ modal() }

// press is a key, and the action that it is bound to.
type press struct {
	tea.KeyMsg
	action keymap.Action
}

type model struct {
	Options
	*tasks
	loader        loader
	stack         []screen
	width, height int
	// projectID is the scope on screen, and empty for the whole organization.
	projectID string
	// notice lasts until the next key; left until the user moves on.
	notice []report.Line
	left   []plan.Leftover
	job    *job
	// outcomes are those of the last run that showed them on rows. The next run outdates them.
	outcomes *rowOutcomes

	quitting, wantsDemo bool
}

// tick brings a frame when nothing else does, which a countdown needs.
type tick struct{}

func nextTick() tea.Cmd {
	return tea.Tick(500*time.Millisecond, func(time.Time) tea.Msg { return tick{} })
}

func newModel(options Options) *model {
	m := &model{Options: options, tasks: newTasks(), width: 80, height: 24}
	if m.Engine == nil {
		m.push(newWelcome(m))
		return m
	}
	m.notice = report.Say(report.Warning, "", options.Notices...)
	m.push(newOrgPicker(m))
	return m
}

func (m *model) Init() tea.Cmd { return tea.Batch(m.listen(0), nextTick()) }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	began := time.Now()
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 {
			m.width, m.height = msg.Width, msg.Height
		}
	case tea.KeyMsg:
		if msg.Type == tea.KeyCtrlZ && m.Keys.Action(msg) == "" {
			return m, m.suspend()
		}
		m.keys(msg)
	case events:
		for _, e := range msg {
			e()
		}
	}
	if m.quitting {
		return m, tea.Quit
	}
	m.sync()
	switch msg.(type) {
	case events:
		return m, m.listen(min(3*time.Since(began), 300*time.Millisecond))
	case tick:
		return m, nextTick()
	default:
		return m, nil
	}
}

// suspend hands the terminal back to the shell until fg. A run would stop with the process, between a write and its read.
func (m *model) suspend() tea.Cmd {
	switch {
	case !tty.CanSuspend():
		m.tell("There is no shell with job control to go back to.")
	case m.job != nil:
		m.tell("A run is going on. Wait for it to end, or stop it with " + m.Keys.Key(keymap.Back) + ".")
	default:
		return tea.Suspend
	}
	return nil
}

// sync gives the uppermost screen that shows the inventory what has arrived, and reads what it lacks.
func (m *model) sync() {
	m.loader.absorb()
	for _, s := range slices.Backward(m.stack) {
		if f, ok := s.(fed); ok {
			top := m.top()
			if f.sync(); m.top() != top {
				m.sync()
			} else {
				m.fetch(f.wants())
			}
			return
		}
	}
	m.loader.stop()
}

// keys takes a message that holds several letters when they came in one read. That is quick typing
// or a paste that the terminal did not mark, so outside a text field it may only move and filter.
func (m *model) keys(msg tea.KeyMsg) {
	m.notice = nil
	if msg.Type == tea.KeyCtrlC {
		m.quitting = true
		return
	}
	if m.tooSmall() {
		return // Nothing may be confirmed unseen.
	}
	if m.press(msg) || msg.Paste || len(msg.Runes) < 2 {
		return
	}
	single := func(r rune) tea.KeyMsg { return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}} }
	if m.Keys.Action(single(msg.Runes[0])) == keymap.Filter {
		m.press(single(msg.Runes[0]))
		m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: msg.Runes[1:]})
	} else if !slices.ContainsFunc(msg.Runes, func(r rune) bool { return m.distance(m.Keys.Action(single(r))) == 0 }) {
		for _, r := range msg.Runes {
			m.press(single(r))
		}
	}
}

func (m *model) press(msg tea.KeyMsg) bool {
	k := press{msg, m.Keys.Action(msg)}
	if len(msg.Runes) > 1 {
		k.action = "" // The letters "end" are not the key of that name.
	}
	top := m.top()
	if _, isModal := top.(modal); !isModal && k.action == keymap.Back && m.job != nil {
		m.job.stop()
		return true
	}
	if top.key(k) {
		return true
	}
	_, isModal := top.(modal)
	return isModal || m.global(k.action)
}

// global does what a key does on every screen.
func (m *model) global(action keymap.Action) bool {
	switch action {
	case keymap.Quit:
		if m.quitting = m.job == nil; !m.quitting {
			m.tell("A run is going on. " + m.Keys.Key(keymap.Back) + " stops it; ctrl+c stops it and quits.")
		}
	case keymap.Back:
		if _, isPage := m.top().(*pager); len(m.left) > 0 && !isPage {
			m.left = nil
		} else {
			m.pop()
		}
	case keymap.Help:
		m.push(newHelp(m))
	case "":
		return false
	default:
		return m.Engine != nil && m.act(action)
	}
	return true
}

func (m *model) act(action keymap.Action) bool {
	switch action {
	case keymap.Refresh:
		m.loader.refresh()
	case keymap.History:
		m.openHistory()
	case keymap.Undo:
		m.undo(nil)
	case keymap.Token:
		m.revokeToken()
	case keymap.CloseLeft:
		m.closeLeftovers()
	case keymap.Search, keymap.Offboard, keymap.Contain:
		switch {
		case m.loader.shown == nil:
			m.tell("Open an organization first.")
		case action == keymap.Search:
			m.push(newSearch(m))
		case action == keymap.Offboard:
			m.askWhomToOffboard()
		default:
			m.askWhatToContain(nil)
		}
	case keymap.Remove, keymap.RemoveOrg, keymap.Roles, keymap.Select, keymap.SelectAll:
		m.tell("That key applies to a list of principals, roles or findings.")
	default:
		return false
	}
	return true
}

// distance is how many rows an action moves, and 0 for one that does not.
func (m *model) distance(action keymap.Action) int {
	const far = 1 << 30
	page := max(m.height-9, 1)
	return map[keymap.Action]int{keymap.Up: -1, keymap.Down: 1, keymap.PageUp: -page, keymap.PageDown: page, keymap.Top: -far, keymap.Bottom: far}[action]
}

func (m *model) top() screen { return m.stack[len(m.stack)-1] }

func (m *model) push(s screen) { m.stack = append(m.stack, s) }

func (m *model) pop() {
	if len(m.stack) > 1 {
		m.stack = slices.Delete(m.stack, len(m.stack)-1, len(m.stack))
	}
}

// tell says why something does not apply, or what stands in its way.
func (m *model) tell(text string) { m.notice = report.Say(report.Warning, "", text) }

func (m *model) viewOf(projectID string) report.View {
	return report.View{Inventory: m.loader.shown, ProjectID: projectID, Now: m.Engine.Now()}
}
