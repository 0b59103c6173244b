package respond

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// An access token may outlive its secret and its account by an hour, and Atlas lists no tokens.

// liveTokens are the accounts whose tokens may still work, and until when.
type liveTokens struct {
	now      time.Time
	accounts []string
	until    time.Time
}

// add notes an account that may have been given a token at some time.
func (l *liveTokens) add(account string, issued time.Time) {
	end := issued.Add(tokenLife)
	if !end.After(l.now) {
		return
	}
	l.accounts = append(l.accounts, account)
	if end.After(l.until) {
		l.until = end
	}
}

// items has one item for all the accounts, or none.
func (l *liveTokens) items() []Item {
	if len(l.accounts) == 0 {
		return nil
	}
	slices.Sort(l.accounts)
	text := "Access tokens of " + words.Some(slices.Compact(l.accounts), 3) + " may work until " + l.until.UTC().Format("15:04") + " UTC."
	return []Item{{Reason: Lingers, Text: text}}
}

// judgeLiveTokens names the accounts whose secret has gone and whose tokens may not have.
func (c *Contained) judgeLiveTokens(v *Verdict) {
	live := liveTokens{now: c.Org.Engine.Now()}
	for _, run := range c.seen.journal {
		if run.Incident == nil || !c.Incident.isSubjectOf(run) {
			continue
		}
		for _, account := range run.Incident.InUse {
			if !c.tokensEnded(account.ID) {
				live.add(account.Label(), endOf(run))
			}
		}
	}

	for _, a := range c.Trail.Actions {
		if leaks.IsClientID(a.Actor) && c.lostSecretSince(a.Actor, a.Time) && !c.tokensEnded(a.Actor) {
			live.add("service account "+c.nameOfAccount(a.Actor), a.Time)
		}
	}

	// If someone else deleted an account, its last use is unknown. It may have been just before the deletion.
	for _, e := range c.seen.events {
		deletedByAnother := e.Type == accountDeleted && !c.seen.journal.deletedAccount(e.Target)
		if deletedByAnother && c.Trail.actors.at(e.Target, e.Time).strength == Strong {
			live.add("service account "+e.Target, e.Time)
		}
	}

	for _, item := range live.items() {
		item.Commands = c.followUpCommands(c.Trail.Since)
		item.lead = "After that time, check what the tokens were used for: "
		v.Add(item)
	}
}

// judgeLiveTokens names the accounts that went with the leavers, and whose tokens may not have.
func (o *Offboarded) judgeLiveTokens(v *Verdict) {
	live := liveTokens{now: o.Org.Engine.Now()}
	emails := o.emails()
	isLeaver := func(person kind.Ref) bool { return slices.Contains(emails, person.Name) }
	for _, run := range o.seen.journal {
		if run.Incident == nil || !slices.ContainsFunc(run.Incident.Suspects, isLeaver) {
			continue
		}
		for _, account := range run.Incident.InUse {
			live.add(account.Label(), endOf(run))
		}
	}
	v.Add(live.items()...)
}

// lostSecretSince reports whether a service account is gone, or has had a secret deleted since some time.
func (c *Contained) lostSecretSince(clientID string, since time.Time) bool {
	deletion := c.seen.journal.lastStep(func(r *plan.Result) bool { return r.Target.Kind == kind.Secret && r.Target.Parent == clientID })
	return c.showsGone(kind.Ref{Kind: kind.ServiceAccount, ID: clientID}) || (deletion != nil && !deletion.Time.Before(since))
}

// nameOfAccount is accountName, for an account that the journal has deleted too.
func (c *Contained) nameOfAccount(clientID string) string {
	deletion := c.seen.journal.deletion(kind.Key{Kind: kind.ServiceAccount, ID: clientID})
	if deletion != nil {
		return deletion.Target.Name
	}
	return accountName(c.seen.inv, clientID)
}
