package kind

import (
	"cmp"
	"context"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Invitation is a legacy invitation. Any other is a User who is not active, and the table shows both.
const Invitation Kind = "invite"

func invitation() *Spec {
	return &Spec{
		Kind: Invitation, Noun: "legacy invitation", Home: InOrgOrProject, HoldsAccess: true,
		Naming: Naming{Person: true, AtlasID: true, Fixed: true},
		Listing: Listing{
			InOrg: lister((*api.Client).OrgInvitations, ofInvitation), InProject: lister((*api.Client).ProjectInvitations, ofInvitation),
			With: User, Sunset: true, NeedsOwner: true,
		},
		Delete: func(ctx context.Context, c Change) error {
			if c.Project.ID == "" {
				return c.Client.DeleteOrgInvitation(ctx, c.OrgID, c.Target.ID)
			}
			return c.Client.DeleteProjectInvitation(ctx, c.Project.ID, c.Target.ID)
		},
		// One to the organization comes back as a User.
		Restore: &Restoring{
			Op: func(ctx context.Context, c Change) error {
				return c.Client.InviteToProject(ctx, c.Project.ID, c.Target.Name, c.Wanted.In(c.Project.ID))
			},
			Valid: hasRoles, Complete: hasAccess,
			Note: func(c Change) string { return "With " + words.Roles(c.Wanted.In(c.Project.ID)) + ", once they accept." },
		},
		Needs: projectOwner,
		Wording: Wording{
			Label:    func(r Ref) string { return "the legacy invitation of " + r.Name },
			Deletion: func(c Change) string { return "Cancel " + c.Target.Label() + " to " + c.Place() },
		},
		Table: &Table{Tab: 6, Plural: "invites", Title: "Invitations", Verb: "cancel", columns: []Column{
			nameColumn("E-MAIL"), plain("STATUS", invitationStatus).showing(LastUse),
			{Title: "TO", orgOnly: true, Text: func(v View, p *Principal) string { return cmp.Or(v.ProjectName(p.Parent), "organization") }},
			rolesColumn,
			{
				Title: "SENT", Text: func(v View, p *Principal) string { return words.Ago(sent(p), v.Now) },
				Order: func(_ View, p *Principal) int64 { return sent(p).Unix() },
			},
		}},
		Facts: personFacts, Export: exportPerson,
	}
}

type invitationDetail struct{ *models.Invitation }

func (invitationDetail) description() string            { return "" }
func (invitationDetail) status() models.Status          { return models.Pending }
func (d invitationDetail) inviter() (string, time.Time) { return d.Inviter, d.Created }

func ofInvitation(i *models.Invitation) *Principal {
	return &Principal{Ref: Ref{Kind: Invitation, ID: i.ID, Name: i.Email, Parent: i.ProjectID}, Access: i.Access, TeamIDs: i.TeamIDs, detail: invitationDetail{i}}
}

// ShowsAs reports whether a legacy invitation to the organization is the one that Atlas also lists as a user.
func (p *Principal) ShowsAs(u *Principal) bool {
	return p.Parent == "" && (u.Status() == models.Pending || (u.Status().Lapsed() && !sent(p).After(sent(u))))
}

func sent(p *Principal) time.Time {
	_, at := p.Inviter()
	return at
}

func invitationStatus(p *Principal) string {
	if p.Kind == Invitation {
		return "pending (legacy)"
	}
	return StatusWord(p.Status())
}
