package ui

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// related lets the user pick among related items on the way to a plan.
type related struct {
	*list[respond.Related]
	intro []report.Line
	then  func([]plan.Step)
}

func (m *model) pickRelated(intro []report.Line, items []respond.Related, then func([]plan.Step)) *related {
	r := &related{newList[respond.Related](m), intro, then}
	r.locked = func(item respond.Related) string {
		if item.Strength == respond.Weak {
			return "A weak match is only listed. If it should go, remove it from its own tab."
		}
		return ""
	}
	var rows []*table.Row[respond.Related]
	for _, item := range items {
		rows = append(rows, table.NewRow(item.Target.Key().String(), item, item.Evidence, item.Target.Name, item.Target.Kind.Noun(), item.Project.Name, string(item.Strength)))
	}
	r.Set(columns("NAME", "KIND", "PROJECT", "LINK"), rows)
	m.push(r)
	return r
}

func (r *related) key(k press) bool {
	switch {
	case r.list.key(k):
	case k.action == keymap.Open || k.action == keymap.Remove:
		r.m.pop()
		r.then(respond.StrongSteps(values(r.Selected())))
	default:
		return false
	}
	return true
}

func (r *related) view(width, height int) []string {
	intro := theme.Clip(theme.Draw(r.intro, width), height/3)
	var evidence []string
	if row := r.Current(); row != nil {
		evidence = theme.Clip(theme.Draw(report.Say(report.Plain, "Evidence: ", row.Value.Evidence), width), 2)
	}
	return slices.Concat(intro, []string{theme.Rule(width)}, r.list.view(width, height-len(intro)-3), evidence)
}

func (r *related) hints() []hint {
	return r.hintsWith(r.m.hint(keymap.SelectAll, "all strong"), r.m.hint(keymap.Open, "see the plan"))
}
