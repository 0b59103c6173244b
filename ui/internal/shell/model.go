package shell

import (
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/spinner"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// Config is what the shell works with.
type Config struct {
	// Login has no engine where there are no credentials.
	Login       company.Login
	Keys        keymap.Map
	Demo, Mouse bool
	// Terminal takes what is to be copied, and changes of its modes.
	Terminal io.Writer
	// Now is the clock of the keyboard.
	Now func() time.Time
	// Actions are what keys do on every screen, beyond the shell's own.
	Actions map[keymap.Action]Action
	// Commands are in the palette on every screen.
	Commands []Option
}

// Action opens something.
type Action struct {
	NeedsOrg bool
	Open     func() tea.Cmd
}

// Model is the console's Bubble Tea model.
type Model struct {
	config        Config
	tasks         *tasks
	loader        loader
	stack         []Screen
	width, height int
	keyboard      keyboard
	arrivals      []arrival
	// mayOpenScreens is set while a key, or an arrival whose turn has come, is being handled.
	mayOpenScreens bool
	// notice lasts until the next key.
	notice []report.Line
	job    *job
	last   *lastRun
	// asking are the workflows that wait for an answer.
	asking []*Dialogue
	// passed is set when a screen leaves a key to the shell.
	passed  bool
	quit    *quitMsg
	spinner spinner.Model
	// started counts the screens' tasks that have not ended.
	started int
}

// New returns a shell without a screen.
func New() *Model {
	return &Model{tasks: newTasks(), width: 80, height: 24, spinner: spinner.New(spinner.WithSpinner(spinner.MiniDot), spinner.WithStyle(theme.Accent))}
}

// Begin gives the shell its settings and its first screen, which may hold the shell as their Host.
func (m *Model) Begin(config Config, first Screen, notices []string) {
	m.config = config
	m.notice = report.Say(report.Warning, "", notices...)
	m.push(first)
}

// Close stops every task, waits for them, and returns the runs that were made and the reason for quitting.
func (m *Model) Close() ([]Record, error) {
	return m.tasks.close(), cmp.Or(m.quit, &quitMsg{}).reason
}

// Working implements Host.
func (m *Model) Working() bool { return m.job != nil }

// Idle reports whether nothing is being waited for.
func (m *Model) Idle() bool {
	w, isWaiting := m.top().(*waiting)
	return m.job == nil && m.started == 0 && m.loader.aside == nil && !m.Loading() && (!isWaiting || w.failed)
}

// Inventory implements Host.
func (m *Model) Inventory() *access.Inventory { return m.loader.shown }

// Org implements Host.
func (m *Model) Org() company.Org {
	if m.loader.shown == nil {
		return company.Org{Login: m.config.Login}
	}
	return m.loader.org
}

func (m *Model) engine() *plan.Engine { return m.Org().Engine }

// Loading implements Host.
func (m *Model) Loading() bool { return m.loader.load != nil }

// Refreshes implements Host.
func (m *Model) Refreshes() int { return m.loader.refreshes }

// Now implements Host.
func (m *Model) Now() time.Time { return m.engine().Now() }

// Width implements Host.
func (m *Model) Width() int { return m.width }

// OnTop implements Host.
func (m *Model) OnTop(s Screen) bool { return m.top() == s }

// Key implements Host.
func (m *Model) Key(action keymap.Action) string { return m.config.Keys.Key(action) }

// tickMsg brings a frame when nothing else does, which the spinner and a countdown need.
type tickMsg struct{}

func (m *Model) nextTick() tea.Cmd {
	pause := m.spinner.Spinner.FPS
	if m.Idle() && len(m.arrivals) == 0 {
		pause = 500 * time.Millisecond
	}
	return tea.Tick(pause, func(time.Time) tea.Msg { return tickMsg{} })
}

// Init implements tea.Model.
func (m *Model) Init() tea.Cmd { return tea.Batch(m.Listen(0), m.nextTick(), m.takeMouse()) }

// Update implements tea.Model.
func (m *Model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	began := time.Now()
	var next tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 {
			m.width = msg.Width
			m.height = msg.Height
			m.keyboard.drawn = time.Time{}
		}
	case tea.KeyMsg:
		m.withKeyboard(func() { next = m.keys(msg) })
	case newsMsg:
		for _, news := range msg {
			m.handle(news, nil)
		}
	case tickMsg:
		m.spinner, _ = m.spinner.Update(m.spinner.Tick())
		next = m.nextTick()
	case tea.MouseMsg:
		m.mouse(msg)
	case tea.ResumeMsg:
		SetAutoWrap(m.config.Terminal, false)
		m.keyboard.drawn = time.Time{}
		next = tea.Batch(m.takeMouse(), tea.ClearScreen)
	}
	if m.quit != nil {
		return m, tea.Quit
	}
	m.dismissAbandoned()
	m.admitArrivals()
	m.showInventory()
	for m.admitArrivals() {
		m.showInventory()
	}
	if _, wasNews := msg.(newsMsg); wasNews {
		next = m.Listen(min(6*time.Since(began), 400*time.Millisecond))
	}
	return m, next
}

