package shell

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// The smallest terminal in which a confirmation can be read.
const (
	MinWidth  = 40
	MinHeight = 12
)

func (m *Model) tooSmall() bool { return m.width < MinWidth || m.height < MinHeight }

// View implements tea.Model.
func (m *Model) View() string {
	if m.tooSmall() {
		return ansi.Wrap(fmt.Sprintf("The terminal is too small: it needs %d×%d.", MinWidth, MinHeight), m.width, "")
	}
	width := m.width - 2
	status := m.status(width)
	height := m.height - 3 - len(status)
	body := m.body(len(m.stack)-1, width, height)
	lines := slices.Concat([]string{m.header(width)}, body, status, []string{m.rule(width), m.footer(m.hints(), width)})
	for i, line := range lines {
		lines[i] = " " + ansi.Truncate(line, width, "")
	}
	m.keyboard.follow(m.top())
	if m.keyboard.drawn.IsZero() {
		m.keyboard.drawn = m.config.Now()
	}
	return strings.Join(lines, "\n")
}

func (m *Model) body(depth, width, height int) []string {
	s := m.stack[depth]
	if !isModal(s) {
		return theme.Fill(s.View(width, height), height)
	}
	for depth--; ; depth-- {
		if !isModal(m.stack[depth]) {
			content := s.View(dialog.Inner(width, height))
			if w, isWaiting := s.(*waiting); isWaiting && !w.failed {
				content[0] = m.spinner.View() + " " + content[0]
			}
			return dialog.Box(m.body(depth, width, height), content, width)
		}
	}
}

// header says where the user is, and as whom.
func (m *Model) header(width int) string {
	left := theme.Brand.Render(" atlas-access ")
	right := ""
	inv := m.loader.shown
	if inv != nil {
		place := inv.Org.Name
		for _, s := range m.stack {
			if scoped, ok := s.(ScopedScreen); ok {
				place += " › " + ScopeName(inv.ProjectName(scoped.ScopeID()))
			}
		}
		left += " " + theme.Bold.Render(words.Clean(place))
	}
	if m.engine() != nil {
		right = theme.Faint.Render(m.credential(width - ansi.StringWidth(left) - 20))
		if m.engine().ReadOnly {
			right += " " + theme.Badge.Render(" READ-ONLY ")
		}
	}
	if m.config.Demo {
		right += " " + theme.Badge.Render(" DEMO ")
	}
	return theme.Fit(left, width-ansi.StringWidth(right)-1) + " " + right
}

// ScopeName is a project's name or, for none, the words for the whole organization.
func ScopeName(project string) string {
	if project == "" {
		return "Whole organization"
	}
	return project
}

// credential names the credential, and a host that is not Atlas's own where there is room.
func (m *Model) credential(room int) string {
	client := m.engine().Reader.Client
	creds := client.Credentials()
	text := words.Clean(creds.String())
	id := creds.ClientID
	if len(text) > room && len(id) > 6 {
		text = "account …" + id[len(id)-6:]
	}
	_, host, _ := strings.Cut(client.BaseURL(), "://")
	if !m.config.Demo && !hosts.Same(client.BaseURL(), api.CloudURL) && len(text)+len(host) < room+8 {
		text += " on " + host
	}
	return ansi.Truncate(text, max(room+12, 16), "…")
}

// status is what stands above the footer: the last run, a wait for Atlas, and news.
func (m *Model) status(width int) []string {
	news := slices.Concat(m.notice, report.Say(report.Accent, "", m.arrivalNews()...))
	if m.engine() != nil {
		reason, until := m.engine().Reader.Client.Paused()
		countdown := words.Countdown(reason, until, m.Now())
		if countdown != "" {
			news = append(report.Say(report.Warning, "", countdown), news...)
		}
	}
	room := m.height / 3
	if m.inModal() {
		room = m.height / 4
	}
	lines := theme.Clip(theme.Draw(news, width), m.height/4)
	result := m.resultLines(width, max(room-len(lines), 2))
	if len(result) > 0 && !m.inModal() {
		result = append([]string{theme.Rule(width)}, result...)
	}
	return append(result, lines...)
}

// hints are those of the top screen, with the words for what the back key does now.
func (m *Model) hints() []Hint {
	hints := m.top().Hints()
	at := slices.IndexFunc(hints, func(h Hint) bool { return h.back })
	if at < 0 {
		return hints
	}
	does, _ := m.back()
	switch does {
	case "":
		return slices.Delete(hints, at, at+1)
	case "back":
		hints[at].Does = does
	default:
		hints[at] = On(keymap.Back, does).Spare(-1)
	}
	return hints
}

// rule ends the screen. It carries the screen's caption, or the work in progress.
func (m *Model) rule(width int) string {
	var left, right string
	if captioned, ok := m.top().(CaptionedScreen); ok {
		left, right = captioned.Caption()
	}
	switch {
	case m.job != nil:
		left = m.spinner.View() + " " + m.job.describe()
	case m.Loading():
		left = m.spinner.View() + " " + m.loader.load.String()
	}
	return theme.Captioned(left, right, width)
}

// footer drops hints until they fit: the most spare first, and among equals the later. The last, the way to more, stays.
func (m *Model) footer(hints []Hint, width int) string {
	for {
		line := m.drawHints(hints)
		if len(hints) <= 2 || ansi.StringWidth(line) <= width {
			return line
		}
		drop := 0
		for i, h := range hints[:len(hints)-1] {
			if h.spare >= hints[drop].spare {
				drop = i
			}
		}
		hints = slices.Delete(hints, drop, drop+1)
	}
}

func (m *Model) drawHints(hints []Hint) string {
	facts := ""
	var keys []key.Binding
	for _, h := range hints {
		name := cmp.Or(h.Key, m.Key(h.Action))
		switch {
		case name != "":
			keys = append(keys, key.NewBinding(key.WithKeys(name), key.WithHelp(name, h.Does)))
		case h.Action == "":
			facts += theme.Cursor.Bold(true).Render(" "+h.Does+" ") + " "
		}
	}
	return facts + theme.Help().ShortHelpView(keys)
}
