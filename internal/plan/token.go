package plan

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// tokenSecrets is what is needed to revoke a token. It is never written anywhere.
type tokenSecrets struct {
	value   string
	whole   bool
	account api.Credentials
}

// RevokeToken revokes an access token with its service account's credentials. The step names the token
// by a fingerprint. whole is false for a token that looks cut short: Atlas refuses such a text even if the real token works.
func RevokeToken(token string, whole bool, account api.Credentials) Step {
	return Step{
		Action: Revoke,
		Target: TokenRef(token, account.ClientID),
		token:  &tokenSecrets{value: token, whole: whole, account: account},
	}
}

// refusedText claims no more than a refusal shows: Atlas refuses a token with one wrong character as it refuses a dead one.
const refusedText = "Atlas refuses this text, so nothing was revoked. If the text is not an exact copy, the real token may still work."

const cutShortText = "Atlas refuses this token, but it looks incomplete, so the real token may still work. Give the whole token."

// TokenWasRefused reports a revocation that had nothing to send, since Atlas refused the token's text.
func (r Result) TokenWasRefused() bool { return r.Action == Revoke && r.Outcome == AlreadyGone }

// TokenRef names an access token of a service account by a fingerprint.
func TokenRef(token, clientID string) kind.Ref {
	sum := sha256.Sum256([]byte(token))
	fingerprint := hex.EncodeToString(sum[:4])
	return kind.Ref{Kind: kind.Token, ID: fingerprint, Name: "#" + fingerprint, Parent: clientID}
}
