// Package kind holds all that the product knows about each kind of principal, one file for each: how
// it is listed, changed, shown and worded. The other packages range over All, or ask a kind for its Spec.
package kind

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// Kind is a sort of principal, spelled as on the command line and in files.
type Kind string

// all is in the order of snapshots and of the help.
var all []*Spec

// A spec's functions ask for other specs, so the list cannot be a plain initializer.
func init() {
	all = []*Spec{
		user(), apiKey(), serviceAccount(), team(), databaseUser(), invitation(), databaseRole(), secret(), token(),
		projectIPEntry(), keyIPEntry(), accountIPEntry(), aiKey(), mcpConfig(), signOnRule(),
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

// Spec describes a kind. A function or pointer that is nil does not apply to it.
type Spec struct {
	Kind Kind
	// Nouns is the plural of Noun, where an s will not do.
	Noun, Nouns string
	Home        Home
	// Holder is the kind that one belongs to, where Home is InHolder.
	Holder Kind
	// HoldsAccess puts the kind in who, search and snapshots. Containable lets contain take its name.
	HoldsAccess, Containable bool
	// HasDependents means that others get access through one, so a step on it rests on their listings too.
	HasDependents bool
	// SerialWrites means that Atlas can lose one of two writes at a time within a project.
	SerialWrites bool
	// Restricts means that a holder with none of them has more access than with one.
	Restricts bool

	Naming  Naming
	Listing Listing

	Delete, Revoke Op
	// Rotate gives one a new password or secret.
	Rotate *Rotating
	// Restore is nil where nothing can bring one back.
	Restore *Restoring
	Roles   *RoleOps
	Teams   *TeamOps
	// Needs is the role that changing one in a project takes.
	Needs string

	// Gives is what one grants in its project, or to its holder, where that is no role of Atlas's.
	Gives func(*Principal) []models.Role
	// Traits are what else decides its access, each worded as something that it has. A snapshot records them.
	Traits func(*Principal) []string
	Origin *Origin

	// Record adds what only this kind has to a step's state. deleting is false for a step on its roles or teams.
	Record func(inv Inventory, p *Principal, state *State, deleting bool)
	// Gains words what only this kind can have gained between two states.
	Gains func(now, earlier State) []string

	Wording Wording
	Table   *Table
	// Facts describe one to people, and Export to programs.
	Facts  func(View, *Principal) []Fact
	Export func(View, *Principal, *Attributes)
	// Command is the help of its remove command, unless that takes more than names and a scope.
	Command *Command
}

// Origin is how Atlas's events show who added one to a project or a holder.
type Origin struct {
	// Added and Removed are event types. AddedAgain, which may be empty, is that of adding one that is there already.
	Added, Removed, AddedAgain string
	// Named returns the ID that an event gives, which may be none.
	Named func(models.Event) string
	// Made is when one was made, and Maker the name or ID of who made it.
	Made  func(*Principal) time.Time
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

// Naming is how one is told from another.
type Naming struct {
	// Person means that the name is an e-mail address, which stays while IDs come and go.
	Person bool
	// AtlasID means that an ID is 24 hexadecimal digits. IDFits checks one that is made from the name.
	AtlasID bool
	// UUID means that an ID may be one, as a private key is.
	UUID   bool
	IDFits func(Ref) bool
	// Fixed means that nobody can change a name, and Ambiguous that two can share one.
	Fixed, Ambiguous bool
	// ByDescription means that people know one by its description too.
	ByDescription bool
	// Canonical returns the one spelling of a name that someone typed, and whether one of the kind can have it.
	Canonical func(name string) (string, bool)
	// Identifies reports whether a name has the shape of what is unique to one in the whole organization.
	Identifies func(name string) bool
	// SignsInAs reports whether one is what a credential's name means.
	SignsInAs func(r Ref, name string) bool
	// Qualifier is what tells two of one name apart in a sentence.
	Qualifier func(Ref) string
}

// Listing is how a kind is read.
type Listing struct {
	InOrg, InProject Lister
	// InHolder takes them from their holder.
	InHolder func(holder *Principal) []*Principal
	// OfHolder reads those of one holder, at the cost of a request each.
	OfHolder OneLister
	// ProjectsOf reads one's roles in every project.
	ProjectsOf OneLister
	// ByManagedAccounts means that only a project with a system-managed service account can have one.
	ByManagedAccounts bool
	// OrgHasAllRoles means that the organization's listing has all that those of its projects have.
	OrgHasAllRoles bool
	// With is a kind without which this one's routes cannot be told.
	With Kind
	// Sunset means that Atlas may have retired the listing, and Optional that it may not offer the kind. Neither is a gap.
	Sunset, Optional bool
	// NeedsOwner means that only an owner of the organization, or of the project, may read it.
	NeedsOwner bool
}

// Lister reads the principals of an organization or a project.
type Lister func(ctx context.Context, c *api.Client, id string) ([]*Principal, error)

// OneLister reads about one key or service account of an organization.
type OneLister func(ctx context.Context, c *api.Client, orgID, id string) ([]*Principal, error)

func fixed(role models.Role) func(*Principal) []models.Role {
	roles := []models.Role{role}
	return func(*Principal) []models.Role { return roles }
}

func lister[M any](read func(*api.Client, context.Context, string) ([]M, error), convert func(*M) *Principal) Lister {
	return func(ctx context.Context, c *api.Client, id string) ([]*Principal, error) {
		items, err := read(c, ctx, id)
		principals := make([]*Principal, len(items))
		for i := range items {
			principals[i] = convert(&items[i])
		}
		return principals, err
	}
}

// Wording is what a plan says of a step on the kind, where the plain words will not do.
type Wording struct {
	Label func(Ref) string
	// Deletion is the sentence of a deletion, and Takes and Stays the notes of one and of an unassignment.
	Deletion, Takes, Stays func(Change) string
	// Caveat is what a successful deletion does not mean.
	Caveat string
	// Irreversible says why a deletion cannot be undone, if it cannot. Without Restore it never can.
	Irreversible func(prior State) string
}

// Command is the help of a remove command.
type Command struct{ Short, Example string }

// Spec returns the kind's spec. That of an unknown kind, as an edited file may name, allows nothing.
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

// Spell returns a name as the kind spells it, and whether one of the kind can have it.
func (k Kind) Spell(name string) (string, bool) {
	canonical := k.Spec().Naming.Canonical
	if canonical != nil {
		return canonical(name)
	}
	return name, true
}

// Costly reports whether the kind takes a request for each holder, from the rate limit that deleting holders needs.
func (k Kind) Costly() bool { return k.Spec().Listing.OfHolder != nil }

// HoldsRoles reports whether principals of the kind are put in projects with roles.
func (k Kind) HoldsRoles() bool { return k.Spec().Roles != nil }

// IsPerson reports whether the kind is a member or an invitation.
func (k Kind) IsPerson() bool { return k.Spec().Naming.Person }

// CanAct reports whether one of the kind is, or gives, a way to sign in to Atlas itself, and so to create things.
func (k Kind) CanAct() bool {
	return slices.Contains([]Kind{User, Invitation, APIKey, ServiceAccount, Secret, Token, MCPConfig}, k)
}
