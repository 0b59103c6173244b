package respond

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// SecretVariable holds the secret of a service account other than the one in use.
const SecretVariable = "ATLAS_ACCESS_CLIENT_SECRET"

// secretFor chooses the secret that revokes an account's token. In order: the secret of the credential
// in use, if that is the same account; the given secret; the secret in the environment.
func secretFor(clientID string, own api.Credentials, given string) api.Credentials {
	var secret string
	switch {
	case clientID == own.ClientID && own.ClientSecret != "":
		secret = own.ClientSecret
	case given != "":
		secret = given
	default:
		secret = os.Getenv(SecretVariable)
	}
	return api.Credentials{ClientID: clientID, ClientSecret: strings.TrimSpace(secret)}
}

// Revocation is the tokens of a text, each with the account that can revoke it.
type Revocation struct {
	Tokens []OwnedToken
	// Unmatched are the other tokens in the text.
	Unmatched []Unmatched
}

// OwnedToken is a token of Atlas's. Its account lacks a secret where none is at hand.
type OwnedToken struct {
	Token   leaks.Token
	Account api.Credentials
}

// ErrNoClientID means that neither a token nor the credential in use says which account to revoke it with.
var ErrNoClientID = errors.New("revoking needs the client ID and a secret of the token's service account, " +
	"and the token does not name its account")

// NotRevocableError means that a text has tokens, and none that can be sent to Atlas.
type NotRevocableError struct{ error }

// ReadTokens finds the tokens in a text, and the secret of their account if that is there too.
// clientID, which may be empty, is the account that the user named. No error repeats the text.
func ReadTokens(ctx context.Context, text, clientID string, own api.Credentials) (*Revocation, error) {
	if clientID != "" && !leaks.IsClientID(clientID) {
		return nil, errors.New("a client ID is mdb_sa_id_ and 24 hexadecimal digits")
	}
	candidates, err := scan(ctx, text)
	if err != nil {
		return nil, err
	}

	r := &Revocation{}
	var tokens []leaks.Token
	var secrets []string
	for _, c := range candidates {
		switch {
		case c.Kind == leaks.ClientSecret:
			secrets = append(secrets, c.Values[0])
		case c.Kind != leaks.AccessToken:
		case c.Token.Issuer == leaks.Atlas:
			tokens = append(tokens, c.Token)
		case c.Token.Issuer == leaks.Foreign:
			r.Unmatched = append(r.Unmatched, Unmatched{Candidate: c, Reason: "is not an Atlas token, and was not sent to Atlas"})
		default:
			r.Unmatched = append(r.Unmatched, Unmatched{Candidate: c, Reason: "looks incomplete; give the whole token", Open: true})
		}
	}

	if len(tokens) == 0 && len(r.Unmatched) > 0 {
		return nil, NotRevocableError{errorListing("nothing was revoked", r.Unmatched)}
	}
	if len(tokens) == 0 {
		token, err := opaqueToken(text, clientID)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, token)
	}
	return r, r.findAccounts(tokens, secrets, clientID, own)
}

func opaqueToken(text, clientID string) (leaks.Token, error) {
	text = strings.TrimSpace(text)
	token, found := leaks.Opaque(text)
	switch {
	case text == "":
		return token, errors.New("no token was given")
	case strings.HasPrefix(token.Value, "eyJ"):
		return token, NotRevocableError{errors.New("nothing was revoked: the token looks incomplete; give the whole token")}
	case !found && strings.Contains(text, "mdb_sa_"):
		return token, errors.New("the text is a client ID or secret, not an access token; for a leaked secret, use contain")
	case !found:
		return token, errors.New("the text contains no access token")
	case clientID == "":
		return token, fmt.Errorf("the text does not look like a whole Atlas token, so it was not sent. "+
			"If the text is a token, %w", ErrNoClientID)
	default:
		return token, nil
	}
}

func (r *Revocation) findAccounts(tokens []leaks.Token, secrets []string, clientID string, own api.Credentials) error {
	for _, token := range tokens {
		owner := cmp.Or(clientID, own.ClientID)
		if leaks.IsClientID(token.Owner) {
			owner = token.Owner
		}
		switch {
		case owner == "":
			return ErrNoClientID
		case clientID != "" && owner != clientID:
			return fmt.Errorf("the token says that it belongs to %s, not to %s", owner, clientID)
		}
		given := ""
		if len(secrets) == 1 {
			given = secrets[0] // With several secrets, nothing tells which one belongs to this account.
		}
		r.Tokens = append(r.Tokens, OwnedToken{Token: token, Account: secretFor(owner, own, given)})
	}
	return nil
}

// NeedsSecret returns the first account for which no secret is at hand, or nothing.
func (r *Revocation) NeedsSecret() string {
	i := slices.IndexFunc(r.Tokens, func(t OwnedToken) bool { return t.Account.ClientSecret == "" })
	if i < 0 {
		return ""
	}
	return r.Tokens[i].Account.ClientID
}

// Give sets the secret of an account, from a text that holds it.
func (r *Revocation) Give(clientID, text string) {
	secret := strings.TrimSpace(text)
	found := leaks.Scan(text)
	if len(found) == 1 && found[0].Kind == leaks.ClientSecret {
		secret = found[0].Values[0]
	}
	for i, t := range r.Tokens {
		if t.Account.ClientID == clientID {
			r.Tokens[i].Account.ClientSecret = secret
		}
	}
}

// Draft is the plan that revokes the tokens.
func (r *Revocation) Draft() plan.Request {
	draft := plan.Request{Title: "Revoke a token", Warnings: DescribeUnmatched(r.Unmatched)}
	if len(r.Tokens) > 1 {
		draft.Title = "Revoke " + words.Count(len(r.Tokens), "token")
	}
	for _, t := range r.Tokens {
		draft.Steps = append(draft.Steps, plan.RevokeToken(t.Token.Value, t.Token.Whole, t.Account))
	}
	return draft
}

// Incomplete is the error for a token of the text that could not be read, and nil where there is none.
func (r *Revocation) Incomplete() error { return incomplete(r.Unmatched) }
