package plan

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Leftover is a way in that a step's target still has after the step. For a deleted IP entry,
// Target is the entry that still admits its addresses.
type Leftover struct {
	Target kind.Ref `json:"target"`
	Text   string   `json:"text"`
	// Way is the role and its route, by which leftovers can be grouped: "Project Owner through team Data in analytics".
	// It may be empty.
	Way string `json:"-"`
	// Close are the steps that would take this access away.
	Close []Step `json:"-"`
}

// Indirect is a principal that was selected for removal from a project, and that holds nothing there directly.
type Indirect struct {
	Target    kind.Ref
	ProjectID string
	Reason    string
}

// indirectSteps are the removals that were asked for and would change nothing. The access that they leave is named too.
func (p *Plan) indirectSteps() []Planned {
	return xslices.Map(p.Indirect, func(i Indirect) Planned { return Planned{Step: Remove(i.Target, i.ProjectID)} })
}

func (p *Plan) indirectParts() []access.Part {
	var parts []access.Part
	for _, s := range p.indirectSteps() {
		parts = append(parts, leftParts(s.Step)...)
	}
	return parts
}

// LeftByTargets returns Left without the leftovers of the Indirect principals, whose reasons already name their access.
func (p *Plan) LeftByTargets() []Leftover {
	return slices.DeleteFunc(slices.Clone(p.Left), func(l Leftover) bool {
		return slices.ContainsFunc(p.Indirect, func(i Indirect) bool { return i.Target.Key() == l.Target.Key() })
	})
}

// waysLeft finds the ways in that inv shows for the targets of some steps.
func waysLeft(inv *access.Inventory, steps []Planned) []Leftover {
	left := []Leftover{}
	said := map[string]bool{}
	for _, s := range steps {
		takesAccess := !s.Action.Gives() && s.Action != Rotate
		hasRoutes := s.Target.Kind.HoldsRoles() || s.deletes(kind.Invitation)
		if !takesAccess || !hasRoutes {
			continue
		}
		for _, l := range slices.Concat(routesLeft(s.Step, inv), invitationsLeft(s.Step, inv)) {
			if !said[l.Text] {
				said[l.Text] = true
				l.nameSteps(inv)
				left = append(left, l)
			}
		}
	}
	return append(left, addressesLeft(inv, steps)...)
}

// nameSteps fills in the project and team names of the closing steps, so that they can be shown before they are planned.
func (l Leftover) nameSteps(inv *access.Inventory) {
	for i, s := range l.Close {
		l.Close[i].Project.Name = inv.ProjectName(s.Project.ID)
		l.Close[i].Team.Name = inv.TeamName(s.Team.ID)
	}
}

// leftovers returns the access that the targets of some steps, and the plan's subjects, still have in inv.
func (p *Plan) leftovers(inv *access.Inventory, steps []Planned) []Leftover {
	if len(p.Subjects) == 0 {
		return append(waysLeft(inv, steps), waysLeft(inv, p.indirectSteps())...)
	}
	// leftBySubjects names all the access of a subject, so the steps on a subject would only repeat a part of it.
	isSubject := map[string]bool{}
	for _, subject := range p.Subjects {
		isSubject[principalKey(subject)] = true
	}
	others := xslices.Filter(steps, func(s Planned) bool { return !isSubject[principalKey(s.Target)] })
	return append(waysLeft(inv, others), p.leftBySubjects(inv)...)
}

// routesLeft finds the other routes into the projects to which the step closes one route.
func routesLeft(s Step, inv *access.Inventory) []Leftover {
	p := s.find(inv)
	if s.deletes(kind.Invitation) && s.Project.ID != "" {
		users := inv.Named(kind.User, s.Target.Name)
		if len(users) > 0 {
			p = users[0]
		}
	}
	if !isPresent(p) {
		return nil
	}

	// The roles in a project that were not chosen stay on purpose, as the step's note says.
	keepsDirectRoles := s.Action == RemoveRole && s.Project.ID != ""
	var left []Leftover
	for _, projectID := range projectsAffected(s, p, inv) {
		for _, r := range routesOf(inv.GrantsIn(p, projectID)) {
			if r.first.Route == kind.Direct && keepsDirectRoles {
				continue
			}
			way := r.way(inv.ProjectName(projectID))
			left = append(left, Leftover{
				Target: s.Target,
				Text:   words.Sentence(p.Label() + " is still " + way),
				Way:    way,
				Close:  r.closingSteps(p, projectID, inv),
			})
		}
	}
	return left
}

// projectsAffected returns the IDs of the projects in which a step takes something from p.
func projectsAffected(s Step, p *kind.Principal, inv *access.Inventory) []string {
	team := inv.Team(s.Team.ID)
	switch {
	case s.Project.ID != "":
		return []string{s.Project.ID}
	case team != nil:
		return inv.Reached(team)
	case s.Action == RemoveRole && kind.ReachesProjects(s.Roles[0]):
		return inv.Reached(p)
	default:
		return nil
	}
}

// route is the roles that reach a project in the same way. first is one of its grants.
type route struct {
	first kind.Grant
	roles []models.Role
}

// routesOf groups the grants in one project by their routes.
func routesOf(grants []kind.Grant) []route {
	var routes []route
	for _, grant := range grants {
		i := slices.IndexFunc(routes, func(r route) bool { return r.first.Route == grant.Route && r.first.Via == grant.Via })
		if i < 0 {
			i = len(routes)
			routes = append(routes, route{first: grant})
		}
		routes[i].roles = append(routes[i].roles, grant.Role)
	}
	return routes
}

// way words the route, as Leftover.Way has it.
func (r route) way(projectName string) string {
	roles := words.Roles(r.roles)
	switch {
	case r.first.Role == kind.ReachUnknown:
		return r.first.Way() + ": reach unknown, so it may reach every project"
	case r.first.Route == kind.ViaOrgRole:
		return roles + " through " + r.first.Way() + ", in every project"
	case r.first.Route == kind.Direct:
		return roles + " directly in " + projectName
	default:
		return roles + " through " + r.first.Way() + " in " + projectName
	}
}

func (r route) closingSteps(p *kind.Principal, projectID string, inv *access.Inventory) []Step {
	switch r.first.Route {
	case kind.Direct:
		return []Step{Remove(p.Ref, projectID)}
	case kind.ViaOrgRole:
		// All such roles go together. Otherwise each step would count on another role to stay as the last.
		return Demote(p, xslices.Filter(p.OrgRoles, kind.ReachesProjects)...)
	default:
		return CloseRoute(inv, p, r.first)
	}
}
