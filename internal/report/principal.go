package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Principal is a principal for programs. What does not apply to its kind is left out.
type Principal struct {
	Kind        access.Kind     `json:"kind"`
	ID          string          `json:"id"`
	Name        string          `json:"name"`
	Description string          `json:"description,omitempty"`
	Status      string          `json:"status,omitempty"`
	Project     plan.Named      `json:"project,omitzero"`
	AuthDB      string          `json:"authDb,omitempty"`
	AuthType    string          `json:"authType,omitempty"`
	Scopes      []string        `json:"scopes,omitempty"`
	Allows      string          `json:"allows,omitempty"`
	LastSignIn  time.Time       `json:"lastSignIn,omitzero"`
	Invited     time.Time       `json:"invited,omitzero"`
	Inviter     string          `json:"inviter,omitempty"`
	Teams       []string        `json:"teams,omitempty"`
	Members     []string        `json:"members,omitempty"`
	Secrets     []Secret        `json:"secrets,omitempty"`
	Grants      []snapshot.Role `json:"grants"`
}

// Secret describes a service account's secret, without any of its value.
type Secret struct {
	ID       string    `json:"id"`
	Created  time.Time `json:"created,omitzero"`
	Expires  time.Time `json:"expires,omitzero"`
	LastUsed time.Time `json:"lastUsed,omitzero"`
}

// Record describes a principal, with its grants in the view's scope.
func (v View) Record(p *access.Principal) Principal {
	r := v.withoutGrants(p)
	for _, g := range snapshot.GrantsOf(v.Inventory, p, v.ProjectID) {
		r.Grants = append(r.Grants, g.Role)
	}
	return r
}

func (v View) withoutGrants(p *access.Principal) Principal {
	r := Principal{
		Kind: p.Kind, ID: p.ID, Name: p.Name, Description: p.Description(), Status: access.StatusWord(p.Status()),
		Teams: v.teams(p), Members: v.members(p), Grants: []snapshot.Role{},
	}
	if v.HasProject(p.Parent) {
		r.Project = plan.Named{ID: p.Parent, Name: v.ProjectName(p.Parent)}
	}
	if p.Invited() {
		r.Inviter, r.Invited = p.Inviter()
	}
	switch {
	case p.User != nil:
		r.LastSignIn = p.User.LastSignIn
	case p.DatabaseUser != nil:
		r.AuthDB, r.AuthType = p.AuthDB(), p.DatabaseUser.Auth.String()
		r.Scopes = words.Map(p.DatabaseUser.Scopes, func(s models.Scope) string { return s.Name })
	case p.DatabaseRole != nil:
		r.Allows = allows(p)
	case p.ServiceAccount != nil:
		for _, s := range p.ServiceAccount.Secrets {
			r.Secrets = append(r.Secrets, Secret{s.ID, s.Created, s.Expires, s.LastUsed})
		}
	}
	return r
}

// Records describes principals. It is never nil.
func (v View) Records(principals []*access.Principal) []Principal {
	records := make([]Principal, len(principals))
	for i, p := range principals {
		records[i] = v.Record(p)
	}
	return records
}

// PrincipalCSV has one row a principal, with the same columns for every kind.
func PrincipalCSV(records []Principal) Table {
	const headings = "kind,id,name,description,status,project,authDb,authType,lastSignIn,invited,inviter,teams,members,grants"
	return TableOf(headings, records, func(r Principal) []string {
		grants := words.Map(r.Grants, func(g snapshot.Role) string { return string(g.Role) + " in " + g.Place() + " (" + g.Way() + ")" })
		return []string{
			string(r.Kind), r.ID, r.Name, r.Description, r.Status, r.Project.Name, r.AuthDB, r.AuthType, words.Stamp(r.LastSignIn),
			words.Stamp(r.Invited), r.Inviter, strings.Join(r.Teams, " | "), strings.Join(r.Members, " | "), strings.Join(grants, " | "),
		}
	})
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
		t.Rows = append(t.Rows, []string{"gap", "", access.DescribeGaps([]access.Gap{gap})[0], "", gap.Scope, gap.ScopeName, "", "", ""})
	}
	return t
}

