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
	return []access.Part{{Topic: access.Projects}, {Kind: kind.User}, {Kind: kind.Invitation}, {Kind: kind.Invitation, Scope: access.Every}}
}

func (s Step) reinvites() bool { return s.Action == Restore && s.Target.Kind == kind.User }

// RemovesMember reports a step that takes a member out of the organization. Undo can only invite them again.
func (s *Step) RemovesMember() bool {
	return s.Action == Delete && s.Target.Kind == kind.User && !s.Done && !s.Prior.Invited()
}

func (s Step) cancelsLegacyInvitation() bool {
	return s.Action == Delete && s.Target.Kind == kind.Invitation
}

// takesMember reports a step after which a legacy invitation may let a user back in.
func (s Step) takesMember() bool {
	return s.Target.Kind == kind.User && (s.Action == Delete || s.Project.ID != "")
}

// errAccepted marks an invitation that became a membership before it could be cancelled.
var errAccepted = errors.New("the invitation was accepted meanwhile")

func (s Step) wasAccepted(p *kind.Principal, inv *access.Inventory) bool {
	if p == nil {
		return s.cancelsLegacyInvitation() && !s.memberBefore && s.isMember(inv)
	}
	hasNewID := s.Action == Delete && s.Prior.Status == models.Pending && p.ID != s.Target.ID
	return p.Status() == models.Active && (s.InvitationOnly || hasNewID)
}

// isMember reports whether the step's address is an active member's, with a role in the step's scope.
func (s Step) isMember(inv *access.Inventory) bool {
	return slices.ContainsFunc(inv.Named(kind.User, s.Target.Name), func(u *kind.Principal) bool { return !u.Invited() && len(u.In(s.Project.ID)) > 0 })
}

// owners counts the active people who directly own a project, or the organization.
func owners(inv *access.Inventory, projectID string) int {
	role := models.ProjectOwner
	count := 0
	if projectID == "" {
		role = models.OrgOwner
	}
	for _, user := range inv.Of(kind.User) {
		if user.Status() == models.Active && slices.Contains(user.In(projectID), role) {
			count++
		}
	}
	return count
}

func guardOwners(p *Plan, before, after *access.Inventory) {
	takes := func(s Step) bool { return s.Target.Kind == kind.User && !s.Action.Gives() && !s.Done }
	if !slices.ContainsFunc(p.Steps, takes) {
		return
	}
	if !before.HasAll(kind.User) && slices.ContainsFunc(p.Steps, func(s Step) bool { return takes(s) && s.Project.ID == "" }) {
		p.refuse("The organization's users could not be read, so it is unknown whether an owner would be left.")
	}
	if owners(before, "") > 0 && owners(after, "") == 0 {
		p.refuse(p.Org.Name + " would be left without an active human owner. Make someone else Organization Owner first.")
	}
	var orphaned []string
	for _, project := range before.Projects() {
		if owners(before, project.ID) > 0 && owners(after, project.ID) == 0 {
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
	leavesOrg := slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Action == Delete && s.takesMember() })
	switch {
	case federation.HasRoleMappings:
		p.warn("This organization has federation role mappings, which may grant a person's roles again at their next sign-in. Change the identity provider too.")
	case federation.Connected:
		p.warn("This organization is connected to an identity provider, which lets a removed person back in, with its default roles, at their next sign-in. Remove them there too.")
	case leavesOrg && len(inv.Gaps([]access.Part{{Topic: access.Federation}})) > 0:
		p.warn("The federation settings could not be read. If an identity provider is connected, it lets a removed person back in.")
	}
}

// invitationsLeft finds the legacy invitations by which a removed person could come back.
func (s Step) invitationsLeft(inv *access.Inventory) []Leftover {
	if !s.takesMember() || (s.Action != Delete && s.Action != Unassign) {
		return nil
	}
	var left []Leftover
	for _, invitation := range inv.Named(kind.Invitation, s.Target.Name) {
		if s.Action == Delete || invitation.Parent == s.Project.ID {
			place := "the organization"
			if invitation.Parent != "" {
				place = inv.ProjectName(invitation.Parent)
			}
			text := s.Target.Name + " can still accept a legacy invitation to " + place + "."
			left = append(left, Leftover{Target: s.Target, Text: text, Close: []Step{Remove(invitation.Ref, "")}})
		}
	}
	return left
}
