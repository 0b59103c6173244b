package review

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// matrix is people against projects. Its table holds only the projects that fit.
type matrix struct {
	*list.Model[*kind.Principal]
	screens *browse.Screens
	scope   *scope.Scope
	// column is the project under the cursor, and first the leftmost in the table.
	column, first int
	built         layout
}

// layout is which projects the table holds, and how wide each is.
type layout struct{ first, count, cellWidth int }

const (
	nameWidth     = 28
	narrowestCell = 8
	widestCell    = 18
)

// Matrix returns the tab of the whole organization.
func Matrix(screens *browse.Screens, in *scope.Scope) browse.Tab {
	return &matrix{Model: list.New[*kind.Principal](in.Host), screens: screens, scope: in}
}

func (t *matrix) Wants() []access.Part { return access.PartsFor("", kind.User) }

func (t *matrix) Label() (string, string) { return "Matrix", "" }

// shades shows strength by density as well as by colour and by word.
var shades = [...]report.Sign{
	access.None:    {Glyph: "·", Meaning: "no role", Tone: report.Faint},
	access.Unknown: {Glyph: "?", Meaning: "unknown", Tone: report.Warning},
	access.Reads:   {Glyph: "░", Meaning: "reads", Tone: report.Good},
	access.Writes:  {Glyph: "▒", Meaning: "writes", Tone: report.Accent},
	access.Manages: {Glyph: "▓", Meaning: "manages", Tone: report.Warning},
	access.Owns:    {Glyph: "█", Meaning: "owns", Tone: report.Power},
}

func shade(s access.Strength, width int) string {
	if s < access.Reads {
		return lipgloss.PlaceHorizontal(width, lipgloss.Center, shades[s].Glyph)
	}
	return strings.Repeat(shades[s].Glyph, width-2) + " " + s.Letter()
}

func paintShade(cell string) string {
	i := slices.IndexFunc(shades[:], func(s report.Sign) bool { return strings.Contains(cell, s.Glyph) })
	return theme.Paint(shades[max(i, 0)].Tone, cell)
}

// heading breaks a project's name over two lines, after a hyphen or at a space if it can. Names tend to differ at their ends.
func heading(name string, width int) string {
	name = words.Clean(name)
	if ansi.StringWidth(name) <= width {
		return name
	}

	const separators = "-_ "
	first := ansi.Truncate(name, width, "")
	rest := name[len(first):]
	breaksInWord := !strings.ContainsAny(rest[:1], separators)
	i := strings.LastIndexAny(first, separators)
	if breaksInWord && i > 0 && ansi.StringWidth(name[i+1:]) <= width {
		first = name[:i+1]
		rest = name[i+1:]
	}

	excess := ansi.StringWidth(rest) - width
	if excess > 0 {
		rest = ansi.TruncateLeft(rest, excess+1, "…")
	}
	return first + "\n" + rest
}

// fitColumns returns how many of the projects fit beside the names, and the width of each cell.
func fitColumns(people []*kind.Principal, projects, width int) (count, cellWidth int) {
	const (
		margins = 7
		spacing = 2
	)
	longestName := len("PERSON")
	for _, p := range people {
		longestName = max(longestName, ansi.StringWidth(p.Name))
	}
	room := width - min(longestName, nameWidth) - margins

	evenShare := room/max(projects, 1) - spacing
	cellWidth = clamp(evenShare, narrowestCell, widestCell)
	count = max(room/(cellWidth+spacing), 1)
	return min(count, projects), cellWidth
}

// clamp returns the value within the bounds. If the bounds cross, the lower one wins.
func clamp(value, lowest, highest int) int { return max(min(value, highest), lowest) }

func (t *matrix) refill() {
	v := t.scope.View()
	projects := v.Projects()
	people := v.Listed(kind.User, "")
	count, cellWidth := fitColumns(people, len(projects), t.Host.Width())

	// Scroll as little as keeps the cursor's column in the table.
	t.column = clamp(t.column, 0, len(projects)-1)
	t.first = clamp(t.first, t.column-count+1, t.column)
	t.first = clamp(t.first, 0, len(projects)-count)
	t.Cell = t.column - t.first + 1

	wanted := layout{first: t.first, count: count, cellWidth: cellWidth}
	if !t.Source.Changed(v.Inventory) && t.built == wanted {
		return
	}
	t.built = wanted
	t.SetStanding(v.Inventory, t.Wants(), v.Org.Name+" has no users.")
	projects = projects[t.first : t.first+count]
	columns := table.Columns("PERSON")
	for _, project := range projects {
		columns = append(columns, table.Column{Title: heading(project.Name, cellWidth), Paint: paintShade})
	}
	t.Set(columns, xslices.Map(people, func(p *kind.Principal) *table.Row[*kind.Principal] { return t.row(v, p, projects) }))
}

