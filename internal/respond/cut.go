package respond

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Way is a way to cut something off.
type Way int

// The ways. Rotation replaces a password or a secret, and keeps the principal.
const (
	Deletion Way = iota
	Quarantine
	Rotation
)

// Cut drafts the one plan that ends every suspect's access.
func (in *Incident) Cut(way Way) (plan.Request, error) {
	own := in.Org.Engine.Reader.Client.Credentials()
	if way == Rotation {
		return in.rotation(own)
	}
	quarantine := way == Quarantine
	draft := plan.Request{Title: "Contain " + in.Label(), Purpose: plan.Containment}
	if quarantine {
		var holders []string
		for _, s := range in.Suspects {
			if !s.Holder.Kind.HoldsRoles() {
				return draft, fmt.Errorf("%w; %s can only be deleted", ErrNoQuarantine, words.Clean(s.Label()))
			}
			draft.Subjects = append(draft.Subjects, s.Holder.Ref)
			holders = append(holders, s.Holder.Label())
		}
		draft.Purpose = plan.Quarantine
		draft.Title = "Quarantine " + words.Some(slices.Compact(holders), 3)
		draft.Warnings = append(draft.Warnings, "Its credentials keep working, with the rights of an Organization Member.")
	}
	// Tokens come first, while the secret that revokes them is still there.
	var revocations []plan.Step
	for _, s := range in.Suspects {
		revoke, warning := in.revoke(s, own)
		revocations = append(revocations, revoke...)
		if warning != "" && !slices.Contains(draft.Warnings, warning) {
			draft.Warnings = append(draft.Warnings, warning)
		}
		switch {
		case s.gone && (!quarantine || !s.Holder.Known()):
		case quarantine:
			draft.Steps = append(draft.Steps, quarantineSteps(in.Inventory, s.Holder)...)
		case len(revoke) > 0:
		case s.Kind.IsPerson():
			draft.Steps = append(draft.Steps, removals(byAddress(in.Inventory)[strings.ToLower(s.Name)])...)
		default:
			draft.Steps = append(draft.Steps, plan.Remove(s.Ref, ""))
		}
	}
	if !quarantine && in.hasUnrevokedToken() {
		draft.Warnings = append(draft.Warnings, "To keep the account, replace its secrets instead: use --rotate, or Rotate in the console.")
	}
	draft.Steps = slices.Concat(revocations, makersFirst(draft.Steps))
	return draft, nil
}
