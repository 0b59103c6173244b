package plan

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
)

// tokenSecrets is what revoking takes. It is never written anywhere.
type tokenSecrets struct {
	value   string
	account api.Credentials
}

var (
	tokenShape    = regexp.MustCompile(`^[\w.~+/=-]+$`)
	clientIDShape = regexp.MustCompile(`^mdb_sa_id_[a-fA-F\d]{24}$`)
	bearerPrefix  = regexp.MustCompile(`(?i)^(authorization:\s*)?bearer\s+`)
)

// bareToken strips what gets pasted along with a token: spaces, quotes and a header's words.
func bareToken(pasted string) string {
	const wrapping = " \t\r\n\"'\u00a0"
	return strings.Trim(bearerPrefix.ReplaceAllString(strings.Trim(pasted, wrapping), ""), wrapping)
}

// IsClientID reports whether text has the shape of a service account's client ID.
func IsClientID(text string) bool { return clientIDShape.MatchString(text) }

// AccountOf returns the client ID that a pasted token names as its own, if it names one.
func AccountOf(pasted string) string {
	if subject := api.DescribeToken(bareToken(pasted)).Subject; IsClientID(subject) {
		return subject
	}
	return ""
}

// RevokeToken revokes a pasted access token with its service account's credentials.
// The step names the token by a fingerprint. No error repeats the input.
func RevokeToken(pasted string, account api.Credentials) (Step, error) {
	token := bareToken(pasted)
	switch {
	case token == "":
		return Step{}, errors.New("no token was given")
	case strings.HasPrefix(token, "mdb_sa_"):
		return Step{}, errors.New("that is a client ID or secret, not an access token; a leaked secret is a job for contain")
	case !tokenShape.MatchString(token):
		return Step{}, errors.New("that is not one access token: it holds spaces or other characters that none has")
	case account.ClientID == "" || account.ClientSecret == "":
		return Step{}, errors.New("revoking a token needs the client ID and a secret of its service account")
	case !IsClientID(account.ClientID):
		return Step{}, errors.New("a client ID is mdb_sa_id_ and 24 hexadecimal digits")
	}
	sum := sha256.Sum256([]byte(token))
	fingerprint := hex.EncodeToString(sum[:4])
	return Step{
		Action: Revoke, Target: access.Ref{Kind: access.Token, ID: fingerprint, Name: "#" + fingerprint, Parent: account.ClientID},
		token: &tokenSecrets{token, account},
	}, nil
}
