package e2e_test

import (
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

const (
	expiredSecret = "mdb_sa_sk_made-up-reports-0ld1"
	otherSecret   = "mdb_sa_sk_made-up-other-0th3"
)

// eitherWay runs a test where deleting a secret ends its tokens, and where it does not.
func eitherWay(t *testing.T, test func(t *testing.T, s *shell, tokensEnd bool)) {
	for _, tokensEnd := range []bool{true, false} {
		t.Run("tokens end: "+strconv.FormatBool(tokensEnd), func(t *testing.T) {
			world := sandbox.Demo(time.Now())
			world.Orgs = world.Orgs[:1] // The demo's second organization has the secret in use too.
			atlas := atlastest.Start(t, world, sandbox.Options{TokensEndWithSecret: tokensEnd})
			test(t, newShellOn(t, atlas), tokensEnd)
		})
	}
}

func (s *shell) secretsOf(account string) []string {
	var values []string
	for _, secret := range s.Org().Account(account).Secrets {
		values = append(values, secret.Value)
	}
	return values
}

func addOtherSecret(account *sandbox.Account) {
	now := time.Now()
	other := sandbox.Secret{ID: sandbox.ID(otherSecret), Value: otherSecret, Created: now, Expires: now.Add(time.Hour)}
	account.Secrets = append(account.Secrets, other)
}

func (s *shell) makesRoomInReports() {
	s.EditOrg(func(o *sandbox.Org) { o.Account("reports").Secrets = o.Account("reports").Secrets[:1] })
}

func (s *shell) rotates(leaked string, code int, flags ...string) string {
	s.t.Helper()
	out := s.gives(leaked, code, append(strings.Fields("contain -"+rotate), flags...)...)
	s.t.Log(out)
	return flat(out)
}

func (s *shell) issuesToken() (token string) {
	s.Edit(func(w *sandbox.World) { token = w.Issue(sandbox.LeakedClientID, time.Now().Add(time.Hour)) })
	return token
}

// altered changes one character of a token's signature.
func altered(token string) string {
	at := len(token) - 20
	if token[at] == 'A' {
		return token[:at] + "B" + token[at+1:]
	}
	return token[:at] + "A" + token[at+1:]
}

func TestAFullAccountLosesTheLeakedSecretFirst(t *testing.T) {
	s := newShell(t)
	out := s.rotates(sandbox.LeakedClientSecret, 0)
	assert.Contains(t, out, "so the new secret is made after a deletion")
	require.Equal(t, []string{expiredSecret, s.newSecret(out)}, s.secretsOf("reports"))
	assert.Equal(t, http.MethodDelete, s.Writes()[0].Method)
}

func TestTheNewSecretLastsAsLongAsTheDeletedOnes(t *testing.T) {
	s := newShell(t)
	out := s.does(0, "contain reports"+rotate)
	require.Equal(t, []string{s.newSecret(out)}, s.secretsOf("reports"))
	made := s.Org().Account("reports").Secrets[0]
	assert.Equal(t, 365*24*time.Hour, made.Expires.Sub(made.Created))
}

func TestTheLeakEndsAlthoughNoSecretCanBeMade(t *testing.T) {
	for _, status := range []int{http.StatusBadRequest, http.StatusConflict, http.StatusForbidden} {
		s := newShell(t)
		s.makesRoomInReports()
		s.Fail(http.MethodPost, "/secrets", sandbox.Fault{Status: status})
		out := s.rotates(sandbox.LeakedClientSecret, 1)
		assert.Contains(t, out, "deleted even if no new secret can be made")
		assert.Contains(t, out, "Service account reports is left without a secret that works.")
		assert.Empty(t, s.secretsOf("reports"))
		assert.NoFileExists(t, filepath.Join(s.home, "new.txt"))

		s.Intercept(nil)
		again := "contain " + sandbox.ID(sandbox.LeakedClientSecret) + " --kind service-account"
		assert.Contains(t, out, again+" --rotate --secret-file")
		out = s.does(0, again+rotate)
		assert.Equal(t, []string{s.newSecret(out)}, s.secretsOf("reports"))
	}
}

func TestTheLeakEndsAlthoughSomeoneElseTakesTheSecondPlace(t *testing.T) {
	s := newShell(t)
	s.makesRoomInReports()
	s.onFirstWrite(sandbox.Fault{}, func(o *sandbox.Org) { addOtherSecret(o.Account("reports")) })
	out := s.rotates(sandbox.LeakedClientSecret, 1)
	assert.Equal(t, []string{otherSecret}, s.secretsOf("reports"))
	assert.Contains(t, out, "Someone else has given service account reports a secret: mdb_sa_sk_...0th3.")
	assert.NotContains(t, out, "left without a secret")
}

func TestTheLeakEndsAlthoughTheNewSecretIsLost(t *testing.T) {
	s := newShell(t)
	s.makesRoomInReports()
	s.Fail(http.MethodPost, "/secrets", sandbox.Fault{Drop: true, After: true})
	out := s.rotates(sandbox.LeakedClientSecret, 1)
	assert.NotContains(t, s.secretsOf("reports"), sandbox.LeakedClientSecret)
	assert.Contains(t, out, "may be left without a secret that you can use")
	assert.NotContains(t, out, "Someone else")
}

func TestRotatingTheSecretInUseWithRoom(t *testing.T) {
	eitherWay(t, func(t *testing.T, s *shell, tokensEnd bool) {
		s.useAccount()
		code := 0
		if tokensEnd {
			code = 1
		}
		out := s.rotates(sandbox.DemoClientSecret, code, "--allow-self")
		assert.Equal(t, []string{s.newSecret(out)}, s.secretsOf(sandbox.DemoClientID))
		assert.Contains(t, out, "1 rotated, 1 removed")
		assert.Equal(t, tokensEnd, strings.Contains(out, "so the trace is incomplete"))
		assert.NotContains(t, out, "Verdict: closed")
		assert.Equal(t, !tokensEnd, strings.Contains(out, "own access token was not revoked"))
	})
}

func TestRotatingTheSecretInUseWithoutRoom(t *testing.T) {
	eitherWay(t, func(t *testing.T, s *shell, tokensEnd bool) {
		s.useAccount()
		s.EditOrg(func(o *sandbox.Org) { addOtherSecret(o.Account(sandbox.DemoClientID)) })
		s.rotates(sandbox.DemoClientSecret, 3)
		if !tokensEnd {
			out := s.rotates(sandbox.DemoClientSecret, 0, "--allow-self")
			assert.Equal(t, []string{otherSecret, s.newSecret(out)}, s.secretsOf(sandbox.DemoClientID))
			return
		}
		out := s.rotates(sandbox.DemoClientSecret, 1, "--allow-self")
		assert.Equal(t, []string{otherSecret}, s.secretsOf(sandbox.DemoClientID))
		assert.Contains(t, out, "may sign this run out before the new secret is made")
		assert.Contains(t, out, "Service account access-console got no new secret. It keeps mdb_sa_sk_...0th3.")
		assert.NotContains(t, out, "The new secret is in")
		assert.NoFileExists(t, filepath.Join(s.home, "new.txt"))

		s.env = environment(s.home, s.URL)
		out = s.does(0, "contain "+sandbox.ID(sandbox.DemoClientSecret)+" --kind service-account"+rotate)
		assert.Equal(t, []string{otherSecret, s.newSecret(out)}, s.secretsOf(sandbox.DemoClientID))
	})
}

func TestTheSecretInUseGoesLastWhereAnotherMakesRoom(t *testing.T) {
	eitherWay(t, func(t *testing.T, s *shell, _ bool) {
		s.useAccount()
		s.EditOrg(func(o *sandbox.Org) { addOtherSecret(o.Account(sandbox.DemoClientID)) })
		out, _ := s.command(strings.Fields("contain access-console --allow-self" + rotate)...).CombinedOutput()
		assert.Equal(t, []string{s.newSecret(string(out))}, s.secretsOf(sandbox.DemoClientID))
	})
}

func TestALeakedTokenIsTriedAfterItsSecretsAreReplaced(t *testing.T) {
	eitherWay(t, func(t *testing.T, s *shell, tokensEnd bool) {
		token := s.issuesToken()
		s.EditOrg(func(o *sandbox.Org) { o.Account("reports").Secrets[0].LastUsed = time.Now() })
		assert.Contains(t, flat(s.gives(token, 0, "contain", "-", "--dry-run")), "To keep the account, replace its secrets")
		if tokensEnd {
			out := s.rotates(token, 0, "--strict")
			assert.Contains(t, out, "Verdict: closed")
			assert.Equal(t, []string{s.newSecret(out)}, s.secretsOf("reports"))
			return
		}
		out := s.rotates(token, 1)
		assert.Contains(t, out, "Verdict: open")
		assert.Contains(t, out, "Atlas still accepts the leaked token")
		assert.Contains(t, out, "atlas-access contain "+sandbox.LeakedClientID)
		assert.Contains(t, out, "atlas-access revoke-token")
		s.env = append(s.env, "ATLAS_ACCESS_CLIENT_SECRET="+s.newSecret(out))
		assert.Contains(t, s.gives(token, 0, "revoke-token", "--yes"), "Atlas now refuses the token")
	})
}

func TestATokenThatCannotBeTriedKeepsTheVerdictOpen(t *testing.T) {
	eitherWay(t, func(t *testing.T, s *shell, _ bool) {
		token := s.issuesToken()
		s.Intercept(func(r sandbox.Request) sandbox.Fault {
			if len(s.Writes()) > 0 && strings.HasSuffix(r.Path, "/orgs") {
				return sandbox.Fault{Status: http.StatusForbidden}
			}
			return sandbox.Fault{}
		})
		// A token that has ended is refused before the fault meets it.
		out, _ := s.commandWith(token, strings.Fields("contain -"+rotate)...)
		works := slices.ContainsFunc(s.Snapshot().Tokens, func(live *sandbox.Token) bool { return live.Value == token })
		assert.Equal(t, works, strings.Contains(flat(out), "could not be tested"), out)
		assert.Equal(t, !works, strings.Contains(out, "Verdict: closed"), out)
		assert.Equal(t, works, strings.Contains(out, "Access tokens of service account reports may work until"), out)
	})
}

func (s *shell) commandWith(input string, args ...string) (string, error) {
	cmd := s.command(args...)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func TestASavedRotationForATokenIsNotCalledClosed(t *testing.T) {
	s := newShell(t)
	s.gives(s.issuesToken(), 0, strings.Fields("contain - --rotate --secret-file new.txt --save-plan plan.json")...)
	assert.Contains(t, flat(s.does(4, "apply plan.json --yes --strict")), "Access tokens of service account reports may work until")
}

func TestAnAlteredTokenIsNeverCalledGone(t *testing.T) {
	s := newShell(t)
	token := s.issuesToken()
	wrong := altered(token)
	rotated := s.rotates(wrong, 0)
	s.env = append(s.env, "ATLAS_ACCESS_CLIENT_SECRET="+s.newSecret(rotated))
	contained := s.gives(wrong, 0, "contain", "-", "--yes")
	revoked := s.gives(wrong, 0, "revoke-token", "--yes")
	outputs := []string{rotated, contained, revoked}
	for _, command := range []string{"contain -", "revoke-token"} {
		s.gives(wrong, 0, strings.Fields(command+" --save-plan plan.json")...)
		outputs = append(outputs, s.gives(wrong, 0, "apply", "plan.json", "--yes"))
	}
	for _, out := range outputs {
		t.Log(out)
		assert.Contains(t, flat(out), "Atlas refuses this text")
		assert.NotRegexp(t, "(?i)already gone|is gone|Verdict: closed|has expired", out)
	}
	assert.NotContains(t, s.does(0, "history"), "already gone")
	assert.Contains(t, s.gives(wrong, 0, "revoke-token", "--yes", "-o", "json"), `"outcome": "already gone"`)

	var expired string
	s.Edit(func(w *sandbox.World) { expired = w.Issue(sandbox.LeakedClientID, time.Now().Add(-time.Minute)) })
	assert.NotContains(t, flat(s.gives(expired, 0, "contain", "-", "--yes")), "Left: Atlas refuses")
	for range 2 {
		assert.NotContains(t, flat(s.gives(token, 0, "contain", "-", "--yes")), "Left: Atlas refuses", "the journal has its revocation")
	}
}

func TestANewPasswordGivesNoRoleBack(t *testing.T) {
	s := newShell(t)
	user := func(o *sandbox.Org) *sandbox.DBUser { return o.Project(prod).DBUser("admin", "payments-api") }
	left := []sandbox.DBGrant{{Role: "read", DB: "payments"}}
	s.EditOrg(func(o *sandbox.Org) { user(o).Roles = append(user(o).Roles, left...) })
	s.onFirstWrite(sandbox.Fault{}, func(o *sandbox.Org) { user(o).Roles = left })
	out := s.does(0, "contain payments-api --project payments-prod"+rotate)
	assert.Equal(t, s.newSecret(out), user(s.Org()).Password)
	assert.Equal(t, left, user(s.Org()).Roles)
}

func TestAnAccountWithTooManyTokensIsToldSo(t *testing.T) {
	s := newShell(t)
	s.useAccount()
	s.Edit(func(w *sandbox.World) {
		for range 100 {
			w.Issue(sandbox.DemoClientID, time.Now().Add(time.Hour))
		}
	})
	out := flat(s.does(1, "list users"))
	t.Log(out)
	assert.Contains(t, out, "100 live access tokens")
	assert.NotContains(t, out, "access list")
}
