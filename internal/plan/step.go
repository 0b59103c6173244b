// Package plan is the only code that changes Atlas. Every change, from the console, the
// command line or undo, takes one road:
//
//	select → plan → guards → confirm → journal → apply → verify → result
//
// Callers select steps and ask for confirmation. Engine.Prepare and Engine.Apply do the rest.
package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/models"
)

// Action is what a step does to its target.
type Action string

// The actions. Those that give access come from undo and from replacing a role.
const (
	// Delete removes the target from Atlas or, for a person, from the organization.
	Delete     Action = "delete"
	Unassign   Action = "unassign"
	RemoveRole Action = "remove-role"
	LeaveTeam  Action = "leave-team"
	Revoke     Action = "revoke"
	Restore    Action = "restore"
	AddRole    Action = "add-role"
	JoinTeam   Action = "join-team"
)

// Gives reports whether the action gives access rather than takes it away.
func (a Action) Gives() bool { return a == Restore || a == AddRole || a == JoinTeam }

// Named is a project or a team.
type Named struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Step is one change in Atlas. Its JSON form is part of the plan and journal formats.
type Step struct {
	Action Action     `json:"action"`
	Target access.Ref `json:"target"`
	// Project is where the step acts, and empty for the organization.
	Project Named         `json:"project,omitzero"`
	Team    Named         `json:"team,omitzero"`
	Roles   []models.Role `json:"roles,omitempty"`
	// Prior is the target as it was last read before the step.
	Prior State `json:"prior,omitzero"`
	// Wanted is what a Restore brings back.
	Wanted State `json:"wanted,omitzero"`
	// InvitationOnly keeps a Delete from removing someone who has accepted since.
	InvitationOnly bool `json:"invitationOnly,omitempty"`

	// Source says where the target was named, such as a line of a file.
	Source string `json:"-"`
	// Done means that the step's goal held already when the plan was made. Such a step is never sent.
	Done bool `json:"-"`
	// Self means that the step is on the credential in use, and so runs last.
	Self bool `json:"-"`
	// memberBefore means that an invited person had a role in the step's scope already, or may
	// have had, so having one later does not show that they accepted.
	memberBefore bool
	// keeps are the roles that the whole plan leaves the target in the step's scope.
	keeps []models.Role
	// through words what the step's team gives its members.
	through []string
	// replaces are the roles in whose place an AddRole gives its own.
	replaces []models.Role
	// replacedBy are the roles that must be there when a RemoveRole is sent.
	replacedBy []models.Role
	// maybeSent is set once a request for the step may have taken effect.
	maybeSent bool
	token     *tokenSecrets
}

// Remove takes a principal out of a project or, for an empty ID, out of the organization.
// What exists only in a project or an account is deleted either way.
func Remove(target access.Ref, projectID string) Step {
	switch {
	case target.Kind.HoldsRoles() && projectID != "":
		return Step{Action: Unassign, Target: target, Project: Named{ID: projectID}}
	case target.Kind == access.Secret:
		return Step{Action: Delete, Target: target}
	default:
		return Step{Action: Delete, Target: target, Project: Named{ID: target.Parent}}
	}
}

// Cancel is Remove for an invitation of any sort. It spares someone who has accepted since.
func Cancel(target access.Ref, projectID string) Step {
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

// Names reports whether a name that someone typed means the step's target.
func (s Step) Names(name string) bool {
	t := s.Target
	if t.Kind == access.DatabaseUser || t.Kind == access.DatabaseRole {
		return t.Name == name
	}
	return t.ID == name || strings.EqualFold(t.Name, name) || t.Kind == access.APIKey && s.Prior.Description == name
}

// RemoveRoles takes roles away in a project or the organization. A replacement, if one is
// given, is added first, and no role is removed unless that works.
func RemoveRoles(target access.Ref, projectID string, roles []models.Role, replacement models.Role) []Step {
	var steps []Step
	if replacement != "" {
		steps = append(steps, Step{Action: AddRole, Target: target, Project: Named{ID: projectID}, Roles: []models.Role{replacement}})
	}
	for _, role := range roles {
		steps = append(steps, Step{Action: RemoveRole, Target: target, Project: Named{ID: projectID}, Roles: []models.Role{role}})
	}
	return steps
}

// RemoveMember takes a user out of a team.
func RemoveMember(user access.Ref, teamID string) Step {
	return Step{Action: LeaveTeam, Target: user, Team: Named{ID: teamID}}
}

// CloseRoute returns the steps that take one grant away, whichever route it comes by.
func CloseRoute(inv *access.Inventory, p *access.Principal, grant access.Grant) []Step {
	switch {
	case !p.Kind.HoldsRoles():
		return []Step{Remove(p.Ref, "")}
	case grant.Route == access.ViaTeam && len(inv.Members(grant.TeamID)) == 1:
		// Atlas keeps a team's last member, and nobody else loses by the team leaving the project.
		return []Step{Remove(access.Ref{Kind: access.Team, ID: grant.TeamID, Name: grant.Via}, grant.ProjectID)}
	case grant.Route == access.ViaTeam:
		return []Step{RemoveMember(p.Ref, grant.TeamID)}
	case grant.Route == access.ViaOrgRole:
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
func Demote(p *access.Principal, roles ...models.Role) []Step {
	var replacement models.Role
	if len(except(p.OrgRoles, roles)) == 0 && !slices.Contains(roles, models.OrgMember) {
		replacement = models.OrgMember
	}
	return RemoveRoles(p.Ref, "", roles, replacement)
}

// serialKey is shared by the steps on one principal, which run in order. A person has one,
// whatever IDs their membership and invitations have.
func (s Step) serialKey() string {
	switch s.Target.Kind {
	case access.User, access.Invitation:
		return strings.ToLower(s.Target.Name)
	case access.Secret, access.Token:
		return access.Key{Kind: access.ServiceAccount, ID: s.Target.Parent}.String()
	default:
		return s.Target.Key().String()
	}
}

// Identity is equal for two steps that do the same.
func (s Step) Identity() string {
	id := string(s.Action) + " " + s.Target.Key().String() + " " + s.Project.ID + " " + s.Team.ID
	for _, role := range s.Roles {
		id += " " + string(role)
	}
	return id
}

// needs reports whether the step must be skipped unless an earlier one succeeded.
func (s Step) needs(earlier Step) bool {
	if s.Target.Key() == earlier.Target.Key() {
		return earlier.Action == Restore ||
			earlier.Action == AddRole && s.Action == RemoveRole && s.Project.ID == earlier.Project.ID ||
			earlier.Action == Unassign && s.Action == Delete
	}
	if s.Action != earlier.Action || s.Project.ID != earlier.Project.ID {
		return false
	}
	if s.Action == Restore && earlier.Target.Kind == access.DatabaseRole {
		p := access.Principal{DatabaseUser: s.Wanted.DatabaseUser, DatabaseRole: s.Wanted.DatabaseRole}
		return slices.ContainsFunc(p.DatabaseGrants(), func(g models.DatabaseGrant) bool { return g.Role == earlier.Target.Name })
	}
	return s.Action == Delete && slices.Contains(s.Prior.UsedBy, earlier.Target)
}

func except[T comparable](items, unwanted []T) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return slices.Contains(unwanted, item) })
}
