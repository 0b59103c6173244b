package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of teams.

// teamRoles returns all that some teams give their members.
func teamRoles(teams []kind.Named, inv *access.Inventory) models.Access {
	var all models.Access
	for _, named := range teams {
		team := inv.Team(named.ID)
		if team == nil {
			continue
		}
		for projectID, roles := range team.ProjectRoles {
			all = access.WithRoles(all, projectID, sets.Union(all.In(projectID), roles))
		}
	}
	return all
}

// createdTeam finds the team that a Restore has made: the team with the step's name and exactly its members.
func createdTeam(s Step, inv *access.Inventory) *kind.Principal {
	wanted := xslices.Map(s.Wanted.Members, strings.ToLower)
	for _, team := range inv.Named(kind.Team, s.Target.Name) {
		members := xslices.Map(kind.MembersOf(inv, team), strings.ToLower)
		if sets.Equal(members, wanted) {
			return team
		}
	}
	return nil
}

// guardTeams refuses what Atlas itself would refuse only after earlier steps had been sent.
func (e *Engine) guardTeams(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		switch {
		case s.Done:
		case s.Action == LeaveTeam:
			guardLastMember(p, s, after)
		case s.deletes(kind.User):
			warnOfEmptyTeams(p, s, before, after)
		case s.deletes(kind.Team):
			e.guardTeamDeletion(p, s, before)
		}
	}
}

func guardLastMember(p *Plan, s Planned, after *access.Inventory) {
	isLast := len(after.Members(s.Team.ID)) == 0 && !s.Prior.Status.Lapsed()
	if isLast && p.policy().refusesPlanOnLastItem {
		const format = "Team %s would have no member, and Atlas does not allow that. Keep one member, or delete the team."
		p.refuse(fmt.Sprintf(format, s.Team.Name))
	}
}

func warnOfEmptyTeams(p *Plan, s Planned, before, after *access.Inventory) {
	for _, team := range s.Prior.Teams {
		if len(before.Members(team.ID)) > 0 && len(after.Members(team.ID)) == 0 {
			p.warn(fmt.Sprintf("Team %s will have no member.", team.Name))
		}
	}
}

func (e *Engine) guardTeamDeletion(p *Plan, s Planned, before *access.Inventory) {
	if len(before.Gaps(access.PartsFor("", kind.Team))) > 0 {
		const format = "Not all of the projects and members of team %s could be read, so deleting it might fail halfway."
		p.refuse(fmt.Sprintf(format, s.Target.Name))
	}
	self := e.self(before)
	if self != nil && !slices.Contains(self.OrgRoles, models.OrgOwner) {
		p.refuse("Deleting a team needs Organization Owner. The credential in use would remove the team from its projects, and then fail.")
	}
}
