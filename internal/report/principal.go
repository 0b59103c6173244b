package report

import (
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Principal is a principal for programs. What does not apply to its kind is left out.
type Principal struct {
	Kind        kind.Kind  `json:"kind"`
	ID          string     `json:"id"`
	Name        string     `json:"name"`
	Description string     `json:"description,omitempty"`
	Status      string     `json:"status,omitempty"`
	Project     kind.Named `json:"project,omitzero"`
	// Holder is the key or service account that it belongs to.
	Holder kind.Ref `json:"holder,omitzero"`
	kind.Attributes
	Grants []snapshot.Role `json:"grants"`
}

// View is an inventory seen from a project or, for an empty ID, from the whole organization.
type View struct {
	*access.Inventory
	ProjectID string
	Now       time.Time
}

// ForKinds is the view as the kinds' columns take it.
func (v View) ForKinds() kind.View {
	return kind.View{Inventory: v.Inventory, ProjectID: v.ProjectID, Now: v.Now}
}

// KindTable lays principals out under their kind's columns.
func (v View) KindTable(table *kind.Table, principals []*kind.Principal) Table {
	columns := table.Columns(v.ProjectID)
	t := Table{Headings: xslices.Map(columns, func(c kind.Column) string { return c.Title })}
	for _, p := range principals {
		t.Rows = append(t.Rows, xslices.Map(columns, func(c kind.Column) string { return c.Text(v.ForKinds(), p) }))
	}
	return t
}

// Record describes a principal, with its grants in the view's scope.
func (v View) Record(p *kind.Principal) Principal {
	r := v.withoutGrants(p)
	for _, g := range snapshot.GrantsOf(v.Inventory, p, v.ProjectID) {
		r.Grants = append(r.Grants, g.Role)
	}
	return r
}

func (v View) withoutGrants(p *kind.Principal) Principal {
	r := Principal{
		Kind:        p.Kind,
		ID:          p.ID,
		Name:        p.Name,
		Description: p.Description(),
		Status:      kind.StatusWord(p.Status()),
		Attributes:  v.ForKinds().Attributes(p),
		Grants:      []snapshot.Role{},
	}
	if v.HasProject(p.Parent) {
		r.Project = kind.Named{ID: p.Parent, Name: v.ProjectName(p.Parent)}
	}
	holder := p.Holder()
	if holder != p.Ref {
		r.Holder = holder
	}
	return r
}

// Records describes principals. It is never nil.
func (v View) Records(principals []*kind.Principal) []Principal {
	return xslices.Map(principals, v.Record)
}

// PrincipalCSV has one row a principal, with the same columns for every kind.
func PrincipalCSV(records []Principal) Table {
	const headings = "kind,id,name,description,status,project," +
		"authDb,authType,lastSignIn,invited,inviter," +
		"teams,members,grants," +
		"holder,created,expires,lastUsed"
	t := TableOf(headings, records, func(r Principal) []string {
		grants := xslices.Map(r.Grants, func(g snapshot.Role) string {
			return string(g.Role) + " in " + g.Place() + " (" + g.Way() + ")"
		})
		return []string{
			string(r.Kind), r.ID, r.Name, r.Description, r.Status, r.Project.Name,
			r.AuthDB, r.AuthType, words.Stamp(r.LastSignIn), words.Stamp(r.Invited), r.Inviter,
			strings.Join(r.Teams, listSeparator), strings.Join(r.Members, listSeparator), strings.Join(grants, listSeparator),
			r.Holder.Name, words.Stamp(r.Created), words.Stamp(r.Expires), words.Stamp(r.LastUsed),
		}
	})
	t.Lists = []string{"teams", "members", "grants"}
	return t
}

// GrantCSV has one row a grant.
func GrantCSV(grants []snapshot.Grant) Table {
	return TableOf("kind,id,name,status,projectId,project,role,route,via", grants, func(g snapshot.Grant) []string {
		return []string{string(g.Kind), g.ID, g.Name, g.Status, g.ProjectID, g.Project, string(g.Role.Role), string(g.Route), g.Via}
	})
}

// SnapshotCSV has one row a grant, and then one of the kind "gap" for each gap.
func SnapshotCSV(s *snapshot.Snapshot) Table {
	t := GrantCSV(s.Grants)
	for _, gap := range s.Gaps {
		description := access.DescribeGaps([]access.Gap{gap})[0]
		t.Rows = append(t.Rows, []string{"gap", "", description, "", gap.Scope, gap.ScopeName, "", "", ""})
	}
	return t
}

// DiffTable lays out a difference's grants, after a column that says what became of each.
func DiffTable(d *snapshot.Difference, layout func([]snapshot.Grant) Table, heading string) Table {
	t := Table{Headings: append([]string{heading}, layout(nil).Headings...)}
	add := func(change string, grants []snapshot.Grant) {
		for _, row := range layout(grants).Rows {
			t.Rows = append(t.Rows, append([]string{change}, row...))
		}
	}
	add("gained", d.Gained)
	add("lost", d.Lost)
	add("not compared", d.NotCompared)
	return t
}

// GrantTable lists grants for people.
func GrantTable(grants []snapshot.Grant) Table {
	return TableOf("KIND,NAME,WHERE,ROLE,VIA", grants, func(g snapshot.Grant) []string {
		return []string{g.Kind.Noun(), g.Holder(), g.Place(), g.Role.Role.Label(), g.Way()}
	})
}
