package browse

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

type principalRow = table.Row[*kind.Principal]

// principalRows makes rows, and keeps those of database users: they are most of a large
// organization, and depend on nothing that arrives later.
type principalRows map[*kind.Principal]*principalRow

func (cache *principalRows) of(principals []*kind.Principal, build func(*kind.Principal) *principalRow) []*principalRow {
	rows, kept := make([]*principalRow, len(principals)), make(principalRows, len(*cache))
	for i, p := range principals {
		rows[i] = (*cache)[p]
		if rows[i] == nil {
			rows[i] = build(p)
		}
		if p.Kind == kind.DatabaseUser {
			kept[p] = rows[i]
		}
	}
	*cache = kept
	return rows
}

// NewRow is the row of a principal, which the filter also finds by its description and ID.
func NewRow(p *kind.Principal, cells ...string) *table.Row[*kind.Principal] {
	extra := p.Description()
	if p.Kind.HoldsRoles() && p.UniqueName() != p.Name {
		extra += "\n" + p.ID
	}
	return table.NewRow(p.Key().String(), p, extra, cells...)
}

// principals is the tab of one kind.
type principals struct {
	*list.Model[*kind.Principal]
	screens   *Screens
	spec      *kind.Spec
	projectID string
	cache     principalRows
}

func (s *Screens) newPrincipals(spec *kind.Spec, projectID string) *principals {
	t := &principals{Model: list.New[*kind.Principal](s.Host), screens: s, spec: spec, projectID: projectID}
	t.Locked = list.Unlocked
	t.Detail = func(p *kind.Principal) []report.Line { return shell.ViewOf(s.Host, projectID).Summary(p) }
	return t
}

func (t *principals) Wants() []access.Part { return access.PartsFor(t.projectID, t.spec.Shown()...) }

func (t *principals) Label() (string, string) {
	inv := t.Host.Inventory()
	mark := list.Mark(inv, t.Wants())
	if own := list.Mark(inv, access.PartsFor(t.projectID, t.spec.Kind)); mark == "…" && own == "" {
		mark = "+" // The rest is read once the tab is opened.
	}
	if n := len(inv.Listed(t.spec.Kind, t.projectID)); n > 0 || mark == "" {
		return t.spec.Table.Title, strconv.Itoa(n) + mark
	}
	return t.spec.Table.Title, mark
}

func (t *principals) refill() {
	v := shell.ViewOf(t.Host, t.projectID)
	if !t.Source.Changed(v.Inventory) {
		return
	}
	t.SetStanding(v.Inventory, t.Wants(), "No "+strings.TrimPrefix(t.spec.Kind.Nouns(), "legacy ")+" here.")
	described := t.spec.Table.Columns(t.projectID)
	ordered := slices.ContainsFunc(described, func(c kind.Column) bool { return c.Order != nil })
	t.Set(table.Columns(words.Map(described, func(c kind.Column) string { return c.Title })...),
		t.cache.of(v.Listed(t.spec.Kind, t.projectID), func(p *kind.Principal) *principalRow {
			row := NewRow(p, words.Map(described, func(c kind.Column) string { return c.Text(v.ForKinds(), p) })...)
			for i := 0; ordered && i < len(described); i++ {
				row.Order = append(row.Order, 0)
				if described[i].Order != nil {
					row.Order[i] = described[i].Order(v.ForKinds(), p)
				}
			}
			return row
		}))
}

func (t *principals) Update(msg tea.Msg) tea.Cmd {
	if msg == (shell.InventoryMsg{}) {
		t.refill()
	}
	return t.Route(msg, t.key)
}

func (t *principals) key(k shell.KeyMsg) tea.Cmd {
	switch {
	case (k.Action == keymap.Remove || k.Action == keymap.RemoveOrg) && t.spec.Delete == nil:
		return readOnly(t.spec.Kind)
	case k.Action == keymap.Remove:
		return t.remove(t.projectID)
	case k.Action == keymap.RemoveOrg && t.projectID != "" && t.spec.Home == kind.InProject:
		return shell.Tell("Each " + t.spec.Noun + " exists in one project only. " + t.Host.Key(keymap.Remove) + " deletes it.")
	case k.Action == keymap.RemoveOrg:
		return t.remove("")
	case k.Action == keymap.Roles:
		return t.screens.openRoles(table.Values(t.Targets()), t.projectID)
	default:
		return t.screens.PrincipalKey(t.Model, k)
	}
}

func readOnly(k kind.Kind) tea.Cmd {
	return shell.Tell(words.Sentence(k.Nouns() + " are only shown here. Change them in Atlas"))
}

func (t *principals) remove(projectID string) tea.Cmd {
	inv, rows := t.Host.Inventory(), t.Targets()
	for _, p := range table.Values(rows) {
		if err := inv.OnlyIndirectly(p, projectID, ""); err != nil {
			return shell.Do(shell.Tell(words.Sentence(err.Error())), shell.ShowLeft(plan.Leftovers(inv, []plan.Step{plan.Remove(p.Ref, projectID)})))
		}
	}
	title, step := "Delete "+t.spec.Kind.Nouns(), plan.Remove
	switch {
	case t.spec.Kind == kind.Invitation:
		title, step = "Cancel invitations", plan.Cancel
	case t.spec.Roles != nil:
		title = "Remove " + t.spec.Noun + "s"
	}
	return t.Propose(title, rows, func(p *kind.Principal) []plan.Step { return []plan.Step{step(p.Ref, projectID)} })
}

func (t *principals) Hints() []shell.Hint {
	own := []shell.Hint{shell.On(keymap.Remove, cmp.Or(t.spec.Table.Verb, "delete"))}
	if t.spec.Delete == nil {
		own = nil
	}
	if t.spec.Roles != nil && t.projectID != "" {
		own = []shell.Hint{shell.On(keymap.Remove, cmp.Or(t.spec.Table.Verb, "unassign")), shell.On(keymap.RemoveOrg, "from org")}
	}
	if t.spec.Roles != nil {
		own = append(own, shell.On(keymap.Roles, "roles"))
	}
	return t.HintsWith(append(own, shell.On(keymap.Open, "details"))...)
}
