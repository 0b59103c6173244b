package ui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// hint is a key and what it does here. Without a key it is a fact, such as a count.
type hint struct{ key, does string }

func (m *model) hint(action keymap.Action, does string) hint { return hint{m.Keys.Key(action), does} }

// The smallest terminal in which a confirmation can be read.
const minWidth, minHeight = 40, 12

func (m *model) tooSmall() bool { return m.width < minWidth || m.height < minHeight }

func (m *model) View() string {
	if m.tooSmall() {
		return ansi.Wrap(fmt.Sprintf("The terminal is too small: it needs %d×%d.", minWidth, minHeight), m.width, "")
	}
	width := m.width - 2
	status := theme.Clip(m.status(width), m.height/4)
	height := m.height - 3 - len(status)
	lines := slices.Concat([]string{m.header(width)}, m.body(len(m.stack)-1, width, height), status, []string{theme.Rule(width), footer(m.top().hints(), width)})
	for i, line := range lines {
		lines[i] = " " + ansi.Truncate(line, width, "")
	}
	return strings.Join(lines, "\n")
}

func (m *model) body(depth, width, height int) []string {
	s := m.stack[depth]
	if _, isModal := s.(modal); !isModal {
		return theme.Fill(s.view(width, height), height)
	}
	for depth--; ; depth-- {
		if _, isModal := m.stack[depth].(modal); !isModal {
			return dialog.Box(m.body(depth, width, height), s.view(dialog.Inner(width, height)), width)
		}
	}
}

// header says where the user is, and as whom.
func (m *model) header(width int) string {
	left, right := theme.Brand.Render(" atlas-access "), ""
	if inv := m.loader.shown; inv != nil {
		place := inv.Org.Name
		if slices.ContainsFunc(m.stack, func(s screen) bool { _, browsing := s.(*browser); return browsing }) {
			place += " › " + scopeName(inv.ProjectName(m.projectID))
		}
		left += " " + theme.Bold.Render(words.Clean(place))
	}
	if m.Engine != nil {
		right = theme.Faint.Render(m.whom(width - ansi.StringWidth(left) - 20))
		if m.Engine.ReadOnly {
			right += " " + theme.Badge.Render(" READ-ONLY ")
		}
	}
	if m.Demo != nil {
		right += " " + theme.Badge.Render(" DEMO ")
	}
	return theme.Fit(left, width-ansi.StringWidth(right)-1) + " " + right
}

func scopeName(project string) string {
	if project == "" {
		return "Whole organization"
	}
	return project
}

// whom names the credential, and a host that is not Atlas's own where there is room.
func (m *model) whom(room int) string {
	client := m.Engine.Reader.Client
	creds := client.Credentials()
	text := words.Clean(creds.String())
	if id := creds.ClientID; len(text) > room && len(id) > 6 {
		text = "account …" + id[len(id)-6:]
	}
	if _, host, _ := strings.Cut(client.BaseURL(), "://"); m.Demo == nil && client.BaseURL()+"/" != api.CloudURL && len(text)+len(host) < room+8 {
		text += " on " + host
	}
	return ansi.Truncate(text, max(room+12, 16), "…")
}

// status is what stands above the footer: news, the access that is left, and work in progress.
func (m *model) status(width int) []string {
	lines := m.notice
	if _, isModal := m.top().(modal); !isModal && len(m.left) > 0 {
		lines = slices.Concat(lines, report.Say(report.Warning, "Left: ",
			strings.Join(words.Map(m.left[:min(len(m.left), 2)], leftText), " ")+more(len(m.left)-2)+" Press "+m.Keys.Key(keymap.CloseLeft)+" to close it."))
	}
	var work []string
	switch load := m.loader.load; {
	case m.job != nil:
		work = append(work, m.job.describe(m.Keys.Key(keymap.Back)))
	case load != nil:
		work = append(work, bar("Reading", load.done, load.total))
	}
	if m.Engine != nil {
		reason, until := m.Engine.Reader.Client.Paused()
		if countdown := words.Countdown(reason, until, m.Engine.Now()); countdown != "" {
			work = append(work, theme.Warning.Render(countdown))
		}
	}
	return append(work, theme.Draw(lines, width)...)
}

func more(n int) string {
	if n <= 0 {
		return ""
	}
	return fmt.Sprintf(" And %d more.", n)
}

// bar is a label with its progress, if the total is known.
func bar(label string, done, total int) string {
	const cells = 20
	if total == 0 {
		return label + "…"
	}
	full := cells * min(done, total) / total
	return fmt.Sprintf("%s %s%s %d/%d", label, theme.Accent.Render(strings.Repeat("█", full)), theme.Faint.Render(strings.Repeat("░", cells-full)), done, total)
}

// footer drops hints from before the last, which is the way to more, until they fit.
func footer(hints []hint, width int) string {
	parts := words.Map(hints, func(h hint) string {
		if h.key == "" {
			return theme.Accent.Bold(true).Render(h.does)
		}
		return theme.Bold.Render(h.key) + " " + theme.Faint.Render(h.does)
	})
	for len(parts) > 1 && ansi.StringWidth(strings.Join(parts, "  ")) > width {
		parts = slices.Delete(parts, len(parts)-2, len(parts)-1)
	}
	return strings.Join(parts, "  ")
}
