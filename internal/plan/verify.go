package plan

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
)

const (
	// maxSends bounds the tries of a change whose replies were lost or were server errors.
	maxSends = 3
	// maxReads bounds the reads of a change that Atlas may have made and does not show yet.
	maxReads = 3
	// maxRateLimitWait bounds the time for which one step waits out the rate limit.
	maxRateLimitWait = 2 * time.Minute
)

// observation is what one read showed of a step's goal.
type observation struct {
	live  *access.Principal
	holds bool
	// mismatch means that the target is no longer what was confirmed.
	mismatch error
	// err means that the read showed nothing.
	err error
}

func (r *runner) observe(ctx context.Context, s Step) observation {
	if s.Action == Revoke {
		works, err := r.engine.Reader.Client.TokenWorks(ctx, s.token.value)
		return observation{holds: err == nil && !works, err: err}
	}
	inv, err := r.reads.evidence(ctx, s)
	if err != nil {
		// What was in a deleted project is gone with it.
		if refusal := refusalOf(err); refusal.Code == "GROUP_NOT_FOUND" && !s.Action.Gives() {
			return observation{holds: true}
		}
		return observation{err: err}
	}
	live := s.find(inv)
	mismatch := s.mismatch(live, inv)
	return observation{live: live, holds: mismatch == nil && s.holds(live), mismatch: mismatch}
}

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
	if err != nil && !r.plan.Purpose.contains() {
		return observation{err: err}
	}
	// The target is read last, so that nothing stands between that read and the send.
	if s.replacesWholeList() {
		r.reads.forget(s)
	}
	seen := r.observe(ctx, s)
	if seen.err != nil || seen.holds || seen.mismatch != nil {
		return seen
	}
	inv, _ := r.reads.latest()
	seen.mismatch = r.plan.driftOf(s, inv)
	if guarded && seen.mismatch == nil {
		seen.mismatch = r.checkProtected(s, inv)
	}
	return seen
}

// checkProtected runs the protect guard again for one step.
func (r *runner) checkProtected(s Step, inv *access.Inventory) error {
	after := inv
	if live := s.find(inv); live != nil {
		s.Prior = s.stateOf(live, inv)
		after = inv.Assume(map[access.Key]*access.Principal{live.Key(): s.applyTo(live)})
	}
	p := &Plan{Steps: []Step{s}}
	r.engine.guardProtected(p, inv, after)
	if len(p.Refusals) > 0 {
		return errors.New(p.Refusals[0])
	}
	return nil
}

// take checks, journals, sends and verifies one step. earlier are the results that it waited for.
func (r *runner) take(ctx context.Context, index int, s Step, earlier []Result) Result {
	c := change{Step: s, client: r.engine.Reader.Client, org: r.run.Org.ID}
	c.follow(earlier)
	seen := r.check(ctx, c.Step)
	switch {
	case ctx.Err() != nil:
		return Result{s, stopped()}
	// A whole token can be revoked from an address that may not try it.
	case seen.err != nil && (s.Action != Revoke || !s.token.whole):
		return Result{s, s.failure(Failed, notRead, seen.err)}
	case seen.mismatch != nil:
		return Result{s, s.failure(Failed, "", seen.mismatch)}
	case seen.holds:
		return Result{s, s.already()}
	}
	// The journal gets the state as it is at each send, which is what undo gives back.
	record := func(live *access.Principal) error {
		if live != nil {
			inv, _ := r.reads.latest()
			s.Prior = s.stateOf(live, inv)
		}
		err := r.recorder.Intent(index, s.Prior)
		r.journaled(err)
		return err
	}
	c.live = seen.live
	ending := r.send(ctx, c, record)
	return Result{s, ending}
}

const (
	notRead      = "Nothing was sent, since its state could not be read. "
	changedSince = "It may have been applied, but Atlas has changed since, so it was not sent again. "
)

