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
	// Way, if others can be left with the same, is the role and its route: "Project Owner through team Data in analytics".
	Way string `json:"-"`
	// Close are the steps that would close it.
	Close []Step `json:"-"`
}

// Indirect is a principal that was selected for removal from a project, and that holds nothing there directly.
type Indirect struct {
	Target    kind.Ref
	ProjectID string
	Reason    string
}

// indirectSteps are the removals that were asked for and would change nothing. What they leave is named all the same.
func (p *Plan) indirectSteps() []Step {
	return xslices.Map(p.Indirect, func(i Indirect) Step { return Remove(i.Target, i.ProjectID) })
}

func (p *Plan) indirectParts() []access.Part {
	var parts []access.Part
	for _, s := range p.indirectSteps() {
		parts = append(parts, s.leftParts()...)
	}
	return parts
}

// LeftByTargets is Left without what Indirect says already.
func (p *Plan) LeftByTargets() []Leftover {
	return slices.DeleteFunc(slices.Clone(p.Left), func(l Leftover) bool {
		return slices.ContainsFunc(p.Indirect, func(i Indirect) bool { return i.Target.Key() == l.Target.Key() })
	})
}

// Leftovers finds the ways in that inv shows around the steps.
func Leftovers(inv *access.Inventory, steps []Step) []Leftover {
	left := []Leftover{}
	seen := map[string]bool{}
	for _, s := range steps {
		if s.Action.Gives() || s.Action == Rotate || (!s.Target.Kind.HoldsRoles() && !s.cancelsLegacyInvitation()) {
			continue
		}
		for _, l := range slices.Concat(s.routesLeft(inv), s.invitationsLeft(inv)) {
			if !seen[l.Text] {
				seen[l.Text] = true
				l.nameSteps(inv)
				left = append(left, l)
			}
		}
	}
	return append(left, addressesLeft(inv, steps)...)
}

// nameSteps lets the steps that close it be worded before they are planned.
func (l Leftover) nameSteps(inv *access.Inventory) {
	for i, s := range l.Close {
		l.Close[i].Project.Name = inv.ProjectName(s.Project.ID)
		l.Close[i].Team.Name = inv.TeamName(s.Team.ID)
	}
}

// leftovers adds what stands against the plan's purpose.
func (p *Plan) leftovers(inv *access.Inventory, steps []Step) []Leftover {
	if len(p.Subjects) == 0 {
		return append(Leftovers(inv, steps), Leftovers(inv, p.indirectSteps())...)
	}
	// All that a subject has is named in full, so its steps need not repeat a part of that.
	subjects := map[string]bool{}
	for _, subject := range p.Subjects {
		subjects[Step{Target: subject}.serialKey()] = true
	}
	others := slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return subjects[s.serialKey()] })
	return append(Leftovers(inv, others), p.unmet(inv)...)
}

// routesLeft finds the other routes into the projects that the step closes one route to.
func (s Step) routesLeft(inv *access.Inventory) []Leftover {
	p := s.find(inv)
	if s.cancelsLegacyInvitation() {
		users := inv.Named(kind.User, s.Target.Name)
		if len(users) > 0 && s.Project.ID != "" {
			p = users[0]
		}
	}
	if p == nil || p.Status().Lapsed() {
		return nil
	}
	var projects []string
	team := inv.Team(s.Team.ID)
	switch {
	case s.Project.ID != "":
		projects = []string{s.Project.ID}
	case team != nil:
		projects = inv.Reached(team)
	case s.Action == RemoveRole:
		if kind.ReachesProjects(s.Roles[0]) {
			projects = inv.Reached(p)
		}
	}
	var left []Leftover
	for _, id := range projects {
		grants := inv.GrantsIn(p, id)
		for len(grants) > 0 {
			first := grants[0]
			var roles []models.Role
			grants = slices.DeleteFunc(grants, func(g kind.Grant) bool {
				same := g.Route == first.Route && g.Via == first.Via
				if same {
					roles = append(roles, g.Role)
				}
				return same
			})
			l := Leftover{Target: s.Target, Close: CloseRoute(inv, p, first)}
			if first.Route == kind.ViaOrgRole {
				// One step for all such roles, or each would count on another to stay as the last.
				l.Close = Demote(p, slices.DeleteFunc(slices.Clone(p.OrgRoles), func(role models.Role) bool { return !kind.ReachesProjects(role) })...)
			}
			l.Way = words.Roles(roles)
			switch {
			case first.Route == kind.Direct && s.Action == RemoveRole && s.Project.ID != "":
				continue // The roles that were not chosen stay on purpose, as the step's notes say.
			case first.Route == kind.Direct:
				l.Way += " directly"
				l.Close = []Step{Remove(p.Ref, id)}
			default:
				l.Way += " through " + first.Way()
			}
			switch {
			case first.Role == kind.ReachUnknown:
				l.Way = first.Way() + ": reach unknown, so it may reach every project"
			case first.Route == kind.ViaOrgRole:
				l.Way += ", in every project"
			default:
				l.Way += " in " + inv.ProjectName(id)
			}
			l.Text = words.Sentence(p.Label() + " is still " + l.Way)
			left = append(left, l)
		}
	}
	return left
}
