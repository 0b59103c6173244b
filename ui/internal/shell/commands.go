package shell

import (
	"context"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-osc52/v2"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// The commands that screens return.

type (
	sequenceMsg []tea.Cmd
	passMsg     KeyMsg
	pushMsg     struct{ screen Screen }
	replaceMsg  struct{ screen Screen }
	popMsg      struct{}
	returnMsg   struct {
		screen Screen
		then   tea.Cmd
	}
	copyMsg struct {
		texts  []string
		advice string
	}
	noticeMsg   []report.Line
	openOrgMsg  company.Org
	closeOrgMsg struct{}
	changingMsg tea.Cmd
	quitMsg     struct{ reason error }
	startMsg    func(context.Context) tea.Msg
)

func send(msg tea.Msg) tea.Cmd { return func() tea.Msg { return msg } }

// Do runs commands, of which any may be nil, in order.
func Do(cmds ...tea.Cmd) tea.Cmd { return send(sequenceMsg(cmds)) }

// Pass leaves a key to the actions that every screen has.
func (k KeyMsg) Pass() tea.Cmd { return send(passMsg(k)) }

// Push opens a screen.
func Push(s Screen) tea.Cmd { return send(pushMsg{s}) }

// Send gives a message to the screen on the stack whose Update returned the command. A tab reaches its browser this way.
func Send(msg tea.Msg) tea.Cmd { return send(ownMsg{msg}) }

type ownMsg struct{ msg tea.Msg }

// Replace opens a screen in place of all others.
func Replace(s Screen) tea.Cmd { return send(replaceMsg{s}) }

// Pop closes the top screen, unless it is the only one.
func Pop() tea.Msg { return popMsg{} }

// ReturnTo closes the screens above one, and then runs a command.
func ReturnTo(s Screen, then tea.Cmd) tea.Cmd { return send(returnMsg{screen: s, then: then}) }

func (msg returnMsg) handle(m *Model) {
	if m.job != nil && !m.OnTop(msg.screen) {
		m.tellOfJob()
		return
	}
	m.stack = m.stack[:slices.Index(m.stack, msg.screen)+1]
	m.run(msg.then, msg.screen)
}

// Copy sends text to the terminal's clipboard, and says so with some advice.
// Several texts go on a line each.
func Copy(texts []string, advice string) tea.Cmd {
	return send(copyMsg{texts: xslices.Map(texts, words.Clean), advice: advice})
}

// A terminal does not say whether it took the text.
func (msg copyMsg) handle(m *Model) {
	sequence := osc52.New(strings.Join(msg.texts, "\n"))
	if _, err := sequence.WriteTo(m.config.Terminal); err != nil {
		m.notice = notice{lines: ErrorLines(err)}
		return
	}
	m.run(Announce("Sent "+words.Some(msg.texts, 3)+" to the terminal's clipboard."+msg.advice), nil)
}

// Announce says, until the next key, that something went well.
func Announce(text string) tea.Cmd { return send(noticeMsg(report.Say(report.Good, "", text))) }

// Tell says, until the next key, why something does not apply or what stands in its way.
func Tell(text string) tea.Cmd { return send(noticeMsg(report.Say(report.Warning, "", text))) }

// OpenOrg starts an empty inventory.
func OpenOrg(org company.Org) tea.Cmd { return send(openOrgMsg(org)) }

// CloseOrg forgets the inventory.
func CloseOrg() tea.Msg { return closeOrgMsg{} }

// IfMayChange runs a command that leads to a change, or says why none can be begun.
func IfMayChange(cmd tea.Cmd) tea.Cmd { return send(changingMsg(cmd)) }

// Quit ends the console. reason, which may be nil, is what Close returns.
func Quit(reason error) tea.Cmd { return send(quitMsg{reason}) }

// Start runs work behind the screens, and gives its message to the screen that started it.
func Start(work func(context.Context) tea.Msg) tea.Cmd { return send(startMsg(work)) }
