package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

const (
	// maxSends bounds the tries of a change whose replies were lost or were server errors.
	maxSends = 3
	// maxRateLimitWait bounds the time for which one step waits out the rate limit.
	maxRateLimitWait = 2 * time.Minute

	changedSince = "It may have been applied, but Atlas has changed since, so it was not sent again. "

	replacedDetail = "Someone deleted it and made it again after the plan was shown, so it is not the one that was confirmed."
)

// take takes one step down the road: check, record, send, verify. After a wait it starts again from the check.
// The result's Prior is the state before the try that may have worked, which is what undo gives back.
func (r *runner) take(ctx context.Context, index int, s Step, earlier []Result, own turn) Result {
	result := Result{Step: s}
	always := context.WithoutCancel(ctx)
	s.follow(earlier)
	if s.Action == Rotate {
		return r.rotate(ctx, index, s)
	}

	replaced := r.plan.Replaced != nil && r.plan.Replaced(ctx, s.Target)
	now := r.check(ctx, s)
	if ending, ended := endBeforeSending(ctx, s, now); ended {
		return result.with(ending)
	}
	if replaced {
		return result.with(Ending{Outcome: Skipped, Detail: replacedDetail, Replaced: true})
	}
	tries := tries{began: r.engine.Now()}
	for attempt := 1; ; attempt++ {
		if !s.maybeSent {
			if err := r.record(index, &result.Step, now.live); err != nil {
				return result.with(s.failure(Failed, "Nothing was sent, since the journal cannot be written: ", err))
			}
		}

		err := r.write(ctx, s, now.live)
		// A step that was refused keeps its turn, so that a rate limit slows the whole run.
		if err == nil {
			own.written()
		}

		if ending, ended := r.verify(always, s, err); ended {
			return result.with(ending)
		}
		s.maybeSent = s.maybeSent || api.Uncertain(err)
		again := tries.allowAnother(err, r.engine.Now())
		// The pause also lets a change that is still on its way land before it is looked for.
		if !again || r.engine.Reader.Client.BackOff(ctx, err, attempt) != nil {
			return result.with(r.giveUp(always, s, err))
		}

		r.reads.forgetAll()
		before := now.live
		now = r.check(always, s)
		if ending, ended := r.endBeforeRetry(always, s, before, now, err); ended {
			return result.with(ending)
		}
	}
}

// tries counts the sends of one step.
type tries struct {
	began     time.Time
	uncertain int
}

// allowAnother notes a send that failed, and reports whether the step may be sent again.
func (t *tries) allowAnother(err error, now time.Time) bool {
	if api.Uncertain(err) {
		t.uncertain++
		return t.uncertain < maxSends
	}
	refusal := refusalOf(err)
	return refusal.RateLimited() && now.Add(refusal.RetryAfter).Sub(t.began) <= maxRateLimitWait
}

func (r Result) with(ending Ending) Result { return Result{r.Step, ending} }

// check is observe before a send: it also holds the step against what was confirmed.
func (r *runner) check(ctx context.Context, s Step) observation {
	if s.Action == Revoke {
		return r.observe(ctx, s)
	}
	guarded := len(r.engine.Protect) > 0 && r.reads.waited.Load() > 0 && !r.plan.onlyDeletesLeakedKeys()
	err := r.reads.refresh(ctx, s.stateParts(), r.plan.showedGap)
	if err == nil && guarded {
		err = r.reads.refresh(ctx, slices.Concat(s.effects(), s.protectParts()), func(part access.Part) bool { return !r.reads.base.Has(part) })
	}
	if err != nil && !r.plan.Purpose.IsContainment() {
		return observation{err: err}
	}
	// The target is read last, so that nothing stands between that read and the send.
	if s.replacesWholeList() || s.shortensAccessList() {
		r.reads.forget(s)
	}
	now := r.observe(ctx, s)
	if now.err != nil || now.goalMet || now.mismatch != nil {
		return now
	}
	inv, _ := r.reads.latest()
	now.mismatch = cmp.Or(s.takesTheLast(now.live, inv), r.plan.driftOf(s, inv))
	if guarded && now.mismatch == nil {
		now.mismatch = r.checkProtected(s, inv)
	}
	return now
}

// takesTheLast is the error for a step that others' changes have turned into one that empties a list which must not be empty.
func (s Step) takesTheLast(live *kind.Principal, inv *access.Inventory) error {
	switch {
	case s.Action == RemoveRole && s.replacesWholeList() && len(s.rolesAfter(live)) == 0:
		return fmt.Errorf("%s is now the only role of %s in %s; make the plan again", words.Roles(s.Roles), s.Target.Label(), s.place())
	case emptiesAccessList(inv, []Step{s}):
		return s.opensCredential(inv)
	default:
		return nil
	}
}

// checkProtected runs the protect guard again for one step.
func (r *runner) checkProtected(s Step, inv *access.Inventory) error {
	after := inv
	live := s.find(inv)
	if live != nil {
		s.Prior = s.stateOf(live, inv)
		after = inv.Assume(map[kind.Key]*kind.Principal{live.Key(): s.applyTo(live)})
	}
	p := &Plan{Steps: []Step{s}}
	r.engine.guardProtected(p, inv, after)
	unseen := sets.Without(p.Protected, r.plan.Protected)
	if len(unseen) > 0 {
		return errors.New(unseen[0])
	}
	return nil
}

func endBeforeSending(ctx context.Context, s Step, now observation) (ending Ending, ended bool) {
	switch {
	case ctx.Err() != nil:
		return stopped(), true
	// A whole token can be revoked from an address that may not try it.
	case now.err != nil && (s.Action != Revoke || !s.token.whole):
		return s.failure(Failed, "Nothing was sent, since its state could not be read. ", now.err), true
	case now.mismatch != nil:
		return s.failure(Failed, "", now.mismatch), true
	default:
		return s.already(), now.goalMet
	}
}

// record puts a step's intent on disk, with its target's state as it is now.
func (r *runner) record(index int, s *Step, live *kind.Principal) error {
	if live != nil {
		inv, _ := r.reads.latest()
		s.Prior = s.stateOf(live, inv)
	}
	err := r.recorder.Intent(index, s.Prior)
	r.journaled(err)
	return err
}

// endBeforeRetry ends a step that need not or may not be sent again. before is its target at the last try, which failed with cause.
func (r *runner) endBeforeRetry(ctx context.Context, s Step, before *kind.Principal, now observation, cause error) (ending Ending, ended bool) {
	switch {
	case now.goalMet && s.maybeSent:
		return r.success(s, now.live), true
	case now.goalMet:
		return s.already(), true
	case s.maybeSent && !r.plan.Purpose.IsContainment() && s.wasGivenAgain(before, now.live):
		return s.failure(Unknown, changedSince, errors.New("it has other roles now")), true
	case now.mismatch != nil && s.maybeSent:
		return s.failure(Unknown, changedSince, now.mismatch), true
	case now.mismatch != nil:
		return s.failure(Failed, "", now.mismatch), true
	case now.err != nil && (s.Action != Revoke || s.maybeSent):
		return r.giveUp(ctx, s, cause), true
	default:
		return Ending{}, false
	}
}

// wasGivenAgain reports a target that was to go and has other roles than at the last try. Someone may have put it back.
func (s Step) wasGivenAgain(before, now *kind.Principal) bool {
	return now != nil && (s.Action == Delete || s.Action == Unassign) &&
		(!sets.Equal(now.In(s.Project.ID), before.In(s.Project.ID)) || !sets.Equal(now.DatabaseGrants(), before.DatabaseGrants()))
}
