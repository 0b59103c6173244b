package respond

import (
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// ErrNoRotation is wrapped by the error for rotating what cannot be rotated.
var ErrNoRotation = errors.New("cannot be rotated")

// rotation drafts a plan that makes a new secret or password. The caller gives the Rotate step its file.
func (in *Incident) rotation() (plan.Request, error) {
	holder := in.Suspects[0].Holder
	for _, s := range in.Suspects {
		if err := checkRotatable(s.Holder); err != nil {
			return plan.Request{}, fmt.Errorf("%s %w: %w", words.Clean(s.Holder.Label()), ErrNoRotation, err)
		}
		if s.Holder.Key() != holder.Key() {
			return plan.Request{}, errRotateTogether(words.Clean(in.Label()))
		}
	}

	secrets := in.Inventory.Owned(kind.Secret, holder.ID)
	toDelete := in.leakedSecrets()
	if len(toDelete) == 0 {
		toDelete = secrets // Only the account is known, so any of its secrets may have leaked.
	}

	warnings := in.tokenWarnings()
	if in.hasUnrevokedToken() {
		warnings = append(warnings, "Deleting the secrets may stop the token from working. The token is tested afterwards.")
	}
	staysValid := func(secret *kind.Principal) bool {
		isDeleted := slices.ContainsFunc(toDelete, func(p *kind.Principal) bool { return p.ID == secret.ID })
		return !isDeleted && !secret.SecretInfo().Expired(in.Org.Engine.Now())
	}
	if slices.ContainsFunc(secrets, staysValid) {
		warnings = append(warnings, "Atlas makes the account's other secrets expire within seven days.")
	}

	newSecret := []plan.Step{plan.NewSecret(holder.Ref, "")}
	return plan.Request{
		Title:    "Rotate " + holder.Label(),
		Purpose:  plan.Containment,
		Steps:    slices.Concat(in.revocations(), newSecret, removals(toDelete)),
		Warnings: warnings,
	}, nil
}

func (in *Incident) leakedSecrets() []*kind.Principal {
	var secrets []*kind.Principal
	for _, s := range in.Suspects {
		if s.Kind == kind.Secret {
			secrets = append(secrets, s.Principal)
		}
	}
	return secrets
}

func errRotateTogether(what string) error {
	return fmt.Errorf("%s %w together: a secret file holds only one secret, so contain each principal by its name", what, ErrNoRotation)
}

// checkRotatable returns the reason why a principal cannot get a new secret or password, or nil.
func checkRotatable(p *kind.Principal) error {
	how := p.Kind.Spec().Rotate
	var reason string
	switch {
	case p.Kind == kind.APIKey:
		reason = "Atlas cannot give an API key a new private key. " +
			"Create a new API key in Atlas, and contain the leaked key without rotating"
	case how == nil:
		reason = "only a database user's password and a service account's secret can be rotated"
	case !p.Known():
		reason = "it no longer exists"
	case how.Refusal != nil:
		reason = how.Refusal(p)
	}
	if reason == "" {
		return nil
	}
	return errors.New(reason)
}
