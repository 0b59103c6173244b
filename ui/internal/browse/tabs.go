package browse

import (
	"cmp"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

const lastDigit = 9

// browser is the tabs of one scope. It is made anew for each, so no selection outlives its scope.
type browser struct {
	*scope.Scope
	screens *Screens
	tabs    []Tab
	active  int
	// numbered is how many of the first tabs have a digit, counted from 0.
	numbered int
	bar      tabBar
	// labelled and judged are the inventory and the findings from which the bar's labels were made.
	labelled list.Tracker
	judged   *scope.Findings
}

func (s *Screens) browse(projectID string) tea.Cmd {
	in := scope.New(s.Host, s.Audit, projectID)
	b := &browser{Scope: in, screens: s, tabs: []Tab{s.Overview(in)}}
	var later []Tab
	for _, spec := range kind.Tabs() {
		if spec.Table.Tab <= lastDigit {
			b.tabs = append(b.tabs, s.newPrincipals(spec, in))
		} else {
			later = append(later, s.newPrincipals(spec, in))
		}
	}
	b.tabs = append(b.tabs, s.MoreTabs(in)...)
	b.numbered = len(b.tabs)
	b.tabs = append(b.tabs, later...)
	if projectID != "" {
		b.active = 1
	}
	return shell.Push(b)
}

func (b *browser) ScopeID() string { return b.ProjectID }

func (b *browser) Tab() shell.Screen { return b.tabs[b.active] }

func (b *browser) TakesText() bool { return b.tabs[b.active].TakesText() }

// Wants puts what is on screen first.
func (b *browser) Wants() []access.Part {
	return append(b.tabs[b.active].Wants(), access.Everything(b.ProjectID)...)
}

func (b *browser) Update(msg tea.Msg) tea.Cmd {
	tab := b.tabs[b.active]
	switch msg := msg.(type) {
	case shell.KeyMsg:
		if tab.TakesText() {
			return tab.Update(msg)
		}
		return b.key(msg)
	case shell.ClickMsg:
		if msg.Y >= barHeight {
			return tab.Update(shell.ClickMsg{X: msg.X, Y: msg.Y - barHeight})
		}
		b.show(b.bar.tabAt(msg.X))
		return nil
	case GoToMsg:
		b.show(slices.IndexFunc(b.tabs, func(t Tab) bool { return titleOf(t) == msg.Tab }))
		return shell.Do(b.tabs[b.active].Update(shell.InventoryMsg{}), b.tabs[b.active].Update(msg))
	case shell.InventoryMsg:
		cmd := shell.Do(b.Scope.Update(msg), tab.Update(msg))
		b.refill()
		return cmd
	default:
		return b.Scope.Update(msg)
	}
}

func titleOf(t Tab) string {
	title, _ := t.Label()
	return title
}

func (b *browser) show(tab int) {
	if tab >= 0 {
		b.active = tab
		b.judged = nil
	}
}

func (b *browser) refill() {
	for _, t := range b.tabs {
		// A tab in the background would otherwise keep the rows of an old inventory in memory.
		tab, ok := t.(*principals)
		wasOpened := ok && tab.Source != (list.Tracker{})
		if wasOpened && !b.Host.Loading() {
			tab.refill()
		}
	}
	if !b.labelled.Changed(b.Host.Inventory()) && b.judged == b.Findings {
		return
	}
	b.bar.labels = nil
	b.judged = b.Findings
	for i, t := range b.tabs {
		title, count := t.Label()
		if opened, ok := t.(*principals); ok {
			title = cmp.Or(opened.spec.Table.Short, title)
		}
		b.bar.labels = append(b.bar.labels, label{digit: b.digit(i), title: title, count: count})
	}
}

// digit is the key of a tab, if that is a digit.
func (b *browser) digit(tab int) string {
	if tab >= b.numbered || (tab == 0 && b.Host.Key(keymap.Overview) != "0") {
		return ""
	}
	return strconv.Itoa(tab)
}

func (b *browser) key(k shell.KeyMsg) tea.Cmd {
	number, _ := strconv.Atoi(k.String())
	switch {
	case k.Action == keymap.Overview:
		b.show(0)
	case k.Action == keymap.Roster:
		return b.screens.Roster(b.Scope, b.goTo)
	case k.Action == keymap.NextTab:
		b.show((b.active + 1) % len(b.tabs))
	case k.Action == keymap.PrevTab:
		b.show((b.active + len(b.tabs) - 1) % len(b.tabs))
	case len(k.Runes) == 1 && number >= 1 && number < b.numbered:
		b.show(number)
	case len(k.Runes) == 1 && number == lastDigit:
		return shell.Tell("To see the matrix, open the whole organization.")
	default:
		return b.tabs[b.active].Update(k)
	}
	return nil
}

func (b *browser) goTo(msg GoToMsg) tea.Cmd { return shell.ReturnTo(b, shell.Send(msg)) }

func (b *browser) Commands() []shell.Option {
	options := []shell.Option{{Label: "Export every grant to a file", Pick: func() tea.Cmd { return b.screens.Export(b.Scope) }}}
	if commander, ok := b.tabs[b.active].(shell.Commander); ok {
		options = append(options, commander.Commands()...)
	}
	for i, t := range b.tabs {
		option := shell.Option{
			Label: "Go to " + titleOf(t),
			Key:   b.digit(i),
			Pick:  func() tea.Cmd { return b.goTo(GoToMsg{Tab: titleOf(t)}) },
		}
		if i == 0 {
			option.Key = b.Host.Key(keymap.Overview)
		}
		options = append(options, option)
	}
	return options
}

func (b *browser) View(width, height int) []string {
	return append(b.bar.view(b.active, width), b.tabs[b.active].View(width, height-barHeight)...)
}

func (b *browser) Caption() (left, right string) { return b.tabs[b.active].Caption() }

func (b *browser) Hints() []shell.Hint { return b.tabs[b.active].Hints() }
