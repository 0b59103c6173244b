package kind

import (
	"cmp"
	"context"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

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

// when describes a time by its age or, for a step from the journal, by its date.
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
	Unassign Op
	Add      Op
	Remove   Op
	// WholeList means that Add and Remove replace all roles in a scope.
	WholeList bool
	// InOrg means that the kind has organization roles too.
	InOrg bool
	// AssignNeeds is the role that the caller needs to put a principal in a project, if that differs from Spec.Needs.
	AssignNeeds models.Role
}

// Rotating is how a principal gets a new password or secret.
type Rotating struct {
	Op
	// Refusal says why a principal has nothing to rotate, or "" if it has something.
	Refusal func(*Principal) string
	// Noun is "password" or "secret".
	Noun string
	// Note is shown in the plan, and Done in the result.
	Note, Done string
	// Shows reports whether a listing shows the change. It is nil if no listing can. Op must then be safe to repeat.
	Shows func(before, now *Principal) bool
}

// TeamOps are the changes of a kind that can be in a team.
type TeamOps struct{ Join, Leave Op }

// Restoring is how a deleted principal comes back.
type Restoring struct {
	Op
	// WholeList means that Op replaces all roles of a principal that exists again.
	WholeList bool
	// Irreversible says why one deletion cannot be fully undone, or "" if it can. Nil means that every deletion can.
	Irreversible func(prior State) string
	// Valid checks that the wanted state agrees with the target.
	Valid func(Change) bool
	// Same reports whether a principal with the target's name is the one that was deleted. Nil means yes.
	Same func(p *Principal, wanted State) bool
	// Complete reports whether the principal has all that is wanted. Nil means yes.
	Complete func(p *Principal, wanted State) bool
	Note     func(Change) string
	Warning  func(Change) string
}

type (
	removal   func(c *api.Client, ctx context.Context, scopeID, id string) error
	rolesCall func(c *api.Client, ctx context.Context, scopeID, id string, roles []models.Role) error
)

// remove makes an Op from a method of the client that takes the IDs of the step's scope and of its target.
func remove(call removal) Op {
	return func(ctx context.Context, c Change) error { return call(c.Client, ctx, c.scopeID(), c.Live.ID) }
}

// roleLists are the calls of a kind whose roles Atlas replaces only as a whole list.
type roleLists struct {
	unassign     removal
	assign       rolesCall
	setInProject rolesCall
	// setInOrg is nil for a kind without organization roles.
	setInOrg    rolesCall
	assignNeeds models.Role
}

func wholeLists(calls roleLists) *RoleOps {
	return &RoleOps{
		Unassign:    remove(calls.unassign),
		Add:         calls.set,
		Remove:      calls.set,
		WholeList:   true,
		InOrg:       calls.setInOrg != nil,
		AssignNeeds: calls.assignNeeds,
	}
}

func (calls roleLists) set(ctx context.Context, c Change) error {
	switch {
	case c.Project.ID == "":
		return calls.setInOrg(c.Client, ctx, c.OrgID, c.Live.ID, c.After)
	case len(c.Live.In(c.Project.ID)) == 0:
		return calls.assign(c.Client, ctx, c.Project.ID, c.Live.ID, c.After)
	default:
		return calls.setInProject(c.Client, ctx, c.Project.ID, c.Live.ID, c.After)
	}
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
func takes(c Change) string { return "Takes away " + words.Roles(c.Prior.In(c.Project.ID)) }

func keepsCredentials(c Change) string {
	return takes(c) + ". The " + c.Target.Kind.Noun() + " stays in the organization, and its credentials keep working."
}

// The roles that a caller needs for changes in a project.
const (
	projectOwner  = "Project Owner"
	accessManager = "Project Owner or Access Manager"
	databaseAdmin = "Project Owner or Database Access Admin"
)
