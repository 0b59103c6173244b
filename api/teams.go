package api

import (
	"context"
	"net/http"

	"github.com/atlas-access/atlas-access/models"
)

type wireTeam struct {
	withID
	Name string `json:"name"`
}

type wireTeamRoles struct {
	TeamID string        `json:"teamId"`
	Roles  []models.Role `json:"roleNames"`
}

func (w wireTeamRoles) identity() string { return w.TeamID }

// OrgTeams lists an organization's teams by name. Their members are in OrgUsers.
func (c *Client) OrgTeams(ctx context.Context, orgID string) ([]models.Team, error) {
	return list(ctx, c, at("/orgs/{}/teams", orgID), nil, func(w wireTeam) models.Team {
		return models.Team{ID: w.ID, Name: w.Name}
	})
}

// ProjectTeams lists a project's teams by ID, with their roles in it.
func (c *Client) ProjectTeams(ctx context.Context, projectID string) ([]models.Team, error) {
	return list(ctx, c, at("/groups/{}/teams", projectID), nil, func(w wireTeamRoles) models.Team {
		return models.Team{ID: w.TeamID, Access: accessIn(projectID, w.Roles)}
	})
}

// CreateTeam makes a team of active members. Pending ones join afterwards, with AddTeamMember.
func (c *Client) CreateTeam(ctx context.Context, orgID, name string, emails []string) error {
	type newTeam struct {
		Name      string   `json:"name"`
		Usernames []string `json:"usernames"`
	}
	return send(ctx, c, http.MethodPost, at("/orgs/{}/teams", orgID), newTeam{Name: name, Usernames: emails})
}

// DeleteTeam deletes a team. Atlas refuses, with a 404, while the team is in any project.
func (c *Client) DeleteTeam(ctx context.Context, orgID, teamID string) error {
	return c.delete(ctx, at("/orgs/{}/teams/{}", orgID, teamID))
}

// UnassignTeam takes a team out of a project.
func (c *Client) UnassignTeam(ctx context.Context, projectID, teamID string) error {
	return c.delete(ctx, at("/groups/{}/teams/{}", projectID, teamID))
}

// AssignTeam puts a team in a project.
func (c *Client) AssignTeam(ctx context.Context, projectID, teamID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/teams", projectID), []wireTeamRoles{{teamID, roles}})
}

// SetTeamRoles replaces a team's roles in a project.
func (c *Client) SetTeamRoles(ctx context.Context, projectID, teamID string, roles []models.Role) error {
	return send(ctx, c, http.MethodPatch, at("/groups/{}/teams/{}", projectID, teamID), wireTeamRoles{teamID, roles})
}

// AddTeamMember puts a person in a team.
func (c *Client) AddTeamMember(ctx context.Context, orgID, teamID, userID string) error {
	return send(ctx, c, http.MethodPost, at("/orgs/{}/teams/{}:addUser", orgID, teamID), withID{userID})
}

// RemoveTeamMember takes a person out of a team. Atlas refuses to take its last member.
func (c *Client) RemoveTeamMember(ctx context.Context, orgID, teamID, userID string) error {
	return send(ctx, c, http.MethodPost, at("/orgs/{}/teams/{}:removeUser", orgID, teamID), withID{userID})
}
