// Package access is the inventory of one organization: who reaches what and why, and what
// could not be read.
package access

import (
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

// Kind is a sort of principal, or of another thing that is read from Atlas.
type Kind string

// The kinds of principal, spelled as on the command line.
const (
	User           Kind = "user"
	APIKey         Kind = "api-key"
	ServiceAccount Kind = "service-account"
	Team           Kind = "team"
	DatabaseUser   Kind = "db-user"
	DatabaseRole   Kind = "db-role"
	// Invitation is a legacy invitation. Any other is a User who is not active.
	Invitation Kind = "invite"
	Secret     Kind = "secret"
	// Token is an access token. Atlas lists none, so no inventory holds one.
	Token Kind = "token"
)

// The other things that are read.
const (
	Projects     Kind = "projects"
	Federation   Kind = "federation"
	AccessList   Kind = "access-list"
	Events       Kind = "events"
	Clusters     Kind = "clusters"
	FlexClusters Kind = "flex-clusters"
)

// Principals lists the kinds that hold access themselves.
func Principals() []Kind { return []Kind{User, APIKey, ServiceAccount, Team, DatabaseUser, Invitation} }

// Noun is the kind as people say it.
func (k Kind) Noun() string {
	if noun := sources[k].noun; noun != "" {
		return noun
	}
	return string(k)
}

// HoldsRoles reports whether principals of the kind are put in projects with roles.
func (k Kind) HoldsRoles() bool { return k == User || k == APIKey || k == ServiceAccount || k == Team }

// Ref identifies a principal, and says what it is called.
type Ref struct {
	Kind Kind `json:"kind"`
	// ID is Atlas's ID, a client ID, a custom role's name, or authDB/name of a database user.
	ID string `json:"id"`
	// Name is an e-mail address, a public key or a name.
	Name string `json:"name"`
	// Parent is the project ID of what exists only in a project, and the client ID of a secret or token.
	Parent string `json:"parent,omitempty"`
}

// Key is the identity in a Ref.
type Key struct {
	Kind       Kind
	Parent, ID string
}

// Key leaves out the name, which can change.
func (r Ref) Key() Key { return Key{r.Kind, r.Parent, r.ID} }

// String is the identity as one string.
func (k Key) String() string { return string(k.Kind) + "/" + k.Parent + "/" + k.ID }

// AuthDB is a database user's authentication database.
func (r Ref) AuthDB() string {
	db, _, _ := strings.Cut(r.ID, "/")
	return db
}

// Label names the principal in a sentence: "dana@example.com", "API key qzkxwmra".
func (r Ref) Label() string {
	switch r.Kind {
	case User:
		return r.Name
	case DatabaseUser:
		return "database user " + r.Name + " (" + r.AuthDB() + ")"
	case Invitation:
		return "the legacy invitation of " + r.Name
	default:
		return r.Kind.Noun() + " " + r.Name
	}
}

// Principal is anything that holds access. The field of its kind is set, if it has one.
// Inventories share principals, so none is changed once it is in one.
type Principal struct {
	Ref
	models.Access
	TeamIDs []string

	User           *models.User
	APIKey         *models.APIKey
	ServiceAccount *models.ServiceAccount
	Secret         *models.Secret
	Invitation     *models.Invitation
	DatabaseUser   *models.DatabaseUser
	DatabaseRole   *models.DatabaseRole
}

// Status is a person's or an invitation's standing, and empty for the other kinds.
func (p *Principal) Status() models.Status {
	switch {
	case p.User != nil:
		return p.User.Status
	case p.Invitation != nil:
		return models.Pending
	default:
		return ""
	}
}

// Invited reports whether the principal is an invitation of any sort that was not accepted.
func (p *Principal) Invited() bool { return p.Status() != "" && p.Status() != models.Active }

// Inviter says who sent an invitation, and when.
func (p *Principal) Inviter() (string, time.Time) {
	switch {
	case p.Invitation != nil:
		return p.Invitation.Inviter, p.Invitation.Created
	case p.User != nil:
		return p.User.Inviter, p.User.Invited
	default:
		return "", time.Time{}
	}
}

// Description is the text that tells people which principal this is, beside its name.
func (p *Principal) Description() string {
	switch {
	case p.User != nil:
		return p.User.FullName
	case p.APIKey != nil:
		return p.APIKey.Description
	case p.ServiceAccount != nil:
		return p.ServiceAccount.Description
	case p.DatabaseUser != nil:
		return p.DatabaseUser.Description
	default:
		return ""
	}
}

// Is reports whether the principal is the one that signs in under name.
func (r Ref) Is(name string) bool {
	switch r.Kind {
	case User:
		return strings.EqualFold(r.Name, name)
	case APIKey:
		return r.Name == name
	case ServiceAccount:
		return r.ID == name
	default:
		return false
	}
}

// StatusWord is a status as people say it, and empty for none.
func StatusWord(status models.Status) string {
	return strings.ToLower(strings.TrimPrefix(string(status), "INVITATION_"))
}

// MaskFits reports whether a secret could be the one that Atlas shows as mask.
func MaskFits(mask, secret string) bool {
	const hidden = ".*…"
	start := strings.IndexAny(mask, hidden)
	if start < 0 {
		return false
	}
	head, tail := mask[:start], strings.TrimLeft(mask[strings.LastIndexAny(mask, hidden):], hidden)
	// A mask that shows only what all secrets share fits none.
	telling := tail != "" || len(head) > len("mdb_sa_sk_")
	return telling && strings.HasPrefix(secret, head) && strings.HasSuffix(secret, tail)
}
