package kind

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Secret is a client secret of a service account.
const Secret Kind = "secret"

func secret() *Spec {
	return &Spec{
		Kind: Secret, Noun: "secret", Home: InHolder, Holder: ServiceAccount,
		Listing: Listing{InHolder: secretsOf},
		Delete: func(ctx context.Context, c Change) error {
			return c.Client.DeleteServiceAccountSecret(ctx, c.OrgID, c.Target.Parent, c.Target.ID)
		},
		Record: func(_ Inventory, p *Principal, state *State, _ bool) {
			d, _ := p.detail.(secretDetail)
			state.Description = d.account.Name
		},
		Wording: Wording{
			Deletion: func(c Change) string {
				return "Delete " + c.Target.Label() + " of service account " + cmp.Or(c.Prior.Description, c.Target.Parent)
			},
			Caveat: tokensLinger,
		},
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
	var secrets []*Principal
	if account := holder.ServiceAccount(); account != nil {
		for i, s := range account.Secrets {
			ref := Ref{Kind: Secret, ID: s.ID, Name: s.ID, Parent: account.ClientID}
			secrets = append(secrets, &Principal{Ref: ref, detail: secretDetail{&account.Secrets[i], account}})
		}
	}
	return secrets
}

// SecretInfo describes a secret, without any of its value.
type SecretInfo struct {
	ID       string    `json:"id"`
	Created  time.Time `json:"created,omitzero"`
	Expires  time.Time `json:"expires,omitzero"`
	LastUsed time.Time `json:"lastUsed,omitzero"`
}

// SecretInfo describes a principal that is a secret.
func (p *Principal) SecretInfo() SecretInfo {
	s := p.Secret()
	return SecretInfo{s.ID, s.Created, s.Expires, s.LastUsed}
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
	head, tail := mask[:start], strings.TrimLeft(mask[strings.LastIndexAny(mask, hidden):], hidden)
	// A mask that shows only what all secrets share fits none.
	telling := tail != "" || len(head) > len("mdb_sa_sk_")
	return telling && strings.HasPrefix(secret, head) && strings.HasSuffix(secret, tail)
}
