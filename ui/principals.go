package ui

import (
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

type principalRow = table.Row[*kind.Principal]

// principalRows makes rows, and keeps those of database users: they are most of a large
// organization, and depend on nothing that arrives later.
type principalRows map[*kind.Principal]*principalRow

func (cache *principalRows) of(principals []*kind.Principal, build func(*kind.Principal) *principalRow) []*principalRow {
	rows, kept := make([]*principalRow, len(principals)), make(principalRows, len(*cache))
	for i, p := range principals {
		if rows[i] = (*cache)[p]; rows[i] == nil {
			rows[i] = build(p)
		}
		if p.Kind == kind.DatabaseUser {
			kept[p] = rows[i]
		}
	}
	*cache = kept
	return rows
}

func newPrincipalRow(p *kind.Principal, cells ...string) *principalRow {
	extra := p.Description()
	if p.Kind == kind.ServiceAccount {
		extra += "\n" + p.ID
	}
	return table.NewRow(p.Key().String(), p, extra, cells...)
}

// principals is the tab of one kind.
type principals struct {
	*list[*kind.Principal]
	spec      *kind.Spec
	projectID string
	from      seen
	cache     principalRows
}

func newPrincipals(m *model, spec *kind.Spec) *principals {
	t := &principals{list: newList[*kind.Principal](m), spec: spec, projectID: m.projectID}
	t.locked = unlocked
	t.detail = func(p *kind.Principal) []report.Line { return m.viewOf(t.projectID).Summary(p) }
	return t
}

func (t *principals) wants() []access.Part { return access.PartsFor(t.projectID, t.spec.Kind) }

func (t *principals) label() (string, string) {
	inv := t.m.loader.shown
	mark, _, _ := standing(inv, t.wants(), "")
	if n := len(inv.Listed(t.spec.Kind, t.projectID)); n > 0 || mark == "" {
		return t.spec.Table.Title, strconv.Itoa(n) + mark
	}
	return t.spec.Table.Title, mark
}

func (t *principals) sync() {
	v := t.m.viewOf(t.projectID)
	if !t.from.update(v.Inventory) {
		return
	}
	_, t.empty, t.below = standing(v.Inventory, t.wants(), "No "+strings.Replace(strings.ToLower(t.spec.Table.Title), "api", "API", 1)+" here.")
	described := t.spec.Table.Columns(t.projectID)
	ordered := slices.ContainsFunc(described, func(c kind.Column) bool { return c.Order != nil })
	t.Set(columns(words.Map(described, func(c kind.Column) string { return c.Title })...),
		t.cache.of(v.Listed(t.spec.Kind, t.projectID), func(p *kind.Principal) *principalRow {
			row := newPrincipalRow(p, words.Map(described, func(c kind.Column) string { return c.Text(v.ForKinds(), p) })...)
			for i := 0; ordered && i < len(described); i++ {
				if row.Order = append(row.Order, 0); described[i].Order != nil {
					row.Order[i] = described[i].Order(v.ForKinds(), p)
				}
			}
			return row
		}))
}

func (t *principals) key(k press) bool {
	switch of := t.spec.Kind; {
	case t.list.key(k):
	case k.action == keymap.Remove:
		t.remove(t.projectID)
	case k.action == keymap.RemoveOrg && t.projectID != "" && !of.HoldsRoles() && of != kind.Invitation:
		t.m.tell("A " + of.Noun() + " exists in one project only. " + t.m.Keys.Key(keymap.Remove) + " deletes it.")
	case k.action == keymap.RemoveOrg:
		t.remove("")
	case k.action == keymap.Roles:
		t.m.openRoles(values(t.targets()), t.projectID)
	default:
		return principalKey(t.list, k)
	}
	return true
}

// principalKey does what a key does in any list of principals.
func principalKey(l *list[*kind.Principal], k press) bool {
	switch row := l.Current(); {
	case k.action == keymap.Open && row != nil:
		l.m.openDetails(row.Value)
	case k.action == keymap.Offboard:
		return l.m.offboardPeople(values(l.Targets()))
	case k.action == keymap.Contain && row != nil:
		l.m.askWhatToContain(row.Value)
	default:
		return false
	}
	return true
}

func values[T any](rows []*table.Row[T]) []T {
	all := make([]T, len(rows))
	for i, row := range rows {
		all[i] = row.Value
	}
	return all
}

func (t *principals) remove(projectID string) {
	m, inv := t.m, t.m.loader.shown
	rows := t.targets()
	for _, p := range values(rows) {
		if err := inv.OnlyIndirectly(p, projectID, ""); err != nil {
			m.tell(words.Sentence(err.Error()))
			m.left = plan.Leftovers(inv, []plan.Step{plan.Remove(p.Ref, projectID)})
			return
		}
	}
	title := "Remove " + t.spec.Kind.Noun() + "s"
	switch of := t.spec.Kind; {
	case of == kind.Invitation:
		title = "Cancel invitations"
	case !of.HoldsRoles():
		title = "Delete " + of.Noun() + "s"
	}
	proposeRows(t.list, title, rows, func(p *kind.Principal) []plan.Step {
		if t.spec.Kind == kind.Invitation {
			return []plan.Step{plan.Cancel(p.Ref, projectID)}
		}
		return []plan.Step{plan.Remove(p.Ref, projectID)}
	})
}

func (t *principals) hints() []hint {
	m, of := t.m, t.spec.Kind
	own := []hint{m.hint(keymap.Remove, "delete")}
	switch {
	case of == kind.Invitation:
		own[0].does = "cancel"
	case of == kind.User:
		own[0].does = "remove"
	case of.HoldsRoles() && t.projectID != "":
		own[0].does = "unassign"
	}
	if of.HoldsRoles() && t.projectID != "" {
		own = append(own, m.hint(keymap.RemoveOrg, "from org"))
	}
	if of.HoldsRoles() {
		own = append(own, m.hint(keymap.Roles, "roles"))
	}
	return t.hintsWith(append(own, m.hint(keymap.Open, "details"))...)
}
