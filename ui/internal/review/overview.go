package review

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// overview is the first tab: counts, the worst findings and the recent changes, each of which leads to its rows.
type overview struct {
	*scope.Scope
	screens *browse.Screens

	// These four are worked out from the inventory in counted and the findings in judged.
	tiles        []tile
	gaps         []report.Line
	completeness completeness
	findingsMark string
	counted      list.Tracker
	judged       *scope.Findings

	// links are those of the last view, by line. The cursor is on one of them.
	links       [][]link
	row, column int
}

// link is a stretch of a line that enter follows.
type link struct {
	x, y, width int
	open        tea.Cmd
}

// tile is the count of a kind, with the part of it that matters most.
type tile struct {
	title, count, part string
	sign               report.Sign
	// toPart is nil where there is no such part.
	toPart tea.Cmd
}

// Overview returns the tab.
func Overview(screens *browse.Screens, in *scope.Scope) browse.Tab {
	return &overview{Scope: in, screens: screens}
}

func (o *overview) Label() (string, string) { return "Overview", "" }

func (o *overview) TakesText() bool { return false }

// Wants leaves the keys' access lists of a large organization to the tab of findings.
func (o *overview) Wants() []access.Part {
	if o.Host.Inventory().IsSmall() {
		return auditParts(o.Scope)
	}
	return access.Everything(o.ProjectID)
}

func goTo(msg browse.GoToMsg) tea.Cmd { return shell.Send(msg) }

func (o *overview) refill() {
	v := o.Scope.View()
	if !o.counted.Changed(v.Inventory) && o.judged == o.Findings {
		return
	}
	parts := o.Wants()
	o.judged = o.Findings
	o.completeness = completenessOf(o.Scope, parts)
	o.findingsMark = o.Mark(parts)
	o.gaps = report.GapLines(auditGaps(o.Scope, parts))
	o.tiles = xslices.Map(kind.Tabs(), func(spec *kind.Spec) tile { return o.tile(v, spec) })
}

func (o *overview) tile(v report.View, spec *kind.Spec) tile {
	t := tile{title: spec.Table.Title, count: browse.Count(v, spec)}
	if spec.Roles != nil {
		owners := xslices.Filter(v.Listed(spec.Kind, v.ProjectID), func(p *kind.Principal) bool {
			return audit.Owns(v.Inventory, p, v.ProjectID)
		})
		if len(owners) > 0 {
			t.sign = report.MarkSign(audit.Owner)
			t.part = words.Count(len(owners), "owner")
			t.toPart = goTo(browse.GoToMsg{Tab: t.title, Filter: t.sign.Glyph})
		}
	}

	open := slices.IndexFunc(o.Findings.Groups, func(g audit.Group) bool { return g.Rule == audit.OpenProject })
	if spec.Kind == kind.DatabaseUser && open >= 0 {
		projects := sets.Distinct(xslices.Map(o.Findings.Groups[open].Findings, func(f audit.Finding) string { return f.Project.ID }))
		t.sign = report.LevelSign(audit.High)
		t.part = words.Count(len(projects), "open project")
		t.toPart = goTo(browse.GoToMsg{Tab: findingsTitle, Row: audit.OpenProject})
	}
	return t
}

func (o *overview) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case shell.InventoryMsg:
		o.refill()
		return o.ReadActivity()
	case shell.ClickMsg:
		o.click(msg)
	case shell.KeyMsg:
		return o.key(msg)
	}
	return nil
}

func (o *overview) click(at shell.ClickMsg) {
	for row, links := range o.links {
		for column, l := range links {
			if l.y == at.Y && at.X >= l.x && at.X < l.x+l.width {
				o.row = row
				o.column = column
			}
		}
	}
}

func (o *overview) key(k shell.KeyMsg) tea.Cmd {
	if len(o.links) == 0 {
		return k.Pass()
	}
	switch {
	case k.Distance != 0:
		o.row += k.Distance
	case k.Action == keymap.Left:
		o.column--
	case k.Action == keymap.Right:
		o.column++
	case k.Action == keymap.Open:
		return o.links[o.row][o.column].open
	default:
		return k.Pass()
	}
	o.keepCursorOnALink()
	return nil
}

func (o *overview) keepCursorOnALink() {
	o.row = clamp(o.row, 0, len(o.links)-1)
	if len(o.links) > 0 {
		o.column = clamp(o.column, 0, len(o.links[o.row])-1)
	}
}

// follow opens the principal that an event is about. If that is gone, it opens the principal that caused the event.
func (o *overview) follow(a respond.Action) tea.Cmd {
	return func() tea.Msg {
		inv := o.Host.Inventory()
		p := principalOf(inv, respond.Action{Target: a.Target, Project: a.Project})
		if p == nil {
			p = principalOf(inv, respond.Action{Actor: a.Actor})
		}
		if p == nil {
			return shell.Tell(words.Sentence(a.Story()) + " The actor and the target are no longer listed.")()
		}
		return o.screens.OpenDetails(p, o.ProjectID)()
	}
}

// principalOf returns the first principal that an action concerns, or nil.
func principalOf(inv *access.Inventory, a respond.Action) *kind.Principal {
	for _, k := range kind.WithAccess() {
		for _, p := range inv.Of(k) {
			if a.Concerns(p) {
				return p
			}
		}
	}
	return nil
}

func (o *overview) Caption() (left, right string) {
	if o.completeness == complete && lacksKeyParts(o.Scope) {
		return theme.Faint.Render("The Findings tab also checks the settings and the use of keys."), ""
	}
	return "", ""
}

func (o *overview) Hints() []shell.Hint {
	return []shell.Hint{
		shell.On(keymap.Open, "open"),
		shell.On(keymap.Offboard, "offboard"),
		shell.On(keymap.Contain, "contain"),
		shell.On(keymap.Search, "search"),
		shell.Back(),
		shell.On(keymap.Palette, "commands"),
		shell.On(keymap.Help, "help"),
	}
}
