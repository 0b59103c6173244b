package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
)

// RefusedError means that a guard stopped a plan before anything changed.
type RefusedError struct{ Reasons []string }

func (e *RefusedError) Error() string {
	return "refused, and nothing was changed: " + words.Clean(strings.Join(e.Reasons, " "))
}

// ReadOnlyRefusal is the refusal of every plan in read-only mode.
const ReadOnlyRefusal = "Read-only mode is on."

// guard runs every guard. A guard compares the inventory before the plan with the inventory after the whole plan,
// and refuses the plan or adds a warning.
func (e *Engine) guard(p *Plan, before, after *access.Inventory) {
	e.markSelf(p, before)
	p.makeRoomForSecrets(before)
	if p.Changes() == 0 {
		return
	}
	if e.ReadOnly {
		p.refuse(ReadOnlyRefusal)
	}
	guardOwners(p, before, after)
	e.guardProtected(p, before, after)
	e.guardTeams(p, before, after)
	guardCustomRoles(p, before, after)
	guardIPEntries(p, before, after)
	e.warnOfLastSecrets(p, before, after)
	e.warnOfNewSecrets(p, before, after)
	e.warnOfOneWaySteps(p, before)
	warnOfRestores(p)
	if e.Reader.Client.Credentials().Name() == "" {
		p.warn("The access token in use does not say whose it is, so the plan cannot tell whether it removes your own access.")
	}
}

func warnOfRestores(p *Plan) {
	for _, s := range p.Steps {
		if s.Action != Restore || s.Done {
			continue
		}
		warning := word(s.spec().Restore.Warning, s.change())
		if warning != "" {
			p.warn(warning)
		}
	}
}

func (p *Plan) refuse(reason string) {
	if !slices.Contains(p.Refusals, reason) {
		p.Refusals = append(p.Refusals, reason)
	}
}

func (p *Plan) warn(warning string) {
	if !slices.Contains(p.Warnings, warning) {
		p.Warnings = append(p.Warnings, warning)
	}
}
