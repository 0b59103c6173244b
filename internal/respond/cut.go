package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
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
	switch way {
	case Rotation:
		return in.rotation()
	case Quarantine:
		return in.quarantine()
	default:
		return in.deletion(), nil
	}
}

// deletion drafts a plan that deletes each suspect. An account whose leaked token can be revoked is kept.
func (in *Incident) deletion() plan.Request {
	var steps []plan.Step
	for _, s := range in.Suspects {
		switch {
		case s.gone, in.canRevoke(s):
		case s.Kind.IsPerson():
			steps = append(steps, removals(findNow(in.Inventory, s.Ref))...)
		default:
			steps = append(steps, plan.Remove(s.Ref, ""))
		}
	}

	warnings := in.tokenWarnings()
	if in.hasUnrevokedToken() {
		warnings = append(warnings, "To keep the account, replace its secrets instead: use --rotate, or Rotate in the console.")
	}
	return plan.Request{
		Title:    "Contain " + in.Label(),
		Purpose:  plan.Containment,
		Steps:    slices.Concat(in.revocations(), makersFirst(steps)),
		Warnings: warnings,
	}
}
