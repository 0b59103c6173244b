package plan

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/textfile"
)

// rotation is the attempt at a Rotate step. No listing holds the new password or secret, and Atlas shows a secret
// only once. So the request for a secret is sent again only if reads show that the last request made none.
type rotation struct {
	*attempt
	how  *kind.Rotating
	file *textfile.SecretFile
}

func newRotation(a *attempt) rotation {
	return rotation{attempt: a, how: a.step.spec().Rotate, file: a.run.secretFiles[a.step.SecretFile]}
}

// take checks, records, sends and verifies the rotation.
func (r rotation) take(ctx context.Context) Ending {
	unstoppable := context.WithoutCancel(ctx)

	r.run.reads.forget(r.step.Step)
	before := r.check(ctx)
	if ending, ended := endBeforeSending(ctx, r.step, before); ended {
		return ending
	}
	if err := r.record(before.live); err != nil {
		return notRecorded(r.step, err)
	}

	// The target as it was planned still has the secrets that the run has deleted. The new secret gets their lifetime.
	target := r.step.find(r.run.plan.inventory)
	if target == nil {
		target = before.live
	}

	r.began = r.run.engine.Now()
	for sends := 1; ; sends++ {
		reply := r.send(ctx, target)
		if ending, ended := r.verify(unstoppable, before.live, reply); ended {
			return ending
		}
		if !r.waitToSendAgain(ctx, reply, sends) {
			return r.giveUp(reply)
		}
		now := r.check(unstoppable)
		if now.err != nil || now.mismatch != nil {
			return r.giveUp(reply)
		}
	}
}

// verify ends a rotation that worked, or that may have made a secret. before is the target before the first send.
func (r rotation) verify(ctx context.Context, before *kind.Principal, reply error) (ending Ending, ended bool) {
	if reply != nil && !api.Uncertain(reply) {
		return Ending{}, false
	}
	if r.how.Shows == nil {
		// No read shows a password, and sending the same password again does no harm.
		if reply == nil {
			return r.rotated(), true
		}
		return Ending{}, false
	}

	showsSecret := func(now observation) bool { return now.live != nil && r.how.Shows(before, now.live) }
	now := r.await(ctx, showsSecret)
	switch {
	case reply == nil && showsSecret(now):
		return r.rotated(), true
	case reply == nil:
		detail := "Atlas gave a " + r.how.Noun + ", which is in " + r.step.SecretFile +
			", but its listing does not show it. Look again shortly."
		return Ending{Outcome: Unknown, Detail: detail}, true
	case showsSecret(now), now.err != nil:
		opening := "Atlas may have made a " + r.how.Noun + " that nobody received. Find it with list secrets, and delete it. "
		return failure(r.step, Unknown, opening, reply), true
	default:
		return Ending{}, false
	}
}

// giveUp ends a rotation that will not be sent again. The file is kept if its password may be the one in effect.
func (r rotation) giveUp(cause error) Ending {
	if r.maybeSent && r.how.Shows == nil {
		opening := "The " + r.how.Noun + " is now either the old one or the one in " + r.step.SecretFile + ". Rotate it again. "
		return failure(r.step, Unknown, opening, cause)
	}
	r.file.Forget()
	return failure(r.step, Failed, "", cause)
}

func (r rotation) rotated() Ending {
	detail := "The new " + r.how.Noun + " is in " + r.step.SecretFile + ". " + r.how.Done
	return Ending{Outcome: Rotated, Detail: detail, CreatedID: r.newSecretID()}
}

// newSecretID returns the ID of the client secret that is in the file, if the run has read it.
func (r rotation) newSecretID() string {
	inv, _ := r.run.reads.latest()
	gained := r.step.GainedSecrets(inv)
	i := slices.IndexFunc(gained, func(secret *kind.Principal) bool { return kind.MaskFits(secret.Secret().Mask, r.file.Value) })
	if i < 0 {
		return ""
	}
	return gained[i].ID
}
