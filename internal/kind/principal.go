package kind

import (
	"cmp"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

// Ref identifies a principal, and says what it is called.
type Ref struct {
	Kind Kind `json:"kind"`
	// ID is Atlas's ID, a client ID, a custom role's name, or authDB/name of a database user.
	ID string `json:"id"`
	// Name is an e-mail address, a public key or a name.
	Name string `json:"name"`
	// Parent is the project ID of what exists only in a project, and the holder's ID of what exists in one.
	Parent string `json:"parent,omitempty"`
	// Of is the holder's name, where that is known.
	Of string `json:"of,omitempty"`
}

// Key is the identity in a Ref.
type Key struct {
	Kind       Kind
	Parent, ID string
}

// Key leaves out the name, which can change.
func (r Ref) Key() Key { return Key{Kind: r.Kind, Parent: r.Parent, ID: r.ID} }

// String is the identity as one string.
func (k Key) String() string { return string(k.Kind) + "/" + k.Parent + "/" + k.ID }

// Holder returns the principal that this one exists in, or else this one.
func (r Ref) Holder() Ref {
	holder := r.Kind.Spec().Holder
	if holder != "" {
		return Ref{Kind: holder, ID: r.Parent, Name: cmp.Or(r.Of, r.Parent)}
	}
	return r
}

// FullName is the name, with the holder or the qualifier that tells it from another principal of the same name.
func (r Ref) FullName() string {
	qualifier := r.Kind.Spec().Naming.Qualifier
	if qualifier != nil {
		return r.Name + " (" + qualifier(r) + ")"
	}
	if r.Of != "" {
		return r.Name + " of " + r.Of
	}
	return r.Name
}

// UniqueName is the name or, where two can share one, the ID.
func (r Ref) UniqueName() string {
	if r.Kind.Spec().Naming.Ambiguous {
		return r.ID
	}
	return r.Name
}

// Label names the principal in a sentence: "dana@example.com", "API key qzkxwmra".
func (r Ref) Label() string {
	spec := r.Kind.Spec()
	if spec.Wording.Label != nil {
		return spec.Wording.Label(r)
	}
	if r.Of != "" {
		return spec.Noun + " " + r.Name + " of " + r.Holder().Label()
	}
	return spec.Noun + " " + r.FullName()
}

// Is reports whether the principal is the one that signs in under name.
func (r Ref) Is(name string) bool {
	signsInAs := r.Kind.Spec().Naming.SignsInAs
	return signsInAs != nil && signsInAs(r, name)
}

// Named is a project or a team.
type Named struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Principal is anything that holds access. Inventories share principals, so never change a principal in an inventory.
type Principal struct {
	Ref
	models.Access
	TeamIDs []string
	// detail is the kind's own model, and nil where only a Ref is known. Each kind's file has its accessor.
	detail detail
}

type detail interface{ description() string }

// invitee is the detail of a person.
type invitee interface {
	status() models.Status
	inviter() (string, time.Time)
}

// Known reports whether the principal was read, and is more than a Ref from the journal.
func (p *Principal) Known() bool { return p.detail != nil }

// Description is the text that tells people which principal this is, beside its name.
func (p *Principal) Description() string {
	if p.detail == nil {
		return ""
	}
	return p.detail.description()
}

// Status is a person's or an invitation's standing, and empty for the other kinds.
func (p *Principal) Status() models.Status {
	if person, ok := p.detail.(invitee); ok {
		return person.status()
	}
	return ""
}

// Invited reports whether the principal is an invitation of any sort that was not accepted.
func (p *Principal) Invited() bool { return isInvited(p.Status()) }

func isInvited(status models.Status) bool { return status != "" && status != models.Active }

// Inviter says who sent an invitation, and when.
func (p *Principal) Inviter() (string, time.Time) {
	if person, ok := p.detail.(invitee); ok {
		return person.inviter()
	}
	return "", time.Time{}
}

// StatusWord is a status as people say it, and empty for none.
func StatusWord(status models.Status) string {
	return strings.ToLower(strings.TrimPrefix(string(status), "INVITATION_"))
}
