package incident

import (
	"cmp"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/xslices"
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
	help := "These items stay after the offboarding, and production may depend on them. Select the items to remove too."
	if offer.LeftBehind {
		help = "The selected items form the clean-up plan."
	}
	heading := report.Say(report.Heading, "", offer.Title+offer.Where)
	r := &related{
		Model:  list.New[respond.Related](host),
		intro:  slices.Concat(heading, report.Say(report.Plain, "", help), context),
		answer: answer,
	}
	r.Locked = func(item respond.Related) string {
		if item.Strength == respond.Weak {
			return "A weak match is only listed. To remove the item, go to its own tab."
		}
		return ""
	}
	r.Remark = func(item respond.Related) []report.Line {
		return []report.Line{{LeadTone: report.Faint, Lead: "Evidence: ", Text: item.Evidence}}
	}
	r.RemarkHeight = 2

	r.Set(table.Columns("NAME", "KIND", "IN", "LINK"), xslices.Map(offer.Items, relatedRow))
	if offer.LeftBehind {
		r.ToggleAll(func(item respond.Related) bool { return item.Strength == respond.Strong })
	}
	return r
}

func relatedRow(item respond.Related) *table.Row[respond.Related] {
	target := item.Target
	place := cmp.Or(item.Project.Name, target.Of)
	row := table.NewRow(target.Key().String(), item, item.Evidence, target.Name, target.Kind.Noun(), place, string(item.Strength))

	linkTone := report.Faint
	if item.Strength == respond.Strong {
		linkTone = report.Bad
	}
	row.Tones = []report.Tone{report.Plain, report.Plain, report.Plain, linkTone}
	return row
}

func (r *related) Update(msg tea.Msg) tea.Cmd {
	return r.Route(msg, func(k shell.KeyMsg) tea.Cmd {
		switch k.Action {
		case keymap.Open:
			return r.goOnWith(r.Selected())
		case keymap.Remove:
			return r.goOnWith(r.Targets())
		default:
			return k.Pass()
		}
	})
}

func (r *related) goOnWith(rows []*table.Row[respond.Related]) tea.Cmd {
	steps := respond.StrongSteps(table.Values(rows))
	if len(rows) > 0 && len(steps) == 0 {
		return shell.Tell(r.Locked(rows[0].Value))
	}
	return shell.Do(shell.Pop, r.answer(steps))
}

func (r *related) View(width, height int) []string {
	intro := theme.Clip(theme.Draw(r.intro, width), height/3)
	return r.Under(append(intro, theme.Rule(width)), width, height)
}

func (r *related) Hints() []shell.Hint {
	goOn := "continue with none"
	_, _, selected := r.Counts()
	if selected > 0 {
		goOn = "continue"
	}
	return r.HintsWith(shell.On(keymap.SelectAll, "all strong"), shell.On(keymap.Open, goOn))
}