// DiffTable lays out a difference's grants, after a column that says what became of each.
func DiffTable(d *snapshot.Difference, layout func([]snapshot.Grant) Table, heading string) Table {
	t := Table{Headings: append([]string{heading}, layout(nil).Headings...)}
	for i, grants := range [][]snapshot.Grant{d.Gained, d.Lost, d.NotCompared} {
		for _, row := range layout(grants).Rows {
			t.Rows = append(t.Rows, append([]string{[]string{"gained", "lost", "not compared"}[i]}, row...))
		}
	}
	return t
}

// GrantTable lists grants for people.
func GrantTable(grants []snapshot.Grant) Table {
	return TableOf("KIND,NAME,WHERE,ROLE,VIA", grants, func(g snapshot.Grant) []string {
		return []string{g.Kind.Noun(), g.Holder(), g.Place(), g.Role.Role.Label(), g.Way()}
	})
}

// Facts describes a principal, apart from its grants.
func (v View) Facts(p *access.Principal) []Line {
	r := v.withoutGrants(p)
	lines := Say(Heading, "", strings.TrimSuffix(words.Sentence(p.Label()), "."))
	fact := func(label, value string) {
		if value != "" {
			lines = append(lines, Line{Lead: fmt.Sprintf("%-13s", label), Text: value})
		}
	}
	fact("About", r.Description)
	fact("Project", r.Project.Name)
	switch {
	case p.Invited():
		fact("Invitation", invitationStatus(p)+", sent "+words.Ago(r.Invited, v.Now)+" by "+r.Inviter)
	case p.User != nil:
		fact("Last sign-in", words.Ago(r.LastSignIn, v.Now))
	case p.DatabaseUser != nil:
		fact("Signs in by", r.AuthType)
		fact("Clusters", cmp.Or(commas(r.Scopes), "all"))
		fact("Labels", commas(words.Map(p.DatabaseUser.Labels, func(l models.Label) string { return l.Key + "=" + l.Value })))
	case p.DatabaseRole != nil:
		fact("Allows", r.Allows)
		fact("Held by", cmp.Or(words.Some(words.Map(v.UsersOf(p.Ref), (*access.Principal).Label), 5), "nothing"))
	case p.Kind == access.Team:
		fact("Members", v.memberNames(p))
	}
	fact("Teams", commas(r.Teams))
	if p.Kind.HoldsRoles() {
		fact("ID", p.ID)
	}
	return lines
}

// Summary describes a principal and its grants in the view's scope, for a narrow space.
func (v View) Summary(p *access.Principal) []Line {
	var grants []Line
	for _, g := range v.distinctGrants(p) {
		text := g.Role.Label()
		if v.ProjectID == "" && g.Project != "" {
			text += " in " + g.Project
		}
		if g.Route != access.Direct {
			text += ", through " + g.Way()
		}
		grants = append(grants, Line{Lead: "• ", Text: text})
	}
	return Sections(v.Facts(p), grants)
}

// distinctGrants has one entry for what an organization role gives in every project.
func (v View) distinctGrants(p *access.Principal) []snapshot.Role {
	var distinct []snapshot.Role
	for _, g := range snapshot.GrantsOf(v.Inventory, p, v.ProjectID) {
		if g.Route == access.ViaOrgRole && v.ProjectID == "" {
			g.ProjectID, g.Project = "", "(every project)"
		}
		if g.Route != access.ViaOrgRole || !slices.Contains(distinct, g.Role) {
			distinct = append(distinct, g.Role)
		}
	}
	return distinct
}

// SecretDates words a secret's expiry and last use.
func SecretDates(expires, lastUsed, now time.Time) (expiry, use string) {
	verb := "expires "
	if !expires.IsZero() && expires.Before(now) {
		verb = "expired "
	}
	return verb + words.Ago(expires, now), "last use " + words.Ago(lastUsed, now)
}

// Profile describes a principal and all that it reaches, and why.
func (v View) Profile(p *access.Principal) []Line {
	lines, grants := v.Facts(p), v.distinctGrants(p)
	for _, s := range v.withoutGrants(p).Secrets {
		expiry, use := SecretDates(s.Expires, s.LastUsed, v.Now)
		lines = append(lines, Line{Lead: "Secret       ", Text: s.ID + " " + expiry + ", " + use})
	}
	if len(grants) == 0 {
		return lines
	}
	return Sections(lines, TableOf("WHERE,ROLE,VIA", grants, func(g snapshot.Role) []string { return []string{g.Place(), g.Role.Label(), g.Way()} }).Lines())
}
