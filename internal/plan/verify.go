package plan

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
)

const (
	// maxReads bounds the reads of a change that Atlas may have made and does not show yet.
	maxReads = 3
)

// observation is what one read showed of a step's goal.
type observation struct {
	live    *kind.Principal
	goalMet bool
	// mismatch means that the target is no longer what was confirmed.
	mismatch error
	// err means that the read showed nothing.
	err error
}

func (r *runner) observe(ctx context.Context, s Step) observation {
	if s.Action == Revoke {
		works, err := r.engine.Reader.Client.TokenWorks(ctx, s.token.value)
		return observation{goalMet: err == nil && !works, err: err}
	}
	inv, err := r.reads.evidence(ctx, s)
	if err != nil {
		// What was in a deleted project is gone with it.
		refusal := refusalOf(err)
		if refusal.Code == "GROUP_NOT_FOUND" && !s.Action.Gives() {
			return observation{goalMet: true}
		}
		return observation{err: err}
	}
	live := s.find(inv)
	mismatch := s.mismatch(live, inv)
	return observation{live: live, goalMet: mismatch == nil && s.goalMet(live), mismatch: mismatch}
}

// verify ends a step whose reply settles it, by reading back where the reply speaks for a change.
func (r *runner) verify(ctx context.Context, s Step, reply error) (ending Ending, ended bool) {
	refusal := refusalOf(reply)
	switch {
	case reply == nil:
		// An invitation that Atlas could cancel was not accepted, whoever has joined since.
		s.maybeSent = true
		s.memberBefore = true
		return r.confirm(ctx, s, "Atlas accepted it", nil), true
	case api.Uncertain(reply), refusal.RateLimited():
		return Ending{}, false
	case s.maybeSent && saysDone(s, refusal):
		return r.confirm(ctx, s, "An earlier try seems to have worked", reply), true
	case s.maybeSent:
		return Ending{}, false
	case errors.Is(reply, context.Canceled) && errors.Is(reply, api.ErrNotSent):
		return stopped(), true
	default:
		changedNothing := errors.Is(reply, api.ErrNotSent) || refusal.MissingRole() || refusal.BadCredentials() || refusal.AddressRefused()
		return s.failure(Failed, "", reply), changedNothing
	}
}

// saysDone reports a refusal that Atlas would give if the step had been taken already.
func saysDone(s Step, refusal *api.Error) bool {
	if s.Action.Gives() {
		return refusal.Status == http.StatusConflict || strings.Contains(refusal.Code, "ALREADY")
	}
	return refusal.Gone() || (refusal.Status == http.StatusNotFound && !strings.HasPrefix(refusal.Code, "CANNOT_"))
}

// giveUp ends a step that will not be sent again. Reads can lag, so one that may have been applied is looked for several times.
func (r *runner) giveUp(ctx context.Context, s Step, cause error) Ending {
	now := r.observe(ctx, s)
	if s.maybeSent {
		now = r.await(ctx, s, now)
	}
	switch {
	case now.goalMet && s.maybeSent:
		return r.success(s, now.live)
	case now.goalMet, now.err != nil && !s.maybeSent && refusalOf(cause).Gone() && !s.Action.Gives():
		return s.already()
	case now.err != nil && s.maybeSent:
		return s.failure(Unknown, "It may or may not have been applied, and could not be read back. ", cause)
	case now.mismatch != nil && s.maybeSent:
		return s.failure(Unknown, changedSince, now.mismatch)
	case now.mismatch != nil:
		return s.failure(Failed, "", now.mismatch)
	default:
		return s.failure(Failed, "", cause)
	}
}

// await reads again, a few times, while a listing shows no sign of the change.
func (r *runner) await(ctx context.Context, s Step, now observation) observation {
	for attempt := 1; attempt < maxReads && !now.goalMet && now.err == nil; attempt++ {
		_ = r.engine.Reader.Client.BackOff(ctx, nil, attempt) // It cannot fail: ctx is never cancelled.
		r.reads.forgetAll()
		now = r.observe(ctx, s)
	}
	return now
}

// confirm reads back a change that Atlas's reply speaks for. sign says how; refusal, which may be nil, is that reply.
func (r *runner) confirm(ctx context.Context, s Step, sign string, refusal error) Ending {
	now := r.await(ctx, s, r.observe(ctx, s))
	unread := refusalOf(now.err)
	switch {
	case now.goalMet:
		return r.success(s, now.live)
	case s.Self && !s.Action.Gives() && (unread.BadCredentials() || unread.MissingRole()):
		return Ending{Outcome: Removed, Detail: sign + ", and now refuses the credential in use."}
	case now.err != nil:
		return s.failure(Unknown, sign+", but it could not be read back. ", now.err)
	case now.mismatch != nil:
		return s.failure(Unknown, sign+", but Atlas has changed since. ", now.mismatch)
	case s.Action == Revoke:
		return Ending{Outcome: Failed, Detail: "Atlas accepted the request but still takes the token. Is it another service account's?"}
	case refusal != nil:
		return s.failure(Unknown, sign+", but the listing does not show the change. Look again shortly. ", refusal)
	default:
		return Ending{Outcome: Unknown, Detail: sign + ", but its listing does not show the change. Look again shortly."}
	}
}
