package shell

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

// pendingScreen is a screen that a reply wants to open. It waits until that takes nothing from the user:
// see the rule in keyboard.go.
type pendingScreen struct {
	// over is the screen that it follows from. With nil, it opens over any screen.
	over Screen
	// news is said while it waits.
	news string
	open func()
}

const nextScreenNews = "The next screen is ready."

// isOutdated reports whether the user has closed the screen that it follows from, or has gone on to another.
func (p pendingScreen) isOutdated(stack screenStack) bool {
	if p.over == nil {
		return false
	}
	at := slices.Index(stack, p.over)
	if at < 0 {
		return true
	}
	onlyDialogsAbove := xslices.All(stack[at+1:], isModal)
	return !onlyDialogsAbove
}

// wouldInterrupt reports whether opening it would take a text field, a dialog or a filter from the user.
func (p pendingScreen) wouldInterrupt(stack screenStack) bool {
	if stack.inField() {
		return true
	}
	if stack.top() != p.over {
		return stack.inModal()
	}
	filtered, ok := stack.top().(FilteredScreen)
	return ok && filtered.IsFiltered()
}

// pendingScreens are those that wait, oldest first.
type pendingScreens []pendingScreen

func (q *pendingScreens) add(p pendingScreen) { *q = append(*q, p) }

// takeNext drops the screens that are outdated. It then removes and returns the first one that may open now.
func (q *pendingScreens) takeNext(stack screenStack, isTyping bool) (next pendingScreen, found bool) {
	*q = slices.DeleteFunc(*q, func(p pendingScreen) bool { return p.isOutdated(stack) })
	if isTyping {
		return pendingScreen{}, false
	}
	for i, p := range *q {
		if !p.wouldInterrupt(stack) {
			*q = slices.Delete(*q, i, i+1)
			return p, true
		}
	}
	return pendingScreen{}, false
}

// news says why a screen that is ready has not opened.
func (q *pendingScreens) news(stack screenStack) []string {
	if len(*q) == 0 {
		return nil
	}
	first := (*q)[0]
	if first.wouldInterrupt(stack) {
		return []string{first.news + " It opens after esc."}
	}
	return []string{first.news + " It opens when you stop typing."}
}

// opensScreen reports whether a message puts another screen on top.
func opensScreen(msg tea.Msg) bool {
	switch msg.(type) {
	case pushMsg, replaceMsg, awaitMsg, workflowMsg, Proposal:
		return true
	default:
		return false
	}
}

// openPending opens the pending screens that may open now, and reports whether there were any.
func (m *Model) openPending() bool {
	opened := false
	for {
		m.keyboard.follow(m.stack.top())
		next, found := m.pending.takeNext(m.stack, m.keyboard.isTyping(m.config.Now()))
		if !found {
			return opened
		}
		m.allowingScreens(next.open)
		opened = true
	}
}

// allowingScreens runs something that may open screens at once: a key's action, or a pending screen whose turn has come.
func (m *Model) allowingScreens(do func()) {
	m.mayOpenScreens = true
	do()
	m.mayOpenScreens = false
}