func (t *matrix) row(v report.View, p *kind.Principal, projects []models.Project) *table.Row[*kind.Principal] {
	cells := []string{ansi.Truncate(words.Clean(p.Name), nameWidth, "…")}
	order := []int64{0}
	for _, project := range projects {
		strength := strengthOf(v, p, project.ID)
		cells = append(cells, shade(strength, t.built.cellWidth))
		order = append(order, -int64(strength))
	}
	row := browse.NewRow(p, cells...)
	row.Order = order
	return row
}

func strengthOf(v report.View, p *kind.Principal, projectID string) access.Strength {
	strength := access.Strongest(v.GrantsIn(p, projectID))
	if strength != access.None {
		return strength
	}
	teamsUnread := len(p.TeamIDs) > 0 && !v.Has(access.Part{Kind: kind.Team, Scope: projectID})
	if teamsUnread || !v.HasAll(kind.User) {
		return access.Unknown
	}
	return access.None
}

func (t *matrix) Update(msg tea.Msg) tea.Cmd {
	if msg == (shell.InventoryMsg{}) {
		t.refill()
	}
	return t.Route(msg, t.key)
}

// pointed returns the person and the project under the cursor. The person is nil if there is no such cell.
func (t *matrix) pointed() (*kind.Principal, models.Project) {
	projects := t.Host.Inventory().Projects()
	if t.Current() == nil || t.column >= len(projects) {
		return nil, models.Project{}
	}
	return t.Current().Value, projects[t.column]
}

func (t *matrix) key(k shell.KeyMsg) tea.Cmd {
	person, project := t.pointed()
	switch {
	case k.Action == keymap.Left:
		t.column--
	case k.Action == keymap.Right:
		t.column++
	case k.Action == keymap.Open && person != nil:
		return t.explain(person, project)
	case k.Action == keymap.Remove, k.Action == keymap.RemoveOrg, k.Action == keymap.Roles:
		return shell.Tell(t.Host.Key(keymap.Open) + " opens this person's roles. You can remove roles there.")
	default:
		return t.screens.PrincipalKey(t.Model, project.ID, k)
	}
	return nil
}

func (t *matrix) explain(p *kind.Principal, project models.Project) tea.Cmd {
	v := shell.ViewOf(t.Host, project.ID)
	routes := v.Routes(p)
	strength := strengthOf(v, p, project.ID)
	switch {
	case strength == access.None:
		routes = report.Say(report.Plain, "", "No role, team or organization role gives access to this project.")
	case len(routes) == 0:
		routes = report.Say(report.Warning, "", "The access is unknown, because some of this person's routes have not been read.")
	}
	return shell.Push(shell.NewChoice(report.Titled(p.Name+" in "+project.Name, routes),
		shell.Option{Label: "Show all of their access", Pick: func() tea.Cmd { return t.screens.OpenDetails(p, project.ID) }},
		shell.Option{Label: "Close", Pick: func() tea.Cmd { return nil }}))
}

func (t *matrix) View(width, height int) []string {
	return append(t.Model.View(width, height-1), t.describeCell(width))
}

// describeCell names the project under the cursor, and the person's roles in it.
func (t *matrix) describeCell(width int) string {
	person, project := t.pointed()
	if person == nil {
		return ""
	}
	v := t.scope.View()
	position := fmt.Sprintf(" (%d of %d)", t.column+1, len(v.Projects()))
	lead := theme.Accent.Bold(true).Render(words.Clean(project.Name)) + theme.Faint.Render(position) + ": "

	held := xslices.Map(v.GrantsIn(person, project.ID), func(g kind.Grant) string { return g.Role.Short() + " (" + g.Way() + ")" })
	roles := strings.Join(held, ", ")
	if len(held) == 0 {
		roles = shades[strengthOf(v, person, project.ID)].Meaning
	}
	return lead + table.FitList(words.Clean(roles), width-ansi.StringWidth(lead))
}

func (t *matrix) Caption() (left, right string) {
	legend := slices.Clone(shades[access.Unknown:])
	slices.Reverse(legend)
	return theme.Legend(legend), t.Position()
}

func (t *matrix) Hints() []shell.Hint {
	return t.HintsWith(shell.Hint{Key: "←→", Does: "project"}, shell.On(keymap.Open, "explain"))
}
