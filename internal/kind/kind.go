// Package kind holds all that the product knows about each kind of principal, one file for each: how
// it is listed, changed, shown and worded. The other packages range over All, or ask a kind for its Spec.
package kind

import (
	"cmp"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

// Kind is a sort of principal, spelled as on the command line and in files.
type Kind string

// all is in the order of snapshots and of the help.
var all []*Spec

// A spec's functions ask for other specs, so the list cannot be a plain initializer.
func init() {
	all = []*Spec{
		user(),
		apiKey(),
		serviceAccount(),
		team(),
		databaseUser(),
		invitation(),
		databaseRole(),
		secret(),
		token(),
		projectIPEntry(),
		keyIPEntry(),
		accountIPEntry(),
		aiKey(),
		mcpConfig(),
		signOnRule(),
	}
}

// All returns every kind's spec.
func All() []*Spec { return slices.Clone(all) }

// Where returns the kinds whose spec fits.
func Where(fits func(*Spec) bool) []Kind {
	var kinds []Kind
	for _, spec := range all {
		if fits(spec) {
			kinds = append(kinds, spec.Kind)
		}
	}
	return kinds
}

// WithAccess returns the kinds that hold access themselves.
func WithAccess() []Kind { return Where(func(s *Spec) bool { return s.HoldsAccess }) }

// Spec describes a kind. A function or pointer that is nil does not apply to the kind.
// In the comments here, "a principal" is a principal of this kind.
type Spec struct {
	Kind Kind
	Noun string
	// Nouns is the plural of Noun, if adding an s is wrong.
	Nouns string
	Home  Home
	// Holder is the kind that a principal belongs to, if Home is InHolder.
	Holder Kind
	// HoldsAccess puts the kind in who, search and snapshots.
	HoldsAccess bool
	// Containable lets the command contain take a principal's name.
	Containable bool
	// HasDependents means that others get access through a principal, so a step on it needs their listings too.
	HasDependents bool
	// SerialWrites means that Atlas can lose a write if two reach a project at the same time.
	SerialWrites bool
	// Restricts means that a holder has more access with no such principal than with one.
	Restricts bool

	Naming  Naming
	Listing Listing

	Delete Op
	Revoke Op
	// Rotate gives a principal a new password or secret.
	Rotate *Rotating
	// Restore brings a deleted principal back. Without it, no deletion can be undone.
	Restore *Restoring
	Roles   *RoleOps
	Teams   *TeamOps
	// Needs is the role that the caller needs to change a principal in a project.
	Needs string

	// Gives is the access that a principal has in its project or gives to its holder, if that is no Atlas role.
	Gives func(*Principal) []models.Role
	// Traits are the other facts that decide a principal's access. A snapshot records them.
	Traits func(*Principal) []string
	Origin *Origin

	// Record adds what only this kind has to a step's state. deleting is false for a step on roles or teams.
	Record func(inv Inventory, p *Principal, state *State, deleting bool)
	// Gains describes what a principal has gained between two states, in the fields that Record fills.
	Gains func(now, earlier State) []string

	Wording Wording
	Table   *Table
	// Facts describes a principal to people.
	Facts func(View, *Principal) []Fact
	// Export describes a principal to programs.
	Export func(View, *Principal, *Attributes)
	// Command is the help of the kind's remove command. It is nil if that command takes more than names and a scope.
	Command *Command
}

// Origin is how Atlas's events show who added a principal to a project or a holder.
type Origin struct {
	// Added and Removed are event types.
	Added, Removed string
	// AddedAgain is the event type for adding a principal that is there already. It may be empty.
	AddedAgain string
	// Named returns the principal's ID in an event, or "" if the event has none.
	Named func(models.Event) string
	// Made is when a principal was made.
	Made func(*Principal) time.Time
	// Maker is the name or ID of whoever made a principal.
	Maker func(*Principal) string
}

// Home is where a principal exists.
type Home int

// The homes.
const (
	InOrg Home = iota
	InProject
	InOrgOrProject
	// InHolder is within another principal, which Ref.Parent names.
	InHolder
)

// Naming is how principals of a kind are told apart.
type Naming struct {
	// Person means that the name is an e-mail address. The address stays the same when the ID changes.
	Person  bool
	IDShape IDShape
	// IDFits is set if the ID is made from the name. It reports whether the two agree.
	IDFits func(Ref) bool
	// Fixed means that nobody can change a name.
	Fixed bool
	// Ambiguous means that two principals can have the same name.
	Ambiguous bool
	// ByDescription means that people also know a principal by its description.
	ByDescription bool
	// Canonical returns the standard spelling of a typed name, and whether a principal can have that name.
	Canonical func(name string) (string, bool)
	// Identifies reports whether a name has the shape of an identifier that is unique in the organization.
	Identifies func(name string) bool
	// SignsInAs reports whether a principal is the credential with this name.
	SignsInAs func(r Ref, name string) bool
	// Qualifier tells two principals of the same name apart in a sentence.
	Qualifier func(Ref) string
}

// IDShape is what the IDs of a kind look like.
type IDShape int

// The shapes.
const (
	AnyID IDShape = iota
	// AtlasID is 24 hexadecimal digits.
	AtlasID
	// MaybeUUID is an ID that may be a UUID, and so may look like a private key.
	MaybeUUID
)

// alwaysGives is Spec.Gives for a kind whose principals all give the same access.
func alwaysGives(role models.Role) func(*Principal) []models.Role {
	roles := []models.Role{role}
	return func(*Principal) []models.Role { return roles }
}

// Wording replaces the default words in a plan's step on the kind.
type Wording struct {
	Label func(Ref) string
	// Deletion is the sentence of a deletion.
	Deletion func(Change) string
	// Takes is the note under a deletion.
	Takes func(Change) string
	// Stays is the note under an unassignment.
	Stays func(Change) string
	// Caveat is what may still work after a successful deletion.
	Caveat string
}

// Command is the help of a remove command.
type Command struct{ Short, Example string }

// Spec returns the kind's spec. An edited file may name an unknown kind, whose spec allows nothing.
func (k Kind) Spec() *Spec {
	for _, spec := range all {
		if spec.Kind == k {
			return spec
		}
	}
	return &Spec{Noun: string(k)}
}

// Noun is the kind as people say it.
func (k Kind) Noun() string { return k.Spec().Noun }

// Nouns is the plural of Noun.
func (k Kind) Nouns() string { return cmp.Or(k.Spec().Nouns, k.Noun()+"s") }

// Spell returns a name as the kind spells it, and whether a principal of the kind can have it.
func (k Kind) Spell(name string) (string, bool) {
	canonical := k.Spec().Naming.Canonical
	if canonical != nil {
		return canonical(name)
	}
	return name, true
}

// Costly reports whether listing the kind takes a request for each holder. Deleting a holder uses the same rate limit.
func (k Kind) Costly() bool { return k.Spec().Listing.OfHolder != nil }

// HoldsRoles reports whether principals of the kind are put in projects with roles.
func (k Kind) HoldsRoles() bool { return k.Spec().Roles != nil }

// IsPerson reports whether the kind is a member or an invitation.
func (k Kind) IsPerson() bool { return k.Spec().Naming.Person }

// CanAct reports whether the kind is, or gives, a way to sign in to Atlas itself, and so to create things.
func (k Kind) CanAct() bool {
	return slices.Contains([]Kind{User, Invitation, APIKey, ServiceAccount, Secret, Token, MCPConfig}, k)
}
