package plan

import (
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of members and invitations.

// PeopleParts are the listings of every membership and invitation.
func PeopleParts() []access.Part {
	return []access.Part{
		projectsPart,
		{Kind: kind.User},
		{Kind: kind.Invitation},
		{Kind: kind.Invitation, Scope: access.Every},
	}
}

// errAccepted marks an invitation that became a membership before it could be cancelled.
var errAccepted = errors.New("the invitation was accepted meanwhile")

// wasAccepted reports whether the step was confirmed for an invitation that the person has accepted since. live may be nil.
func wasAccepted(s Planned, live *kind.Principal, inv *access.Inventory) bool {
	if live == nil {
		// A legacy invitation disappears when it is accepted.
		return s.deletes(kind.Invitation) && !s.wasMember && isMember(s.Step, inv)
	}
	hasNewID := s.Action == Delete && s.Prior.Status == models.Pending && live.ID != s.Target.ID
	return live.Status() == models.Active && (s.InvitationOnly || hasNewID)
}

// isMember reports whether the step's address belongs to an active member with a role in the step's scope.
func isMember(s Step, inv *access.Inventory) bool {
	return slices.ContainsFunc(inv.Named(kind.User, s.Target.Name), func(user *kind.Principal) bool {
		return !user.Invited() && len(user.In(s.Project.ID)) > 0
	})
}

// ownerRole is the owner's role in a project or, for an empty ID, the organization.
func ownerRole(projectID string) models.Role {
	if projectID == "" {
		return models.OrgOwner
	}
	return models.ProjectOwner
}

// owners counts the active people who directly own a project, or the organization.
func owners(inv *access.Inventory, projectID string) int {
	role := ownerRole(projectID)
	count := 0
	for _, user := range inv.Of(kind.User) {
		if user.Status() == models.Active && slices.Contains(user.In(projectID), role) {
			count++
		}
	}
	return count
}

// guardOwners refuses a plan that may leave the organization without an active human owner.
func guardOwners(p *Plan, before, after *access.Inventory) {
	takesFromUser := func(s Planned) bool { return s.Target.Kind == kind.User && !s.Action.Gives() && !s.Done }
	takesFromUserInOrg := func(s Planned) bool { return takesFromUser(s) && s.Project.ID == "" }
	losesLastOwner := func(projectID string) bool { return owners(before, projectID) > 0 && owners(after, projectID) == 0 }
	if !slices.ContainsFunc(p.Steps, takesFromUser) {
		return
	}

	if !before.HasAll(kind.User) && slices.ContainsFunc(p.Steps, takesFromUserInOrg) {
		p.refuse("The organization's users could not be read, so it is unknown whether an owner would be left.")
	}
	if losesLastOwner("") {
		p.refuse(p.Org.Name + " would be left without an active human owner. Make someone else Organization Owner first.")
	}

	var orphaned []string
	for _, project := range before.Projects() {
		if losesLastOwner(project.ID) {
			orphaned = append(orphaned, project.Name)
		}
	}
	if len(orphaned) > 0 {
		p.warn("No person will be a direct Project Owner of " + words.Some(orphaned, 5) + ".")
	}
	warnOfSingleSignOn(p, before)
}

// SignOnMayRestore reports whether an identity provider is known that may let the plan's people back in.
func (p *Plan) SignOnMayRestore() bool {
	federation := p.inventory.Federation()
	return federation.HasRoleMappings || federation.Connected
}

func warnOfSingleSignOn(p *Plan, inv *access.Inventory) {
	federation := inv.Federation()
	leavesOrg := slices.ContainsFunc(p.Steps, func(s Planned) bool { return s.deletes(kind.User) })
	switch {
	case federation.HasRoleMappings:
		p.warn("This organization has federation role mappings, which may grant a person's roles again at their next sign-in. " +
			"Change the identity provider too.")
	case federation.Connected:
		p.warn("This organization is connected to an identity provider, which lets a removed person back in, " +
			"with its default roles, at their next sign-in. Remove the person there too.")
	case leavesOrg && len(inv.Gaps([]access.Part{federationPart})) > 0:
		p.warn("The federation settings could not be read. If an identity provider is connected, it lets a removed person back in.")
	}
}

// invitationsLeft finds the legacy invitations by which a removed person could come back.
func invitationsLeft(s Step, inv *access.Inventory) []Leftover {
	if !s.takesMember() || (s.Action != Delete && s.Action != Unassign) {
		return nil
	}
	var left []Leftover
	for _, invitation := range inv.Named(kind.Invitation, s.Target.Name) {
		if s.Action == Delete || invitation.Parent == s.Project.ID {
			text := s.Target.Name + " can still accept a legacy invitation to " + placeName(inv, invitation.Parent) + "."
			left = append(left, Leftover{Target: s.Target, Text: text, Close: []Step{Remove(invitation.Ref, "")}})
		}
	}
	return left
}
