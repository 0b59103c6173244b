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
	reasons := reasonsToRefuse(confirmed, current, consent)
	if len(reasons) > 0 {
		return nil, &RefusedError{Reasons: reasons}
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

// reasonsToRefuse compares what the guards say now with what the person saw and agreed to.
func reasonsToRefuse(confirmed, current *Plan, consent Consent) []string {
	unseenProtected := sets.Without(current.Protected, confirmed.Protected)
	agreedToSelf := confirmed.Self() && consent.AllowSelf
	switch {
	case len(current.Refusals) > 0:
		return current.Refusals
	case len(unseenProtected) > 0:
		return unseenProtected
	case len(current.Protected) > 0 && !consent.OverrideProtect:
		return current.Protected
	case current.Self() && !agreedToSelf:
		return []string{"The plan removes or weakens the credential in use. Pass --allow-self if you mean that."}
	default:
		return nil
	}
}
