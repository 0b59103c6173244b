// Package review is the tabs that judge a project or an organization as a whole: the overview, the findings and the matrix.
package review

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

const findingsTitle = "Findings"

// manyFindings is the number from which groups start folded.
const manyFindings = 50

// previewedFindings is how many findings the detail of a group's heading shows.
const previewedFindings = 12

// entry is a finding or, without one, the heading of its group.
type entry struct {
	group   *audit.Group
	finding *audit.Finding
}

// findings is the audit's tab. In a large organization, only opening it reads the keys' access lists.
type findings struct {
	*list.Model[entry]
	scope *scope.Scope
	// shown is what the rows were made from.
	shown *scope.Findings
	// seen has the rules whose groups were folded or unfolded once. They are not folded again automatically.
	seen  map[string]bool
	parts []access.Part
	// above names the roster, if there is one.
	above []report.Line
	// awaited is the rule to go to once it has findings, unless a key comes first.
	awaited string
}

// Findings returns the tab.
func Findings(in *scope.Scope) browse.Tab {
	t := &findings{Model: list.New[entry](in.Host), scope: in, seen: map[string]bool{}}
	t.Detail = entry.lines
	t.Remark = entry.remark
	t.RemarkHeight = 3
	t.Flag = func(e entry) report.Sign { return report.LevelSign(e.finding.Level) }
	t.Names = func(e entry) (string, string) {
		if e.finding == nil {
			return e.group.Rule, ""
		}
		return cmp.Or(e.finding.Subject.Name, e.finding.ID), e.finding.ID
	}
	t.Locked = func(e entry) string {
		if !e.hasFix() {
			return noFixText
		}
		return ""
	}
	return t
}

const noFixText = "No removal fixes this finding. Review it, and make any change in Atlas."

func (e entry) hasFix() bool { return len(e.finding.Fix) > 0 }

func (e entry) lines() []report.Line {
	rule := []report.Line{
		{Tone: report.Heading, Text: report.GroupHeading(*e.group)},
		{Tone: report.Faint, Text: e.group.Reason},
	}
	if e.finding != nil {
		return report.Sections(rule, report.FindingLines(*e.finding))
	}
	first := e.group.Findings[:min(len(e.group.Findings), previewedFindings)]
	return report.Sections(rule, report.FindingLines(first...))
}

func (e entry) remark() []report.Line {
	if e.finding == nil {
		return nil
	}
	lines := report.Say(report.Plain, "", e.finding.Evidence)
	if e.hasFix() {
		lines = append(lines, report.Line{LeadTone: report.Good, Lead: "Fix: ", Text: e.finding.Remedy()})
	}
	return lines
}

func (t *findings) Wants() []access.Part { return slices.Clone(t.parts) }

func (t *findings) Label() (string, string) {
	parts := access.Everything(t.scope.ProjectID)
	count := len(t.scope.Findings.Open)
	mark := t.scope.Mark(parts)
	state := completenessOf(t.scope, parts)
	switch {
	case state == stillReading && count == 0:
		return findingsTitle, mark
	case state == complete && lacksKeyParts(t.scope):
		return findingsTitle, strconv.Itoa(count) + "+"
	default:
		return findingsTitle, strconv.Itoa(count) + mark
	}
}

func (t *findings) refill() {
	inv := t.Host.Inventory()
	found := t.scope.Findings
	if !t.Source.Changed(inv) && t.shown == found {
		return
	}

	t.parts = auditParts(t.scope)
	t.above = rosterLines(t.scope)
	t.SetStanding(inv, t.parts, "No findings in "+t.scope.Name()+".")
	// As in the audit command, what the credential's role is not meant to read is "not checked", and no failure.
	t.Below = report.GapLines(auditGaps(t.scope, t.parts))
	if !found.Of.Is(inv) {
		t.Empty = "Reading…"
	}
	if found.Silenced > 0 {
		t.Below = append(t.Below, report.Line{Tone: report.Faint, Text: strconv.Itoa(found.Silenced) + " more silenced in the config."})
	}
	if t.shown != found {
		t.setRows(found)
	}
}