// deliver gives a screen a message, and runs its command.
func (m *Model) deliver(s Screen, msg tea.Msg) { m.run(s.Update(msg), s) }

// run runs a command, which may be nil, of a screen, which may be nil too.
func (m *Model) run(cmd tea.Cmd, from Screen) {
	if cmd != nil {
		m.handle(cmd(), from)
	}
}

// handled is a message that belongs to a part of the shell, and is handled in that part's file.
type handled interface{ handle(m *Model) }

func (m *Model) handle(msg tea.Msg, from Screen) {
	if opensScreen(msg) && !m.mayOpenScreens {
		m.arrive(arrival{over: from, news: nextScreenNews, open: func() { m.handle(msg, from) }})
		return
	}
	switch msg := msg.(type) {
	case sequenceMsg:
		for _, cmd := range msg {
			m.run(cmd, from)
		}
	case ownMsg:
		m.deliver(from, msg.msg)
	case passMsg:
		m.passed = true
	case pushMsg:
		m.push(msg.screen)
	case replaceMsg:
		m.stack = nil
		m.push(msg.screen)
	case popMsg:
		m.pop()
	case noticeMsg:
		m.notice = msg
	case openOrgMsg:
		m.loader.open(company.Org(msg))
	case closeOrgMsg:
		m.loader.stopAll()
		m.loader = loader{}
	case changingMsg:
		if m.mayChange() {
			m.run(tea.Cmd(msg), from)
		}
	case quitMsg:
		m.quit = &msg
	case startMsg:
		m.started++
		m.tasks.start(func(ctx context.Context) tea.Msg { return resultMsg{from, msg(ctx)} })
	case resultMsg:
		m.started--
		m.deliver(msg.to, msg.result)
	case handled:
		msg.handle(m)
	}
}

// resultMsg is the message of a screen's task.
type resultMsg struct {
	to     Screen
	result tea.Msg
}

// showInventory gives the uppermost screen that draws the inventory what has arrived, and reads what it lacks.
func (m *Model) showInventory() {
	m.loader.absorb()
	for _, s := range slices.Backward(m.stack) {
		drawer, ok := s.(InventoryScreen)
		if !ok {
			continue
		}
		m.deliver(drawer, InventoryMsg{})
		m.fetch(drawer.Wants())
		return
	}
	m.loader.stop()
}

func (m *Model) top() Screen { return m.stack[len(m.stack)-1] }

// front is what the user is looking at, behind any dialog: the uppermost screen, or its open tab.
func (m *Model) front() Screen {
	for _, s := range slices.Backward(m.stack) {
		if tabbed, ok := s.(TabbedScreen); ok {
			return tabbed.Tab()
		}
		if !isModal(s) {
			return s
		}
	}
	return nil
}

func isModal(s Screen) bool {
	_, is := s.(modal)
	return is
}

func (m *Model) inModal() bool { return isModal(m.top()) }

func (m *Model) push(s Screen) {
	m.stack = append(m.stack, s)
	m.deliver(s, OpenedMsg{})
}

func (m *Model) pop() {
	if len(m.stack) > 1 {
		m.remove(m.top())
	}
}

func (m *Model) remove(s Screen) {
	m.stack = slices.DeleteFunc(m.stack, func(other Screen) bool { return other == s })
}

func (m *Model) tell(text string) { m.run(Tell(text), nil) }
