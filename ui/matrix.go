package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// matrix is people against projects. Its table holds only the projects that fit.
type matrix struct {
	*list[*kind.Principal]
	column, first int
	built         matrixState
}

type matrixState struct {
	inv           seen
	column, width int
}

const nameWidth = 26

func newMatrix(m *model) *matrix { return &matrix{list: newList[*kind.Principal](m)} }

func (t *matrix) wants() []access.Part { return access.PartsFor("", kind.User) }

func (t *matrix) label() (string, string) { return "Matrix", "" }

// shade is a cell, which shows its strength by letter and by density as well as by colour.
func shade(s access.Strength) string {
	return [...]string{" · ", "░R░", "▒W▒", "▓M▓", "█O█"}[s]
}

func paintShade(cell string) string {
	for s, style := range []lipgloss.Style{theme.Faint, theme.Good, theme.Accent, theme.Warning, theme.Bad} {
		if strings.Contains(cell, shade(access.Strength(s))) {
			return style.Render(cell)
		}
	}
	return cell
}

func (t *matrix) sync() {
	inv := t.m.loader.shown
	projects := inv.Projects()
	t.column = max(min(t.column, len(projects)-1), 0)
	if !t.built.inv.update(inv) && t.built.column == t.column && t.built.width == t.m.width {
		return
	}
	t.built.column, t.built.width = t.column, t.m.width
	_, t.empty, t.below = standing(inv, t.wants(), "The organization has no users.")
	// Projects are headed by name where all have room for some of theirs, and else by number.
	room := t.m.width - 5 - nameWidth
	each := min(room/max(len(projects), 1)-2, 22)
	byName := each >= 9
	if !byName {
		each = max(len(strconv.Itoa(len(projects)))+1, 3)
	}
	fitting := max(room/(each+2), 1)
	t.first = max(min(t.first, t.column, len(projects)-fitting), t.column-fitting+1, 0)
	projects = projects[t.first:min(t.first+fitting, len(projects))]

	heads := columns("PERSON")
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
	var rows []*principalRow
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
		row := newPrincipalRow(p, cells...)
		row.Order, rows = order, append(rows, row)
	}
	t.Set(heads, rows)
}

func (t *matrix) key(k press) bool {
	switch {
	case t.list.key(k):
	case k.action == keymap.Left:
		t.column--
	case k.action == keymap.Right:
		t.column++
	case k.action == keymap.Remove || k.action == keymap.RemoveOrg || k.action == keymap.Roles:
		t.m.tell(t.m.Keys.Key(keymap.Open) + " shows this person's grants, and they can be removed there.")
	default:
		return principalKey(t.list, k)
	}
	return true
}

func (t *matrix) view(width, height int) []string {
	caption := ""
	if inv, row := t.m.loader.shown, t.Current(); row != nil && t.column < len(inv.Projects()) {
		project := inv.Projects()[t.column]
		held := words.Map(inv.GrantsIn(row.Value, project.ID), func(g kind.Grant) string { return g.Role.Short() + " (" + g.Way() + ")" })
		caption = fmt.Sprintf("%s (%d of %d): %s", project.Name, t.column+1, len(inv.Projects()), cmp.Or(words.List(held), "no role is known"))
	}
	legend := ""
	for s, meaning := range []string{access.Reads: "reads", access.Writes: "writes", access.Manages: "manages", access.Owns: "owns"} {
		if meaning != "" {
			legend += paintShade(shade(access.Strength(s))) + " " + meaning + "   "
		}
	}
	return slices.Concat(t.list.view(width, height-2), theme.Paint(report.Wrap(report.Say(report.Plain, "", caption), 0), width), []string{legend})
}

func (t *matrix) hints() []hint {
	return t.hintsWith(hint{"←→", "project"}, t.m.hint(keymap.Open, "details"))
}
