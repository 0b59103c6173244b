package respond

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// A leaked credential is responsible only for the time in which it worked. This file finds that time for each kind.

var allTime = span{strength: Strong}

// origins returns the suspects as the start of a lineage.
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

// clientIDs returns the service accounts of a suspect that is an MCP configuration, even if it has been deleted.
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

// lifetimes returns the periods in which a service account may have acted with the leaked secret or token.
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

	secrets := h.inv.Owned(kind.Secret, s.Parent)
	// The new secret of a rotation does not count, since it was not in use beside the leaked secret.
	wasAlsoInUse := func(secret *kind.Principal) bool { return secret.ID != s.ID && !h.journal.madeSecret(secret) }
	if slices.ContainsFunc(secrets, wasAlsoInUse) {
		life.doubt = "The account has another secret, and events do not say which secret was used. " +
			"Check that this is not your own change."
	}
	if end.IsZero() {
		return []span{life}
	}
	worksAfterwards := func(secret *kind.Principal) bool { return secret.ID != s.ID && !secret.SecretInfo().Expired(end) }
	return endSecretSpan(life, end, slices.ContainsFunc(secrets, worksAfterwards))
}

// endSecretSpan ends the span of a secret, and adds a span for its last tokens. That span is weak if another secret could act too.
func endSecretSpan(life span, end time.Time, hasOtherSecrets bool) []span {
	life.until = end.Truncate(time.Second)
	tokenSpan := span{from: life.until, until: end.Add(tokenLife), strength: Strong}
	if hasOtherSecrets {
		tokenSpan = tokenSpan.weakened("The leaked secret no longer worked at that time, so this may be normal use of the account.")
	}
	return []span{life, tokenSpan}
}
