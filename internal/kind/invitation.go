package kind

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Invitation is a legacy invitation. Every other invitation is a User who is not active. The table shows both.
const Invitation Kind = "invite"

func invitation() *Spec {
	return &Spec{
		Kind:        Invitation,
		Noun:        "legacy invitation",
		Home:        InOrgOrProject,
		HoldsAccess: true,
		Naming: Naming{
			Person:  true,
			IDShape: AtlasID,
			Fixed:   true,
		},
		Listing: Listing{
			InOrg:     ownersOnly(emptyIfRetired(lister((*api.Client).OrgInvitations, ofInvitation))),
			InProject: ownersOnly(emptyIfRetired(lister((*api.Client).ProjectInvitations, ofInvitation))),
			With:      User,
		},
		Delete: deleteInvitation,
		// Restore is for projects. An invitation to the organization comes back as a User.
		Restore: &Restoring{
			Op:       inviteToProject,
			Valid:    hasRoles,
			Complete: hasAccess,
			Note:     invitationRestoreNote,
		},
		Needs: projectOwner,
		Wording: Wording{
			Label:    func(r Ref) string { return "the legacy invitation of " + r.Name },
			Deletion: func(c Change) string { return "Cancel " + c.Target.Label() + " to " + c.Place() },
		},
		Table: &Table{
			Tab:    6,
			Plural: "invites",
			Title:  "Invitations",
			Verb:   "cancel",
			columns: []Column{
				nameColumn("E-MAIL"),
				plain("STATUS", invitationStatus).showing(LastUse),
				{Title: "TO", Text: projectOrOrganization, orgOnly: true},
				rolesColumn,
				{Title: "SENT", Text: sentAgo, Order: oldestSentFirst},
			},
		},
		Facts:  personFacts,
		Export: exportPerson,
	}
}

type invitationDetail struct{ *models.Invitation }

func (invitationDetail) description() string            { return "" }
func (invitationDetail) status() models.Status          { return models.Pending }
func (d invitationDetail) inviter() (string, time.Time) { return d.Inviter, d.Created }

func ofInvitation(i *models.Invitation) *Principal {
	return &Principal{
		Ref:     Ref{Kind: Invitation, ID: i.ID, Name: i.Email, Parent: i.ProjectID},
		Access:  i.Access,
		TeamIDs: i.TeamIDs,
		detail:  invitationDetail{i},
	}
}

// emptyIfRetired takes 410 Gone as an empty listing. Atlas has deprecated the listings of legacy
// invitations, and that is its answer for an operation that it has retired.
func emptyIfRetired(list Lister) Lister {
	return func(ctx context.Context, c *api.Client, id string) ([]*Principal, error) {
		invitations, err := list(ctx, c, id)
		if refusal, ok := errors.AsType[*api.Error](err); ok && refusal.Status == http.StatusGone {
			return invitations, nil
		}
		return invitations, err
	}
}

func deleteInvitation(ctx context.Context, c Change) error {
	if c.Project.ID == "" {
		return c.Client.DeleteOrgInvitation(ctx, c.OrgID, c.Target.ID)
	}
	return c.Client.DeleteProjectInvitation(ctx, c.Project.ID, c.Target.ID)
}

func inviteToProject(ctx context.Context, c Change) error {
	return c.Client.InviteToProject(ctx, c.Project.ID, c.Target.Name, c.Wanted.In(c.Project.ID))
}

func invitationRestoreNote(c Change) string {
	return "With " + words.Roles(c.Wanted.In(c.Project.ID)) + ", after the person accepts."
}

// ShowsAs reports whether a legacy invitation is the same invitation as a user with its address.
// Atlas lists some invitations to the organization in both forms.
func (p *Principal) ShowsAs(user *Principal) bool {
	if p.Parent != "" {
		return false
	}
	if user.Status().Lapsed() {
		return !sent(p).After(sent(user))
	}
	return user.Status() == models.Pending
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

func sentAgo(v View, p *Principal) string { return words.Ago(sent(p), v.Now) }

func oldestSentFirst(_ View, p *Principal) int64 { return sent(p).Unix() }
