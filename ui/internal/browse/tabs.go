package browse

import (
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

const lastDigit = 9

// browser is the tabs of one scope. It is made anew for each, so no selection outlives its scope.
type browser struct {
	host      shell.Host
	projectID string
	tabs      []Tab
	// The first numbered tabs have a digit.
	active, numbered int
	// labels were worked out from the inventory labelled.
	labels   []string
	labelled list.Tracker
}

func (s *Screens) browse(projectID string) tea.Cmd {
	b := &browser{host: s.Host, projectID: projectID}
	var later []Tab
	for _, spec := range kind.Tabs() {
		if spec.Table.Tab <= lastDigit {
			b.tabs = append(b.tabs, s.newPrincipals(spec, projectID))
		} else {
			later = append(later, s.newPrincipals(spec, projectID))
		}
	}
	b.tabs = append(b.tabs, s.MoreTabs(projectID)...)
	b.numbered, b.tabs = len(b.tabs), append(b.tabs, later...)
	return shell.Do(shell.ShowLeft(nil), shell.Push(b))
}

func (b *browser) Scope() string { return b.projectID }

// Wants puts what is on screen first.
func (b *browser) Wants() []access.Part {
	return append(b.tabs[b.active].Wants(), access.Everything(b.projectID)...)
}

func (b *browser) Update(msg tea.Msg) tea.Cmd {
	tab := b.tabs[b.active]
	if k, isKey := msg.(shell.KeyMsg); isKey && !tab.TakesText() {
		return b.key(k)
	}
	cmd := tab.Update(msg)
	if msg == (shell.InventoryMsg{}) {
		b.refill()
	}
	return cmd
}

func (b *browser) refill() {
	for _, t := range b.tabs {
		// A tab in the background would otherwise keep the rows of an old inventory in memory.
		if opened, ok := t.(*principals); ok && opened.Source != (list.Tracker{}) && !b.host.Loading() {
			opened.refill()
		}
	}
	if !b.labelled.Changed(b.host.Inventory()) {
		return
	}
	b.labels = nil
	for i, t := range b.tabs {
		title, count := t.Label()
		if i < b.numbered {
			title = string([]rune("¹²³⁴⁵⁶⁷⁸⁹")[i]) + title
		}
		if count != "" {
			title += " (" + count + ")"
		}
		b.labels = append(b.labels, title)
	}
}

func (b *browser) key(k shell.KeyMsg) tea.Cmd {
	number, _ := strconv.Atoi(k.String())
	switch {
	case k.Action == keymap.NextTab:
		b.active = (b.active + 1) % len(b.tabs)
	case k.Action == keymap.PrevTab:
		b.active = (b.active + len(b.tabs) - 1) % len(b.tabs)
	case len(k.Runes) == 1 && number >= 1 && number <= b.numbered:
		b.active = number - 1
	case len(k.Runes) == 1 && number == lastDigit:
		return shell.Tell("The matrix is in the scope Whole organization.")
	default:
		return b.tabs[b.active].Update(k)
	}
	b.labelled = list.Tracker{}
	return nil
}

func (b *browser) View(width, height int) []string {
	return slices.Concat([]string{b.bar(width), theme.Rule(width)}, b.tabs[b.active].View(width, height-2))
}

// bar draws the tabs in one line, scrolled so that the active one and the next are in it.
func (b *browser) bar(width int) string {
	if len(b.labels) == 0 {
		return ""
	}
	fits := func(from, to int) bool { return ansi.StringWidth(strings.Join(b.labels[from:to], "  "))+6 <= width }
	from, to := 0, min(b.active+2, len(b.labels))
	for from < b.active && !fits(from, to) {
		from++
	}
	for to < len(b.labels) && fits(from, to+1) {
		to++
	}
	line := ""
	if from > 0 {
		line = theme.Faint.Render("‹ ")
	}
	for i := from; i < to; i++ {
		if i == b.active {
			line += theme.Accent.Bold(true).Render("[" + b.labels[i] + "]")
		} else {
			line += " " + b.labels[i] + " "
		}
	}
	if to < len(b.labels) {
		line += theme.Faint.Render(" ›")
	}
	return line
}

func (b *browser) Hints() []shell.Hint { return b.tabs[b.active].Hints() }
