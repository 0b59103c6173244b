package sandbox

import (
	"crypto/md5"
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"strings"
	"time"
)

const (
	realm     = "MMS Public API"
	nonceLife = 5 * time.Minute
)

var digestField = regexp.MustCompile(`(\w+)=(?:"([^"]*)"|([^\s,]*))`)

// signIn checks the request's Digest signature or bearer token.
func (s *Server) signIn(c *call) (reply, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	scheme, value, _ := strings.Cut(c.r.Header.Get("Authorization"), " ")
	switch scheme {
	case "Bearer":
		token := find(s.world.Tokens, func(t *Token) bool { return t.Value == value })
		if token == nil || !s.options.Now().Before(token.Expires) {
			return s.unauthorized(), false
		}
		c.caller = caller{name: token.Subject, token: token}
		org := find(s.world.Orgs, func(o *Org) bool { return o.Account(token.Subject) != nil })
		if org != nil {
			return c.admit(org, org.Account(token.Subject).AccessList)
		}
		return reply{}, true
	case "Digest":
		return s.checkDigest(c, value)
	default:
		return s.challenge(c, false), false
	}
}

// checkDigest follows RFC 7616 on its own, so that it also checks the client's library.
func (s *Server) checkDigest(c *call, header string) (reply, bool) {
	field := map[string]string{}
	for _, found := range digestField.FindAllStringSubmatch(header, -1) {
		field[found[1]] = found[2] + found[3]
	}
	key := s.world.key(field["username"])
	if key == nil {
		return s.challenge(c, false), false
	}
	credentialHash := md5Hex(key.Public, realm, key.Private)
	requestHash := md5Hex(c.r.Method, c.r.RequestURI)
	if field["response"] != md5Hex(credentialHash, field["nonce"], field["nc"], field["cnonce"], "auth", requestHash) {
		return s.challenge(c, false), false
	}
	if !s.options.Now().Before(s.nonces[field["nonce"]]) {
		return s.challenge(c, true), false
	}
	if s.options.SingleUseNonces {
		delete(s.nonces, field["nonce"])
	}
	c.caller = caller{name: key.Public}
	org := find(s.world.Orgs, func(o *Org) bool { return o.Key(key.Public) == key })
	return c.admit(org, key.AccessList)
}

func (s *Server) challenge(c *call, stale bool) reply {
	now := s.options.Now()
	nonce := rand.Text()
	if len(s.nonces)%1024 == 0 {
		maps.DeleteFunc(s.nonces, func(_ string, expires time.Time) bool { return expires.Before(now) })
	}
	s.nonces[nonce] = now.Add(nonceLife)
	const format = `Digest realm=%q, domain="", nonce=%q, algorithm=MD5, qop="auth", stale=%t`
	c.header.Set("WWW-Authenticate", fmt.Sprintf(format, realm, nonce, stale))
	return s.unauthorized()
}

func (s *Server) unauthorized() reply {
	code := "UNEXPECTED_ERROR"
	if s.options.BareUnauthorized {
		code = ""
	}
	return refuse(http.StatusUnauthorized, code, "You are not authorized for this resource.")
}

func (w *World) key(public string) *Key {
	for _, org := range w.Orgs {
		key := find(org.Keys, func(k *Key) bool { return k.Public == public })
		if key != nil {
			return key
		}
	}
	return nil
}

func md5Hex(parts ...string) string {
	sum := md5.Sum([]byte(strings.Join(parts, ":")))
	return hex.EncodeToString(sum[:])
}
