package shell

import (
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// Option is something to pick, and what picking it does.
type Option struct {
	Label string
	Pick  func() tea.Cmd
	// Key, if set, names the key that does the same without the palette.
	Key string
}

// choice offers options. Picking one changes nothing by itself: a confirmation follows.
type choice struct {
	intro   []report.Line
	options table.Table[Option]
}

// NewChoice returns a dialog of options.
func NewChoice(intro []report.Line, options ...Option) Screen {
	c := &choice{intro: intro}
	var rows []*table.Row[Option]
	for i, option := range options {
		rows = append(rows, table.NewRow(strconv.Itoa(i), option, "", option.Label))
	}
	c.options.Set(table.Columns(""), rows)
	return c
}

func (*choice) isModal() {}

func (c *choice) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	switch {
	case k.Action == keymap.Back:
		return Pop
	case k.Action == keymap.Open:
		return Do(Pop, c.options.Current().Value.Pick())
	case isKey:
		c.options.Move(k.Distance)
	}
	return nil
}

func (c *choice) View(width, height int) []string {
	_, count, _ := c.options.Counts()
	intro := theme.Clip(theme.Draw(c.intro, width), height-1-min(count, height/2))
	return slices.Concat(intro, []string{""}, c.options.View(width, height-len(intro)-1))
}

func (c *choice) Hints() []Hint {
	return []Hint{{Key: "↑↓", Does: "move"}, On(keymap.Open, "choose"), On(keymap.Back, "cancel")}
}
