package respond

import (
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// What the verdict says of a service account whose secrets were replaced.

// newSecret returns the result of the cut's step that was to make a client secret, or nil.
func (c *Contained) newSecret() *plan.Result {
	if c.cutRun() == nil {
		return nil
	}
	i := slices.IndexFunc(c.cutRun().Results, plan.Result.AddsSecret)
	if i < 0 {
		return nil
	}
	return &c.cutRun().Results[i]
}

func madeNoSecret(r *plan.Result) bool { return r.Outcome == plan.Failed || r.Outcome == plan.Skipped }

func masksOf(secrets []*kind.Principal) string {
	return words.List(xslices.Map(secrets, func(secret *kind.Principal) string { return secret.Name }))
}

// unexpectedSecretItems names the secrets that someone else gave the account after the plan was made.
func (c *Contained) unexpectedSecretItems() []Item {
	result := c.newSecret()
	if result == nil || c.Changes[0].Plan == nil {
		return nil
	}
	steps := c.Changes[0].Plan.Steps
	planned := steps[slices.IndexFunc(steps, plan.Planned.AddsSecret)]
	if !madeNoSecret(result) {
		if err := planned.StrangeSecrets(c.seen.inv); err != nil {
			return []Item{{Reason: StillThere, Text: words.Sentence(err.Error()), Fails: true}}
		}
		if result.CreatedID == "" {
			return nil
		}
	}
	var items []Item
	for _, secret := range planned.GainedSecrets(c.seen.inv) {
		if secret.ID == result.CreatedID {
			continue
		}
		items = append(items, Item{
			Reason: StillThere,
			Fails:  true,
			Text: "Someone else has given " + planned.Target.Label() + " a secret: " + secret.Name +
				". Delete the secret unless you recognize it.",
			Commands: []string{c.Org.Command("remove", "secret", secret.ID, "--service-account", planned.Target.ID)},
		})
	}
	return items
}

// missingSecretItems says what secrets an account has left, if the cut deleted one and may not have made a new one.
func (c *Contained) missingSecretItems() []Item {
	result := c.newSecret()
	if result == nil || result.Outcome == plan.Rotated {
		return nil
	}

	account := result.Target
	var deleted []string
	for _, r := range c.cutRun().Results {
		if r.DeletesSecretOf(account.ID) && (r.Outcome.Succeeded() || c.showsGone(r.Target)) {
			deleted = append(deleted, r.Target.ID)
		}
	}
	if len(deleted) == 0 {
		return nil
	}
	working := slices.DeleteFunc(c.lastKnownSecrets(account), func(secret *kind.Principal) bool {
		nobodyMayHaveIt := !madeNoSecret(result) && !slices.Contains(result.Prior.Secrets, secret.ID)
		return nobodyMayHaveIt || slices.Contains(deleted, secret.ID) || secret.SecretInfo().Expired(c.Org.Engine.Now())
	})

	var text string
	switch {
	case madeNoSecret(result) && len(working) == 0:
		text = words.Sentence(account.Label() + " is left without a secret that works")
	case madeNoSecret(result):
		text = words.Sentence(account.Label()+" got no new secret") + " It keeps " + masksOf(working) + "."
	case len(working) == 0:
		text = words.Sentence(account.Label() + " may be left without a secret that you can use")
	default:
		return nil
	}

	// Rotating by the ID of a secret that is gone makes a new secret and deletes no other.
	command := c.Org.Command("contain", deleted[0], "--kind", string(kind.ServiceAccount), "--rotate", "--secret-file", result.SecretFile)
	text += " To get a new secret, run the command with an Organization Owner credential, " +
		"or create a secret on the account's page in Atlas."
	return []Item{{Reason: StepFailed, Text: text, Commands: []string{command}, Fails: true}}
}

// lastKnownSecrets returns an account's secrets by the last look or, where that could not read them, as they were before the cut.
func (c *Contained) lastKnownSecrets(account kind.Ref) []*kind.Principal {
	inv := c.seen.inv
	if inv == nil || !inv.Has(access.PartOf(account)) {
		inv = c.Incident.Inventory
		planned := c.Changes[0].Plan
		if planned != nil {
			inv = planned.Inventory()
		}
	}
	return slices.Clone(inv.Owned(kind.Secret, account.ID))
}

// signedOutItems explains the gaps of a trace, if the cut deleted the secret that this job signed in with.
func (c *Contained) signedOutItems() []Item {
	deletedOwnSecret := func(r plan.Result) bool { return r.Self && r.Target.Kind == kind.Secret && r.Outcome == plan.Removed }
	if c.cutRun() == nil || !slices.ContainsFunc(c.cutRun().Results, deletedOwnSecret) {
		return nil
	}
	isRefused := func(l *access.Listing) bool {
		refusal, refused := errors.AsType[*api.Error](l.Err)
		return refused && refusal.BadCredentials()
	}
	if !slices.ContainsFunc(c.seen.inv.Listings(), isRefused) {
		return nil
	}

	next := "Sign in with another credential, and run the containment again."
	made := c.newSecret()
	if made != nil && made.Outcome == plan.Rotated {
		next = "Sign in with the secret in " + made.SecretFile + ", and run the containment again."
	}
	text := "The cut deleted the secret that atlas-access signed in with, so the trace is incomplete. " + next
	return []Item{{Reason: Unread, Text: text, Commands: c.followUpCommands(c.Trail.Since), Fails: true}}
}
