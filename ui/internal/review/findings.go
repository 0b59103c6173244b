// Package review is the tabs that judge an organization as a whole: the audit's findings, and the matrix.
package review

import (
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// findings is the audit's tab. Only opening it reads the keys' access lists.
type findings struct {
	*list.Model[audit.Finding]
	options   audit.Options
	projectID string
	parts     []access.Part
	count     string
}

// Findings returns the tab of a project or, for an empty ID, the organization.
func Findings(host shell.Host, options audit.Options, projectID string) browse.Tab {
	t := &findings{Model: list.New[audit.Finding](host), options: options, projectID: projectID}
	t.Detail = func(f audit.Finding) []report.Line { return report.FindingLines(f) }
	t.Locked = func(f audit.Finding) string {
		if len(f.Fix) == 0 {
			return "No removal fixes this finding: it needs a change in Atlas's own settings, or a look."
		}
		return ""
	}
	return t
}

func (t *findings) Wants() []access.Part { return slices.Clone(t.parts) }

func (t *findings) Label() (string, string) {
	if !t.Source.Is(t.Host.Inventory()) {
		return "Findings", ""
	}
	return "Findings", t.count
}

func (t *findings) refill() {
	v := shell.ViewOf(t.Host, t.projectID)
	if !t.Source.Changed(v.Inventory) {
		return
	}
	t.parts = access.Everything(t.projectID)
	if len(v.Missing(t.parts)) == 0 {
		t.parts = append(t.parts, audit.KeyParts(t.projectID)...)
	}
	open, silenced := audit.Split(audit.Run(v.Inventory, t.projectID, t.options, v.Now))
	t.SetStanding(v.Inventory, t.parts, "No findings.")
	t.count = strconv.Itoa(len(open)) + list.Mark(v.Inventory, t.parts)
	if len(silenced) > 0 {
		t.Below = append(t.Below, report.Line{Tone: report.Faint, Text: strconv.Itoa(len(silenced)) + " more silenced in the config."})
	}
	rows := make([]*table.Row[audit.Finding], len(open))
	for i, f := range open {
		about := f.Subject.Name
		if f.Subject.Kind == "" || f.Subject.Holder() != f.Subject {
			about = f.About()
		}
		rows[i] = table.NewRow(f.ID+" "+f.Subject.ID, f, f.About()+"\n"+f.Evidence, string(f.Level), strings.ReplaceAll(f.Rule, "-", " "), about, f.Project.Name)
		rows[i].Order = []int64{int64(f.Level.Rank()), 0, 0, 0}
	}
	heads := table.Columns("LEVEL", "FINDING", "ABOUT", "PROJECT")
	heads[0].Paint = func(cell string) string {
		return theme.Of(report.LevelTone(audit.Level(strings.Trim(cell, " …")))).Render(cell)
	}
	t.Set(heads, rows)
}

func (t *findings) Update(msg tea.Msg) tea.Cmd {
	if msg == (shell.InventoryMsg{}) {
		t.refill()
	}
	return t.Route(msg, t.key)
}

func (t *findings) key(k shell.KeyMsg) tea.Cmd {
	switch {
	case k.Action == keymap.Open && t.Current() != nil:
		return shell.Push(shell.NewPager(report.FindingLines(t.Current().Value)))
	case k.Action == keymap.Remove:
		rows := t.Targets()
		if len(rows) == 1 && t.Locked(rows[0].Value) != "" {
			return shell.Tell(t.Locked(rows[0].Value))
		}
		return t.Propose("Fix findings", rows, func(f audit.Finding) []plan.Step { return f.Fix })
	case k.Action == keymap.RemoveOrg || k.Action == keymap.Roles:
		return shell.Tell("A finding has its own fix: " + t.Host.Key(keymap.Remove) + " plans it.")
	default:
		return k.Pass()
	}
}

// View gives the evidence under the rows where there is no pane for it.
func (t *findings) View(width, height int) []string {
	row := t.Current()
	if row == nil || width >= list.PaneFrom {
		return t.Model.View(width, height)
	}
	caption := report.Say(report.Plain, "", row.Value.Evidence)
	if len(row.Value.Fix) > 0 {
		caption = append(caption, report.Line{Tone: report.Faint, Lead: "Fix: ", Text: row.Value.Remedy()})
	}
	return slices.Concat(t.Model.View(width, height-4), []string{theme.Rule(width)}, theme.Clip(theme.Draw(caption, width), 3))
}

func (t *findings) Hints() []shell.Hint {
	return t.HintsWith(shell.On(keymap.Remove, "fix"), shell.On(keymap.Open, "details"))
}