func (t *findings) setRows(found *scope.Findings) {
	t.shown = found
	var rows []*table.Row[entry]
	var fresh []string
	for i := range found.Groups {
		rows = append(rows, groupRows(&found.Groups[i])...)
		rule := found.Groups[i].Rule
		if !t.seen[rule] && len(found.Open) >= manyFindings {
			t.seen[rule] = true
			fresh = append(fresh, rule)
		}
	}
	t.Set(table.Columns("ABOUT", "KIND", "PROJECT"), rows)
	t.Fold(true, fresh...)
	t.open(t.awaited)
}

// open unfolds a rule's group under the cursor.
func (t *findings) open(rule string) {
	t.awaited = rule
	if t.GoTo(rule) {
		t.awaited = ""
		t.fold(rule, false)
		t.ScrollToCursor()
	}
}

func groupRows(g *audit.Group) []*table.Row[entry] {
	title := fmt.Sprintf("%-6s  %s", g.Level(), report.GroupHeading(*g))
	heading := table.NewHeading(g.Rule, entry{group: g}, report.LevelSign(g.Level()).Tone, title, g.Reason)
	rows := []*table.Row[entry]{heading}
	for i, f := range g.Findings {
		about := cmp.Or(f.Subject.FullName(), f.About())
		extra := strings.Join([]string{g.Title, g.Rule, report.LevelSign(f.Level).String(), f.Evidence}, "\n")
		value := entry{group: g, finding: &g.Findings[i]}
		row := table.NewRow(f.ID+" "+f.Subject.ID, value, extra, about, f.Subject.Kind.Noun(), f.Project.Name)
		row.Under = heading
		row.Tones = []report.Tone{1: report.Faint, 2: report.Plain}
		rows = append(rows, row)
	}
	return rows
}

func (t *findings) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case shell.InventoryMsg:
		t.refill()
	case browse.GoToMsg:
		t.SetFilter(msg.Filter)
		t.open(msg.Row)
	case shell.KeyMsg, shell.ClickMsg:
		t.awaited = ""
	}
	return t.Route(msg, t.key)
}

func (t *findings) fold(rule string, hide bool) {
	t.seen[rule] = true
	t.Fold(hide, rule)
}

func (t *findings) key(k shell.KeyMsg) tea.Cmd {
	row := t.Current()
	switch {
	case k.Action == keymap.Remove:
		return t.fix(t.Targets())
	case k.Action == keymap.RemoveOrg || k.Action == keymap.Roles:
		return shell.Tell("A finding has its own fix: " + t.Host.Key(keymap.Remove) + " plans the fix.")
	case row == nil:
		return k.Pass()
	case k.Action == keymap.Left || k.Action == keymap.Right:
		t.fold(row.Value.group.Rule, k.Action == keymap.Left)
	case k.Action == keymap.Open && row.IsHeading():
		t.fold(row.ID, !t.Folded(row.ID))
	case k.Action == keymap.Open:
		return t.OpenOne(func(e entry) tea.Cmd { return shell.Push(shell.NewPager(e.lines())) })
	default:
		return k.Pass()
	}
	return nil
}

func (t *findings) fix(rows []*table.Row[entry]) tea.Cmd {
	fixable := xslices.Filter(rows, func(row *table.Row[entry]) bool { return row.Value.hasFix() })
	if len(rows) > 0 && len(fixable) == 0 {
		return shell.Tell(noFixText)
	}

	var draft plan.Request
	usesRoster := slices.ContainsFunc(fixable, func(row *table.Row[entry]) bool { return row.Value.finding.ByRoster() })
	if usesRoster && rosterDoubt(t.scope) != "" {
		draft.Warnings = []string{"These removals come from a roster that is probably wrong."}
	}
	return t.Propose(draft, fixable, func(e entry) []plan.Step { return e.finding.Fix })
}

func (t *findings) View(width, height int) []string {
	return t.Under(theme.Clip(theme.Draw(t.above, width), height/4), width, height)
}

func (t *findings) Hints() []shell.Hint {
	return t.HintsWith(
		shell.On(keymap.Remove, "fix"),
		shell.Hint{Key: "←→", Does: "fold"},
		shell.On(keymap.Roster, "roster"),
		shell.On(keymap.Open, "details").Spare(4),
	)
}
