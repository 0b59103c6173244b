package respond

import (
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// ErrNoRotation is wrapped by the error for rotating what cannot be rotated.
var ErrNoRotation = errors.New("cannot be rotated")

// rotation drafts a plan whose Rotate step has yet to get its file. The secrets that go are those
// that leaked or, where only the account is known, all that it has.
func (in *Incident) rotation(own api.Credentials) (plan.Request, error) {
	holder := in.Suspects[0].Holder
	draft := plan.Request{Title: "Rotate " + holder.Label(), Purpose: plan.Containment}
	var old []*kind.Principal
	for _, s := range in.Suspects {
		reason := whyNotRotatable(s.Holder)
		if reason != "" {
			return draft, fmt.Errorf("%s %w: %s", words.Clean(s.Holder.Label()), ErrNoRotation, reason)
		}
		if s.Holder.Key() != holder.Key() {
			return draft, fmt.Errorf("%s %w together: one file takes one secret, so contain each by its name", words.Clean(in.Label()), ErrNoRotation)
		}
		revoke, warning := in.revoke(s, own)
		draft.Steps = append(draft.Steps, revoke...)
		if warning != "" {
			draft.Warnings = append(draft.Warnings, warning)
		}
		if s.Kind == kind.Secret {
			old = append(old, s.Principal)
		}
	}
	all := in.Inventory.Owned(kind.Secret, holder.ID)
	if len(old) == 0 {
		old = all
	}
	if in.hasUnrevokedToken() {
		draft.Warnings = append(draft.Warnings, "Deleting the secrets may end the token. The token is tried afterwards.")
	}
	staysValid := func(secret *kind.Principal) bool {
		goes := slices.ContainsFunc(old, func(p *kind.Principal) bool { return p.ID == secret.ID })
		return !goes && !secret.SecretInfo().Expired(in.Org.Engine.Now())
	}
	if slices.ContainsFunc(all, staysValid) {
		draft.Warnings = append(draft.Warnings, "Atlas cuts the life of the account's other secrets to at most seven days.")
	}
	draft.Steps = slices.Concat(draft.Steps, []plan.Step{plan.NewSecret(holder.Ref, "")}, removals(old))
	return draft, nil
}

func whyNotRotatable(p *kind.Principal) string {
	how := p.Kind.Spec().Rotate
	switch {
	case p.Kind == kind.APIKey:
		return "Atlas can only replace a key. Make a new one there, and contain this one without rotating"
	case how == nil:
		return "only a database user's password and a service account's secret can"
	case !p.Known():
		return "it is gone"
	case how.Refusal != nil:
		return how.Refusal(p)
	default:
		return ""
	}
}
