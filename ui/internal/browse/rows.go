package browse

import (
	"reflect"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

type principalRow = table.Row[*kind.Principal]

// NewRow is the row of a principal, which the filter also finds by its description and ID.
func NewRow(p *kind.Principal, cells ...string) *table.Row[*kind.Principal] {
	extra := p.Description()
	if p.Kind.HoldsRoles() && p.UniqueName() != p.Name {
		extra += "\n" + p.ID
	}
	return table.NewRow(p.Key().String(), p, extra, cells...)
}

func namesOf(p *kind.Principal) (name, id string) { return p.Name, p.ID }

// rowCache keeps the rows of database users, by project ID. They are most of a large organization, depend on
// nothing that arrives later, and seldom change in a refresh.
type rowCache map[string]projectRows

type projectRows struct {
	name string
	rows map[string]*principalRow
}

type rowBuilder func(*kind.Principal) *principalRow

// of returns a row for each principal. It builds only those that it does not have.
func (cache *rowCache) of(inv *access.Inventory, principals []*kind.Principal, build rowBuilder) []*principalRow {
	if *cache == nil {
		*cache = rowCache{}
	}
	rows := make([]*principalRow, len(principals))
	for i, p := range principals {
		if p.Kind != kind.DatabaseUser {
			rows[i] = build(p)
			continue
		}
		project := (*cache)[p.Parent]
		name := inv.ProjectName(p.Parent)
		if project.name != name {
			project = projectRows{name: name, rows: map[string]*principalRow{}}
			(*cache)[p.Parent] = project
		}
		row := project.rows[p.ID]
		if row == nil || !isSameDatabaseUser(row.Value, p) {
			row = build(p)
			project.rows[p.ID] = row
		}
		rows[i] = row
		row.Value = p
	}
	return rows
}

func isSameDatabaseUser(a, b *kind.Principal) bool {
	return a == b || reflect.DeepEqual(a.DatabaseUser(), b.DatabaseUser())
}
