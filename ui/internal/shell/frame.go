package shell

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/plan"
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

// size is that of the terminal.
type size struct{ width, height int }

func (s size) tooSmall() bool { return s.width < MinWidth || s.height < MinHeight }

// pageRows is how many rows the page keys move.
func (s size) pageRows() int {
	const linesAroundRows = 9
	return max(s.height-linesAroundRows, 1)
}

// frame is all that one view of the console is drawn from. Drawing it changes nothing in the shell.
type frame struct {
	size  size
	stack screenStack
	keys  keymap.Map
	demo  bool
	// inventory is nil while no organization is open, and engine where there are no credentials.
	inventory *access.Inventory
	engine    *plan.Engine
	spinner   string
	// work describes what is under way, and is empty if nothing is.
	work string
	// notices stand above the footer.
	notices []report.Line
	last    *lastRun
	back    backEffect
	job     *job
}

// View implements tea.Model.
func (m *Model) View() string {
	if m.size.tooSmall() {
		return ansi.Wrap(fmt.Sprintf("The terminal is too small: it needs %d×%d.", MinWidth, MinHeight), m.size.width, "")
	}

	f := frame{
		size:      m.size,
		stack:     m.stack,
		keys:      m.config.Keys,
		demo:      m.config.Demo,
		inventory: m.Inventory(),
		engine:    m.engine(),
		spinner:   m.spinner.View(),
		notices:   slices.Concat(m.notice.lines, report.Say(report.Accent, "", m.pending.news(m.stack)...)),
		last:      m.last,
		back:      m.backEffect(),
		job:       m.job,
	}
	switch {
	case m.job != nil:
		f.work = m.job.describe()
	case m.Loading():
		f.work = m.loader.load.String()
	}
	view := f.draw()

	// The rules on deliberate keys and on failures count from the moment at which something is in sight.
	now := m.config.Now()
	m.keyboard.noteDrawn(m.stack.top(), now)
	m.last.noteDrawn(now)
	return view
}

func (f frame) draw() string {
	const margins, headerRuleAndFooter = 2, 3
	width := f.size.width - margins
	status := f.status(width)
	height := f.size.height - headerRuleAndFooter - len(status)

	body := f.body(width, height)
	footer := fitFooter(f.keys, f.hints(), width)
	lines := slices.Concat([]string{f.header(width)}, body, status, []string{f.rule(width), footer})
	for i, line := range lines {
		lines[i] = " " + ansi.Truncate(line, width, "")
	}
	return strings.Join(lines, "\n")
}

// body draws the top screen. A dialog is drawn in a box over the uppermost screen that is no dialog.
func (f frame) body(width, height int) []string {
	top := f.stack.top()
	if !isModal(top) {
		return theme.Fill(top.View(width, height), height)
	}

	content := top.View(dialog.Inner(width, height))
	if w, isWaiting := top.(*waiting); isWaiting && !w.failed {
		content[0] = f.spinner + " " + content[0]
	}
	below := len(f.stack) - 1
	for isModal(f.stack[below]) {
		below--
	}
	behind := theme.Fill(f.stack[below].View(width, height), height)
	return dialog.Box(behind, content, width)
}

// header says where the user is, and as whom.
func (f frame) header(width int) string {
	left := theme.Brand.Render(" atlas-access ")
	right := ""
	inv := f.inventory
	if inv != nil {
		place := inv.Org.Name
		for _, s := range f.stack {
			if scoped, ok := s.(ScopedScreen); ok {
				place += " › " + ScopeName(inv.ProjectName(scoped.ScopeID()))
			}
		}
		left += " " + theme.Bold.Render(words.Clean(place))
	}
	if f.engine != nil {
		right = theme.Faint.Render(f.credential(width - ansi.StringWidth(left) - 20))
		if f.engine.ReadOnly {
			right += " " + theme.Badge.Render(" READ-ONLY ")
		}
	}
	if f.demo {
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
func (f frame) credential(room int) string {
	client := f.engine.Reader.Client
	creds := client.Credentials()
	text := words.Clean(creds.String())
	id := creds.ClientID
	if len(text) > room && len(id) > 6 {
		text = "account …" + id[len(id)-6:]
	}
	_, host, _ := strings.Cut(client.BaseURL(), "://")
	isOtherHost := !f.demo && !hosts.Same(client.BaseURL(), api.CloudURL)
	if isOtherHost && len(text)+len(host) < room+8 {
		text += " on " + host
	}
	return ansi.Truncate(text, max(room+12, 16), "…")
}

// status is what stands above the footer: the last run, a wait for Atlas, and news.
func (f frame) status(width int) []string {
	notices := f.notices
	if f.engine != nil {
		reason, until := f.engine.Reader.Client.Paused()
		countdown := words.Countdown(reason, until, f.engine.Now())
		if countdown != "" {
			notices = append(report.Say(report.Warning, "", countdown), notices...)
		}
	}
	lines := theme.Clip(theme.Draw(notices, width), f.size.height/4)

	room := f.size.height / 3
	if f.stack.inModal() {
		room = f.size.height / 4
	}
	result := f.last.view(f.stack, f.keys, width, max(room-len(lines), 2))
	if len(result) > 0 && !f.stack.inModal() {
		result = append([]string{theme.Rule(width)}, result...)
	}
	return append(result, lines...)
}

// hints are those of the top screen, with the words for what the back key does now.
func (f frame) hints() []Hint {
	hints := f.stack.top().Hints()
	at := slices.IndexFunc(hints, func(h Hint) bool { return h.back })
	if at < 0 {
		return hints
	}
	switch f.back {
	case backDoesNothing:
		return slices.Delete(hints, at, at+1)
	case backClosesScreen:
		hints[at].Does = "back"
	case backAsksToStop:
		hints[at] = On(keymap.Back, "stop "+f.job.noun()+"…").Spare(-1)
	case backDismissesResult:
		hints[at] = On(keymap.Back, "dismiss the result").Spare(-1)
	}
	return hints
}

// rule ends the screen. It carries the screen's caption, or the work in progress.
func (f frame) rule(width int) string {
	var left, right string
	if captioned, ok := f.stack.top().(CaptionedScreen); ok {
		left, right = captioned.Caption()
	}
	if f.work != "" {
		left = f.spinner + " " + f.work
	}
	return theme.Captioned(left, right, width)
}

// fitFooter drops hints until the rest fit: the highest rank of Spare first, and among equals the later hint.
// The last hint always stays, since it leads to the help.
func fitFooter(bindings keymap.Map, hints []Hint, width int) string {
	for {
		line := drawHints(bindings, hints)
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

func drawHints(bindings keymap.Map, hints []Hint) string {
	facts := ""
	var keys []key.Binding
	for _, h := range hints {
		name := cmp.Or(h.Key, bindings.Key(h.Action))
		switch {
		case name != "":
			keys = append(keys, key.NewBinding(key.WithKeys(name), key.WithHelp(name, h.Does)))
		case h.Action == "":
			facts += theme.Cursor.Bold(true).Render(" "+h.Does+" ") + " "
		}
	}
	return facts + theme.Help().ShortHelpView(keys)
}
