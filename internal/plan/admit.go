package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Consent is what the person who confirmed a plan agreed to.
type Consent struct {
	AllowSelf       bool
	OverrideProtect bool
	// Unasked means that nobody paused over the plan, so listings that were read just now need not be read again.
	Unasked bool
}

// admit returns the runner of a confirmed plan that still fits Atlas and passes the guards.
func (e *Engine) admit(ctx context.Context, confirmed *Plan, consent Consent) (*runner, error) {
	current, err := e.recheck(ctx, confirmed, consent)
	if err != nil {
		return nil, err
	}
	if err := checkConsent(confirmed, current, consent); err != nil {
		return nil, err
	}
	return newRunner(confirmed, current.inventory), nil
}

// recheck compares a confirmed plan with Atlas as it is now, and returns the plan as the guards judge it now.
func (e *Engine) recheck(ctx context.Context, confirmed *Plan, consent Consent) (*Plan, error) {
	// A plan without an organization only revokes tokens, which no listing shows.
	if len(confirmed.Refusals) > 0 || confirmed.Org.ID == "" || !confirmed.policy().rechecksAfterQuestion {
		return confirmed, nil
	}

	inv := access.New(confirmed.Org)
	if consent.Unasked {
		inv = confirmed.inventory.Since(e.Now().Add(-staleAfter))
	}
	inv = e.read(ctx, inv, confirmed)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	differences := confirmed.drift(inv)
	if len(differences) > 0 {
		return nil, changedError(differences...)
	}

	// The confirmed plan keeps its notes: they are what each send is compared with.
	draft := *confirmed
	draft.Steps = slices.Clone(draft.Steps)
	current, err := e.judge(inv, draft)
	if onlyRole, found := errors.AsType[*OnlyRoleError](err); found {
		return nil, changedError(words.Sentence(onlyRole.Error()))
	}
	return current, err
}

// checkConsent compares what the guards say now with what the person saw and agreed to.
func checkConsent(confirmed, current *Plan, consent Consent) error {
	unseenProtected := sets.Without(current.Protected, confirmed.Protected)
	switch {
	case len(current.Refusals) > 0:
		return &RefusedError{Reasons: current.Refusals}
	case len(unseenProtected) > 0:
		return &RefusedError{Reasons: unseenProtected}
	case len(current.Protected) > 0 && !consent.OverrideProtect:
		return &RefusedError{Reasons: current.Protected}
	case current.Self() && !confirmed.Self():
		// AllowSelf does not cover this: the plan did not show the step as such, and does not run it last.
		return changedError("The plan now removes or weakens the credential in use, and did not when it was shown.")
	case current.Self() && !consent.AllowSelf:
		const advice = "The plan removes or weakens the credential in use. Pass --allow-self if you mean that."
		return &RefusedError{Reasons: []string{advice}}
	default:
		return nil
	}
}
