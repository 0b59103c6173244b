package plan

import (
	"cmp"
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// regained is all that an undo gives to one person, credential or team.
type regained struct {
	target kind.Ref
	// roles include those that come through the teams.
	roles   models.Access
	teams   []string
	members []string
}

// letsBackIn words who gets access by the steps of an undo.
// Holders of roles come first, by the strength of their roles. Addresses and database users follow.
func letsBackIn(p *Plan) []string {
	var holders []*regained
	var addresses, databaseUsers []string
	byKey := map[string]*regained{}
	for _, s := range p.Steps {
		switch {
		case s.Done, !s.Action.Gives():
		case s.Wanted.DatabaseRole != nil: // A custom role comes back without its holders, so it lets nobody in.
		case s.Wanted.IPEntry != nil:
			addresses = append(addresses, admittedAddress(s.Step))
		case s.Wanted.DatabaseUser != nil:
			databaseUsers = append(databaseUsers, s.Target.Label()+" in "+s.place()+". "+s.Note())
		default:
			key := principalKey(s.Target)
			if byKey[key] == nil {
				byKey[key] = &regained{target: s.Target}
				holders = append(holders, byKey[key])
			}
			byKey[key].add(s.Step, p.inventory)
		}
	}
	slices.SortStableFunc(holders, func(a, b *regained) int { return cmp.Compare(b.strength(), a.strength()) })
	lines := xslices.Map(holders, func(r *regained) string { return r.sentence(p.inventory) })
	return slices.Concat(lines, addresses, databaseUsers)
}

func admittedAddress(s Step) string {
	address := s.Target.Name
	block := s.Wanted.IPEntry.Block()
	if block.IsValid() && block.Bits() == 0 {
		address += " (every address)"
	}
	if s.Target.Kind == kind.IPEntry {
		return address + ", to project " + s.place() + "."
	}
	return address + ", to use " + s.Target.Holder().Label() + "."
}

func (r *regained) add(s Step, inv *access.Inventory) {
	give := func(projectID string, roles []models.Role) {
		r.roles = access.WithRoles(r.roles, projectID, sets.Union(r.roles.In(projectID), roles))
	}
	give(s.Project.ID, s.Roles)
	for _, more := range []models.Access{s.Wanted.Access, teamRoles(s.teams(), inv)} {
		give("", more.OrgRoles)
		for id, roles := range more.ProjectRoles {
			give(id, roles)
		}
	}
	r.teams = sets.Union(r.teams, xslices.Map(s.teams(), func(team kind.Named) string { return team.Name }))
	r.members = sets.Union(r.members, sets.Union(s.Wanted.Members, s.Prior.Members))
}

// strength ranks an owner of the organization above all, and the others by their strongest project role.
func (r *regained) strength() int {
	if slices.Contains(r.roles.OrgRoles, models.OrgOwner) {
		return len(models.ProjectRoles()) + 1
	}
	strongest := -1
	for _, roles := range r.roles.ProjectRoles {
		for _, role := range roles {
			strongest = max(strongest, projectRank(role))
		}
	}
	return strongest
}

// projectRank is higher for a stronger project role. A role that is not known may be the strongest.
func projectRank(role models.Role) int {
	known := models.ProjectRoles()
	if !slices.Contains(known, role) {
		return len(known)
	}
	return slices.Index(known, role)
}

func (r *regained) sentence(inv *access.Inventory) string {
	const most = 3
	text := r.target.Label()
	if r.target.Kind.IsPerson() {
		text = r.target.Name
	}
	roles := r.strongestRoles(inv)
	if len(roles) > 0 {
		text += ", as " + words.Some(roles, most)
	}
	if len(r.teams) > 0 {
		text += ", in team " + words.Some(r.teams, most)
	}
	if len(r.members) > 0 {
		text += ". Its members: " + words.Some(r.members, most)
	}
	return text + "."
}

// strongestRoles words the roles in the organization and then the strongest role in each project, the stronger first.
func (r *regained) strongestRoles(inv *access.Inventory) []string {
	type held struct {
		role    models.Role
		project string
	}
	var inProjects []held
	for _, id := range slices.Sorted(maps.Keys(r.roles.ProjectRoles)) {
		roles := r.roles.In(id)
		if len(roles) > 0 {
			role := slices.MaxFunc(roles, func(a, b models.Role) int { return cmp.Compare(projectRank(a), projectRank(b)) })
			inProjects = append(inProjects, held{role: role, project: inv.ProjectName(id)})
		}
	}
	slices.SortStableFunc(inProjects, func(a, b held) int { return cmp.Compare(projectRank(b.role), projectRank(a.role)) })

	inOrg := r.roles.OrgRoles
	switch {
	case slices.Contains(inOrg, models.OrgOwner):
		return []string{models.OrgOwner.Label()} // That role can do all that any other can.
	case len(inOrg) > 1 || len(inProjects) > 0:
		inOrg = sets.Without(inOrg, []models.Role{models.OrgMember})
	}
	inProject := func(h held) string { return h.role.Label() + " in " + h.project }
	return append(xslices.Map(inOrg, models.Role.Label), xslices.Map(inProjects, inProject)...)
}