// send makes the change, and after any reply finds out by reading what became of it.
// Each try after a wait starts from a fresh check.
func (r *runner) send(ctx context.Context, c change, record func(*access.Principal) error) Ending {
	always, began := context.WithoutCancel(ctx), r.engine.Now()
	for attempt, uncertain := 1, 0; ; attempt++ {
		// Once a try may have worked, the state before that one is what undo needs.
		if !c.maybeSent {
			if err := record(c.live); err != nil {
				return c.failure(Failed, "Nothing was sent, since the journal cannot be written: ", err)
			}
		}
		err := r.reads.write(c.Step, func() error { return senders[c.Target.Kind][c.Action](api.SendOnce(ctx), c) })
		refusal := refusalOf(err)
		again := false
		switch {
		case err == nil:
			// An invitation that Atlas could cancel was not accepted, whoever has joined since.
			c.maybeSent, c.memberBefore = true, true
			return r.confirm(always, c.Step, "Atlas accepted it", nil)
		case api.Uncertain(err):
			c.maybeSent = true
			uncertain++
			again = uncertain < maxSends
		case refusal.Status == http.StatusTooManyRequests:
			again = r.engine.Now().Add(refusal.RetryAfter).Sub(began) <= maxRateLimitWait
		case c.maybeSent && saysDone(c.Step, refusal):
			return r.confirm(always, c.Step, "An earlier try seems to have worked", err)
		case c.maybeSent:
		case errors.Is(err, context.Canceled) && errors.Is(err, api.ErrNotSent):
			return stopped()
		case errors.Is(err, api.ErrNotSent), refusal.MissingRole(), refusal.BadCredentials(), refusal.AddressRefused():
			return c.failure(Failed, "", err)
		}
		// The pause also lets a change that is still on its way land before it is looked for.
		if !again || c.client.BackOff(ctx, err, attempt) != nil {
			return r.giveUp(always, c.Step, err)
		}
		r.reads.forgetAll()
		seen := r.check(always, c.Step)
		switch {
		case seen.holds && c.maybeSent:
			return r.success(c.Step, seen.live)
		case seen.holds:
			return c.already()
		case c.maybeSent && !r.plan.Purpose.contains() && c.wasGivenAgain(seen.live):
			return c.failure(Unknown, changedSince, errors.New("it has other roles now"))
		case seen.mismatch != nil && c.maybeSent:
			return c.failure(Unknown, changedSince, seen.mismatch)
		case seen.mismatch != nil:
			return c.failure(Failed, "", seen.mismatch)
		case seen.err != nil && (c.Action != Revoke || c.maybeSent):
			return r.giveUp(always, c.Step, err)
		}
		c.live = seen.live
	}
}

// wasGivenAgain reports a target that was to go and has other roles than at the last try. Someone may have put it back.
func (c change) wasGivenAgain(now *access.Principal) bool {
	return now != nil && (c.Action == Delete || c.Action == Unassign) &&
		(!sameSet(now.In(c.Project.ID), c.live.In(c.Project.ID)) || !sameSet(now.DatabaseGrants(), c.live.DatabaseGrants()))
}

// saysDone reports a refusal that Atlas would give if the step had been taken already.
func saysDone(s Step, refusal *api.Error) bool {
	if s.Action.Gives() {
		return refusal.Status == http.StatusConflict || strings.Contains(refusal.Code, "ALREADY")
	}
	return refusal.Gone() || refusal.Status == http.StatusNotFound && !strings.HasPrefix(refusal.Code, "CANNOT_")
}

// giveUp ends a step that will not be sent again. Reads can lag, so one that may have been applied is looked for several times.
func (r *runner) giveUp(ctx context.Context, s Step, cause error) Ending {
	seen := r.observe(ctx, s)
	if s.maybeSent {
		seen = r.await(ctx, s, seen)
	}
	switch {
	case seen.holds && s.maybeSent:
		return r.success(s, seen.live)
	case seen.holds, seen.err != nil && !s.maybeSent && refusalOf(cause).Gone() && !s.Action.Gives():
		return s.already()
	case seen.err != nil && s.maybeSent:
		return s.failure(Unknown, "It may or may not have been applied, and could not be read back. ", cause)
	case seen.mismatch != nil && s.maybeSent:
		return s.failure(Unknown, changedSince, seen.mismatch)
	case seen.mismatch != nil:
		return s.failure(Failed, "", seen.mismatch)
	default:
		return s.failure(Failed, "", cause)
	}
}

// await reads again, a few times, while a listing shows no sign of the change.
func (r *runner) await(ctx context.Context, s Step, seen observation) observation {
	for attempt := 1; attempt < maxReads && !seen.holds && seen.err == nil; attempt++ {
		_ = r.engine.Reader.Client.BackOff(ctx, nil, attempt) // It cannot fail: ctx is never cancelled.
		r.reads.forgetAll()
		seen = r.observe(ctx, s)
	}
	return seen
}

// confirm reads back a change that Atlas's reply speaks for. sign says how; refusal, which may be nil, is that reply.
func (r *runner) confirm(ctx context.Context, s Step, sign string, refusal error) Ending {
	seen := r.await(ctx, s, r.observe(ctx, s))
	unread := refusalOf(seen.err)
	switch {
	case seen.holds:
		return r.success(s, seen.live)
	case s.Self && !s.Action.Gives() && (unread.BadCredentials() || unread.MissingRole()):
		return Ending{Outcome: Removed, Detail: sign + ", and now refuses the credential in use."}
	case seen.err != nil:
		return s.failure(Unknown, sign+", but it could not be read back. ", seen.err)
	case seen.mismatch != nil:
		return s.failure(Unknown, sign+", but Atlas has changed since. ", seen.mismatch)
	case s.Action == Revoke:
		return Ending{Outcome: Failed, Detail: "Atlas accepted the request but still takes the token. Is it another service account's?"}
	case refusal != nil:
		return s.failure(Unknown, sign+", but the listing does not show the change. Look again shortly. ", refusal)
	default:
		return Ending{Outcome: Unknown, Detail: sign + ", but its listing does not show the change. Look again shortly."}
	}
}
