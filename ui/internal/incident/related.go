package incident

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// related lets the user pick among related items on the way to a plan.
type related struct {
	*list.Model[respond.Related]
	intro  []report.Line
	answer func([]plan.Step) tea.Cmd
}

func newRelated(host shell.Host, offer respond.Offer, context []report.Line, answer func([]plan.Step) tea.Cmd) *related {
	help := "These outlive them, and may be running production. Select any that should go too."
	if offer.LeftBehind {
		help = "The selected items form the second plan."
	}
	r := &related{list.New[respond.Related](host), slices.Concat(report.Say(report.Heading, "", offer.Title), report.Say(report.Plain, "", help), context), answer}
	r.Locked = func(item respond.Related) string {
		if item.Strength == respond.Weak {
			return "A weak match is only listed. If it should go, remove it from its own tab."
		}
		return ""
	}
	var rows []*table.Row[respond.Related]
	for _, item := range offer.Items {
		rows = append(rows, table.NewRow(item.Target.Key().String(), item, item.Evidence, item.Target.Name, item.Target.Kind.Noun(), item.Project.Name, string(item.Strength)))
	}
	r.Set(table.Columns("NAME", "KIND", "PROJECT", "LINK"), rows)
	if offer.LeftBehind {
		r.ToggleAll(func(item respond.Related) bool { return item.Strength == respond.Strong })
	}
	return r
}

func (r *related) Update(msg tea.Msg) tea.Cmd {
	return r.Route(msg, func(k shell.KeyMsg) tea.Cmd {
		if k.Action == keymap.Open || k.Action == keymap.Remove {
			return shell.Do(shell.Pop, r.answer(respond.StrongSteps(table.Values(r.Selected()))))
		}
		return k.Pass()
	})
}

func (r *related) View(width, height int) []string {
	intro := theme.Clip(theme.Draw(r.intro, width), height/3)
	var evidence []string
	if row := r.Current(); row != nil {
		evidence = theme.Clip(theme.Draw(report.Say(report.Plain, "Evidence: ", row.Value.Evidence), width), 2)
	}
	return slices.Concat(intro, []string{theme.Rule(width)}, r.Model.View(width, height-len(intro)-3), evidence)
}

func (r *related) Hints() []shell.Hint {
	return r.HintsWith(shell.On(keymap.SelectAll, "all strong"), shell.On(keymap.Open, "see the plan"))
}
