// Package list is a table with the keys, the filter and the detail pane that every list of the console has.
package list

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// PaneFrom is the width from which a list has a detail pane.
const PaneFrom = 118

// Model is a list of values.
type Model[T any] struct {
	table.Table[T]
	Host shell.Host
	// Source is the inventory that the rows were made from.
	Source Tracker
	// Locked says why a row cannot be selected. Where it is nil, no row can.
	Locked func(T) string
	// Detail, if set, fills the pane of a wide terminal.
	Detail func(T) []report.Line
	// Empty stands in for rows, and Below under them.
	Empty string
	Below []report.Line
	// Typing means that the keys go to the filter.
	Typing bool

	query *dialog.Field
}

// New returns an empty list.
func New[T any](host shell.Host) *Model[T] {
	return &Model[T]{Host: host, query: dialog.NewField(false)}
}

// TakesText reports whether the filter is being typed.
func (l *Model[T]) TakesText() bool { return l.Typing }

// Unlocked lets every row be selected.
func Unlocked[T any](T) string { return "" }

// Route gives a key to the list, and to the screen's own keys if the list has no use for it. It ignores other messages.
func (l *Model[T]) Route(msg tea.Msg, own func(shell.KeyMsg) tea.Cmd) tea.Cmd {
	k, isKey := msg.(shell.KeyMsg)
	switch {
	case !isKey:
	case l.Typing:
		l.typeKey(k)
	case k.Distance != 0:
		l.Move(k.Distance)
	case k.Action == keymap.Filter:
		l.Typing = true
	case k.Action == keymap.Sort:
		l.NextSort()
	case k.Action == keymap.Select && l.Locked != nil:
		if row := l.Current(); row != nil && l.Locked(row.Value) != "" {
			return shell.Tell(l.Locked(row.Value))
		}
		l.Toggle()
	case k.Action == keymap.SelectAll && l.Locked != nil:
		l.ToggleAll(func(value T) bool { return l.Locked(value) == "" })
	case k.Action == keymap.Back:
		return l.back(k, own)
	default:
		l.Pin()
		if k.Action == keymap.Refresh {
			l.ClearNotes()
		}
		return own(k)
	}
	return nil
}

// back undoes one thing: the filter, or else the outcomes, or else the selection.
func (l *Model[T]) back(k shell.KeyMsg, own func(shell.KeyMsg) tea.Cmd) tea.Cmd {
	selected := l.Selected()
	switch {
	case l.query.Value() != "":
		l.setFilter("")
	case l.ClearNotes():
		return shell.ShowLeft(nil)
	case len(selected) == 0:
		return own(k)
	default:
		for _, row := range selected {
			l.Select(row, false)
		}
	}
	return nil
}

func (l *Model[T]) typeKey(k shell.KeyMsg) {
	switch k.Type {
	case tea.KeyEnter:
		l.Typing = false
	case tea.KeyEsc:
		l.Typing = false
		l.setFilter("")
	case tea.KeyUp, tea.KeyDown, tea.KeyPgUp, tea.KeyPgDown:
		l.Move(k.Distance)
	default:
		l.query.Key(k.KeyMsg)
		l.Filter(l.query.Value())
	}
}

func (l *Model[T]) setFilter(text string) {
	l.query.Set(text)
	l.Filter(text)
}

// View draws the rows and, where there is room, the pane.
func (l *Model[T]) View(width, height int) []string {
	if l.Detail == nil || width < PaneFrom {
		return l.rows(width, height)
	}
	paneWidth := min(width/3, 60)
	lines := l.rows(width-paneWidth-3, height)
	var pane []string
	if row := l.Current(); row != nil {
		pane = theme.Clip(theme.Draw(l.Detail(row.Value), paneWidth), height)
	}
	for i, text := range theme.Fill(pane, len(lines)) {
		lines[i] = theme.Fit(lines[i], width-paneWidth-3) + theme.Faint.Render(" │ ") + text
	}
	return lines
}

func (l *Model[T]) rows(width, height int) []string {
	shown, all, _ := l.Counts()
	below := theme.Clip(theme.Draw(l.Below, width), height/3)
	if l.Typing || l.query.Value() != "" {
		count := fmt.Sprintf("  %d of %d", shown, all)
		below = append(below, theme.Accent.Render("/ ")+l.query.View(width-len(count)-2, l.Typing)+theme.Faint.Render(count))
	}
	lines := l.Table.View(width, height-len(below))
	switch {
	case all == 0:
		lines = slices.Concat([]string{""}, theme.Draw(report.Say(report.Faint, "   ", l.Empty), width))
	case shown == 0:
		lines = append(lines, theme.Faint.Render("   Nothing matches."))
	}
	return append(theme.Fill(lines, height-len(below)), below...)
}

// HintsWith puts a screen's own hints among those of every list.
func (l *Model[T]) HintsWith(own ...shell.Hint) []shell.Hint {
	if l.Typing {
		return []shell.Hint{{Key: "enter", Does: "keep the filter"}, {Key: "esc", Does: "clear it"}}
	}
	var hints []shell.Hint
	if _, _, selected := l.Counts(); selected > 0 {
		hints = append(hints, shell.Hint{Does: fmt.Sprint(selected, " selected")})
	}
	if l.Locked != nil {
		hints = append(hints, shell.On(keymap.Select, "select"))
	}
	return slices.Concat(hints, own, []shell.Hint{shell.On(keymap.Filter, "filter"), shell.On(keymap.Back, "back"), shell.On(keymap.Help, "help")})
}

// Titled draws a heading and a rule above a list.
func (l *Model[T]) Titled(title string, width, height int) []string {
	return append([]string{theme.Bold.Render(words.Clean(title)), theme.Rule(width)}, l.View(width, height-2)...)
}

// NoRow is what an action says where it has nothing to apply to.
func NoRow() tea.Cmd { return shell.Tell("There is no row here to do that to.") }
