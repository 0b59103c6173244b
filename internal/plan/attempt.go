package plan

import (
	"context"
	"errors"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

const (
	// maxSends bounds the sends of a change whose replies were lost or were server errors.
	maxSends = 3
	// maxRateLimitWait bounds the time for which one step waits out the rate limit.
	maxRateLimitWait = 2 * time.Minute
)

// attempt is one step while a run checks it, records it, sends it and reads it back.
type attempt struct {
	run   *runner
	index int
	// step is the confirmed step, with the new ID of a team that the run has created again.
	step Planned
	// recorded is the step as the journal has it. Its Prior is the state before the send that may have worked,
	// which is what undo gives back.
	recorded Planned
	earlier  earlierEffects

	// maybeSent is set once a request may have taken effect.
	maybeSent bool
	// began is when the first request was about to be sent.
	began time.Time
	// uncertainSends counts the requests whose replies did not say whether they took effect.
	uncertainSends int
}

// earlierEffects are what the run's earlier steps did to a step's target, in the step's scope.
type earlierEffects struct {
	// replacements are the roles that must be there when a RemoveRole is sent.
	replacements []models.Role
	// taken are the roles that earlier steps took, or may have taken.
	taken []models.Role
	// maybeGiven are the roles that earlier steps may have given.
	maybeGiven []models.Role
}

// newAttempt starts a step. earlier are the results of the steps that it waited for.
func newAttempt(r *runner, index int, earlier []Result) *attempt {
	confirmed := r.plan.Steps[index]
	a := &attempt{run: r, index: index, step: confirmed, recorded: confirmed}
	for _, result := range earlier {
		// A rotation has a CreatedID too, but that is the ID of a secret and not of the target.
		createdTeam := result.restores(kind.Team) && result.CreatedID != ""
		sameTarget := result.Target == confirmed.Target
		switch {
		case createdTeam && result.Target.ID == confirmed.Team.ID:
			a.step.Team.ID = result.CreatedID
		case createdTeam && sameTarget:
			a.step.Target.ID = result.CreatedID
		case sameTarget && result.Project.ID == confirmed.Project.ID:
			a.earlier.add(result, confirmed.Action)
		}
	}
	return a
}

// add notes the result of an earlier step. next is the action of the step that is about to start.
func (e *earlierEffects) add(result Result, next Action) {
	switch {
	case result.Action == AddRole && next == RemoveRole:
		e.replacements = append(e.replacements, result.Roles...)
	case result.Action == AddRole && result.Outcome == Unknown:
		e.maybeGiven = append(e.maybeGiven, result.Roles...)
	case result.Action == RemoveRole && (result.Outcome == Removed || result.Outcome == Unknown):
		e.taken = append(e.taken, result.Roles...)
		e.replacements = sets.Without(e.replacements, result.Roles)
	}
}

// take checks, records, sends and verifies the step. After a wait it starts again from the check.
// accepted is called when Atlas has accepted the change.
func (a *attempt) take(ctx context.Context, accepted func()) Ending {
	// Once a request is sent, stopping the run does not stop the reads that tell its outcome.
	unstoppable := context.WithoutCancel(ctx)

	// This is asked first, so that no other request comes between the check and the send.
	isReplaced := a.run.plan.Replaced != nil && a.run.plan.Replaced(ctx, a.step.Target)
	now := a.check(ctx)
	if ending, ended := endBeforeSending(ctx, a.step, now); ended {
		return ending
	}
	if isReplaced {
		return replaced()
	}

	a.began = a.run.engine.Now()
	for sends := 1; ; sends++ {
		if !a.maybeSent {
			if err := a.record(now.live); err != nil {
				return notRecorded(a.step, err)
			}
		}

		reply := a.send(ctx, now.live)
		// A step that was refused keeps its turn, so that a rate limit slows the whole run.
		if reply == nil {
			accepted()
		}
		if ending, ended := a.verify(unstoppable, reply); ended {
			return ending
		}
		if !a.waitToSendAgain(ctx, reply, sends) {
			return a.giveUp(unstoppable, reply)
		}

		before := now.live
		now = a.check(unstoppable)
		if ending, ended := a.endBeforeRetry(unstoppable, before, now, reply); ended {
			return ending
		}
	}
}

// record puts the step's intent on disk, with its target's state as it is now.
func (a *attempt) record(live *kind.Principal) error {
	if live != nil {
		inv, _ := a.run.reads.latest()
		a.recorded.Prior = stateOf(a.recorded.Step, live, inv)
	}
	err := a.run.recorder.Intent(a.index, a.recorded.Prior)
	a.run.stopOnJournalError(err)
	return err
}

// send makes one request. live is the target as it was just read, and nil for what is to be created.
func (a *attempt) send(ctx context.Context, live *kind.Principal) error {
	s := a.step
	change := s.change()
	change.Client = a.run.engine.Reader.Client
	change.OrgID = a.run.plan.Org.ID
	change.Live = live
	change.After = a.rolesAfter(live)
	if s.token != nil {
		change.Token = s.token.value
		change.Account = s.token.account
	}
	if file, found := a.run.secretFiles[s.SecretFile]; found {
		change.Keep = file.Keep
		change.Kept = file.Value
	}

	reply := operationOf(s.Step)(api.SendOnce(ctx), change)
	a.run.reads.forget(s.Step)
	if api.Uncertain(reply) {
		a.maybeSent = true
		a.uncertainSends++
	}
	return reply
}

// rolesAfter is the whole list of roles that the step leaves its target with, in the step's scope. live may be nil.
func (a *attempt) rolesAfter(live *kind.Principal) []models.Role {
	after := applyStep(a.step.Step, live)
	if after == nil {
		return nil
	}
	// A read that lags does not show what earlier steps did. Sending its whole list would undo those steps.
	roles := sets.Union(after.In(a.step.Project.ID), a.earlier.maybeGiven)
	staysTaken := sets.Without(a.earlier.taken, a.step.Roles)
	return sets.Without(roles, staysTaken)
}

// waitToSendAgain reports whether a send that failed may be repeated, and if so waits first.
// The wait also lets a change that is still on its way arrive before the next read looks for it.
func (a *attempt) waitToSendAgain(ctx context.Context, reply error, sends int) bool {
	refusal := refusalOf(reply)
	switch {
	case api.Uncertain(reply):
		if a.uncertainSends >= maxSends {
			return false
		}
	case refusal.RateLimited():
		waitEnds := a.run.engine.Now().Add(refusal.RetryAfter)
		if waitEnds.Sub(a.began) > maxRateLimitWait {
			return false
		}
	default:
		return false
	}

	if err := a.run.engine.Reader.Client.BackOff(ctx, reply, sends); err != nil {
		return false
	}
	a.run.reads.forgetAll()
	return true
}

// endBeforeRetry ends a step that need not or may not be sent again.
// before is the target at the last send, and cause is why that send failed.
func (a *attempt) endBeforeRetry(ctx context.Context, before *kind.Principal, now observation, cause error) (ending Ending, ended bool) {
	s := a.step
	if now.goalMet {
		return a.endWithGoalMet(now.live), true
	}
	if a.maybeSent && a.run.plan.policy().comparesTarget && wasGivenAgain(s.Step, before, now.live) {
		return a.endWithMismatch(errors.New("it has other roles now")), true
	}
	if now.mismatch != nil {
		return a.endWithMismatch(now.mismatch), true
	}

	// A token can be revoked from an address that is not allowed to try it.
	maySendUnread := s.Action == Revoke && !a.maybeSent
	if now.err != nil && !maySendUnread {
		return a.giveUp(ctx, cause), true
	}
	return Ending{}, false
}

// wasGivenAgain reports a target that the step removes, and that has other roles than at the last send.
// The send may have worked, and someone may have added the target again.
func wasGivenAgain(s Step, before, now *kind.Principal) bool {
	if now == nil || (s.Action != Delete && s.Action != Unassign) {
		return false
	}
	sameRoles := sets.Equal(now.In(s.Project.ID), before.In(s.Project.ID))
	sameDatabaseRoles := sets.Equal(now.DatabaseGrants(), before.DatabaseGrants())
	return !sameRoles || !sameDatabaseRoles
}
