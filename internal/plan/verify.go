package plan

import (
	"context"
	"errors"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
)

const (
	// maxSends bounds the tries of a change whose replies were lost or were server errors.
	maxSends = 3
	// maxLooks bounds the reads of a change that Atlas accepted and does not show yet.
	maxLooks = 3
)

// sight is what one read showed of a step's goal.
type sight struct {
	live  *access.Principal
	holds bool
	// mismatch means that the target is no longer what was confirmed.
	mismatch error
	// err means that the read showed nothing.
	err error
}

func (r *runner) look(ctx context.Context, s Step) sight {
	if s.Action == Revoke {
		works, err := r.engine.Reader.Client.TokenWorks(ctx, s.token.value)
		return sight{holds: err == nil && !works, err: err}
	}
	inv, err := r.reads.witness(ctx, s)
	if err != nil {
		// What was in a deleted project is gone with it.
		if refusal := refusalOf(err); refusal.Code == "GROUP_NOT_FOUND" && !s.Action.Gives() {
			return sight{holds: true}
		}
		return sight{err: err}
	}
	live := s.find(inv)
	mismatch := s.mismatch(live, inv)
	return sight{live: live, holds: mismatch == nil && s.holds(live), mismatch: mismatch}
}

// take reads, journals, sends and verifies one step.
func (r *runner) take(ctx context.Context, index int, s Step) Result {
	seen := r.look(ctx, s)
	switch {
	case ctx.Err() != nil:
		return Result{s, stopped()}
	// A whole token can be revoked from an address that may not try it.
	case seen.err != nil && (s.Action != Revoke || !s.token.whole):
		return Result{s, s.failure(Failed, "Nothing was sent, since its state could not be read. ", seen.err)}
	case seen.mismatch != nil:
		return Result{s, s.failure(Failed, "", seen.mismatch)}
	case seen.holds:
		return Result{s, s.already()}
	}
	// The journal gets the state as it is now. The step keeps the one that was confirmed.
	current := s
	if seen.live != nil {
		inv, _ := r.reads.latest()
		current.Prior = s.stateOf(seen.live, inv)
	}
	if err := r.recorder.Intent(index, current.Prior); !r.journaled(err) {
		return Result{s, s.failure(Failed, "Nothing was sent, since the journal cannot be written: ", err)}
	}
	return Result{current, r.send(ctx, s, seen.live)}
}

// send makes the change, and after any reply finds out by reading what became of it.
func (r *runner) send(ctx context.Context, s Step, live *access.Principal) Ending {
	client, always := r.engine.Reader.Client, context.WithoutCancel(ctx)
	// maybe is set once a request may have taken effect.
	maybe := false
	for attempt := 1; ; attempt++ {
		err := r.reads.write(s, func() error {
			return senders[s.Target.Kind][s.Action](ctx, change{s, client, r.run.Org.ID, live})
		})
		refusal := refusalOf(err)
		switch {
		case err == nil:
			return r.confirm(always, s)
		case maybe:
		case errors.Is(err, context.Canceled) && errors.Is(err, api.ErrNotSent):
			return stopped()
		case errors.Is(err, api.ErrNotSent), refusal.MissingRole(), refusal.BadCredentials(), refusal.AddressRefused():
			return s.failure(Failed, "", err)
		}
		maybe = maybe || api.Uncertain(err)
		// The pause also lets a change that is still on its way land before it is looked for.
		again := api.Uncertain(err) && attempt < maxSends && client.BackOff(ctx, err, attempt) == nil
		switch seen := r.look(always, s); {
		case seen.holds && maybe:
			return r.success(s)
		case seen.holds, seen.err != nil && !maybe && refusal.Gone() && !s.Action.Gives():
			return s.already()
		case seen.err != nil && maybe:
			return s.failure(Unknown, "It may or may not have been applied, and could not be read back. ", err)
		case seen.mismatch != nil:
			return s.failure(Failed, "", seen.mismatch)
		case !again:
			return s.failure(Failed, "", err)
		default:
			live = seen.live
		}
	}
}

// confirm reads back a change that Atlas accepted.
func (r *runner) confirm(ctx context.Context, s Step) Ending {
	for attempt := 1; ; attempt++ {
		seen := r.look(ctx, s)
		switch refusal := refusalOf(seen.err); {
		case seen.holds:
			return r.success(s)
		case s.Self && !s.Action.Gives() && (refusal.BadCredentials() || refusal.MissingRole()):
			return Ending{Outcome: Removed, Detail: "Atlas accepted it, and now refuses the credential in use."}
		case seen.err != nil:
			return s.failure(Unknown, "Atlas accepted it, but it could not be read back. ", seen.err)
		case seen.mismatch != nil:
			return s.failure(Failed, "", seen.mismatch)
		case attempt == maxLooks && s.Action == Revoke:
			return Ending{Outcome: Failed, Detail: "Atlas accepted the request but still takes the token. Is it another service account's?"}
		case attempt == maxLooks:
			return Ending{Outcome: Unknown, Detail: "Atlas accepted it, but its listing does not show the change. Look again shortly."}
		}
		_ = r.engine.Reader.Client.BackOff(ctx, nil, attempt) // It cannot fail: ctx is never cancelled.
		r.reads.forget(s)
	}
}

func (r *runner) success(s Step) Ending {
	switch {
	case s.Action == Revoke:
		return Ending{Outcome: Removed, Detail: "Atlas now refuses the token."}
	case !s.Action.Gives():
		return Ending{Outcome: Removed, Detail: s.caveat()}
	case r.run.UndoOf == "":
		return Ending{Outcome: Added}
	case s.Action == Restore && s.Target.Kind == access.User:
		return Ending{Outcome: Restored, Detail: "They have to accept the new invitation."}
	default:
		return Ending{Outcome: Restored}
	}
}

func (s Step) already() Ending {
	switch {
	case s.Action == Revoke && !s.token.whole:
		return cutShort()
	case s.Action == Revoke:
		return Ending{Outcome: AlreadyGone, Detail: "Atlas already refuses this token: it has expired or was revoked."}
	case s.Action.Gives():
		return Ending{Outcome: AlreadyThere}
	default:
		return Ending{Outcome: AlreadyGone}
	}
}

// CodeAccepted is the ErrorCode of a step whose invitation became a membership meanwhile.
const CodeAccepted = "INVITATION_ACCEPTED"

func (s Step) failure(outcome Outcome, opening string, err error) Ending {
	refusal := refusalOf(err)
	ending := Ending{Outcome: outcome, Detail: opening + access.Explain(err, s.RoleNeeded()), Status: refusal.Status, ErrorCode: refusal.Code}
	if errors.Is(err, errAccepted) {
		ending.ErrorCode = CodeAccepted
	}
	return ending
}

// refusalOf returns Atlas's refusal in err, or an empty one.
func refusalOf(err error) *api.Error {
	if refusal, ok := errors.AsType[*api.Error](err); ok {
		return refusal
	}
	return &api.Error{}
}
