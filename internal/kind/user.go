package kind

import (
	"context"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// User is a member of the organization, or someone who was invited to be one.
const User Kind = "user"

func user() *Spec {
	return &Spec{
		Kind:        User,
		Noun:        "user",
		Home:        InOrg,
		HoldsAccess: true,
		Containable: true,
		Naming: Naming{
			Person:    true,
			IDShape:   AtlasID,
			Fixed:     true,
			SignsInAs: func(r Ref, name string) bool { return strings.EqualFold(r.Name, name) },
		},
		Listing: Listing{
			InOrg:          lister((*api.Client).OrgUsers, ofUser),
			InProject:      lister((*api.Client).ProjectUsers, ofUser),
			OrgHasAllRoles: true,
			With:           Team,
		},
		Delete: remove((*api.Client).RemoveOrgUser),
		Restore: &Restoring{
			Op:       inviteUser,
			Valid:    hasRoles,
			Complete: hasAccess,
			Note:     func(c Change) string { return "With " + c.Wanted.holdings() + ", after the person accepts." },
		},
		Roles: &RoleOps{
			Unassign: remove((*api.Client).RemoveProjectUser),
			Add:      addUserRoles,
			Remove:   removeUserRole,
			InOrg:    true,
		},
		Teams: &TeamOps{
			Join:  joinTeam,
			Leave: leaveTeam,
		},
		Needs: accessManager,
		Wording: Wording{
			Label:    func(r Ref) string { return r.Name },
			Deletion: userDeletion,
			Takes:    userTakes,
			Stays:    func(c Change) string { return takes(c) + ". The person stays in the organization." },
		},
		Table: &Table{
			Tab:    1,
			Plural: "users",
			Title:  "Users",
			Verb:   "remove",
			columns: []Column{
				nameColumn("USER"),
				rolesColumn,
				viaColumn,
				projectsColumn,
				{Title: "TEAMS", Shows: Items, Text: teamNames, orgOnly: true},
				{Title: "LAST SIGN-IN", Shows: LastUse, Text: lastSignIn, Order: oldestSignInFirst},
			},
		},
		Facts:  personFacts,
		Export: exportPerson,
		Command: &Command{
			Short:   "Take people out of a project (--project), or out of the organization (--org-wide)",
			Example: "eli@example.com --project payments-prod",
		},
	}
}

type userDetail struct{ *models.User }

func (d userDetail) description() string          { return d.FullName }
func (d userDetail) status() models.Status        { return d.Status }
func (d userDetail) inviter() (string, time.Time) { return d.Inviter, d.Invited }

// User returns the detail of a user, and nil for any other kind.
func (p *Principal) User() *models.User {
	d, _ := p.detail.(userDetail)
	return d.User
}

func ofUser(u *models.User) *Principal {
	return &Principal{
		Ref:     Ref{Kind: User, ID: u.ID, Name: u.Email},
		Access:  u.Access,
		TeamIDs: u.TeamIDs,
		detail:  userDetail{u},
	}
}

func inviteUser(ctx context.Context, c Change) error {
	return c.Client.InviteUser(ctx, c.OrgID, c.Target.Name, c.Wanted.Access, c.Wanted.TeamIDs())
}

func joinTeam(ctx context.Context, c Change) error {
	return c.Client.AddTeamMember(ctx, c.OrgID, c.Team.ID, c.Live.ID)
}

func leaveTeam(ctx context.Context, c Change) error {
	return c.Client.RemoveTeamMember(ctx, c.OrgID, c.Team.ID, c.Live.ID)
}

// addUserRoles adds one role at a time. Atlas has such a call only for users.
func addUserRoles(ctx context.Context, c Change) error {
	held := c.Live.In(c.Project.ID)
	add := c.Client.AddProjectRole
	if c.Project.ID == "" {
		add = c.Client.AddOrgRole
	} else if len(held) == 0 {
		return c.Client.AddProjectUser(ctx, c.Project.ID, c.Live.Name, c.Roles)
	}
	for _, role := range sets.Without(c.Roles, held) {
		if err := add(ctx, c.scopeID(), c.Live.ID, role); err != nil {
			return err
		}
		// Stopping between two roles would leave a step half done.
		ctx = context.WithoutCancel(ctx)
	}
	return nil
}

func removeUserRole(ctx context.Context, c Change) error {
	if c.Project.ID == "" {
		return c.Client.RemoveOrgRole(ctx, c.OrgID, c.Live.ID, c.Roles[0])
	}
	return c.Client.RemoveProjectRole(ctx, c.Project.ID, c.Live.ID, c.Roles[0])
}

func userDeletion(c Change) string {
	if c.Prior.Invited() {
		return "Remove " + c.Target.Name + " (invitation " + StatusWord(c.Prior.Status) + ") from the organization"
	}
	return "Remove " + c.Target.Name + " from the organization"
}

func userTakes(c Change) string {
	if c.Prior.Status.Lapsed() {
		return "Takes away " + c.Prior.holdings() + "."
	}
	return "Takes away " + c.Prior.holdings() + ". Undo would send a new invitation."
}

func oldestSignInFirst(_ View, p *Principal) int64 { return p.User().LastSignIn.Unix() }

func teamNames(v View, p *Principal) string { return commas(xslices.Map(p.TeamIDs, v.TeamName)) }

func lastSignIn(v View, p *Principal) string {
	if p.Invited() {
		return StatusWord(p.Status()) + ", " + strings.TrimSuffix(words.Ago(sent(p), v.Now), " ago")
	}
	return words.Ago(p.User().LastSignIn, v.Now)
}

func personFacts(v View, p *Principal) []Fact {
	teams := Fact{"Teams", teamNames(v, p)}
	if !p.Invited() {
		return []Fact{{"Last sign-in", lastSignIn(v, p)}, teams}
	}
	inviter, at := p.Inviter()
	return []Fact{{"Invitation", invitationStatus(p) + ", sent " + words.Ago(at, v.Now) + " by " + inviter}, teams}
}

func exportPerson(v View, p *Principal, a *Attributes) {
	a.Teams = xslices.Map(p.TeamIDs, v.TeamName)
	if p.Invited() {
		a.Inviter, a.Invited = p.Inviter()
	}
	u := p.User()
	if u != nil {
		a.LastSignIn = u.LastSignIn
	}
}
