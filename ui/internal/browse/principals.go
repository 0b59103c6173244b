package browse

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// principals is the tab of one kind.
type principals struct {
	*list.Model[*kind.Principal]
	screens   *Screens
	spec      *kind.Spec
	scope     *scope.Scope
	projectID string
	columns   []kind.Column
	cache     rowCache
}

func (s *Screens) newPrincipals(spec *kind.Spec, in *scope.Scope) *principals {
	t := &principals{
		Model:     list.New[*kind.Principal](s.Host),
		screens:   s,
		spec:      spec,
		scope:     in,
		projectID: in.ProjectID,
		columns:   spec.Table.Columns(in.ProjectID),
	}
	t.Locked = list.Unlocked
	t.Names = namesOf
	t.Detail = pane{in}.lines
	t.Remark = pane{in}.worstFinding
	t.RemarkHeight = 2
	t.Flag = func(p *kind.Principal) report.Sign {
		found := in.Findings.About(p)
		if len(found) > 0 {
			return report.LevelSign(found[0].Level)
		}
		return report.Sign{}
	}

	sortColumn := slices.IndexFunc(t.columns, func(c kind.Column) bool { return c.Shows == kind.ItsProject })
	if sortColumn < 0 {
		sortColumn = 0
	}
	t.SortBy(sortColumn)
	return t
}

func (t *principals) Wants() []access.Part { return access.PartsFor(t.projectID, t.spec.Shown()...) }

func (t *principals) Label() (string, string) {
	return t.spec.Table.Title, Count(t.scope.View(), t.spec)
}

// Count is the number of rows in a kind's tab, with a mark if that is not all.
func Count(v report.View, spec *kind.Spec) string {
	shown := list.CompletenessOf(v.Inventory, access.PartsFor(v.ProjectID, spec.Shown()...))
	mark := shown.Mark()
	if shown == list.StillReading && list.CompletenessOf(v.Inventory, access.PartsFor(v.ProjectID, spec.Kind)) == list.Complete {
		mark = "+" // The rest is read once the tab is opened.
	}
	n := len(v.Listed(spec.Kind, v.ProjectID))
	if n == 0 && shown != list.Complete {
		return mark
	}
	return strconv.Itoa(n) + mark
}

func (t *principals) refill() {
	v := shell.ViewOf(t.Host, t.projectID)
	if !t.Source.Changed(v.Inventory) {
		return
	}
	t.SetStanding(v.Inventory, t.Wants(), t.whyEmpty(v))
	columns := xslices.Map(t.columns, func(c kind.Column) table.Column {
		isList := c.Shows == kind.Roles || c.Shows == kind.Items
		return table.Column{Title: c.Title, List: isList, Shorten: abbreviations[c.Shows]}
	})
	listed := v.Listed(t.spec.Kind, t.projectID)
	rows := t.cache.of(v.Inventory, listed, func(p *kind.Principal) *principalRow { return t.row(v, p) })
	t.Set(columns, rows)
}

var abbreviations = map[kind.Content]*strings.Replacer{
	kind.Roles: strings.NewReplacer(
		"Data Access Read Only", "Data Read",
		"Data Access Read Write", "Data Write",
		"Data Access", "Data",
		"Organization", "Org",
		" Manager", " Mgr",
	),
	kind.Place: strings.NewReplacer("project ", "", "service account ", "account ", "API key ", "key "),
}

func (t *principals) whyEmpty(v report.View) string {
	nouns := t.spec.Kind.Nouns()
	if t.spec.Kind == kind.Invitation {
		nouns = "invitations" // The tab lists invited users too, and not only legacy invitations.
	}
	for _, part := range v.Expand(t.Wants()) {
		listing := v.Listing(part)
		if listing != nil && listing.Absent != nil {
			return "Atlas does not offer " + nouns + " to " + v.Org.Name + "."
		}
	}
	return t.scope.Name() + " has no " + nouns + "."
}

// coloured has, for each mark, the column that takes its tone.
var coloured = map[audit.Mark]kind.Content{
	audit.Owner:    kind.Roles,
	audit.Stale:    kind.LastUse,
	audit.Pending:  kind.LastUse,
	audit.Expiring: kind.Expiry,
}

func (t *principals) row(v report.View, p *kind.Principal) *principalRow {
	row := NewRow(p, xslices.Map(t.columns, func(c kind.Column) string { return c.Text(v.ForKinds(), p) })...)
	for i, column := range t.columns {
		if column.Order == nil {
			continue
		}
		if row.Order == nil {
			row.Order = make([]int64, len(t.columns))
		}
		row.Order[i] = column.Order(v.ForKinds(), p)
	}
	for _, mark := range t.scope.Marker.Marks(v.Inventory, p, t.projectID, v.Now) {
		if row.Tones == nil {
			row.Tones = make([]report.Tone, len(t.columns))
		}
		row.Sign(report.MarkSign(mark))
		i := slices.IndexFunc(t.columns, func(c kind.Column) bool { return c.Shows != 0 && c.Shows == coloured[mark] })
		if i >= 0 {
			row.Tones[i] = report.MarkSign(mark).Tone
		}
	}
	return row
}

func (t *principals) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case shell.InventoryMsg:
		t.refill()
		row := t.Current()
		if row != nil && t.HasPane() {
			return pane{t.scope}.read(row.Value)
		}
	case GoToMsg:
		t.SetFilter(msg.Filter)
	}
	return t.Route(msg, t.key)
}

func (t *principals) key(k shell.KeyMsg) tea.Cmd {
	removes := k.Action == keymap.Remove || k.Action == keymap.RemoveOrg
	switch {
	case removes && t.spec.Delete == nil:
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
		return t.screens.PrincipalKey(t.Model, t.projectID, k)
	}
}

func readOnly(k kind.Kind) tea.Cmd {
	return shell.Tell(words.Sentence(k.Nouns() + " are only shown here. Change them in Atlas"))
}

// remove plans what can be removed from a scope. Whoever holds nothing there directly is listed beside the plan.
func (t *principals) remove(projectID string) tea.Cmd {
	inv := t.Host.Inventory()
	var draft plan.Request
	var rows []*principalRow
	for _, row := range t.Targets() {
		if err := inv.OnlyIndirectly(row.Value, projectID, ""); err != nil {
			draft.Indirect = append(draft.Indirect, plan.Indirect{Target: row.Value.Ref, ProjectID: projectID, Reason: err.Error()})
		} else {
			rows = append(rows, row)
		}
	}
	step := plan.Remove
	if t.spec.Kind == kind.Invitation {
		step = plan.Cancel
	}
	return t.Propose(draft, rows, func(p *kind.Principal) []plan.Step { return []plan.Step{step(p.Ref, projectID)} })
}

func (t *principals) Hints() []shell.Hint {
	own := []shell.Hint{shell.On(keymap.Remove, cmp.Or(t.spec.Table.Verb, "delete"))}
	if t.spec.Delete == nil {
		own = nil
	}
	if t.spec.Roles != nil && t.projectID != "" {
		own = []shell.Hint{
			shell.On(keymap.Remove, cmp.Or(t.spec.Table.Verb, "unassign")),
			shell.On(keymap.RemoveOrg, "from org").Spare(3),
		}
	}
	if t.spec.Roles != nil {
		own = append(own, shell.On(keymap.Roles, "roles"))
	}
	return t.HintsWith(append(own, shell.On(keymap.Open, "details").Spare(4))...)
}
