package plan

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// tokenSecrets is what revoking takes. It is never written anywhere.
type tokenSecrets struct {
	value   string
	whole   bool
	account api.Credentials
}

// RevokeToken revokes an access token with its service account's credentials. The step names the token
// by a fingerprint. Unless the token is whole, Atlas refusing it does not show that it is gone.
func RevokeToken(token string, whole bool, account api.Credentials) Step {
	sum := sha256.Sum256([]byte(token))
	fingerprint := hex.EncodeToString(sum[:4])
	return Step{
		Action: Revoke, Target: kind.Ref{Kind: kind.Token, ID: fingerprint, Name: "#" + fingerprint, Parent: account.ClientID},
		token: &tokenSecrets{token, whole, account},
	}
}

func cutShort() Ending {
	return Ending{Outcome: Failed, Detail: "Atlas refuses this token, but it looks cut short, so the real one may still work. Give all of it."}
}
