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

// lastRun is the latest run. The next one outdates it.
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

// failedAgain makes a new failure follow the user, as the first did.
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

// atHome reports whether the last run's own screen is in front, with no dialog over it.
func (m *Model) atHome() bool { return m.last != nil && !m.inModal() && m.last.home == m.front() }

// left is what one key closes on the screen in front.
func (m *Model) left() []plan.Leftover {
	if !m.atHome() || !m.last.closable {
		return nil
	}
	return m.last.Left()
}

// resultLines draws the last run above the footer, where that is called for.
func (m *Model) resultLines(width, height int) []string {
	last := m.last
	if last == nil {
		return nil
	}
	unread := last.Failed() && !last.failureRead
	if unread && last.failureShown.IsZero() {
		last.failureShown = m.config.Now()
	}
	digest := last.Digest()
	var lines []report.Line
	switch {
	case m.atHome() && last.rows == nil:
		return nil
	case m.atHome():
		lines = slices.Concat(digest.Pinned, digest.Exceptions[:min(len(digest.Exceptions), height)], last.leftLines(m.Key(keymap.CloseLeft)))
	case unread:
		lines = slices.Concat(digest.Pinned, digest.Exceptions[:min(len(digest.Exceptions), height)])
	default:
		return nil
	}
	drawn := theme.DrawAtMost(lines, width, height+1)
	if len(drawn) <= height {
		return drawn
	}
	more := "… " + m.Key(keymap.History) + " shows the whole run."
	if len(m.left()) > 0 {
		more += " Access is left: " + m.Key(keymap.CloseLeft) + " plans the steps that close it."
	}
	return append(drawn[:height-1], theme.Accent.Render(more))
}

// DismissResult takes the last run's result off the screen that it belongs to.
func DismissResult() tea.Msg { return dismissResultMsg{} }

type dismissResultMsg struct{}

func (dismissResultMsg) handle(m *Model) {
	if m.atHome() {
		m.last.home = nil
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
