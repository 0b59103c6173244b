package api

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// TokenClaims is what an access token says of itself. Nothing in it is verified.
type TokenClaims struct {
	// Subject is a client ID or an e-mail address.
	Subject string
	Expires time.Time
}

// DescribeToken reads the claims of a token that is a JWT, and gives none for any other.
func DescribeToken(token string) TokenClaims {
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		return TokenClaims{}
	}
	var wire struct {
		Sub string `json:"sub"`
		Exp int64  `json:"exp"`
	}
	payload, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(parts[1], "="))
	if err != nil || json.Unmarshal(payload, &wire) != nil {
		return TokenClaims{}
	}
	claims := TokenClaims{Subject: wire.Sub}
	if wire.Exp > 0 {
		claims.Expires = time.Unix(wire.Exp, 0)
	}
	return claims
}

// RevokeToken asks Atlas to revoke a token of the given service account. Success is no
// proof, since an unknown token or another account's may get the same reply: see TokenWorks.
func (c *Client) RevokeToken(ctx context.Context, account Credentials, token string) error {
	return c.revoke(ctx, account, token, false)
}

func (c *Client) revoke(ctx context.Context, account Credentials, token string, own bool) error {
	basic := base64.StdEncoding.EncodeToString([]byte(account.ClientID + ":" + account.ClientSecret))
	err := c.do(ctx, request{
		method:        http.MethodPost,
		path:          "/api/oauth/revoke",
		authorization: "Basic " + basic,
		housekeeping:  own,
		contentType:   "application/x-www-form-urlencoded",
		body:          []byte(url.Values{"token": {token}, "token_type_hint": {"access_token"}}.Encode()),
	})
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.without(token, account.ClientSecret)
	}
	return err
}

// TokenWorks tries a token on a harmless read. An error means that the reply proves
// nothing, as when an access list turns the caller away.
func (c *Client) TokenWorks(ctx context.Context, token string) (bool, error) {
	err := c.do(Urgent(ctx), request{
		method:        http.MethodGet,
		path:          apiRoot + "/orgs",
		authorization: "Bearer " + token,
		decode:        into(&page[struct{}]{}),
	})
	refusal, refused := errors.AsType[*Error](err)
	switch {
	case !refused:
		return err == nil, err
	case refusal.MissingRole():
		return true, nil
	case refusal.BadCredentials():
		return false, nil
	default:
		return false, refusal.without(token)
	}
}
