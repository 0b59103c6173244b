package plan

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/models"
)

// change is a step on its way to Atlas.
type change struct {
	Step
	client *api.Client
	org    string
	// live is the target as it was just read, and nil for what is to be restored.
	live *access.Principal
	// taken are the roles that earlier steps took in this scope. A read that lags may still show them.
	taken []models.Role
}

// follow takes in what earlier steps did to the target.
func (c *change) follow(earlier []Result) {
	for _, r := range earlier {
		switch {
		case r.CreatedID != "" && r.Target == c.Target:
			c.Target.ID = r.CreatedID
		case r.Action == AddRole && c.Action == RemoveRole && c.needs(r.Step):
			c.replacedBy = append(c.replacedBy, r.Roles...)
		case r.Action == RemoveRole && r.Project.ID == c.Project.ID && (r.Outcome == Removed || r.Outcome == Unknown):
			c.taken, c.replacedBy = append(c.taken, r.Roles...), except(c.replacedBy, r.Roles)
		}
	}
}

// replacesWholeList reports a step for which Atlas has only a write of all the target's roles.
func (s Step) replacesWholeList() bool {
	return (s.Action == AddRole || s.Action == RemoveRole) && s.Target.Kind != access.User || s.restores(access.DatabaseUser)
}

type (
	sender    func(context.Context, change) error
	removal   func(c *api.Client, ctx context.Context, scopeID, id string) error
	roleCall  func(c *api.Client, ctx context.Context, scopeID, id string, role models.Role) error
	rolesCall func(c *api.Client, ctx context.Context, scopeID, id string, roles []models.Role) error
)

// senders holds every change that the product can make. An action that a kind lacks here is invalid.
var senders = map[access.Kind]map[Action]sender{
	access.User: {
		Delete:     remove((*api.Client).RemoveOrgUser),
		Unassign:   remove((*api.Client).RemoveProjectUser),
		RemoveRole: oneByOne((*api.Client).RemoveOrgRole, (*api.Client).RemoveProjectRole),
		AddRole: func(ctx context.Context, c change) error {
			if c.Project.ID != "" && len(c.live.In(c.Project.ID)) == 0 {
				return c.client.AddProjectUser(ctx, c.Project.ID, c.live.Name, c.Roles)
			}
			return oneByOne((*api.Client).AddOrgRole, (*api.Client).AddProjectRole)(ctx, c)
		},
		LeaveTeam: func(ctx context.Context, c change) error {
			return c.client.RemoveTeamMember(ctx, c.org, c.Team.ID, c.live.ID)
		},
		JoinTeam: func(ctx context.Context, c change) error {
			return c.client.AddTeamMember(ctx, c.org, c.Team.ID, c.live.ID)
		},
		Restore: func(ctx context.Context, c change) error {
			var teams []string
			for _, team := range c.Wanted.Teams {
				teams = append(teams, team.ID)
			}
			return c.client.InviteUser(ctx, c.org, c.Target.Name, c.Wanted.Access, teams)
		},
	},
	access.APIKey: holder(
		(*api.Client).DeleteAPIKey, (*api.Client).UnassignAPIKey, (*api.Client).AssignAPIKey,
		(*api.Client).SetAPIKeyOrgRoles, (*api.Client).SetAPIKeyProjectRoles, nil),
	access.ServiceAccount: holder(
		(*api.Client).DeleteServiceAccount, (*api.Client).UnassignServiceAccount, (*api.Client).AssignServiceAccount,
		(*api.Client).SetServiceAccountOrgRoles, (*api.Client).SetServiceAccountProjectRoles, nil),
	access.Team: holder(
		(*api.Client).DeleteTeam, (*api.Client).UnassignTeam, (*api.Client).AssignTeam, nil, (*api.Client).SetTeamRoles,
		func(ctx context.Context, c change) error {
			return c.client.CreateTeam(ctx, c.org, c.Target.Name, c.Wanted.Members)
		}),
	access.Secret: {
		Delete: func(ctx context.Context, c change) error {
			return c.client.DeleteServiceAccountSecret(ctx, c.org, c.Target.Parent, c.Target.ID)
		},
	},
	access.Invitation: {
		Delete: func(ctx context.Context, c change) error {
			if c.Project.ID == "" {
				return c.client.DeleteOrgInvitation(ctx, c.org, c.Target.ID)
			}
			return c.client.DeleteProjectInvitation(ctx, c.Project.ID, c.Target.ID)
		},
		Restore: func(ctx context.Context, c change) error {
			return c.client.InviteToProject(ctx, c.Project.ID, c.Target.Name, c.Wanted.In(c.Project.ID))
		},
	},
	access.DatabaseUser: {
		Delete: func(ctx context.Context, c change) error {
			return c.client.DeleteDatabaseUser(ctx, c.Project.ID, c.live.DatabaseUser.AuthDB, c.live.DatabaseUser.Name)
		},
		Restore: func(ctx context.Context, c change) error {
			if c.live == nil {
				return c.client.CreateDatabaseUser(ctx, *c.Wanted.DatabaseUser)
			}
			user := *c.live.DatabaseUser
			user.Roles = slices.Concat(user.Roles, except(c.Wanted.DatabaseUser.Roles, user.Roles))
			return c.client.UpdateDatabaseUser(ctx, user)
		},
	},
	access.DatabaseRole: {
		Delete: remove((*api.Client).DeleteDatabaseRole),
		Restore: func(ctx context.Context, c change) error {
			return c.client.CreateDatabaseRole(ctx, *c.Wanted.DatabaseRole)
		},
	},
	access.Token: {
		Revoke: func(ctx context.Context, c change) error {
			return c.client.RevokeToken(ctx, c.token.account, c.token.value)
		},
	},
}

func (c change) scopeID() string {
	if c.Project.ID == "" {
		return c.org
	}
	return c.Project.ID
}

func remove(call removal) sender {
	return func(ctx context.Context, c change) error { return call(c.client, ctx, c.scopeID(), c.live.ID) }
}

// oneByOne changes a user's roles, for which Atlas has atomic operations.
func oneByOne(inOrg, inProject roleCall) sender {
	return func(ctx context.Context, c change) error {
		call, roles := inProject, c.Roles
		if c.Project.ID == "" {
			call = inOrg
		}
		if c.Action == AddRole {
			roles = except(roles, c.live.In(c.Project.ID))
		}
		for _, role := range roles {
			if err := call(c.client, ctx, c.scopeID(), c.live.ID, role); err != nil {
				return err
			}
			// Stopping between two roles would leave a step half done.
			ctx = context.WithoutCancel(ctx)
		}
		return nil
	}
}

// holder gives the senders of a kind whose roles Atlas only replaces as a whole.
func holder(del, unassign removal, assign, setInOrg, setInProject rolesCall, restore sender) map[Action]sender {
	setRoles := func(ctx context.Context, c change) error {
		call := setInProject
		if c.Project.ID == "" {
			call = setInOrg
		} else if len(c.live.In(c.Project.ID)) == 0 {
			call = assign
		}
		return call(c.client, ctx, c.scopeID(), c.live.ID, except(c.applyTo(c.live).In(c.Project.ID), except(c.taken, c.Roles)))
	}
	return map[Action]sender{Delete: remove(del), Unassign: remove(unassign), RemoveRole: setRoles, AddRole: setRoles, Restore: restore}
}
