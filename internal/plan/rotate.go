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
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// The rules of passwords and secrets.

// ErrSecretFile is wrapped by the error for a file that cannot take a new password or secret.
var ErrSecretFile = errors.New("nothing was changed")

// NewSecret gives a database user a new password, or a service account one more secret, and writes that to a new file.
func NewSecret(target kind.Ref, path string) Step {
	return Step{Action: Rotate, Target: target, Project: kind.Named{ID: target.Parent}, SecretFile: path}
}

// createSecretFiles makes the file of each step that needs one, or none of them.
func createSecretFiles(steps []Step) (map[string]*textfile.SecretFile, error) {
	files := map[string]*textfile.SecretFile{}
	for _, s := range steps {
		if s.Action != Rotate {
			continue
		}
		file, err := textfile.CreateSecretFile(s.SecretFile)
		if err != nil {
			closeSecretFiles(files)
			return nil, fmt.Errorf("%w, so %w", err, ErrSecretFile)
		}
		files[s.SecretFile] = file
	}
	return files, nil
}

func closeSecretFiles(files map[string]*textfile.SecretFile) {
	for _, file := range files {
		file.Close()
	}
}

// rotate is take for a step whose result no listing holds. A secret is shown once, so its
// request is sent again only where reads show that the last one made none.
func (r *runner) rotate(ctx context.Context, index int, s Step) Result {
	result := Result{Step: s}
	always := context.WithoutCancel(ctx)
	how := s.spec().Rotate
	file := r.secretFiles[s.SecretFile]
	r.reads.forget(s)
	before := r.check(ctx, s)
	if ending, ended := endBeforeSending(ctx, s, before); ended {
		return result.with(ending)
	}
	if err := r.record(index, &result.Step, before.live); err != nil {
		return result.with(s.failure(Failed, "Nothing was sent, since the journal cannot be written: ", err))
	}
	tries := tries{began: r.engine.Now()}
	for attempt, now := 1, before; ; attempt++ {
		// The target as it was planned still has the deleted secrets, whose life the new one gets.
		err := r.write(ctx, s, cmp.Or(s.find(r.plan.inventory), now.live))
		s.maybeSent = s.maybeSent || api.Uncertain(err)
		shows := false
		unread := error(nil)
		if how.Shows != nil && (err == nil || api.Uncertain(err)) {
			shows, unread = r.awaitSecret(always, s, before.live)
		}
		switch {
		case err == nil && (how.Shows == nil || shows):
			detail := "The new " + how.Noun + " is in " + s.SecretFile + ". " + how.Done
			return result.with(Ending{Outcome: Rotated, Detail: detail, CreatedID: r.newSecretID(s, file.Value)})
		case err == nil:
			return result.with(Ending{Outcome: Unknown, Detail: "Atlas gave a " + how.Noun + ", which is in " + s.SecretFile + ", but its listing does not show it. Look again shortly."})
		case shows || unread != nil:
			return result.with(s.failure(Unknown, "Atlas may have made a "+how.Noun+" that nobody has. Look with list secrets, and delete it. ", err))
		}
		again := tries.allowAnother(err, r.engine.Now())
		if again && r.engine.Reader.Client.BackOff(ctx, err, attempt) == nil {
			r.reads.forgetAll()
			now = r.check(always, s)
			if now.err == nil && now.mismatch == nil {
				continue
			}
		}
		if s.maybeSent && how.Shows == nil {
			return result.with(s.failure(Unknown, "The "+how.Noun+" is now either the old one or that in "+s.SecretFile+". Rotate it again. ", err))
		}
		file.Forget()
		return result.with(s.failure(Failed, "", err))
	}
}

// awaitSecret reads, a few times, until a listing shows that the target has a new secret.
func (r *runner) awaitSecret(ctx context.Context, s Step, before *kind.Principal) (bool, error) {
	for attempt := 1; ; attempt++ {
		now := r.observe(ctx, s)
		shows := now.live != nil && s.spec().Rotate.Shows(before, now.live)
		if shows || now.err != nil || attempt == maxReads {
			return shows, now.err
		}
		_ = r.engine.Reader.Client.BackOff(ctx, nil, attempt) // It cannot fail: ctx is never cancelled.
		r.reads.forgetAll()
	}
}

// cannotRotate says why p, which may be nil, cannot get a new password or secret.
func (s Step) cannotRotate(p *kind.Principal) error {
	refusal := s.spec().Rotate.Refusal
	switch {
	case p == nil:
		return fmt.Errorf("%s no longer exists", s.Target.Label())
	case refusal != nil && refusal(p) != "":
		return fmt.Errorf("%s cannot be rotated: %s", s.Target.Label(), refusal(p))
	default:
		return nil
	}
}

// warnOfLastSecrets names the accounts that a plan leaves without a secret that lasts.
func (e *Engine) warnOfLastSecrets(p *Plan, before, after *access.Inventory) {
	const soon = 7 * words.Day // Adding a secret cuts the older one's life to this.
	for _, s := range p.Steps {
		live := s.find(before)
		rotated := func(other Step) bool { return other.Action == Rotate && other.Target.ID == s.Target.Parent }
		if s.Action != Delete || live == nil || live.Secret() == nil || live.SecretInfo().Expired(e.Now()) || slices.ContainsFunc(p.Steps, rotated) {
			continue
		}
		worksAt := func(t time.Time) bool {
			return slices.ContainsFunc(after.Owned(kind.Secret, s.Target.Parent), func(left *kind.Principal) bool { return !left.SecretInfo().Expired(t) })
		}
		switch {
		case !worksAt(e.Now()):
			p.warn(words.Sentence(s.Target.Holder().Label() + " will have no secret that works"))
		case !worksAt(e.Now().Add(soon)):
			p.warn(words.Sentence(s.Target.Holder().Label() + " will have no secret that lasts over seven days"))
		}
	}
}

// GainedSecrets returns the secrets that a rotation's target has in inv, and did not have when the step was planned.
func (s Step) GainedSecrets(inv *access.Inventory) []*kind.Principal {
	return slices.DeleteFunc(slices.Clone(inv.Owned(kind.Secret, s.Target.ID)), func(secret *kind.Principal) bool {
		return slices.Contains(s.Prior.Secrets, secret.ID)
	})
}

// StrangeSecrets is the error for an account that has gained more than the one secret of its rotation. It is nil for any other step.
func (s Step) StrangeSecrets(inv *access.Inventory) error {
	if s.Action != Rotate {
		return nil
	}
	gained := s.GainedSecrets(inv)
	if len(gained) < 2 {
		return nil
	}
	masks := words.List(xslices.Map(gained, func(secret *kind.Principal) string { return secret.Name }))
	return errors.New(words.Clean("someone else has given " + s.Target.Label() + " a secret too. Of " + masks + ", delete what is not in " + s.SecretFile))
}

// newSecretID returns the ID of the client secret with a value, if the run has read one that is new.
func (r *runner) newSecretID(s Step, value string) string {
	inv, _ := r.reads.latest()
	for _, secret := range inv.Owned(kind.Secret, s.Target.ID) {
		if !slices.Contains(s.Prior.Secrets, secret.ID) && kind.MaskFits(secret.Secret().Mask, value) {
			return secret.ID
		}
	}
	return ""
}
