package kind

import (
	"cmp"
	"context"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// State is what a step touches of its target: enough to word the step, to see that it has
// changed, and to undo it. Its JSON form is part of the plan and journal formats.
type State struct {
	Status      models.Status `json:"status,omitempty"`
	Description string        `json:"description,omitempty"`
	models.Access
	Teams []Named `json:"teams,omitempty"`
	// Members are the e-mail addresses in a team.
	Members      []string             `json:"members,omitempty"`
	DatabaseUser *models.DatabaseUser `json:"databaseUser,omitempty"`
	DatabaseRole *models.DatabaseRole `json:"databaseRole,omitempty"`
	// UsedBy are the database users and custom roles that hold a custom role, by inheritance too, or the
	// service accounts of an MCP configuration.
	UsedBy []Ref `json:"usedBy,omitempty"`
	// Through is what the step's teams give their members.
	Through models.Access `json:"through,omitzero"`
	// Secrets are the IDs of a service account's secrets.
	Secrets []string `json:"secrets,omitempty"`
	// Made is when a secret was made.
	Made    time.Time       `json:"made,omitzero"`
	IPEntry *models.IPEntry `json:"ipEntry,omitempty"`
}

// Expires is when Atlas would have deleted it, and zero for never.
func (s State) Expires() time.Time {
	switch {
	case s.DatabaseUser != nil:
		return s.DatabaseUser.DeleteAfter
	case s.IPEntry != nil:
		return s.IPEntry.Expires
	default:
		return time.Time{}
	}
}

// Outlasts reports whether it would have stayed for longer than something that expires at end, which is zero for never.
func (s State) Outlasts(end time.Time) bool {
	if end.IsZero() {
		return false
	}
	return s.Expires().IsZero() || s.Expires().After(end)
}

// Invited reports whether the state is that of an invitation which was not accepted.
func (s State) Invited() bool { return isInvited(s.Status) }

// TeamIDs returns the IDs of Teams.
func (s State) TeamIDs() []string {
	return xslices.Map(s.Teams, func(team Named) string { return team.ID })
}

func (s State) holdings() string {
	parts := xslices.Map(s.OrgRoles, models.Role.Label)
	n := len(s.ProjectRoles)
	if n > 0 {
		parts = append(parts, "roles in "+words.Count(n, "project"))
	}
	for _, team := range s.Teams {
		parts = append(parts, "team "+team.Name)
	}
	return cmp.Or(words.Some(parts, 5), "all its roles")
}

// Change is a step as a kind sees it.
type Change struct {
	Target        Ref
	Project, Team Named
	Prior, Wanted State
	// Now is when the plan was made, and zero for a step from the journal.
	Now time.Time

	// The rest is set only when it is sent.
	Client *api.Client
	OrgID  string
	// Live is the target as it was just read, and nil for what is to be created.
	Live *Principal
	// Roles are those to add or remove, and After all that the target is then to have in the scope.
	Roles, After []models.Role
	// Token is an access token to revoke, with its Account.
	Token   string
	Account api.Credentials
	// Keep syncs a new password or secret to its file. Kept is what it was last given.
	Keep func(value string) error
	Kept string
}

// when words a time by its age, or by its date in a record.
func (c Change) when(t time.Time) string {
	if c.Now.IsZero() {
		return "on " + t.UTC().Format(time.DateOnly)
	}
	return words.Ago(t, c.Now)
}

// Place names where the change acts.
func (c Change) Place() string { return cmp.Or(c.Project.Name, c.Project.ID, "the organization") }

func (c Change) scopeID() string { return cmp.Or(c.Project.ID, c.OrgID) }

// Op makes one change in Atlas.
type Op func(context.Context, Change) error

// RoleOps are the changes of a kind that holds roles.
type RoleOps struct {
	Unassign, Add, Remove Op
	// WholeList means that Add and Remove replace all roles in a scope. InOrg means that there are organization roles.
	WholeList, InOrg bool
	// AssignNeeds is the role that putting one in a project takes, where that is not the kind's Needs.
	AssignNeeds models.Role
}

// Rotating is how one gets a new password or secret.
type Rotating struct {
	Op
	// Refusal says why one has nothing to rotate, if it has not.
	Refusal func(*Principal) string
	// Noun is what is new, and Note what the plan says of it. Done is all that can be seen afterwards.
	Noun, Note, Done string
	// Shows reports whether a listing shows the change. It is nil where none can, and sending it again does no harm.
	Shows func(before, now *Principal) bool
}

// TeamOps are the changes of a kind that can be in a team.
type TeamOps struct{ Join, Leave Op }

// Restoring is how a deleted one comes back.
type Restoring struct {
	Op
	// WholeList means that, for one that exists again, Op replaces all its roles.
	WholeList bool
	// Valid checks that what is wanted agrees with the target.
	Valid func(Change) bool
	// Same reports whether one with the name is what was deleted, and Complete whether it has all that is wanted. Nil is yes.
	Same, Complete func(p *Principal, wanted State) bool
	Note, Warning  func(Change) string
}

type (
	removal   func(c *api.Client, ctx context.Context, scopeID, id string) error
	rolesCall func(c *api.Client, ctx context.Context, scopeID, id string, roles []models.Role) error
)

func remove(call removal) Op {
	return func(ctx context.Context, c Change) error { return call(c.Client, ctx, c.scopeID(), c.Live.ID) }
}

// wholeLists gives the operations of a kind whose roles Atlas only replaces as a whole.
func wholeLists(unassign removal, assign, setInOrg, setInProject rolesCall) *RoleOps {
	set := func(ctx context.Context, c Change) error {
		call := setInProject
		if c.Project.ID == "" {
			call = setInOrg
		} else if len(c.Live.In(c.Project.ID)) == 0 {
			call = assign
		}
		return call(c.Client, ctx, c.scopeID(), c.Live.ID, c.After)
	}
	return &RoleOps{Unassign: remove(unassign), Add: set, Remove: set, WholeList: true, InOrg: setInOrg != nil}
}

// hasRoles is Restoring.Valid for a kind that cannot exist without roles.
func hasRoles(c Change) bool { return len(c.Wanted.In(c.Project.ID)) > 0 }

// hasAccess is Restoring.Complete for a person.
func hasAccess(p *Principal, wanted State) bool {
	for id, roles := range wanted.ProjectRoles {
		if !sets.Covers(p.In(id), roles) {
			return false
		}
	}
	return !p.Status().Lapsed() && sets.Covers(p.OrgRoles, wanted.OrgRoles) && sets.Covers(p.TeamIDs, wanted.TeamIDs())
}

// takes words the roles that an unassignment takes.
func takes(c Change) string { return "Takes " + words.Roles(c.Prior.In(c.Project.ID)) }

func keepsCredentials(c Change) string {
	return takes(c) + ". It stays in the organization, and its credentials keep working."
}

// The roles that changes in a project take.
const (
	projectOwner  = "Project Owner"
	accessManager = "Project Owner or Access Manager"
	databaseAdmin = "Project Owner or Database Access Admin"
)
