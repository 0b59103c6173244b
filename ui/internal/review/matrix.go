package review

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// matrix is people against projects. Its table holds only the projects that fit.
type matrix struct {
	*list.Model[*kind.Principal]
	screens       *browse.Screens
	column, first int
	built         matrixState
}

type matrixState struct {
	inv           list.Tracker
	column, width int
}

const nameWidth = 26

// Matrix returns the tab of the whole organization.
func Matrix(screens *browse.Screens) browse.Tab {
	return &matrix{Model: list.New[*kind.Principal](screens.Host), screens: screens}
}

func (t *matrix) Wants() []access.Part { return access.PartsFor("", kind.User) }

func (t *matrix) Label() (string, string) { return "Matrix", "" }

// shade is a cell, which shows its strength by letter and by density as well as by colour.
func shade(s access.Strength) string {
	return [...]string{" · ", " ? ", "░R░", "▒W▒", "▓M▓", "█O█"}[s]
}

func paintShade(cell string) string {
	for s, style := range []lipgloss.Style{theme.Faint, theme.Warning, theme.Good, theme.Accent, theme.Warning, theme.Bad} {
		if strings.Contains(cell, shade(access.Strength(s))) {
			return style.Render(cell)
		}
	}
	return cell
}

func (t *matrix) refill() {
	inv := t.Host.Inventory()
	projects := inv.Projects()
	t.column = max(min(t.column, len(projects)-1), 0)
	if !t.built.inv.Changed(inv) && t.built.column == t.column && t.built.width == t.Host.Width() {
		return
	}
	t.built.column, t.built.width = t.column, t.Host.Width()
	t.SetStanding(inv, t.Wants(), "The organization has no users.")
	// Projects are headed by name where all have room for some of theirs, and else by number.
	room := t.Host.Width() - 5 - nameWidth
	each := min(room/max(len(projects), 1)-2, 22)
	byName := each >= 9
	if !byName {
		each = max(len(strconv.Itoa(len(projects)))+1, 3)
	}
	fitting := max(room/(each+2), 1)
	t.first = max(min(t.first, t.column, len(projects)-fitting), t.column-fitting+1, 0)
	projects = projects[t.first:min(t.first+fitting, len(projects))]

	heads := table.Columns("PERSON")
	for i, project := range projects {
		mark, title := " ", strconv.Itoa(t.first+i+1)
		if byName {
			title = words.Clean(project.Name)
		}
		if excess := ansi.StringWidth(title) + 1 - each; excess > 0 {
			title = ansi.TruncateLeft(title, excess+1, "…") // Names tend to differ at their ends.
		}
		if t.first+i == t.column {
			mark = "▸"
		}
		heads = append(heads, table.Column{Title: mark + title, Paint: paintShade})
	}
	var rows []*table.Row[*kind.Principal]
	for _, p := range inv.Listed(kind.User, "") {
		cells, order := []string{ansi.Truncate(words.Clean(p.Name), nameWidth, "…")}, []int64{0}
		for _, project := range projects {
			strength := access.Strongest(inv.GrantsIn(p, project.ID))
			cell := shade(strength)
			if strength == access.None && (!inv.Has(access.Part{Kind: kind.Team, Scope: project.ID}) || !inv.HasAll(kind.User)) {
				cell = " ? "
			}
			cells, order = append(cells, cell), append(order, -int64(strength))
		}
		row := browse.NewRow(p, cells...)
		row.Order = order
		rows = append(rows, row)
	}
	t.Set(heads, rows)
}

func (t *matrix) Update(msg tea.Msg) tea.Cmd {
	if msg == (shell.InventoryMsg{}) {
		t.refill()
	}
	return t.Route(msg, t.key)
}

func (t *matrix) key(k shell.KeyMsg) tea.Cmd {
	switch k.Action {
	case keymap.Left:
		t.column--
	case keymap.Right:
		t.column++
	case keymap.Remove, keymap.RemoveOrg, keymap.Roles:
		return shell.Tell(t.Host.Key(keymap.Open) + " shows this person's grants, and they can be removed there.")
	default:
		return t.screens.PrincipalKey(t.Model, k)
	}
	return nil
}

func (t *matrix) View(width, height int) []string {
	caption := ""
	if inv, row := t.Host.Inventory(), t.Current(); row != nil && t.column < len(inv.Projects()) {
		project := inv.Projects()[t.column]
		held := words.Map(inv.GrantsIn(row.Value, project.ID), func(g kind.Grant) string { return g.Role.Short() + " (" + g.Way() + ")" })
		caption = fmt.Sprintf("%s (%d of %d): %s", project.Name, t.column+1, len(inv.Projects()), cmp.Or(words.List(held), "no role is known"))
	}
	legend := ""
	for s, meaning := range []string{access.Unknown: "reach unknown", access.Reads: "reads", access.Writes: "writes", access.Manages: "manages", access.Owns: "owns"} {
		if meaning != "" {
			legend += paintShade(shade(access.Strength(s))) + " " + meaning + "   "
		}
	}
	return slices.Concat(t.Model.View(width, height-2), theme.Paint(report.Wrap(report.Say(report.Plain, "", caption), 0), width), []string{legend})
}

func (t *matrix) Hints() []shell.Hint {
	return t.HintsWith(shell.Hint{Key: "←→", Does: "project"}, shell.On(keymap.Open, "details"))
}
