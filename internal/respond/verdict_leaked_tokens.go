package respond

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// It is not confirmed that deleting a secret ends its tokens. So a leaked token is checked before and after a rotation.

// tokenCheck is Atlas's answer to a request with a token. It proves nothing if err is set.
type tokenCheck struct {
	works bool
	err   error
}

// checkedToken is a leaked token that cannot be revoked, since no secret of its account is at hand.
type checkedToken struct {
	token         leaks.Token
	account       kind.Ref
	before, after tokenCheck
	checkedAfter  bool
}

// ended reports a token that Atlas took before the cut and refuses now.
func (t checkedToken) ended() bool {
	return t.before.works && t.checkedAfter && t.after.err == nil && !t.after.works
}

func (c *Contained) checkToken(ctx context.Context, token leaks.Token) tokenCheck {
	works, err := c.Org.Engine.Reader.Client.TokenWorks(ctx, token.Value)
	return tokenCheck{works: works, err: err}
}

func (c *Contained) checkTokensBefore(ctx context.Context) {
	if c.Incident.way != Rotation || !c.Incident.hasUnrevokedToken() {
		return
	}
	for _, s := range c.Incident.Suspects {
		for _, found := range s.Found {
			if found.Kind == leaks.AccessToken {
				c.tokens = append(c.tokens, checkedToken{token: found.Token, account: s.Ref, before: c.checkToken(ctx, found.Token)})
			}
		}
	}
}

func (c *Contained) checkTokensAfter(ctx context.Context) {
	if c.cutRun() == nil {
		return
	}
	for i := range c.tokens {
		c.tokens[i].after = c.checkToken(ctx, c.tokens[i].token)
		c.tokens[i].checkedAfter = true
	}
}

// tokensEnded reports whether the checks show that an account's tokens ended with its secrets.
func (c *Contained) tokensEnded(clientID string) bool {
	shows := func(t checkedToken) bool { return t.account.ID == clientID && t.ended() && !c.hasExpired(t.token) }
	mayWork := func(t checkedToken) bool { return t.after.works || t.after.err != nil }
	return slices.ContainsFunc(c.tokens, shows) && !slices.ContainsFunc(c.tokens, mayWork)
}

func (c *Contained) hasExpired(token leaks.Token) bool {
	return !token.Expires.IsZero() && token.Expires.Before(c.Org.Engine.Now())
}

// judgeLeakedTokens keeps the verdict open for each leaked token that is not known to be dead.
func (c *Contained) judgeLeakedTokens(v *Verdict) {
	if c.cutRun() == nil {
		return
	}
	for _, t := range c.tokens {
		target := plan.TokenRef(t.token.Value, t.account.ID)
		name := target.Name + " of " + t.account.Label()
		const choice = " Revoke the token with a secret of the account, or delete the account."
		switch {
		case t.after.works:
			text := "Atlas still accepts the leaked token " + name + "." + choice
			v.Add(Item{Reason: StillThere, Text: text, Commands: c.waysToEndToken(t.account), Fails: true})
		case t.after.err != nil:
			text := "The leaked token " + name + " could not be tested, and may still work. " + access.Explain(t.after.err, "") + choice
			v.Add(Item{Reason: Lingers, Text: text, Commands: c.waysToEndToken(t.account)})
		case t.ended():
			v.Notes = append(v.Notes, "Atlas accepted the leaked token "+name+" before the cut, and now refuses it.")
		default:
			c.judgeRefusedText(v, target)
		}
	}

	for _, r := range c.cutRun().Results {
		if r.TokenWasRefused() && c.Org.Engine.Now().Sub(r.Time) < tokenLife {
			c.judgeRefusedText(v, r.Target)
		}
	}
}

// judgeRefusedText is for a token that this job never saw working. Atlas refuses a wrong copy of a live token too,
// so the verdict stays open unless the journal shows that the token was revoked, or the token has expired.
func (c *Contained) judgeRefusedText(v *Verdict, token kind.Ref) {
	revocation := c.seen.journal.lastStep(func(r *plan.Result) bool { return r.Target == token && r.Outcome == plan.Removed })
	saysExpired := func(s *Suspect) bool {
		return slices.ContainsFunc(s.Found, func(found leaks.Candidate) bool {
			return plan.TokenRef(found.Token.Value, s.ID) == token && c.hasExpired(found.Token)
		})
	}
	if revocation == nil && !slices.ContainsFunc(c.Incident.Suspects, saysExpired) {
		v.Add(refusedTextItem(token))
	}
}

func refusedTextItem(token kind.Ref) Item {
	text := "Atlas refuses this text: " + token.Label() + ". If the text is not an exact copy, the real token may work for up to an hour."
	return Item{Reason: Lingers, Text: text}
}

// waysToEndToken are the commands that revoke a token with the new secret, if there is one, and that delete its account.
func (c *Contained) waysToEndToken(account kind.Ref) []string {
	deletion := c.Org.Command("contain", account.ID) + "  # deletes the account"
	made := c.newSecret()
	if made == nil || made.Outcome != plan.Rotated {
		return []string{deletion}
	}
	secret := SecretVariable + `="$(cat ` + words.ShellQuote(made.SecretFile) + `)"`
	return []string{secret + " " + c.Org.Command("revoke-token") + "  # with the same token", deletion}
}
