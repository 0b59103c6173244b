package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// The checks before each send.

// check reads the step's target, and compares it with what was confirmed.
func (a *attempt) check(ctx context.Context) observation {
	s := a.step.Step
	if s.Action == Revoke {
		return a.observe(ctx)
	}
	r := a.run
	checksProtect := len(r.engine.Protect) > 0 && r.reads.hasWaited() && r.plan.policy().rechecksAfterQuestion

	err := r.reads.refresh(ctx, stateParts(s), r.plan.showedGap)
	if err == nil && checksProtect {
		wasGapBeforeRun := func(part access.Part) bool { return !r.reads.base.Has(part) }
		err = r.reads.refresh(ctx, slices.Concat(effectParts(s), protectParts(s)), wasGapBeforeRun)
	}
	if err != nil && r.plan.policy().needsWholeState {
		return observation{err: err}
	}

	// The target is read last, so that no other request comes between that read and the send.
	if replacesWholeList(s) || s.shortensAccessList() {
		r.reads.forget(s)
	}
	now := a.observe(ctx)
	if now.err != nil || now.goalMet || now.mismatch != nil {
		return now
	}

	inv, _ := r.reads.latest()
	now.mismatch = a.takesLastItem(now.live, inv)
	if now.mismatch == nil {
		now.mismatch = a.drift(inv)
	}
	if now.mismatch == nil && checksProtect {
		now.mismatch = a.touchesProtected(inv)
	}
	return now
}

// takesLastItem is the error for a step that would now empty a list which must not be empty.
func (a *attempt) takesLastItem(live *kind.Principal, inv *access.Inventory) error {
	s := a.step
	if s.Action == RemoveRole && replacesWholeList(s.Step) && len(a.rolesAfter(live)) == 0 {
		return fmt.Errorf("%s is now the only role of %s in %s; make the plan again", words.Roles(s.Roles), s.Target.Label(), s.place())
	}
	if emptiesAccessList(inv, []Planned{s}) {
		return emptyListError(s.Step, inv)
	}
	return nil
}

// drift says how the step would now do more than the plan showed.
func (a *attempt) drift(inv *access.Inventory) error {
	c := comparison{plan: a.run.plan, step: a.step, live: a.find(inv), inv: inv, plannedTeamID: a.recorded.Team.ID}
	return c.difference()
}

// touchesProtected runs the protect guard again for the step. What the plan showed as protected was agreed to.
func (a *attempt) touchesProtected(inv *access.Inventory) error {
	s := a.step
	after := inv
	live := a.find(inv)
	if live != nil {
		s.Prior = stateOf(s.Step, live, inv)
		after = inv.Assume(changedPrincipals{live.Key(): applyStep(s.Step, live)})
	}

	alone := &Plan{Steps: []Planned{s}}
	a.run.engine.guardProtected(alone, inv, after)
	unseen := sets.Without(alone.Protected, a.run.plan.Protected)
	if len(unseen) > 0 {
		return errors.New(unseen[0])
	}
	return nil
}

// endBeforeSending ends a step that need not or may not be sent at all.
func endBeforeSending(ctx context.Context, s Planned, now observation) (ending Ending, ended bool) {
	// A whole token can be revoked from an address that is not allowed to try it.
	maySendUnread := s.Action == Revoke && s.token.whole
	switch {
	case ctx.Err() != nil:
		return stopped(), true
	case now.err != nil && !maySendUnread:
		return failure(s, Failed, "Nothing was sent, since its state could not be read. ", now.err), true
	case now.mismatch != nil:
		return failure(s, Failed, "", now.mismatch), true
	case now.goalMet:
		return already(s), true
	default:
		return Ending{}, false
	}
}
