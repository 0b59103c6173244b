package ui

import (
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// findings is the audit's tab. Only opening it reads the keys' access lists.
type findings struct {
	*list[audit.Finding]
	projectID string
	from      seen
	parts     []access.Part
	count     string
}

func newFindings(m *model) *findings {
	t := &findings{list: newList[audit.Finding](m), projectID: m.projectID}
	t.detail = func(f audit.Finding) []report.Line { return report.FindingLines(f) }
	t.locked = func(f audit.Finding) string {
		if len(f.Fix) == 0 {
			return "No removal fixes this finding: it needs a change in Atlas's own settings, or a look."
		}
		return ""
	}
	return t
}

func (t *findings) wants() []access.Part { return slices.Clone(t.parts) }

func (t *findings) label() (string, string) {
	if !t.from.is(t.m.loader.shown) {
		return "Findings", ""
	}
	return "Findings", t.count
}

func (t *findings) sync() {
	v := t.m.viewOf(t.projectID)
	if !t.from.update(v.Inventory) {
		return
	}
	t.parts = access.Everything(t.projectID)
	if len(v.Missing(t.parts)) == 0 {
		t.parts = append(t.parts, audit.KeyParts(v.Inventory, t.projectID)...)
	}
	open, silenced := audit.Split(audit.Run(v.Inventory, t.projectID, t.m.Audit, v.Now))
	var mark string
	mark, t.empty, t.below = standing(v.Inventory, t.parts, "No findings.")
	if t.count = strconv.Itoa(len(open)) + mark; len(silenced) > 0 {
		t.below = append(t.below, report.Line{Tone: report.Faint, Text: strconv.Itoa(len(silenced)) + " more silenced in the config."})
	}
	rows := make([]*table.Row[audit.Finding], len(open))
	for i, f := range open {
		about := f.Subject.Name
		if f.Subject.Kind == "" || f.Subject.Kind == kind.Secret {
			about = f.About()
		}
		rows[i] = table.NewRow(f.ID+" "+f.Subject.ID, f, f.About()+"\n"+f.Evidence, string(f.Level), strings.ReplaceAll(f.Rule, "-", " "), about, f.Project.Name)
		rows[i].Order = []int64{int64(f.Level.Rank()), 0, 0, 0}
	}
	heads := columns("LEVEL", "FINDING", "ABOUT", "PROJECT")
	heads[0].Paint = func(cell string) string {
		return theme.Of(report.LevelTone(audit.Level(strings.Trim(cell, " …")))).Render(cell)
	}
	t.Set(heads, rows)
}

func (t *findings) key(k press) bool {
	switch row := t.Current(); {
	case t.list.key(k):
	case k.action == keymap.Open && row != nil:
		t.m.showPage(report.FindingLines(row.Value))
	case k.action == keymap.Remove:
		if rows := t.targets(); len(rows) == 1 && t.locked(rows[0].Value) != "" {
			t.m.tell(t.locked(rows[0].Value))
		} else {
			proposeRows(t.list, "Fix findings", rows, func(f audit.Finding) []plan.Step { return f.Fix })
		}
	case k.action == keymap.RemoveOrg || k.action == keymap.Roles:
		t.m.tell("A finding has its own fix: " + t.m.Keys.Key(keymap.Remove) + " plans it.")
	default:
		return false
	}
	return true
}

// view gives the evidence under the rows where there is no pane for it.
func (t *findings) view(width, height int) []string {
	row := t.Current()
	if row == nil || width >= paneFrom {
		return t.list.view(width, height)
	}
	caption := report.Say(report.Plain, "", row.Value.Evidence)
	if len(row.Value.Fix) > 0 {
		caption = append(caption, report.Line{Tone: report.Faint, Lead: "Fix: ", Text: row.Value.Remedy()})
	}
	return slices.Concat(t.list.view(width, height-4), []string{theme.Rule(width)}, theme.Clip(theme.Draw(caption, width), 3))
}

func (t *findings) hints() []hint {
	return t.hintsWith(t.m.hint(keymap.Remove, "fix"), t.m.hint(keymap.Open, "details"))
}
