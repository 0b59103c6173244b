package shell

import (
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// palette finds any action by its name. Picking one does what its key does, so a change still needs its confirmation.
type palette struct {
	query    *dialog.Field
	commands table.Table[Option]
}

// actMsg does what an action's key does.
type actMsg keymap.Action

func (action actMsg) handle(m *Model) {
	k := KeyMsg{Action: keymap.Action(action)}
	k.Distance = distance(k.Action, m.size.pageRows())
	if !m.act(k) {
		m.tell("That action does not apply on this screen.")
	}
}

// paletteOptions lists the actions in the order of the help, with the screens' own before those that only move.
func paletteOptions(config Config, stack screenStack, running *job) []Option {
	var options []Option
	if running != nil && !running.stopping {
		askToStop := func() tea.Cmd { return Push(&stopQuestion{job: running}) }
		options = append(options, Option{Label: "Stop " + running.noun(), Pick: askToStop})
	}
	for _, group := range helpGroups {
		if slices.Contains(group.actions, keymap.Overview) {
			options = slices.Concat(options, config.Commands, screenOptions(stack))
		}
		options = append(options, actionOptions(config.Keys, group.actions)...)
	}
	return options
}

func actionOptions(keys keymap.Map, actions []keymap.Action) []Option {
	var options []Option
	for _, b := range keys.Bindings() {
		// The overview is among the browser's own options, with the other tabs.
		if !slices.Contains(actions, b.Action) || b.Action == keymap.Palette || b.Action == keymap.Overview {
			continue
		}
		options = append(options, Option{
			Label: strings.ToUpper(b.Help[:1]) + b.Help[1:],
			Key:   keys.Key(b.Action),
			Pick:  func() tea.Cmd { return send(actMsg(b.Action)) },
		})
	}
	return options
}

func screenOptions(stack screenStack) []Option {
	var options []Option
	for _, s := range slices.Backward(stack) {
		if commander, ok := s.(Commander); ok {
			options = append(options, commander.Commands()...)
		}
	}
	return options
}

func newPalette(commands []Option) *palette {
	p := &palette{query: dialog.NewField(false)}
	p.commands.Fuzzy = true
	columns := table.Columns("", "")
	columns[1].Paint = func(key string) string { return theme.Accent.Bold(true).Render(key) }
	var rows []*table.Row[Option]
	for i, command := range commands {
		rows = append(rows, table.NewRow(strconv.Itoa(i), command, "", command.Label, command.Key))
	}
	p.commands.Set(columns, rows)
	return p
}

func (*palette) isModal() {}

func (*palette) TakesText() bool { return true }

func (p *palette) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	switch {
	case !isKey:
	case k.Type == tea.KeyEsc:
		return Pop
	case k.Type == tea.KeyEnter && p.commands.Current() != nil:
		return Do(Pop, p.commands.Current().Value.Pick())
	case k.Type != tea.KeyRunes && k.Distance != 0:
		p.commands.Move(k.Distance)
	default:
		p.query.Key(k.KeyMsg)
		p.commands.Filter(p.query.Value())
	}
	return nil
}

func (p *palette) View(width, height int) []string {
	const tallest = 14
	height = min(height-2, tallest)
	rows := p.commands.View(width, height)
	if len(rows) == 0 {
		rows = []string{theme.Faint.Render("    No action matches.")}
	}
	prompt := theme.Accent.Render(": ") + p.query.View(width-2, true)
	rule := theme.Captioned("", theme.Faint.Render(p.commands.Position()), width)
	return append([]string{prompt, rule}, theme.Fill(rows, height)...)
}

func (p *palette) Hints() []Hint {
	return []Hint{
		{Does: "Type to find an action"},
		{Key: "↑↓", Does: "move"},
		{Key: "enter", Does: "run"},
		{Key: "esc", Does: "cancel"},
	}
}
