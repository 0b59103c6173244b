package kind

import (
	"time"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Route is the way by which a principal holds a role.
type Route string

// The routes.
const (
	Direct     Route = "direct"
	ViaTeam    Route = "team"
	ViaOrgRole Route = "org-role"
	// ViaSignOn is given by an identity provider, again at each sign-in.
	ViaSignOn Route = "sso"
	// Trait marks a line in the difference of two snapshots that is a trait, not a role.
	Trait Route = "trait"
)

// Grant is a role in the organization or a project, with its route.
type Grant struct {
	// ProjectID is empty for a role in the organization.
	ProjectID string
	// Role is role@database for a database user.
	Role  models.Role
	Route Route
	// Via is the team's name or the organization role, and TeamID the team's ID.
	Via, TeamID string
}

// Way words the route: "direct", "team Platform" or "Organization Owner".
func (g Grant) Way() string {
	switch g.Route {
	case ViaTeam:
		return "team " + g.Via
	case ViaOrgRole:
		return models.Role(g.Via).Label()
	case ViaSignOn:
		return "single sign-on"
	case Trait:
		return ""
	default:
		return string(Direct)
	}
}

// FromAnywhere is the trait of a credential without an access list.
const FromAnywhere = "use from any address"

// lifespan is the trait of something that expires at a time, or never for the zero time.
func lifespan(end time.Time) string {
	if end.IsZero() {
		return "no expiry"
	}
	return "life until " + words.Stamp(end)
}

// ReachUnknown is the project role of an organization role that this program does not know.
const ReachUnknown models.Role = "reach unknown"

// ActsAs returns the role that an organization role gives in every project, which may be ReachUnknown.
func ActsAs(orgRole models.Role) (role models.Role, reaches bool) {
	if !orgRole.Known() {
		return ReachUnknown, true
	}
	return orgRole.Implies()
}

// ReachesProjects reports whether an organization role does, or may, reach every project.
func ReachesProjects(orgRole models.Role) bool {
	_, reaches := ActsAs(orgRole)
	return reaches
}

// ReachIsUnknown reports whether it cannot be told which projects the principal reaches.
func (p *Principal) ReachIsUnknown() bool {
	unknown := false
	for _, role := range p.OrgRoles {
		if _, everywhere := role.Implies(); everywhere {
			return false
		}
		unknown = unknown || !role.Known()
	}
	return unknown
}
