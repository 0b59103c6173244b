package access

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// GrantsIn returns what a principal holds in a project, or in the organization for an empty ID.
func (inv *Inventory) GrantsIn(p *kind.Principal, projectID string) []kind.Grant {
	route := kind.Direct
	if p.Kind == kind.SignOnRule {
		route = kind.ViaSignOn
	}
	var grants []kind.Grant
	for _, role := range ownRoles(p, projectID) {
		grants = append(grants, kind.Grant{ProjectID: projectID, Role: role, Route: route})
	}
	if projectID == "" {
		return grants
	}

	for _, team := range inv.teamsOf(p) {
		for _, role := range team.In(projectID) {
			grants = append(grants, kind.Grant{
				ProjectID: projectID,
				Role:      role,
				Route:     kind.ViaTeam,
				Via:       team.Name,
				TeamID:    team.ID,
			})
		}
	}

	for _, orgRole := range p.OrgRoles {
		if role, implied := kind.ActsAs(orgRole); implied {
			grants = append(grants, kind.Grant{
				ProjectID: projectID,
				Role:      role,
				Route:     kind.ViaOrgRole,
				Via:       string(orgRole),
			})
		}
	}
	return grants
}

// ownRoles returns the roles that a principal holds itself in a project or, for an empty ID, the organization.
func ownRoles(p *kind.Principal, projectID string) []models.Role {
	spec := p.Kind.Spec()
	atHome := p.Parent == projectID || (spec.Home == kind.InHolder && projectID == "")
	if spec.Gives != nil && p.Known() && atHome {
		return spec.Gives(p)
	}
	return p.In(projectID)
}

// Grants returns all that a principal holds: in the organization, then in projects by name.
func (inv *Inventory) Grants(p *kind.Principal) []kind.Grant {
	grants := inv.GrantsIn(p, "")
	for _, id := range inv.Reached(p) {
		grants = append(grants, inv.GrantsIn(p, id)...)
	}
	return grants
}

// Held returns what a principal holds in a project or, for an empty ID, anywhere.
// A secret or a credential's IP entry holds the same in every project.
func (inv *Inventory) Held(p *kind.Principal, projectID string) []kind.Grant {
	if projectID == "" || p.Kind.Spec().Home == kind.InHolder {
		return inv.Grants(p)
	}
	return inv.GrantsIn(p, projectID)
}

// ErrOrgWide is wrapped by the error for a principal of the organization that cannot be removed from one project.
var ErrOrgWide = errors.New("the whole organization")

// OnlyIndirectly is an error if a principal reaches a project, or holds a given role in it, by
// other routes alone. Removing it there would change nothing, and must not look like success.
func (inv *Inventory) OnlyIndirectly(p *kind.Principal, projectID string, role models.Role) error {
	project := inv.ProjectName(projectID)
	if p.Kind.Spec().Home == kind.InOrgOrProject && p.Parent == "" && projectID != "" {
		const format = "%s is for %w, and cannot be removed from %s alone"
		return fmt.Errorf(format, words.Clean(p.Label()), ErrOrgWide, words.Clean(project))
	}

	var ways []string
	grants := inv.GrantsIn(p, projectID)
	for _, g := range grants {
		if role != "" && g.Role != role {
			continue
		}
		if g.Route == kind.Direct {
			return nil
		}
		ways = append(ways, g.Way())
	}
	if len(ways) == 0 {
		return nil
	}

	verb := "reaches"
	if role != "" {
		verb = "is " + role.Label() + " in"
	} else if Strongest(grants) == Unknown {
		verb = "may reach"
	}
	through := words.List(sets.Distinct(ways))
	text := fmt.Sprintf("%s %s %s only through %s, so remove that access instead", p.Label(), verb, project, through)
	return errors.New(words.Clean(text))
}

// Reached returns the IDs of the projects that a principal reaches by any route, by name.
func (inv *Inventory) Reached(p *kind.Principal) []string {
	if p.Kind.Spec().Home == kind.InProject {
		return []string{p.Parent}
	}
	ids := slices.Collect(maps.Keys(p.ProjectRoles))
	for _, team := range inv.teamsOf(p) {
		ids = slices.AppendSeq(ids, maps.Keys(team.ProjectRoles))
	}
	if slices.ContainsFunc(p.OrgRoles, kind.ReachesProjects) {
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
func (inv *Inventory) In(k kind.Kind, projectID string) []*kind.Principal {
	switch {
	case projectID == "":
		return inv.Of(k)
	case k.Spec().Home == kind.InProject:
		return inv.Owned(k, projectID)
	case k.Spec().Home == kind.InHolder:
		var held []*kind.Principal
		for _, holder := range inv.In(k.Spec().Holder, projectID) {
			held = append(held, inv.Owned(k, holder.ID)...)
		}
		return held
	default:
		isOutside := func(p *kind.Principal) bool { return len(inv.GrantsIn(p, projectID)) == 0 }
		return slices.DeleteFunc(slices.Clone(inv.Of(k)), isOutside)
	}
}

// Listed returns what a list of the kind shows. Among users that leaves out lapsed
// invitations; among invitations it adds every user who has not accepted theirs.
func (inv *Inventory) Listed(k kind.Kind, projectID string) []*kind.Principal {
	switch k {
	case kind.User:
		users := slices.Clone(inv.In(kind.User, projectID))
		return slices.DeleteFunc(users, func(p *kind.Principal) bool { return p.Status().Lapsed() })
	case kind.Invitation:
		people := slices.Concat(inv.In(kind.User, projectID), inv.In(kind.Invitation, projectID))
		return slices.DeleteFunc(people, func(p *kind.Principal) bool { return !p.Invited() })
	default:
		listed := inv.In(k, projectID)
		table := k.Spec().Table
		if table != nil {
			for _, also := range table.Also {
				listed = slices.Concat(listed, inv.In(also, projectID))
			}
		}
		return listed
	}
}

func (inv *Inventory) teamsOf(p *kind.Principal) []*kind.Principal {
	var teams []*kind.Principal
	for _, id := range p.TeamIDs {
		team := inv.Team(id)
		if team != nil {
			teams = append(teams, team)
		}
	}
	return teams
}

// Strength sorts project roles into the few steps that a matrix can show.
type Strength int

// The strengths, weakest first. A project role that is not well known counts as Manages.
const (
	None Strength = iota
	Unknown
	Reads
	Writes
	Manages
	Owns
)

// Letter is the strength in one cell of a matrix.
func (s Strength) Letter() string { return [...]string{"", "?", "R", "W", "M", "O"}[s] }

// Strongest returns the strength of the strongest of some project grants.
func Strongest(grants []kind.Grant) Strength {
	strongest := None
	for _, grant := range grants {
		strength := Manages
		switch grant.Role {
		case models.ProjectOwner:
			strength = Owns
		case kind.ReachUnknown:
			strength = Unknown
		case "GROUP_DATA_ACCESS_READ_WRITE", "GROUP_SEARCH_INDEX_EDITOR", "GROUP_INDEX_MANAGER":
			strength = Writes
		case models.ProjectReadOnly, "GROUP_DATA_ACCESS_READ_ONLY", "GROUP_OBSERVABILITY_VIEWER", "GROUP_CLUSTER_LOG_VIEWER":
			strength = Reads
		default:
		}
		strongest = max(strongest, strength)
	}
	return strongest
}
