package access

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Route is the way by which a principal holds a role.
type Route string

// The routes.
const (
	Direct     Route = "direct"
	ViaTeam    Route = "team"
	ViaOrgRole Route = "org-role"
)

// Grant is a role in the organization or a project, with its route.
type Grant struct {
	// ProjectID is empty for a role in the organization.
	ProjectID string
	// Role is role@database for a database user.
	Role  models.Role
	Route Route
	// Via is the team's name or the organization role, and TeamID the team's ID.
	Via, TeamID string
}

// Way words the route: "direct", "team Platform" or "Organization Owner".
func (g Grant) Way() string {
	switch g.Route {
	case ViaTeam:
		return "team " + g.Via
	case ViaOrgRole:
		return models.Role(g.Via).Label()
	default:
		return string(Direct)
	}
}

// GrantsIn returns what a principal holds in a project, or in the organization for an empty ID.
func (inv *Inventory) GrantsIn(p *Principal, projectID string) []Grant {
	var grants []Grant
	for _, role := range p.In(projectID) {
		grants = append(grants, Grant{ProjectID: projectID, Role: role, Route: Direct})
	}
	if projectID == "" {
		return grants
	}
	if p.DatabaseUser != nil && p.Parent == projectID {
		for _, role := range p.DatabaseUser.Roles {
			grants = append(grants, Grant{ProjectID: projectID, Role: models.Role(role.String()), Route: Direct})
		}
	}
	for _, team := range inv.teamsOf(p) {
		for _, role := range team.In(projectID) {
			grants = append(grants, Grant{projectID, role, ViaTeam, team.Name, team.ID})
		}
	}
	for _, orgRole := range p.OrgRoles {
		if role, implied := orgRole.Implies(); implied {
			grants = append(grants, Grant{ProjectID: projectID, Role: role, Route: ViaOrgRole, Via: string(orgRole)})
		}
	}
	return grants
}

// Grants returns all that a principal holds: in the organization, then in projects by name.
func (inv *Inventory) Grants(p *Principal) []Grant {
	grants := inv.GrantsIn(p, "")
	for _, id := range inv.Reached(p) {
		grants = append(grants, inv.GrantsIn(p, id)...)
	}
	return grants
}

// Held returns what a principal holds in a project or, for an empty ID, anywhere.
func (inv *Inventory) Held(p *Principal, projectID string) []Grant {
	if projectID == "" {
		return inv.Grants(p)
	}
	return inv.GrantsIn(p, projectID)
}

// ErrOrgWide is wrapped by the error for removing from one project what can only go as a whole.
var ErrOrgWide = errors.New("to the whole organization")

// OnlyIndirectly is an error if a principal reaches a project, or holds a given role in it, by
// other routes alone. Removing it there would change nothing, and must not look like success.
func (inv *Inventory) OnlyIndirectly(p *Principal, projectID string, role models.Role) error {
	if p.Kind == Invitation && p.Parent == "" && projectID != "" {
		return fmt.Errorf("%s is %w, and cannot be cancelled for %s alone", words.Clean(p.Label()), ErrOrgWide, words.Clean(inv.ProjectName(projectID)))
	}
	var ways []string
	for _, g := range inv.GrantsIn(p, projectID) {
		switch {
		case role != "" && g.Role != role:
		case g.Route == Direct:
			return nil
		case !slices.Contains(ways, g.Way()):
			ways = append(ways, g.Way())
		}
	}
	if len(ways) == 0 {
		return nil
	}
	what := "reaches "
	if role != "" {
		what = "is " + role.Label() + " in "
	}
	return errors.New(words.Clean(p.Label() + " " + what + inv.ProjectName(projectID) + " only through " + words.List(ways) + ", so that is what has to go"))
}

// Reached returns the IDs of the projects that a principal reaches by any route, by name.
func (inv *Inventory) Reached(p *Principal) []string {
	if p.DatabaseUser != nil || p.DatabaseRole != nil {
		return []string{p.Parent}
	}
	ids := slices.Collect(maps.Keys(p.ProjectRoles))
	for _, team := range inv.teamsOf(p) {
		ids = slices.AppendSeq(ids, maps.Keys(team.ProjectRoles))
	}
	if slices.ContainsFunc(p.OrgRoles, func(role models.Role) bool { _, implied := role.Implies(); return implied }) {
		for _, project := range inv.Projects() {
			ids = append(ids, project.ID)
		}
	}
	slices.SortFunc(ids, func(a, b string) int {
		return cmp.Or(cmp.Compare(inv.ProjectName(a), inv.ProjectName(b)), cmp.Compare(a, b))
	})
	return slices.Compact(ids)
}

// In returns the principals of a kind that reach a project, or all of them for an empty ID.
func (inv *Inventory) In(kind Kind, projectID string) []*Principal {
	switch {
	case projectID == "":
		return inv.Of(kind)
	case kind == DatabaseUser || kind == DatabaseRole:
		return inv.Owned(kind, projectID)
	default:
		return slices.DeleteFunc(slices.Clone(inv.Of(kind)), func(p *Principal) bool { return len(inv.GrantsIn(p, projectID)) == 0 })
	}
}

// Listed returns what a list of the kind shows. Among users that leaves out lapsed
// invitations; among invitations it adds every user who has not accepted theirs.
func (inv *Inventory) Listed(kind Kind, projectID string) []*Principal {
	switch kind {
	case User:
		return slices.DeleteFunc(slices.Clone(inv.In(User, projectID)), func(p *Principal) bool { return p.Status().Lapsed() })
	case Invitation:
		return slices.DeleteFunc(slices.Concat(inv.In(User, projectID), inv.In(Invitation, projectID)), func(p *Principal) bool { return !p.Invited() })
	default:
		return inv.In(kind, projectID)
	}
}

func (inv *Inventory) teamsOf(p *Principal) []*Principal {
	var teams []*Principal
	for _, id := range p.TeamIDs {
		if team := inv.Find(Key{Kind: Team, ID: id}); team != nil {
			teams = append(teams, team)
		}
	}
	return teams
}

// Strength sorts project roles into the few steps that a matrix can show.
type Strength int

// The strengths, weakest first. A role that is not well known counts as Manages.
const (
	None Strength = iota
	Reads
	Writes
	Manages
	Owns
)

// Letter is the strength in one cell of a matrix.
func (s Strength) Letter() string { return [...]string{"", "R", "W", "M", "O"}[s] }

// Strongest returns the strength of the strongest of some project grants.
func Strongest(grants []Grant) Strength {
	strongest := None
	for _, grant := range grants {
		strength := Manages
		switch grant.Role {
		case models.ProjectOwner:
			strength = Owns
		case "GROUP_DATA_ACCESS_READ_WRITE", "GROUP_SEARCH_INDEX_EDITOR":
			strength = Writes
		case models.ProjectReadOnly, "GROUP_DATA_ACCESS_READ_ONLY", "GROUP_OBSERVABILITY_VIEWER":
			strength = Reads
		default:
		}
		strongest = max(strongest, strength)
	}
	return strongest
}
