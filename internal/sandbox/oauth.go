package sandbox

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"time"
)

const (
	tokenPath  = "/api/oauth/token"
	revokePath = "/api/oauth/revoke"
	tokenLife  = time.Hour
	liveTokens = 100
)

type oauthError struct {
	Error       string `json:"error"`
	Description string `json:"error_description"`
}

func (c *call) oauth() reply {
	path := c.r.URL.Path
	if c.r.Method != http.MethodPost || (path != tokenPath && path != revokePath) {
		return refuse(http.StatusNotFound, "RESOURCE_NOT_FOUND", "Cannot find resource %s.", path)
	}
	id, secret, _ := c.r.BasicAuth()
	secretID, known := c.liveSecret(id, secret)
	if !known {
		return reply{http.StatusUnauthorized, oauthError{"invalid_client", "Invalid credentials provided"}}
	}
	form, err := url.ParseQuery(string(c.body))
	switch {
	case err != nil || c.r.Header.Get("Content-Type") != "application/x-www-form-urlencoded":
		return reply{http.StatusBadRequest, oauthError{"invalid_request", "The body must be a form"}}
	case path == tokenPath:
		c.server.world.noteUse(id, secret, c.now)
		return c.mint(id, secretID, form)
	case form.Get("token") == "":
		return reply{http.StatusBadRequest, oauthError{"invalid_request", "The token parameter is missing"}}
	}
	// As RFC 7009 allows, an unknown token and another client's get a 200 too.
	world := c.server.world
	world.Tokens = filter(world.Tokens, func(t *Token) bool { return t.Value != form.Get("token") || t.Subject != id })
	return reply{status: http.StatusOK}
}

func (c *call) liveSecret(clientID, value string) (id string, found bool) {
	for _, org := range c.server.world.Orgs {
		account := find(org.Accounts, func(a *Account) bool { return a.ClientID == clientID })
		if account == nil {
			continue
		}
		for _, s := range account.Secrets {
			if s.Value == value && c.now.Before(s.Expires) {
				return s.ID, true
			}
		}
	}
	return "", false
}

func (c *call) mint(id, secretID string, form url.Values) reply {
	if form.Get("grant_type") != "client_credentials" {
		return reply{http.StatusBadRequest, oauthError{"unsupported_grant_type", "Only client_credentials is supported"}}
	}
	world := c.server.world
	live := filter(world.Tokens, func(t *Token) bool { return t.Subject == id && c.now.Before(t.Expires) })
	if _, allowed := c.spend(mintLimit, id); !allowed {
		return reply{http.StatusTooManyRequests, oauthError{"rate_limited", "Too many tokens were requested"}}
	}
	if len(live) >= liveTokens {
		return reply{http.StatusForbidden, oauthError{"access_denied", "Access Token limit reached"}}
	}
	token := world.issue(id, c.now.Add(tokenLife))
	token.SecretID = secretID
	type wireToken struct {
		Token   string `json:"access_token"`
		Type    string `json:"token_type"`
		Seconds int    `json:"expires_in"`
	}
	return ok(wireToken{Token: token.Value, Type: "Bearer", Seconds: int(tokenLife.Seconds())})
}

// Issue makes an access token for a client ID or an e-mail address.
func (w *World) Issue(subject string, expires time.Time) string {
	return w.issue(subject, expires).Value
}

func (w *World) issue(subject string, expires time.Time) *Token {
	signature := make([]byte, signatureSize)
	_, _ = rand.Read(signature) // It never fails.
	token := &Token{
		Value:   webToken(subject, expires, signature),
		Subject: subject,
		Expires: expires,
		Roles:   map[string]Roles{},
	}
	for _, org := range w.Orgs {
		account := org.Account(subject)
		if account != nil {
			token.Roles[org.ID] = maps.Clone(account.Roles)
		}
	}
	w.Tokens = append(w.Tokens, token)
	return token
}

// signatureSize is that of ES512, with which Atlas signs.
const signatureSize = 132

// webToken has the shape of Atlas's tokens. Its signature is only looked up, never checked.
func webToken(subject string, expires time.Time, signature []byte) string {
	encode := base64.RawURLEncoding.EncodeToString
	claims := fmt.Appendf(nil, `{"iss":"https://cloud.mongodb.com","sub":%q,"exp":%d}`, subject, expires.Unix())
	return encode([]byte(`{"alg":"ES512","typ":"JWT"}`)) + "." + encode(claims) + "." + encode(signature)
}
