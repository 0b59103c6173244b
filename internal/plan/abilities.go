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

// operationGroup is what doctor reports on. Any one of the roles allows it, and no roles stands for any project role.
type operationGroup struct {
	name  string
	roles []models.Role
}

var operationGroups = []operationGroup{
	{"See who has access to a project", nil},
	{"Remove users, keys, teams and their roles from a project", []models.Role{models.ProjectOwner, "GROUP_ACCESS_MANAGER"}},
	{"Unassign service accounts; see and cancel project invitations", []models.Role{models.ProjectOwner}},
	{
		"Delete database users and custom roles",
		[]models.Role{models.ProjectOwner, "GROUP_DATABASE_ACCESS_ADMIN", "GROUP_STREAM_PROCESSING_OWNER"},
	},
	{"Delete a project's IP entries", []models.Role{models.ProjectOwner, "GROUP_NETWORK_ACCESS_MANAGER"}},
	{"Delete AI model keys", []models.Role{models.ProjectOwner, "GROUP_MODEL_OWNER"}},
	{"Remove from the organization; offboard; contain; a whole audit", []models.Role{models.OrgOwner}},
}

// Abilities reads the caller's own roles in an organization and says what they allow. self is
// nil where Atlas does not show them.
func (e *Engine) Abilities(ctx context.Context, org models.Org) (self *kind.Principal, abilities []Ability, gaps []access.Gap) {
	parts := access.PartsFor("", e.ownKind())
	inv := e.Reader.Read(ctx, access.New(org), parts, nil)
	self = e.self(inv)
	if self == nil && e.ownKind() == kind.APIKey {
		// A key that may list nothing is still told its own roles.
		key, err := e.Reader.Client.OwnAPIKey(ctx)
		if err == nil && key.ID != "" {
			self = &kind.Principal{Ref: kind.Ref{Kind: kind.APIKey, ID: key.ID, Name: key.PublicKey}, Access: key.Access}
		}
	}
	if self == nil {
		return nil, []Ability{}, inv.Gaps(parts)
	}
	for _, group := range operationGroups {
		abilities = append(abilities, group.abilityOf(self, inv))
	}
	return self, abilities, []access.Gap{}
}

func (g operationGroup) abilityOf(self *kind.Principal, inv *access.Inventory) Ability {
	ability := Ability{Operation: g.name, Needs: g.needs(), Projects: []string{}}
	if slices.ContainsFunc(self.OrgRoles, g.isAllowedEverywhereBy) {
		ability.Everywhere = true
		return ability
	}
	allows := func(grant kind.Grant) bool { return g.isAllowedBy(grant.Role) }
	for _, projectID := range inv.Reached(self) {
		if slices.ContainsFunc(inv.GrantsIn(self, projectID), allows) {
			ability.Projects = append(ability.Projects, inv.ProjectName(projectID))
		}
	}
	return ability
}

func (g operationGroup) isAllowedBy(role models.Role) bool {
	if len(g.roles) == 0 {
		return role != kind.ReachUnknown
	}
	return slices.Contains(g.roles, role)
}

func (g operationGroup) isAllowedEverywhereBy(orgRole models.Role) bool {
	projectRole, implied := orgRole.Implies()
	return orgRole == models.OrgOwner || (implied && g.isAllowedBy(projectRole))
}

func (g operationGroup) needs() string {
	if len(g.roles) == 0 {
		return "any project role"
	}
	text := g.roles[0].Label()
	for _, role := range g.roles[1:] {
		text += " or " + role.Short()
	}
	return text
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
	isRole := func(g kind.Grant) bool { return g.Role == role }
	return slices.Contains(p.OrgRoles, role) || slices.ContainsFunc(inv.GrantsIn(p, projectID), isRole)
}

// roleNeededToUndo is the role that undoing the step takes, where that is more than the step itself does.
func roleNeededToUndo(s Step) models.Role {
	if s.Action != Unassign {
		return ""
	}
	return s.spec().Roles.AssignNeeds
}

// warnOfOneWaySteps names what the caller may take away and may not give back.
func (e *Engine) warnOfOneWaySteps(p *Plan, inv *access.Inventory) {
	self := e.self(inv)
	for _, s := range p.Steps {
		role := roleNeededToUndo(s.Step)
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

// MarkNotChecked marks the gaps that a credential with Organization Read Only always has: the listings that Atlas
// shows only to owners, and refused because of a missing role. They still count as gaps.
func (e *Engine) MarkNotChecked(inv *access.Inventory, gaps []access.Gap) []access.Gap {
	self := e.self(inv)
	readsEveryProject := func(role models.Role) bool {
		return role == models.OrgReadOnly || role == models.OrgStreamProcessingAdmin
	}
	if self == nil || !slices.ContainsFunc(self.OrgRoles, readsEveryProject) {
		return gaps
	}
	return xslices.Map(gaps, func(gap access.Gap) access.Gap {
		part := gap.Part()
		owner := ownerRole(part.Scope)
		listing := inv.Listing(part)
		isOwnersOnly := listing != nil && kind.IsOwnersOnly(listing.Err)
		if isOwnersOnly && !hasRole(inv, self, owner, part.Scope) {
			gap.NotChecked = true
			gap.Needs = owner
		}
		return gap
	})
}
