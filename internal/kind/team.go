package kind

import (
	"cmp"
	"context"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Team gives its members its roles in projects.
const Team Kind = "team"

func team() *Spec {
	return &Spec{
		Kind:          Team,
		Noun:          "team",
		Home:          InOrg,
		HoldsAccess:   true,
		HasDependents: true,
		Naming: Naming{
			IDShape: AtlasID,
		},
		Listing: Listing{
			InOrg:     lister((*api.Client).OrgTeams, ofTeam),
			InProject: lister((*api.Client).ProjectTeams, ofTeam),
			With:      User,
		},
		Delete: remove((*api.Client).DeleteTeam),
		Restore: &Restoring{
			Op:           restoreTeam,
			Irreversible: teamIrreversible,
			Valid:        func(c Change) bool { return len(c.Wanted.Members) > 0 },
			Note:         func(c Change) string { return "With " + words.List(c.Wanted.Members) + "." },
		},
		Roles: wholeLists(roleLists{
			unassign:     (*api.Client).UnassignTeam,
			assign:       (*api.Client).AssignTeam,
			setInProject: (*api.Client).SetTeamRoles,
		}),
		Needs:  accessManager,
		Record: recordTeam,
		Wording: Wording{
			Takes: teamTakes,
			Stays: teamStays,
		},
		Table: &Table{
			Tab:    5,
			Plural: "teams",
			Title:  "Teams",
			columns: []Column{
				nameColumn("TEAM"),
				{Title: "ROLES", Shows: Roles, Text: roleNames, projectOnly: true},
				projectsColumn,
				{Title: "MEMBERS", Text: someMembers},
			},
		},
		Facts:  func(v View, p *Principal) []Fact { return []Fact{{"Members", someMembers(v, p)}} },
		Export: func(v View, p *Principal, a *Attributes) { a.Members = MembersOf(v, p) },
		Command: &Command{
			Short:   "Unassign teams from a project, or unassign them from all projects and delete them",
			Example: "Interns --org-wide",
		},
	}
}

type teamDetail struct{}

func (teamDetail) description() string { return "" }

func ofTeam(t *models.Team) *Principal {
	return &Principal{Ref: Ref{Kind: Team, ID: t.ID, Name: t.Name}, Access: t.Access, detail: teamDetail{}}
}

func recordTeam(inv Inventory, p *Principal, state *State, _ bool) { state.Members = MembersOf(inv, p) }

// restoreTeam creates the team with its members. Other steps give it its projects again.
func restoreTeam(ctx context.Context, c Change) error {
	return c.Client.CreateTeam(ctx, c.OrgID, c.Target.Name, c.Wanted.Members)
}

func teamTakes(c Change) string {
	return "Its " + words.Count(len(c.Prior.Members), "member") + " will stay in the organization."
}

func teamStays(c Change) string {
	return takes(c) + " from its " + words.Count(len(c.Prior.Members), "member") + "."
}

func teamIrreversible(prior State) string {
	if len(prior.Members) == 0 {
		return "Atlas cannot create a team without members"
	}
	return ""
}

// MembersOf returns the addresses in a team.
func MembersOf(inv Inventory, team *Principal) []string {
	return xslices.Map(inv.Members(team.ID), func(member *Principal) string { return member.Name })
}

func someMembers(v View, p *Principal) string {
	if !v.HasAll(User) {
		return "unknown"
	}
	return cmp.Or(words.Some(MembersOf(v, p), 3), "none")
}
