package shell

import (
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
	config   Config
	tasks    *tasks
	loader   loader
	stack    screenStack
	size     size
	keyboard keyboard
	pending  pendingScreens
	// mayOpenScreens is set while a key, or a pending screen whose turn has come, is being handled.
	mayOpenScreens bool
	notice         notice
	job            *job
	last           *lastRun
	// asking are the workflows that wait for an answer.
	asking []*Dialogue
	// passed is set when a screen leaves a key to the shell.
	passed  bool
	quit    *quitMsg
	spinner spinner.Model
	// started counts the screens' tasks that have not ended.
	started int
}

// notice is a message above the footer. It lasts until the next key.
type notice struct {
	lines []report.Line
	// aboutJob means that it also ends when the job does.
	aboutJob bool
}

// New returns a shell without a screen.
func New() *Model {
	tasks := newTasks()
	return &Model{
		tasks:   tasks,
		loader:  loader{tasks: tasks},
		size:    size{width: 80, height: 24},
		spinner: spinner.New(spinner.WithSpinner(spinner.MiniDot), spinner.WithStyle(theme.Accent)),
	}
}

// Begin gives the shell its settings and its first screen, which may hold the shell as their Host.
func (m *Model) Begin(config Config, first Screen, notices []string) {
	m.config = config
	m.notice = notice{lines: report.Say(report.Warning, "", notices...)}
	m.push(first)
}

// Close stops every task, waits for them, and returns the runs that were made and the reason for quitting.
func (m *Model) Close() ([]Record, error) {
	records := m.tasks.close()
	if m.quit == nil {
		return records, nil
	}
	return records, m.quit.reason
}

// Working implements Host.
func (m *Model) Working() bool { return m.job != nil }

// Idle reports whether nothing is being waited for.
func (m *Model) Idle() bool {
	if w, isWaiting := m.stack.top().(*waiting); isWaiting && !w.failed {
		return false
	}
	reading := m.Loading() || m.loader.aside != nil
	return !reading && m.job == nil && m.started == 0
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
func (m *Model) Width() int { return m.size.width }

// OnTop implements Host.
func (m *Model) OnTop(s Screen) bool { return m.stack.top() == s }

// Key implements Host.
func (m *Model) Key(action keymap.Action) string { return m.config.Keys.Key(action) }

// tickMsg brings a frame when nothing else does, which the spinner and a countdown need.
type tickMsg struct{}

func (m *Model) nextTick() tea.Cmd {
	pause := m.spinner.Spinner.FPS
	if m.Idle() && len(m.pending) == 0 {
		pause = 500 * time.Millisecond
	}
	return tea.Tick(pause, func(time.Time) tea.Msg { return tickMsg{} })
}

// Init implements tea.Model.
func (m *Model) Init() tea.Cmd { return tea.Batch(m.Listen(0), m.nextTick(), takeMouse(m.config)) }

// Update implements tea.Model.
func (m *Model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	began := time.Now()
	var next tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 {
			m.size = size{width: msg.Width, height: msg.Height}
			m.keyboard.forgetDrawn()
		}
	case tea.KeyMsg:
		m.allowingScreens(func() { next = m.handleKey(msg) })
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
		m.keyboard.forgetDrawn()
		next = tea.Batch(takeMouse(m.config), tea.ClearScreen)
	}
	if m.quit != nil {
		return m, tea.Quit
	}

	m.dismissAbandoned()
	// A screen that opens needs the inventory, and may open another screen once it has that.
	m.openPending()
	m.showInventory()
	for m.openPending() {
		m.showInventory()
	}

	if _, wasNews := msg.(newsMsg); wasNews {
		// The longer these replies took to handle, the longer the next ones wait, so that keys get their turn.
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

// handle acts on a message. from is the screen whose command made it, or nil.
func (m *Model) handle(msg tea.Msg, from Screen) {
	if opensScreen(msg) && !m.mayOpenScreens {
		m.pending.add(pendingScreen{over: from, news: nextScreenNews, open: func() { m.handle(msg, from) }})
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
		m.stack.pop()
	case noticeMsg:
		m.notice = notice{lines: msg}
	case openOrgMsg:
		m.loader.open(company.Org(msg))
	case closeOrgMsg:
		m.loader.close()
	case changingMsg:
		if m.mayChange() {
			m.run(tea.Cmd(msg), from)
		}
	case quitMsg:
		m.quit = &msg
	case startMsg:
		m.started++
		m.tasks.start(func(ctx context.Context) tea.Msg { return resultMsg{to: from, result: msg(ctx)} })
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
		m.loader.fetch(drawer.Wants())
		return
	}
	m.loader.stop()
}

func (m *Model) push(s Screen) {
	m.stack = append(m.stack, s)
	m.deliver(s, OpenedMsg{})
}

func (m *Model) tell(text string) { m.run(Tell(text), nil) }
