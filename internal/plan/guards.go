package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// RefusedError means that a guard stopped a plan before anything changed.
type RefusedError struct{ Reasons []string }

func (e *RefusedError) Error() string {
	return "refused, and nothing was changed: " + words.Clean(strings.Join(e.Reasons, " "))
}

// ReadOnlyRefusal is the refusal of every plan in read-only mode.
const ReadOnlyRefusal = "Read-only mode is on."

// guard compares the inventory before the plan with the one after all of it.
func (e *Engine) guard(p *Plan, before, after *access.Inventory) {
	e.markSelf(p, before)
	if p.Changes() == 0 {
		return
	}
	if e.ReadOnly {
		p.refuse(ReadOnlyRefusal)
	}
	guardOwners(p, before, after)
	e.guardProtected(p, before, after)
	e.guardTeams(p, before, after)
	guardCustomRoles(p, before, after)
	if before.RoleMappings() && p.takesFrom(access.User) {
		p.warn("This organization has federation role mappings, which may grant a person's roles again at their next sign-in. Change the identity provider too.")
	}
	if e.Reader.Client.Credentials().Name() == "" {
		p.warn("The access token in use does not say whose it is, so the plan cannot tell whether it takes your own access.")
	}
}

func (p *Plan) refuse(reason string) {
	if !slices.Contains(p.Refusals, reason) {
		p.Refusals = append(p.Refusals, reason)
	}
}

func (p *Plan) warn(warning string) {
	if !slices.Contains(p.Warnings, warning) {
		p.Warnings = append(p.Warnings, warning)
	}
}

func (p *Plan) takesFrom(kind access.Kind) bool {
	return slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Target.Kind == kind && !s.Action.Gives() && !s.Done })
}

// owners counts the active people who directly own a project, or the organization.
func owners(inv *access.Inventory, projectID string) int {
	role, count := models.ProjectOwner, 0
	if projectID == "" {
		role = models.OrgOwner
	}
	for _, user := range inv.Of(access.User) {
		if user.Status() == models.Active && slices.Contains(user.In(projectID), role) {
			count++
		}
	}
	return count
}

func guardOwners(p *Plan, before, after *access.Inventory) {
	if !p.takesFrom(access.User) {
		return
	}
	if !before.Has(access.Part{Kind: access.User}) && slices.ContainsFunc(p.Steps, func(s Step) bool {
		return s.Target.Kind == access.User && s.Project.ID == "" && !s.Action.Gives()
	}) {
		p.refuse("The organization's users could not be read, so it is unknown whether an owner would be left.")
	}
	if owners(before, "") > 0 && owners(after, "") == 0 {
		p.refuse(p.Org.Name + " would be left without an active human owner. Make someone else Organization Owner first.")
	}
	var orphaned []string
	for _, project := range before.Projects() {
		if owners(before, project.ID) > 0 && owners(after, project.ID) == 0 {
			orphaned = append(orphaned, project.Name)
		}
	}
	if len(orphaned) > 0 {
		p.warn("No person will be a direct Project Owner of " + words.Some(orphaned, 5) + ".")
	}
}

// guardTeams stops what Atlas would refuse only after earlier steps had done their harm.
func (e *Engine) guardTeams(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		switch {
		case s.Done:
		case s.Action == LeaveTeam && p.Purpose.contains():
			// Atlas may refuse this one step. An intruder who empties a team must not hold off the others.
		case s.Action == LeaveTeam && len(after.Members(s.Team.ID)) == 0 && s.Prior.Status != models.Expired && s.Prior.Status != models.Rejected:
			p.refuse(fmt.Sprintf("Team %s would have no member, and Atlas does not let the last one leave. Keep one, or delete the team.", s.Team.Name))
		case s.Action == Delete && s.Target.Kind == access.User:
			for _, team := range s.Prior.Teams {
				if len(before.Members(team.ID)) > 0 && len(after.Members(team.ID)) == 0 {
					p.warn(fmt.Sprintf("Team %s will have no member.", team.Name))
				}
			}
		case s.Action == Delete && s.Target.Kind == access.Team:
			if len(before.Gaps(access.PartsFor("", access.Team))) > 0 {
				p.refuse(fmt.Sprintf("Not all of the projects and members of team %s could be read, so deleting it might fail halfway.", s.Target.Name))
			}
			if self := e.self(before); self != nil && !slices.Contains(self.OrgRoles, models.OrgOwner) {
				p.refuse("Deleting a team needs Organization Owner. The credential in use would take it out of its projects and then fail.")
			}
		}
	}
}

func guardCustomRoles(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		if s.Action != Delete || s.Target.Kind != access.DatabaseRole {
			continue
		}
		for _, user := range after.UsersOf(s.Target) {
			stays := func(g models.DatabaseGrant) bool {
				role := access.Key{Kind: access.DatabaseRole, Parent: s.Project.ID, ID: g.Role}
				return before.Find(role) == nil || after.Find(role) != nil
			}
			if !slices.ContainsFunc(user.DatabaseGrants(), stays) && (user.DatabaseRole == nil || len(user.DatabaseRole.Actions) == 0) {
				p.refuse(fmt.Sprintf("Deleting custom role %s would leave %s with no role, which Atlas does not allow. Delete that first.", s.Target.Name, user.Label()))
			}
		}
	}
}
