package plan

import (
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

// A service account with two secrets has no room for a third. This file orders the steps for that, and warns of it.

// maxSecrets is how many secrets Atlas lets a service account hold, expired ones included.
const maxSecrets = 2

// mayDeleteSecretOf reports whether the step's secret may be the one with which some credentials sign in, or got their token.
func mayDeleteSecretOf(s Step, creds api.Credentials, inv *access.Inventory) bool {
	if s.Target.Parent != creds.Name() {
		return false
	}
	secret := s.find(inv)
	if secret == nil || secret.Secret().Mask == "" || creds.ClientSecret == "" {
		return true
	}
	return kind.MaskFits(secret.Secret().Mask, creds.ClientSecret)
}

func isFull(inv *access.Inventory, clientID string) bool {
	return len(inv.Owned(kind.Secret, clientID)) >= maxSecrets
}

// makeRoomForSecrets moves the new secret of a full account behind the deletions that make room for it.
func (p *Plan) makeRoomForSecrets(inv *access.Inventory) {
	at := slices.IndexFunc(p.Steps, Planned.AddsSecret)
	if at < 0 || !isFull(inv, p.Steps[at].Target.ID) {
		return
	}
	addition := p.Steps[at]
	room := p.deletionThatMakesRoom(addition.Target.ID)
	if room > at {
		p.Steps = slices.Delete(p.Steps, at, at+1)
		p.Steps = slices.Insert(p.Steps, room, addition)
	}
}

// deletionThatMakesRoom returns the index of the step after which a full account gets its new secret, or -1.
// Deleting the secret in use may sign the run out, so that deletion is chosen only if the plan has no other.
func (p *Plan) deletionThatMakesRoom(clientID string) int {
	found := -1
	for i, s := range p.Steps {
		if s.DeletesSecretOf(clientID) && !s.Done && (!s.Self || found < 0) {
			found = i
		}
	}
	return found
}

// warnOfNewSecrets says in which order an account's secrets are replaced, and what is left if Atlas makes no new one.
func (e *Engine) warnOfNewSecrets(p *Plan, before, after *access.Inventory) {
	at := slices.IndexFunc(p.Steps, Planned.AddsSecret)
	if at < 0 {
		return
	}
	account := p.Steps[at].Target
	room := p.deletionThatMakesRoom(account.ID)
	if isFull(before, account.ID) {
		p.warnOfFullAccount(account, room)
	}
	if room < 0 {
		return
	}
	warning := "Each secret in this plan is deleted even if no new secret can be made."
	if !hasWorkingSecret(after, account.ID, e.Now()) {
		warning += " The account then has no secret that works."
	}
	p.warn(warning)
}

func (p *Plan) warnOfFullAccount(account kind.Ref, room int) {
	full := account.Label() + " holds two secrets, which is the most that Atlas allows"
	if room < 0 {
		const advice = " This plan deletes neither, so expect Atlas to refuse a new secret. Delete one with remove secret."
		p.warn(words.Sentence(full) + advice)
		return
	}
	p.warn(words.Sentence(full + ", so the new secret is made after a deletion"))
	if p.Steps[room].Self {
		p.warn("Deleting the secret in use may sign this run out before the new secret is made. Making a secret then needs another " +
			"Organization Owner credential. To avoid this, use such a credential now, or first make room with remove secret.")
	}
}
