package respond

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// A credential answers only for its own lifetime. These are the times for which each sort of suspect does.

var allTime = span{strength: Strong}

// origins are the suspects as actors.
func (in *Incident) origins(h history) lineage {
	origins := lineage{}
	for _, s := range in.Suspects {
		switch s.Holder.Kind {
		case kind.DatabaseUser, kind.AIKey:
		case kind.ServiceAccount:
			for _, lifetime := range s.lifetimes(h) {
				origins.add(s.Holder.ID, lifetime)
			}
		case kind.MCPConfig:
			for _, id := range s.clientIDs(h) {
				origins.add(id, allTime)
			}
		default:
			origins.add(s.Name, allTime)
		}
	}
	return origins
}

func (s *Suspect) clientIDs(h history) []string {
	config := s.MCPConfig()
	if config != nil {
		return config.ClientIDs
	}
	deletion := h.journal.deletion(s.Key())
	if deletion != nil {
		return xslices.Map(deletion.Prior.UsedBy, func(account kind.Ref) string { return account.ID })
	}
	return nil
}

// lifetimes returns when a service account's actions can have been those of what leaked.
func (s *Suspect) lifetimes(h history) []span {
	if s.Kind == kind.Secret {
		return s.secretLifetime(h)
	}
	var tokens []span
	for _, c := range s.Found {
		if !c.Token.Expires.IsZero() {
			tokens = append(tokens, span{from: c.Token.Expires.Add(-tokenLife), until: c.Token.Expires, strength: Strong})
		}
	}
	if len(tokens) > 0 && len(tokens) == len(s.Found) {
		return tokens
	}
	rotation := h.journal.lastStep(func(r *plan.Result) bool { return r.Action == plan.Rotate && r.Target.Key() == s.Key() })
	if s.incident.way == Rotation && rotation != nil {
		return endSecretSpan(allTime, rotation.Time, true)
	}
	return []span{allTime}
}

func (s *Suspect) secretLifetime(h history) []span {
	life := allTime
	var end time.Time
	if s.Known() {
		life.from = s.Secret().Created
		end = s.Secret().Expires
	}
	deletion := h.journal.deletion(s.Key())
	if deletion != nil {
		life.from = deletion.Prior.Made
		if end.IsZero() || deletion.Time.Before(end) {
			end = deletion.Time
		}
	}
	if slices.ContainsFunc(h.inv.Owned(kind.Secret, s.Parent), func(secret *kind.Principal) bool { return s.sharesAccountWith(secret, h) }) {
		life.doubt = "The account has another secret, and events do not say which was used: check that this is not your own work."
	}
	if end.IsZero() {
		return []span{life}
	}
	isAnother := func(secret *kind.Principal) bool { return secret.ID != s.ID && !secret.SecretInfo().Expired(end) }
	return endSecretSpan(life, end, slices.ContainsFunc(h.inv.Owned(kind.Secret, s.Parent), isAnother))
}

// sharesAccountWith reports another secret of the suspect's account that is not the new one of a rotation.
func (s *Suspect) sharesAccountWith(secret *kind.Principal, h history) bool {
	return secret.ID != s.ID && !h.journal.madeSecret(secret)
}

// endSecretSpan ends a secret's life. Its tokens last a while longer, and then look the same as those of the account's other secrets.
func endSecretSpan(life span, end time.Time, hasOtherSecrets bool) []span {
	life.until = end.Truncate(time.Second)
	tokenSpan := span{from: life.until, until: end.Add(tokenLife), strength: Strong}
	if hasOtherSecrets {
		tokenSpan = tokenSpan.weakened("That was after the leaked secret had ended, so it may have been the account's own work.")
	}
	return []span{life, tokenSpan}
}
