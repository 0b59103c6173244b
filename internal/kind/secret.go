package kind

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Secret is a client secret of a service account. Its name is its mask.
const Secret Kind = "secret"

func secret() *Spec {
	return &Spec{
		Kind:        Secret,
		Noun:        "secret",
		Home:        InHolder,
		Holder:      ServiceAccount,
		HoldsAccess: true,
		Naming: Naming{
			Ambiguous: true,
		},
		Listing: Listing{
			InHolder: secretsOf,
		},
		Delete: deleteSecret,
		Gives:  alwaysGives("sign-in"),
		Traits: func(p *Principal) []string { return []string{lifespan(secretExpiry(p))} },
		Origin: &Origin{
			Added:   "SERVICE_ACCOUNT_SECRET_ADDED",
			Removed: "SERVICE_ACCOUNT_SECRET_DELETED",
			Made:    secretMade,
		},
		Record: recordSecret,
		Wording: Wording{
			Deletion: secretDeletion,
			Caveat:   tokensLinger,
		},
		Table: &Table{
			Tab:    11,
			Plural: "secrets",
			Title:  "Secrets",
			columns: []Column{
				plain("ACCOUNT", func(p *Principal) string { return p.Of }),
				nameColumn("SECRET"),
				dated("MADE", "unknown", secretMade),
				dated("EXPIRES", "", secretExpiry).showing(Expiry),
				dated("LAST USE", "unknown", secretLastUse).showing(LastUse),
			},
		},
		Facts:  secretFacts,
		Export: exportSecret,
	}
}

type secretDetail struct {
	*models.Secret
	account *models.ServiceAccount
}

func (d secretDetail) description() string { return d.account.Description }

// Secret returns the detail of a secret, and nil for any other kind.
func (p *Principal) Secret() *models.Secret {
	d, _ := p.detail.(secretDetail)
	return d.Secret
}

func secretsOf(holder *Principal) []*Principal {
	account := holder.ServiceAccount()
	if account == nil {
		return nil
	}

	var secrets []*Principal
	for i, s := range account.Secrets {
		secrets = append(secrets, &Principal{
			Ref:    Ref{Kind: Secret, ID: s.ID, Name: cmp.Or(s.Mask, s.ID), Parent: account.ClientID, Of: account.Name},
			detail: secretDetail{Secret: &account.Secrets[i], account: account},
		})
	}
	return secrets
}

func deleteSecret(ctx context.Context, c Change) error {
	return c.Client.DeleteServiceAccountSecret(ctx, c.OrgID, c.Target.Parent, c.Target.ID)
}

// recordSecret keeps the account's name as the description.
func recordSecret(_ Inventory, p *Principal, state *State, _ bool) {
	state.Description = p.Of
	state.Made = secretMade(p)
}

func secretDeletion(c Change) string {
	target := c.Target
	target.Of = cmp.Or(target.Of, c.Prior.Description, target.Parent)
	if c.Prior.Made.IsZero() {
		return "Delete " + target.Label()
	}
	return "Delete " + target.Label() + ", made " + c.when(c.Prior.Made)
}

func secretMade(p *Principal) time.Time    { return p.Secret().Created }
func secretExpiry(p *Principal) time.Time  { return p.Secret().Expires }
func secretLastUse(p *Principal) time.Time { return p.Secret().LastUsed }

func secretFacts(v View, p *Principal) []Fact {
	s := p.Secret()
	return []Fact{
		{"Made", words.Ago(s.Created, v.Now)},
		{"Expires", agoOr(s.Expires, v.Now, "")},
		{"Last use", words.Ago(s.LastUsed, v.Now)},
		{"ID", p.ID},
	}
}

func exportSecret(_ View, p *Principal, a *Attributes) {
	s := p.Secret()
	a.Created = s.Created
	a.Expires = s.Expires
	a.LastUsed = s.LastUsed
}

// SecretInfo describes a secret, without any of its value.
type SecretInfo struct {
	ID       string    `json:"id"`
	Mask     string    `json:"mask,omitempty"`
	Created  time.Time `json:"created,omitzero"`
	Expires  time.Time `json:"expires,omitzero"`
	LastUsed time.Time `json:"lastUsed,omitzero"`
}

// SecretInfo describes a principal that is a secret.
func (p *Principal) SecretInfo() SecretInfo {
	s := p.Secret()
	return SecretInfo{ID: s.ID, Mask: s.Mask, Created: s.Created, Expires: s.Expires, LastUsed: s.LastUsed}
}

// Expired reports whether the secret's time is over.
func (s SecretInfo) Expired(now time.Time) bool { return !s.Expires.IsZero() && s.Expires.Before(now) }

// Dates words the secret's expiry and last use.
func (s SecretInfo) Dates(now time.Time) (expiry, use string) {
	verb := "expires "
	if s.Expired(now) {
		verb = "expired "
	}
	return verb + words.Ago(s.Expires, now), "last use " + words.Ago(s.LastUsed, now)
}

// MaskFits reports whether a secret could be the one that Atlas shows as mask.
func MaskFits(mask, secret string) bool {
	const hidden = ".*…"
	start := strings.IndexAny(mask, hidden)
	if start < 0 {
		return false
	}
	head := mask[:start]
	tail := strings.TrimLeft(mask[strings.LastIndexAny(mask, hidden):], hidden)

	// A mask that shows only the prefix of all secrets fits no secret.
	showsEnough := tail != "" || len(head) > len("mdb_sa_sk_")
	return showsEnough && strings.HasPrefix(secret, head) && strings.HasSuffix(secret, tail)
}
