package plan

import (
	"errors"
	"fmt"
	"slices"
	"time"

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
func createSecretFiles(steps []Planned) (map[string]*textfile.SecretFile, error) {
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

// hasWorkingSecret reports whether a service account has a secret that has not expired at a time.
func hasWorkingSecret(inv *access.Inventory, clientID string, at time.Time) bool {
	return slices.ContainsFunc(inv.Owned(kind.Secret, clientID), func(secret *kind.Principal) bool {
		return !secret.SecretInfo().Expired(at)
	})
}

// warnOfLastSecrets names the accounts that a plan leaves without a secret that lasts.
func (e *Engine) warnOfLastSecrets(p *Plan, before, after *access.Inventory) {
	const soon = 7 * words.Day // When a secret is added, Atlas lets the older secret expire within this time.
	now := e.Now()
	for _, s := range p.Steps {
		if !s.deletes(kind.Secret) {
			continue
		}
		secret := s.find(before)
		if secret == nil || secret.SecretInfo().Expired(now) {
			continue
		}

		account := s.Target.Holder()
		givesNewSecret := func(other Planned) bool { return other.AddsSecret() && other.Target.ID == account.ID }
		switch {
		case slices.ContainsFunc(p.Steps, givesNewSecret):
		case !hasWorkingSecret(after, account.ID, now):
			p.warn(words.Sentence(account.Label() + " will have no secret that works"))
		case !hasWorkingSecret(after, account.ID, now.Add(soon)):
			p.warn(words.Sentence(account.Label() + " will have no secret that lasts over seven days"))
		}
	}
}

// GainedSecrets returns the secrets that a rotation's target has in inv, and did not have when the step was planned.
func (s Step) GainedSecrets(inv *access.Inventory) []*kind.Principal {
	return xslices.Filter(inv.Owned(kind.Secret, s.Target.ID), func(secret *kind.Principal) bool {
		return !slices.Contains(s.Prior.Secrets, secret.ID)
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
	const format = "someone else has given %s a secret too. Its new secrets are %s. Delete each of those that is not in %s"
	text := fmt.Sprintf(format, s.Target.Label(), masks, s.SecretFile)
	return errors.New(words.Clean(text))
}
