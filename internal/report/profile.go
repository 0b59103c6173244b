package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Facts describes a principal, apart from its grants.
func (v View) Facts(p *kind.Principal) []Line {
	r := v.withoutGrants(p)
	lines := Say(Heading, "", Headline(p.Label()))
	fact := func(label, value string) {
		if value != "" {
			lines = append(lines, Line{LeadTone: Faint, Lead: fmt.Sprintf("%-13s", label), Text: value})
		}
	}

	fact("About", r.Description)
	fact("Project", r.Project.Name)
	facts := p.Kind.Spec().Facts
	if facts != nil && p.Known() {
		for _, f := range facts(v.ForKinds(), p) {
			fact(f.Label, f.Value)
		}
	}
	if p.Kind.HoldsRoles() {
		fact("ID", p.ID)
	}
	return lines
}

// mostLeaves is how many roles a route shows.
const mostLeaves = 6

// everyProject stands for the projects that an organization role reaches.
const everyProject = "every project"

// Routes is the tree of a principal's ways into the view's scope, each with the roles that it gives.
func (v View) Routes(p *kind.Principal) []Line {
	var routes []Node
	for _, g := range v.distinctGrants(p) {
		i := slices.IndexFunc(routes, func(route Node) bool { return route.Text == g.Way() })
		if i < 0 {
			i = len(routes)
			routes = append(routes, Node{Text: g.Way()})
		}
		routes[i].Children = append(routes[i].Children, v.roleLeaf(p, g))
	}

	for i, route := range routes {
		more := len(route.Children) - mostLeaves
		if more > 1 {
			routes[i].Children = append(routes[i].Children[:mostLeaves], Node{Tone: Faint, Text: words.Count(more, "more role")})
		}
	}
	return Tree(routes)
}

func (v View) roleLeaf(p *kind.Principal, g snapshot.Role) Node {
	var leaf Node
	placeIsKnown := v.ProjectID != "" || p.Parent != ""
	switch {
	case placeIsKnown:
		leaf.Text = g.Role.Short()
	case g.Route == kind.ViaOrgRole:
		leaf.Text = g.Role.Short() + " in " + everyProject
	case g.Project == "":
		leaf.Text = g.Role.Label()
	default:
		leaf.Text = g.Role.Short() + " in " + g.Project
	}
	if g.Role == models.OrgOwner || g.Role == models.ProjectOwner {
		leaf.Tone = Power
	}
	return leaf
}

// SecretLine describes a secret by its mask and dates.
func (v View) SecretLine(s kind.SecretInfo) string {
	expiry, use := s.Dates(v.Now)
	return cmp.Or(s.Mask, s.ID) + ", made " + words.Ago(s.Created, v.Now) + ", " + expiry + ", " + use
}

// distinctGrants has one entry for what an organization role gives in every project.
func (v View) distinctGrants(p *kind.Principal) []snapshot.Role {
	var distinct []snapshot.Role
	for _, g := range snapshot.GrantsOf(v.Inventory, p, v.ProjectID) {
		if g.Route == kind.ViaOrgRole && v.ProjectID == "" {
			g.ProjectID = ""
			g.Project = "(" + everyProject + ")"
		}
		if g.Route != kind.ViaOrgRole || !slices.Contains(distinct, g.Role) {
			distinct = append(distinct, g.Role)
		}
	}
	return distinct
}

// Profile describes a principal and all that it reaches, and why.
func (v View) Profile(p *kind.Principal) []Line {
	lines := v.Facts(p)
	grants := v.distinctGrants(p)
	for _, s := range v.withoutGrants(p).Secrets {
		lines = append(lines, Line{LeadTone: Faint, Lead: "Secret       ", Text: v.SecretLine(s) + " (ID " + s.ID + ")"})
	}
	if len(grants) == 0 || p.Holder() != p.Ref {
		return lines
	}

	table := TableOf("WHERE,ROLE,VIA", grants, func(g snapshot.Role) []string {
		return []string{g.Place(), g.Role.Label(), g.Way()}
	})
	return Sections(lines, table.Lines())
}
