// Package list is a table with the keys, the filter and the detail pane that every list of the console has.
package list

import (
	"cmp"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// Model is a list of values.
type Model[T any] struct {
	table.Table[T]
	Host shell.Host
	// Source is the inventory that the rows were made from.
	Source Tracker
	// Locked says why a row cannot be selected, or returns "" if it can be. If Locked is nil, no row can be selected.
	Locked func(T) string
	// Detail, if set, fills the pane of a wide terminal.
	Detail func(T) []report.Line
	// Remark, if set, is shown under the rows where there is no pane.
	Remark func(T) []report.Line
	// RemarkHeight is the number of lines that are kept for Remark.
	RemarkHeight int
	// Names, if set, gives what to copy: a name and an ID. Otherwise that is the first cell.
	Names func(T) (name, id string)
	// Empty is shown if there are no rows. Below is always shown under the rows.
	Empty string
	Below []report.Line
	// Typing means that the keys go to the filter.
	Typing bool

	query *dialog.Field
	// above is the number of lines over the table, and beside the column at which the pane starts, in the last view.
	above, beside int
	// copied means that the last key copied names.
	copied bool
}

// New returns an empty list.
func New[T any](host shell.Host) *Model[T] {
	return &Model[T]{Host: host, query: dialog.NewField(false)}
}

// TakesText reports whether the filter is being typed.
func (l *Model[T]) TakesText() bool { return l.Typing }

// IsFiltered reports whether the filter has any text.
func (l *Model[T]) IsFiltered() bool { return l.query.Value() != "" }

// Unlocked lets every row be selected.
func Unlocked[T any](T) string { return "" }

// Route gives a key to the list, and to the screen's own keys if the list has no use for it. It ignores other messages.
func (l *Model[T]) Route(msg tea.Msg, own func(shell.KeyMsg) tea.Cmd) tea.Cmd {
	if click, isClick := msg.(shell.ClickMsg); isClick && click.X < l.beside {
		l.Click(click.Y - l.above)
	}
	k, isKey := msg.(shell.KeyMsg)
	if !isKey {
		return nil
	}
	if k.Action != keymap.Copy {
		l.copied = false
	}

	switch {
	case l.Typing:
		l.typeKey(k)
	case k.Distance != 0:
		l.Move(k.Distance)
	case k.Action == keymap.Filter:
		l.Typing = true
	case k.Action == keymap.Sort:
		l.NextSort()
	case k.Action == keymap.Select && l.Locked != nil:
		return l.selectAndMoveOn()
	case k.Action == keymap.SelectAll && l.Locked != nil:
		l.ToggleAll(l.selectable)
	case k.Action == keymap.Copy && len(l.Chosen()) > 0:
		return l.copy(l.Chosen())
	case k.Action == keymap.Back:
		effect := l.backEffect()
		if effect == backPassesOn {
			return own(k)
		}
		return l.goBack(effect)
	default:
		l.Pin()
		if k.Action == keymap.Refresh {
			l.ClearNotes(false)
		}
		return own(k)
	}
	return nil
}

func (l *Model[T]) selectable(value T) bool { return l.Locked(value) == "" }

func (l *Model[T]) selectAndMoveOn() tea.Cmd {
	rows := l.Pointed()
	if len(rows) > 0 && !slices.ContainsFunc(table.Values(rows), l.selectable) {
		return shell.Tell(l.Locked(rows[0].Value))
	}
	l.Toggle(rows, l.selectable)

	// From a heading, the cursor moves past the rows of its group.
	from := l.Current()
	l.Move(1)
	for range rows {
		at := l.Current()
		if at == nil || at.Under == nil || at.Under != from {
			break
		}
		l.Move(1)
	}
	return nil
}

// Chosen returns the selection, or else the row under the cursor. Unlike Targets, it returns a heading and not its rows.
func (l *Model[T]) Chosen() []*table.Row[T] {
	_, _, selected := l.Counts()
	if selected > 0 {
		return l.Selected()
	}
	row := l.Current()
	if row != nil {
		return []*table.Row[T]{row}
	}
	return nil
}

// OpenOne opens the chosen row. Of several selected rows, it takes the one under the cursor.
func (l *Model[T]) OpenOne(open func(T) tea.Cmd) tea.Cmd {
	rows := l.Chosen()
	switch {
	case len(rows) == 0:
		return NoRow()
	case len(rows) == 1:
		return open(rows[0].Value)
	case slices.Contains(rows, l.Current()):
		return open(l.Current().Value)
	default:
		return shell.Tell(fmt.Sprintf("%d rows are selected. To see details, put the cursor on a selected row.", len(rows)))
	}
}

func (l *Model[T]) copy(rows []*table.Row[T]) tea.Cmd {
	var names, ids []string
	for _, row := range rows {
		name := row.Name()
		id := ""
		if l.Names != nil {
			name, id = l.Names(row.Value)
		}
		names = append(names, name)
		ids = append(ids, cmp.Or(id, name))
	}
	names = sets.Distinct(names)
	ids = sets.Distinct(ids)
	switch {
	case l.copied:
		l.copied = false
		return shell.Copy(ids, "")
	case slices.Equal(ids, names):
		return shell.Copy(names, "")
	default:
		l.copied = true
		return shell.Copy(names, " "+l.Host.Key(keymap.Copy)+" again copies the ID.")
	}
}

func (l *Model[T]) typeKey(k shell.KeyMsg) {
	switch k.Type {
	case tea.KeyEnter:
		l.Typing = false
	case tea.KeyEsc:
		l.Typing = false
		l.SetFilter("")
	case tea.KeyUp, tea.KeyDown, tea.KeyPgUp, tea.KeyPgDown:
		l.Move(k.Distance)
	default:
		l.query.Key(k.KeyMsg)
		l.Filter(l.query.Value())
	}
}

// SetFilter replaces the filter's text.
func (l *Model[T]) SetFilter(text string) {
	l.query.Set(text)
	l.Filter(text)
}

// HintsWith puts a screen's own hints among those of every list.
func (l *Model[T]) HintsWith(own ...shell.Hint) []shell.Hint {
	if l.Typing {
		return []shell.Hint{{Key: "enter", Does: "keep the filter"}, {Key: "esc", Does: "clear it"}}
	}
	var hints []shell.Hint
	_, _, selected := l.Counts()
	if selected > 0 {
		hints = append(hints, shell.Hint{Does: fmt.Sprint(selected, " selected")})
	}
	if l.Locked != nil {
		hints = append(hints, shell.On(keymap.Select, "select"))
	}
	back := shell.Back().Spare(5)
	effect := l.backEffect()
	if effect != backPassesOn {
		back = shell.On(keymap.Back, backHints[effect]).Spare(1)
	}
	if effect == backClearsFilter && l.Host.Working() {
		// The way to stop a run must be on the screen, however narrow that is.
		back = shell.On(keymap.Back, "clear the filter, then stop…").Spare(-1)
	}
	return slices.Concat(hints, own, []shell.Hint{
		shell.On(keymap.Filter, "filter").Spare(2),
		back,
		shell.On(keymap.Palette, "commands").Spare(1),
		shell.On(keymap.Help, "help"),
	})
}

// NoRow is what an action says where it has nothing to apply to.
func NoRow() tea.Cmd { return shell.Tell("There is no row here for that action.") }
