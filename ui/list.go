package ui

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// paneFrom is the width from which a list has a detail pane.
const paneFrom = 118

// list is a table with the keys and the surroundings that every list has.
type list[T any] struct {
	table.Table[T]
	m *model
	// locked says why a row cannot be selected. Where it is nil, no row can.
	locked func(T) string
	// detail, if set, fills the pane of a wide terminal.
	detail func(T) []report.Line
	// empty stands in for rows, and below under them.
	empty string
	below []report.Line

	query  *dialog.Field
	typing bool
}

func newList[T any](m *model) *list[T] { return &list[T]{m: m, query: dialog.NewField(false)} }

func unlocked[T any](T) string { return "" }

func columns(titles ...string) []table.Column {
	all := make([]table.Column, len(titles))
	for i, title := range titles {
		all[i].Title = title
	}
	return all
}

func (l *list[T]) key(k press) bool {
	if l.typing {
		l.typeKey(k)
		return true
	}
	switch distance := l.m.distance(k.action); {
	case distance != 0:
		l.Move(distance)
	case k.action == keymap.Filter:
		l.typing = true
	case k.action == keymap.Sort:
		l.NextSort()
	case k.action == keymap.Select && l.locked != nil:
		if row := l.Current(); row != nil && l.locked(row.Value) != "" {
			l.m.tell(l.locked(row.Value))
		} else {
			l.Toggle()
		}
	case k.action == keymap.SelectAll && l.locked != nil:
		l.ToggleAll(func(value T) bool { return l.locked(value) == "" })
	case k.action == keymap.Back:
		return l.clear()
	default:
		if l.Pin(); k.action == keymap.Refresh {
			l.ClearNotes()
		}
		return false
	}
	return true
}

func (l *list[T]) typeKey(k press) {
	switch k.Type {
	case tea.KeyEnter:
		l.typing = false
	case tea.KeyEsc:
		l.typing = false
		l.setFilter("")
	case tea.KeyUp, tea.KeyDown, tea.KeyPgUp, tea.KeyPgDown:
		l.Move(l.m.distance(k.action))
	default:
		l.query.Key(k.KeyMsg)
		l.Filter(l.query.Value())
	}
}

func (l *list[T]) setFilter(text string) {
	l.query.Set(text)
	l.Filter(text)
}

// clear undoes one thing: the filter, or else the outcomes, or else the selection.
func (l *list[T]) clear() bool {
	selected := l.Selected()
	switch {
	case l.query.Value() != "":
		l.setFilter("")
	case l.ClearNotes():
		l.m.left = nil
	case len(selected) == 0:
		return false
	default:
		for _, row := range selected {
			l.Select(row, false)
		}
	}
	return true
}

func (l *list[T]) view(width, height int) []string {
	if l.detail == nil || width < paneFrom {
		return l.rows(width, height)
	}
	paneWidth := min(width/3, 60)
	lines := l.rows(width-paneWidth-3, height)
	var pane []string
	if row := l.Current(); row != nil {
		pane = theme.Clip(theme.Draw(l.detail(row.Value), paneWidth), height)
	}
	for i, text := range theme.Fill(pane, len(lines)) {
		lines[i] = theme.Fit(lines[i], width-paneWidth-3) + theme.Faint.Render(" │ ") + text
	}
	return lines
}

func (l *list[T]) rows(width, height int) []string {
	shown, all, _ := l.Counts()
	below := theme.Clip(theme.Draw(l.below, width), height/3)
	if l.typing || l.query.Value() != "" {
		count := fmt.Sprintf("  %d of %d", shown, all)
		below = append(below, theme.Accent.Render("/ ")+l.query.View(width-len(count)-2, l.typing)+theme.Faint.Render(count))
	}
	lines := l.View(width, height-len(below))
	switch {
	case all == 0:
		lines = slices.Concat([]string{""}, theme.Draw(report.Say(report.Faint, "   ", l.empty), width))
	case shown == 0:
		lines = append(lines, theme.Faint.Render("   Nothing matches."))
	}
	return append(theme.Fill(lines, height-len(below)), below...)
}

// hintsWith puts a screen's own hints among those of every list.
func (l *list[T]) hintsWith(own ...hint) []hint {
	if l.typing {
		return []hint{{"enter", "keep the filter"}, {"esc", "clear it"}}
	}
	var hints []hint
	if _, _, selected := l.Counts(); selected > 0 {
		hints = append(hints, hint{does: fmt.Sprint(selected, " selected")})
	}
	if l.locked != nil {
		hints = append(hints, l.m.hint(keymap.Select, "select"))
	}
	return slices.Concat(hints, own, []hint{l.m.hint(keymap.Filter, "filter"), l.m.hint(keymap.Back, "back"), l.m.hint(keymap.Help, "help")})
}

// titled draws a heading and a rule above a list.
func (l *list[T]) titled(title string, width, height int) []string {
	return append([]string{theme.Bold.Render(words.Clean(title)), theme.Rule(width)}, l.view(width, height-2)...)
}

// targets returns what an action applies to, and says so if that is nothing.
func (l *list[T]) targets() []*table.Row[T] {
	rows := l.Targets()
	if len(rows) == 0 {
		l.m.tell("There is no row here to do that to.")
	}
	return rows
}
