package plan

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

// The steps that a caller can select.

// Remove takes a principal out of a project or, for an empty ID, out of the organization.
// What exists only in a project or an account is deleted either way.
func Remove(target kind.Ref, projectID string) Step {
	switch {
	case target.Kind.HoldsRoles() && projectID != "":
		return Step{Action: Unassign, Target: target, Project: kind.Named{ID: projectID}}
	case target.Kind.Spec().Home == kind.InHolder:
		return Step{Action: Delete, Target: target}
	default:
		return Step{Action: Delete, Target: target, Project: kind.Named{ID: target.Parent}}
	}
}

// Cancel is Remove for an invitation of any sort. It spares someone who has accepted since.
func Cancel(target kind.Ref, projectID string) Step {
	s := Remove(target, projectID)
	s.InvitationOnly = true
	return s
}

// WellKnownRoles lists, weakest first, the roles that can be given in a project or, for an empty ID, the organization.
func WellKnownRoles(projectID string) []models.Role {
	if projectID == "" {
		return models.OrgRoles()
	}
	return models.ProjectRoles()
}

// RemoveRoles takes roles away in a project or the organization. A replacement, if one is
// given, is added first, and no role is removed unless that works.
func RemoveRoles(target kind.Ref, projectID string, roles []models.Role, replacement models.Role) []Step {
	project := kind.Named{ID: projectID}
	var steps []Step
	if replacement != "" {
		steps = append(steps, Step{Action: AddRole, Target: target, Project: project, Roles: []models.Role{replacement}})
	}
	for _, role := range roles {
		steps = append(steps, Step{Action: RemoveRole, Target: target, Project: project, Roles: []models.Role{role}})
	}
	return steps
}

// RemoveMember takes a user out of a team.
func RemoveMember(user kind.Ref, teamID string) Step {
	return Step{Action: LeaveTeam, Target: user, Team: kind.Named{ID: teamID}}
}

// CloseRoute returns the steps that take one grant away, whichever route it comes by.
func CloseRoute(inv *access.Inventory, p *kind.Principal, grant kind.Grant) []Step {
	switch {
	case !p.Kind.HoldsRoles():
		return []Step{Remove(p.Ref, "")}
	case grant.Route == kind.ViaTeam && len(inv.Members(grant.TeamID)) == 1:
		// Atlas keeps a team's last member, and nobody else loses by the team leaving the project.
		return []Step{Remove(kind.Ref{Kind: kind.Team, ID: grant.TeamID, Name: grant.Via}, grant.ProjectID)}
	case grant.Route == kind.ViaTeam:
		return []Step{RemoveMember(p.Ref, grant.TeamID)}
	case grant.Route == kind.ViaOrgRole:
		return Demote(p, models.Role(grant.Via))
	case grant.ProjectID == "":
		return Demote(p, grant.Role)
	case len(p.In(grant.ProjectID)) == 1:
		return []Step{Remove(p.Ref, grant.ProjectID)}
	default:
		return RemoveRoles(p.Ref, grant.ProjectID, []models.Role{grant.Role}, "")
	}
}

// Demote takes organization roles away, and leaves Organization Member where no other would stay.
func Demote(p *kind.Principal, roles ...models.Role) []Step {
	var replacement models.Role
	if len(sets.Without(p.OrgRoles, roles)) == 0 && !slices.Contains(roles, models.OrgMember) {
		replacement = models.OrgMember
	}
	return RemoveRoles(p.Ref, "", roles, replacement)
}
