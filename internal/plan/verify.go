package plan

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// maxReads bounds the reads of a change that Atlas may have made and does not show yet.
const maxReads = 3

// observation is what one read showed of a step's goal.
type observation struct {
	live    *kind.Principal
	goalMet bool
	// mismatch means that the target is no longer what was confirmed.
	mismatch error
	// err means that the read showed nothing.
	err error
}

// observe reads whether the step's goal is met.
func (a *attempt) observe(ctx context.Context) observation {
	s := a.step
	if s.Action == Revoke {
		works, err := a.run.engine.Reader.Client.TokenWorks(ctx, s.token.value)
		return observation{goalMet: err == nil && !works, err: err}
	}

	inv, err := a.run.reads.evidence(ctx, s.Step)
	if err != nil {
		// What was in a deleted project is gone with the project. No other 404 shows that anything is gone.
		if refusalOf(err).Code == "GROUP_NOT_FOUND" && !s.Action.Gives() {
			return observation{goalMet: true}
		}
		return observation{err: err}
	}

	live := a.find(inv)
	if err := a.mismatch(live, inv); err != nil {
		return observation{live: live, mismatch: err}
	}
	return observation{live: live, goalMet: s.goalMet(live)}
}

// find is Step.find, and also finds a team that the step may have created under a new ID.
func (a *attempt) find(inv *access.Inventory) *kind.Principal {
	live := a.step.find(inv)
	if live == nil && a.maybeSent && a.step.restores(kind.Team) {
		return createdTeam(a.step.Step, inv)
	}
	return live
}

// mismatch is Planned.mismatch, and also takes the run's earlier steps into account. live may be nil.
func (a *attempt) mismatch(live *kind.Principal, inv *access.Inventory) error {
	s := a.step
	replacements := a.earlier.replacements
	if len(replacements) > 0 && !s.goalMet(live) && !sets.Covers(live.In(s.Project.ID), replacements) {
		return fmt.Errorf("%s no longer has the replacement, %s", s.Target.Label(), words.Roles(replacements))
	}
	if err := s.mismatch(live, inv); err != nil {
		return err
	}
	if s.replacesNothing(live, a.earlier.taken) {
		return nothingToReplace(s)
	}
	return nil
}

// verify ends a step if Atlas's reply settles it. A reply that suggests a change is always read back.
func (a *attempt) verify(ctx context.Context, reply error) (ending Ending, ended bool) {
	refusal := refusalOf(reply)
	switch {
	case reply == nil:
		a.maybeSent = true
		// An invitation that Atlas could cancel was not accepted, even if the person has joined since.
		a.step.wasMember = true
		return a.readBack(ctx, "Atlas accepted it", nil), true
	case api.Uncertain(reply), refusal.RateLimited():
		return Ending{}, false
	case a.maybeSent && saysDone(a.step.Action, refusal):
		return a.readBack(ctx, "An earlier try seems to have worked", reply), true
	case a.maybeSent:
		return Ending{}, false
	case errors.Is(reply, context.Canceled) && errors.Is(reply, api.ErrNotSent):
		return stopped(), true
	case errors.Is(reply, api.ErrNotSent), refusal.MissingRole(), refusal.BadCredentials(), refusal.AddressRefused():
		return failure(a.step, Failed, "", reply), true
	default:
		return Ending{}, false // The refusal may mean that the goal is met already. A read tells.
	}
}

// saysDone reports a refusal that Atlas would give if the step had been taken already.
func saysDone(action Action, refusal *api.Error) bool {
	if action.Gives() {
		return refusal.Status == http.StatusConflict || strings.Contains(refusal.Code, "ALREADY")
	}
	notFound := refusal.Status == http.StatusNotFound && !strings.HasPrefix(refusal.Code, "CANNOT_")
	return refusal.Gone() || notFound
}

// readBack ends a step for which Atlas's reply suggests a change. opening describes that reply, and starts the detail.
// refusal is the reply if it was an error, and nil otherwise.
func (a *attempt) readBack(ctx context.Context, opening string, refusal error) Ending {
	s := a.step
	now := a.awaitGoal(ctx)
	readRefusal := refusalOf(now.err)
	isLockedOut := readRefusal.BadCredentials() || readRefusal.MissingRole()
	switch {
	case now.goalMet:
		return success(s, now.live, a.run.plan)
	case isLockedOut && s.Self && !s.Action.Gives():
		return Ending{Outcome: Removed, Detail: opening + ", and now refuses the credential in use."}
	case now.err != nil:
		return failure(s, Unknown, opening+", but it could not be read back. ", now.err)
	case now.mismatch != nil:
		return failure(s, Unknown, opening+", but Atlas has changed since. ", now.mismatch)
	case s.Action == Revoke:
		const detail = "Atlas accepted the request but the token still works. It may belong to another service account."
		return Ending{Outcome: Failed, Detail: detail}
	case refusal != nil:
		return failure(s, Unknown, opening+", but the listing does not show the change. Look again shortly. ", refusal)
	default:
		return Ending{Outcome: Unknown, Detail: opening + ", but its listing does not show the change. Look again shortly."}
	}
}

// giveUp ends a step that will not be sent again. cause is why the last send failed.
func (a *attempt) giveUp(ctx context.Context, cause error) Ending {
	s := a.step
	var now observation
	if a.maybeSent {
		now = a.awaitGoal(ctx)
	} else {
		now = a.observe(ctx)
	}

	switch {
	case now.goalMet:
		return a.endWithGoalMet(now.live)
	case now.mismatch != nil:
		return a.endWithMismatch(now.mismatch)
	case now.err != nil && a.maybeSent:
		return failure(s, Unknown, "It may or may not have been applied, and could not be read back. ", cause)
	case now.err != nil && refusalOf(cause).Gone() && !s.Action.Gives():
		return already(s)
	default:
		return failure(s, Failed, "", cause)
	}
}

// awaitGoal reads until the goal shows, a few times at most, since listings can lag.
func (a *attempt) awaitGoal(ctx context.Context) observation {
	return a.await(ctx, func(now observation) bool { return now.goalMet })
}

// await reads until shows returns true or a read fails, and maxReads times at most. ctx must never be cancelled.
func (a *attempt) await(ctx context.Context, shows func(observation) bool) observation {
	for reads := 1; ; reads++ {
		now := a.observe(ctx)
		if shows(now) || now.err != nil || reads == maxReads {
			return now
		}
		_ = a.run.engine.Reader.Client.BackOff(ctx, nil, reads) // It fails only if ctx is cancelled.
		a.run.reads.forgetAll()
	}
}

// endWithGoalMet reports a change only if a request may have taken effect. Otherwise someone else has met the goal.
func (a *attempt) endWithGoalMet(live *kind.Principal) Ending {
	if a.maybeSent {
		return success(a.step, live, a.run.plan)
	}
	return already(a.step)
}

// endWithMismatch ends a step whose target is no longer what was confirmed.
func (a *attempt) endWithMismatch(mismatch error) Ending {
	if a.maybeSent {
		return failure(a.step, Unknown, "It may have been applied, but Atlas has changed since, so it was not sent again. ", mismatch)
	}
	return failure(a.step, Failed, "", mismatch)
}
