package plan

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Ability is a group of operations, and where the caller's roles allow it.
type Ability struct {
	Operation string `json:"operation"`
	Needs     string `json:"needs"`
	// Everywhere means the whole organization. Projects lists them where it is only some.
	Everywhere bool     `json:"everywhere"`
	Projects   []string `json:"projects"`
}

// Abilities reads the caller's own roles in an organization and says what they allow. self is
// nil where Atlas does not show them.
func (e *Engine) Abilities(ctx context.Context, org models.Org) (self *kind.Principal, abilities []Ability, gaps []access.Gap) {
	parts := access.PartsFor("", e.ownKind())
	inv := e.Reader.Read(ctx, access.New(org), parts, nil)
	self = e.self(inv)
	if self == nil && e.ownKind() == kind.APIKey {
		// A key that may list nothing is still told its own roles.
		if key, err := e.Reader.Client.OwnAPIKey(ctx); err == nil && key.ID != "" {
			self = &kind.Principal{Ref: kind.Ref{Kind: kind.APIKey, ID: key.ID, Name: key.PublicKey}, Access: key.Access}
		}
	}
	if self == nil {
		return nil, []Ability{}, inv.Gaps(parts)
	}
	owner := slices.Contains(self.OrgRoles, models.OrgOwner)
	add := func(operation string, roles ...models.Role) {
		ability := Ability{Operation: operation, Needs: "any project role", Everywhere: owner, Projects: []string{}}
		for i, role := range roles {
			if i == 0 {
				ability.Needs = role.Label()
			} else {
				ability.Needs += " or " + role.Short()
			}
		}
		allows := func(role models.Role) bool {
			return (len(roles) == 0 && role != kind.ReachUnknown) || slices.Contains(roles, role)
		}
		for _, orgRole := range self.OrgRoles {
			if role, implied := orgRole.Implies(); implied && allows(role) {
				ability.Everywhere = true
			}
		}
		for _, id := range inv.Reached(self) {
			if !ability.Everywhere && slices.ContainsFunc(inv.GrantsIn(self, id), func(g kind.Grant) bool { return allows(g.Role) }) {
				ability.Projects = append(ability.Projects, inv.ProjectName(id))
			}
		}
		abilities = append(abilities, ability)
	}
	add("See who has access to a project")
	add("Remove users, keys, teams and their roles from a project", models.ProjectOwner, "GROUP_ACCESS_MANAGER")
	add("Unassign service accounts; see and cancel project invitations", models.ProjectOwner)
	add("Delete database users and custom roles", models.ProjectOwner, "GROUP_DATABASE_ACCESS_ADMIN", "GROUP_STREAM_PROCESSING_OWNER")
	add("Delete a project's IP entries", models.ProjectOwner, "GROUP_NETWORK_ACCESS_MANAGER")
	add("Delete AI model keys", models.ProjectOwner, "GROUP_MODEL_OWNER")
	add("Remove from the organization; offboard; contain; a whole audit", models.OrgOwner)
	return self, abilities, []access.Gap{}
}

// Verdict words where the ability holds.
func (a Ability) Verdict() string {
	switch {
	case a.Everywhere:
		return "yes"
	case len(a.Projects) > 0:
		return "only in " + words.Some(a.Projects, 5)
	default:
		return "no, it needs " + a.Needs
	}
}

// hasRole reports whether a principal has a role in a project, by any route, or in the organization.
func hasRole(inv *access.Inventory, p *kind.Principal, role models.Role, projectID string) bool {
	return slices.Contains(p.OrgRoles, role) || slices.ContainsFunc(inv.GrantsIn(p, projectID), func(g kind.Grant) bool { return g.Role == role })
}

// undoNeeds is the role that undoing the step takes, where that is more than the step itself does.
func (s Step) undoNeeds() models.Role {
	if s.Action != Unassign {
		return ""
	}
	return s.spec().Roles.AssignNeeds
}

// warnOfOneWaySteps names what the caller may take away and may not give back.
func (e *Engine) warnOfOneWaySteps(p *Plan, inv *access.Inventory) {
	self := e.self(inv)
	for _, s := range p.Steps {
		role := s.undoNeeds()
		if role == "" || s.Done || (self != nil && hasRole(inv, self, role, s.Project.ID)) {
			continue
		}
		verdict := "The credential in use cannot undo this: "
		if self == nil {
			verdict = "The credential in use may be unable to undo this: "
		}
		p.warn(verdict + "assigning " + s.spec().Noun + "s to " + s.place() + " again needs " + role.Label() + ".")
	}
}

// MarkNotChecked marks the gaps that are the price of reading as Organization Read Only: listings that
// Atlas shows to owners alone, and refused for want of a role. They are gaps still.
func (e *Engine) MarkNotChecked(inv *access.Inventory, gaps []access.Gap) []access.Gap {
	self := e.self(inv)
	if self == nil || (!slices.Contains(self.OrgRoles, models.OrgReadOnly) && !slices.Contains(self.OrgRoles, models.OrgStreamProcessingAdmin)) {
		return gaps
	}
	return xslices.Map(gaps, func(gap access.Gap) access.Gap {
		part := gap.Part()
		owner := models.ProjectOwner
		if part.Scope == "" {
			owner = models.OrgOwner
		}
		l := inv.Listing(part)
		if l != nil && part.Kind.Spec().Listing.NeedsOwner && access.MissingRole(l.Err) && !hasRole(inv, self, owner, part.Scope) {
			gap.NotChecked = true
			gap.Needs = owner
		}
		return gap
	})
}
