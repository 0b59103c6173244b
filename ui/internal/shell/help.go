package shell

import (
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/bubbles/viewport"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// helpGroups sorts the actions by task.
var helpGroups = []struct {
	title   string
	actions []keymap.Action
}{
	{title: "Take access away", actions: []keymap.Action{
		keymap.Select, keymap.SelectAll, keymap.Remove, keymap.RemoveOrg, keymap.Roles, keymap.CloseLeft,
	}},
	{title: "Incidents and undo", actions: []keymap.Action{
		keymap.Offboard, keymap.Contain, keymap.Token, keymap.History, keymap.Undo,
	}},
	{title: "Find", actions: []keymap.Action{
		keymap.Palette, keymap.Search, keymap.Roster, keymap.Filter, keymap.Sort, keymap.Refresh, keymap.Copy,
	}},
	{title: "Go", actions: []keymap.Action{
		keymap.Overview, keymap.NextTab, keymap.PrevTab, keymap.Open, keymap.Back, keymap.Help, keymap.Quit,
	}},
	{title: "Move", actions: []keymap.Action{
		keymap.Up, keymap.Down, keymap.Left, keymap.Right, keymap.Top, keymap.Bottom, keymap.PageUp, keymap.PageDown,
	}},
}

// helpPage is the keys by task, and the signs.
type helpPage struct {
	keys     keymap.Map
	viewport viewport.Model
}

func (h *helpPage) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	switch {
	case !isKey:
	case k.Action == keymap.Help:
		return Pop
	case k.Distance != 0:
		h.viewport.SetYOffset(h.viewport.YOffset + k.Distance)
	default:
		return k.Pass()
	}
	return nil
}

func (h *helpPage) block(title string, actions []keymap.Action) string {
	var keys []key.Binding
	add := func(name, does string) {
		keys = append(keys, key.NewBinding(key.WithKeys(name), key.WithHelp(name, does)))
	}
	bindings := h.keys.Bindings()
	for _, action := range actions {
		b := bindings[slices.IndexFunc(bindings, func(b keymap.Binding) bool { return b.Action == action })]
		add(strings.Join(b.Keys, ", "), b.Help)
		if action == keymap.Overview {
			add("1…9", "go to a tab")
		}
	}
	return theme.Bold.Render(title) + "\n" + theme.Help().FullHelpView([][]key.Binding{keys})
}

func signsBlock() string {
	const marksPerLine = 3
	lines := []string{
		theme.Bold.Render("Signs"),
		theme.Legend(xslices.Map(audit.Levels(), report.LevelSign)) + theme.Faint.Render(" finding"),
	}
	marks := []audit.Mark{audit.Owner, audit.Stale, audit.Pending, audit.Expiring, audit.Protected, audit.You}
	for line := range slices.Chunk(marks, marksPerLine) {
		lines = append(lines, theme.Legend(xslices.Map(line, report.MarkSign)))
	}
	lines = append(lines,
		theme.Legend([]report.Sign{{Glyph: "●", Meaning: "selected", Tone: report.Accent}}),
		"(3…) "+theme.Faint.Render("still being read"),
		"(3+) "+theme.Faint.Render("open the tab to read the rest"),
		"(3?) "+theme.Faint.Render("some could not be read"),
	)
	return strings.Join(lines, "\n")
}

func (h *helpPage) View(width, height int) []string {
	const narrowest = 39
	var blocks, rows []string
	for _, group := range helpGroups {
		blocks = append(blocks, h.block(group.title, group.actions))
	}
	columns := max(min(width/narrowest, 3), 1)
	cell := theme.Plain.Width(min(width/columns, 50))
	for row := range slices.Chunk(append(blocks, signsBlock()), columns) {
		cells := xslices.Map(row, func(block string) string { return cell.Render(block) })
		rows = append(rows, lipgloss.JoinHorizontal(lipgloss.Top, cells...))
	}
	h.viewport.Width = width
	h.viewport.Height = height - 1
	h.viewport.SetContent(strings.Join(rows, "\n\n"))
	return append([]string{theme.Rule(width)}, strings.Split(h.viewport.View(), "\n")...)
}

func (h *helpPage) Caption() (left, right string) {
	if !h.viewport.AtBottom() {
		right = theme.Accent.Render("↓ more below")
	}
	return theme.Faint.Render("Nothing changes before you confirm a plan."), right
}

func (h *helpPage) Hints() []Hint {
	return []Hint{{Key: "↑↓", Does: "scroll"}, On(keymap.Help, "close")}
}
