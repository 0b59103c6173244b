package browse

import (
	"fmt"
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

// browser is the tabs of one scope. It is made anew for each, so no selection outlives its scope.
type browser struct {
	host      shell.Host
	projectID string
	tabs      []Tab
	active    int
	// labels were worked out from the inventory labelled.
	labels   []string
	labelled list.Tracker
}

func (s *Screens) browse(projectID string) tea.Cmd {
	b := &browser{host: s.Host, projectID: projectID}
	for _, spec := range kind.Tabs() {
		b.tabs = append(b.tabs, s.newPrincipals(spec, projectID))
	}
	b.tabs = append(b.tabs, s.MoreTabs(projectID)...)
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
		b.labels = append(b.labels, strings.TrimSpace(fmt.Sprint(i+1, " ", title, " ", count)))
	}
}

func (b *browser) key(k shell.KeyMsg) tea.Cmd {
	number, _ := strconv.Atoi(k.String())
	switch {
	case k.Action == keymap.NextTab:
		b.active = (b.active + 1) % len(b.tabs)
	case k.Action == keymap.PrevTab:
		b.active = (b.active + len(b.tabs) - 1) % len(b.tabs)
	case len(k.Runes) == 1 && number >= 1 && number <= len(b.tabs):
		b.active = number - 1
	case len(k.Runes) == 1 && number == len(b.tabs)+1 && b.projectID != "":
		return shell.Tell("The matrix is in the scope Whole organization.")
	default:
		return b.tabs[b.active].Update(k)
	}
	b.labelled = list.Tracker{}
	return nil
}

func (b *browser) View(width, height int) []string {
	lines := []string{""}
	for i, label := range b.labels {
		text := " " + label + " "
		if i == b.active {
			text = theme.Accent.Bold(true).Render("[" + label + "]")
		}
		if ansi.StringWidth(lines[len(lines)-1]+text) > width {
			lines = append(lines, "")
		}
		lines[len(lines)-1] += text
	}
	return slices.Concat(lines, []string{theme.Rule(width)}, b.tabs[b.active].View(width, height-len(lines)-1))
}

func (b *browser) Hints() []shell.Hint { return b.tabs[b.active].Hints() }
