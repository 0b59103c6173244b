package shell

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// The second rule of the shell: what matters most is in sight.
//
// The result of a run belongs to the screen that it came from. A failure is the exception: it is shown on
// every screen until the user has had time to read it.

// readingTime is how long a failure must have been in sight before a key counts as moving on from it.
const readingTime = 1500 * time.Millisecond

// lastRun is the latest run. It is nil before the first one, which the methods for keys and drawing allow.
type lastRun struct {
	*Course
	// home is the screen or tab that it belongs to, and nil once it has been dismissed there.
	home Screen
	// rows shows its outcomes. Where it is nil, home is a page that draws the run itself.
	rows Rows
	// closable means that one key plans the steps for the access that is left.
	closable bool
	// failureShown is when its latest failure was first drawn, and failureRead is set by a key well after that.
	failureShown time.Time
	failureRead  bool
}

// failedAgain shows a new failure on every screen, even if the user has read an earlier one.
func (r *lastRun) failedAgain() {
	r.failureShown = time.Time{}
	r.failureRead = false
}

// noteKey lets a key count as moving on from a failure.
func (r *lastRun) noteKey(now time.Time) {
	if r != nil && !r.failureShown.IsZero() && now.Sub(r.failureShown) >= readingTime {
		r.failureRead = true
	}
}

// noteDrawn records when a failure was first in sight.
func (r *lastRun) noteDrawn(now time.Time) {
	if r != nil && r.hasUnreadFailure() && r.failureShown.IsZero() {
		r.failureShown = now
	}
}

func (r *lastRun) hasUnreadFailure() bool { return r.Failed() && !r.failureRead }

// dismiss takes the result off its own screen.
func (r *lastRun) dismiss() { r.home = nil }

// isInFront reports whether the run's own screen is in front, with no dialog over it.
func (r *lastRun) isInFront(stack screenStack) bool {
	return r != nil && !stack.inModal() && r.home == stack.front()
}

// closableLeft is the access that the run has left and that one key closes. It is empty away from the run's screen.
func (r *lastRun) closableLeft(stack screenStack) []plan.Leftover {
	if !r.isInFront(stack) || !r.closable {
		return nil
	}
	return r.Left()
}

// view draws the run above the footer: on the screen of its rows, and on any other while a failure is unread.
func (r *lastRun) view(stack screenStack, keys keymap.Map, width, height int) []string {
	if r == nil {
		return nil
	}
	inFront := r.isInFront(stack)
	if inFront && r.rows == nil {
		return nil // Its own page draws it.
	}
	if !inFront && !r.hasUnreadFailure() {
		return nil
	}

	digest := r.Digest()
	closeKey := keys.Key(keymap.CloseLeft)
	lines := slices.Concat(digest.Pinned, digest.Exceptions[:min(len(digest.Exceptions), height)])
	if inFront {
		lines = append(lines, r.leftLines(closeKey)...)
	}
	drawn := theme.DrawAtMost(lines, width, height+1)
	if len(drawn) <= height {
		return drawn
	}

	more := "… " + keys.Key(keymap.History) + " shows the whole run."
	if len(r.closableLeft(stack)) > 0 {
		more += " Access is left: " + closeKey + " plans the steps to remove it."
	}
	return append(drawn[:height-1], theme.Accent.Render(more))
}

// DismissResult takes the last run's result off the screen that it belongs to.
func DismissResult() tea.Msg { return dismissResultMsg{} }

type dismissResultMsg struct{}

func (dismissResultMsg) handle(m *Model) {
	if m.last.isInFront(m.stack) {
		m.last.dismiss()
	}
}

// resultPage shows a run whose outcomes have no rows to go on.
type resultPage struct {
	*Pager
	course   *Course
	closeKey string
	shown    *report.Digest
}

func (p *resultPage) View(width, height int) []string {
	digest := p.course.Digest()
	if digest != p.shown {
		p.shown = digest
		p.text.Pinned = append(report.Say(report.Heading, "", p.course.Plans.Heading()), digest.Pinned...)
		p.text.Set(report.Sections(digest.Exceptions, p.course.leftLines(p.closeKey), digest.Rest))
	}
	return p.Pager.View(width, height)
}
