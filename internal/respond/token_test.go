package respond_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestATokenIsRevokedWhereItsAccountIsAtHand(t *testing.T) {
	r := newRig(t)
	var token string
	r.Edit(func(w *sandbox.World) { token = w.Issue(sandbox.LeakedClientID, time.Now().Add(time.Hour)) })
	s := r.suspect("Authorization: Bearer " + token)

	s.Org.Engine, _ = r.Engine(atlastest.Account)
	without, err := s.Cut(respond.Deletion)
	require.NoError(t, err)
	assert.Equal(t, "Delete service account reports from the organization", without.Steps[0].Sentence())
	assert.Contains(t, without.Warnings[0], "cannot be revoked without a secret")

	s.Org.Engine, _ = r.Engine(api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret})
	with, err := s.Cut(respond.Deletion)
	require.NoError(t, err)
	assert.Contains(t, with.Warnings[0], "up to an hour")
	assert.Equal(t, "Revoked. Atlas now refuses the token.", r.apply(s.Inventory, with).Results[0].Verdict())
	assert.Empty(t, r.Changes())
}

func TestAnAccountThatWasJustInUseKeepsTheVerdictOpenForItsTokens(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.Account("reports").Secrets[0].LastUsed = r.Clock.Now() })
	for range 2 {
		assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.contain(sandbox.LeakedClientID).Verdict))
	}
	r.later(61 * time.Minute)
	assert.Equal(t, respond.Closed, r.contain(sandbox.LeakedClientID).Verdict.State())
}

func TestTheTokensOfAnAccountThatTheIntruderMadeKeepTheVerdictOpen(t *testing.T) {
	for _, deletesIt := range []bool{false, true} {
		r := newRigWithSpareKey(t)
		body := `{"name":"made","description":"made","roles":["ORG_OWNER"],"secretExpiresAfterHours":24}`
		var account struct {
			ClientID string
			Secrets  []struct{ Secret string }
		}
		require.NoError(t, json.Unmarshal(r.does(spareKey, http.MethodPost, inOrg+"/serviceAccounts", body), &account))
		theirs, _ := r.Engine(api.Credentials{ClientID: account.ClientID, ClientSecret: account.Secrets[0].Secret})
		_, err := theirs.Reader.Client.Orgs(t.Context())
		require.NoError(t, err)
		if deletesIt {
			r.does(spareKey, http.MethodDelete, inOrg+"/serviceAccounts/"+account.ClientID, "")
		}

		verdict := r.contain(spareKey).Verdict
		require.Contains(t, reasons(verdict), respond.Lingers)
		assert.Contains(t, verdict.Items[slices.Index(reasons(verdict), respond.Lingers)].Commands[0], "contain "+spareKey)
		r.later(61 * time.Minute)
		assert.NotContains(t, reasons(r.contain(spareKey).Verdict), respond.Lingers)
	}
}

// revokes asserts that a text leads to a plan that ends a token of the leaked account.
func (r *rig) revokes(revocation *respond.Revocation, token string) {
	r.t.Helper()
	require.Empty(r.t, revocation.NeedsSecret())
	assert.True(r.t, r.apply(access.New(atlastest.Northwind), revocation.Draft()).Complete())
	assert.False(r.t, r.takes(token))
}

// takes reports whether the sandbox accepts a token.
func (r *rig) takes(token string) bool {
	return slices.ContainsFunc(r.Snapshot().Tokens, func(t *sandbox.Token) bool { return t.Value == token })
}

func TestATextWithoutATokenToRevokeIsRefused(t *testing.T) {
	for _, tc := range []struct{ text, clientID, want string }{
		{text: sandbox.LeakedToken, clientID: "reports", want: "24 hexadecimal digits"},
		{text: sandbox.LeakedToken, clientID: sandbox.DemoClientID, want: "belongs to " + sandbox.LeakedClientID},
		{text: " ", want: "no token was given"},
		{text: "some words here", want: "contains no access token"},
		{text: sandbox.LeakedClientSecret, want: "use contain"},
		{text: foreignToken(), want: "is not an Atlas token"},
		{text: withoutHeader(sandbox.LeakedToken), want: "looks incomplete"},
		{text: sandbox.LeakedToken[:24], clientID: sandbox.LeakedClientID, want: "looks incomplete"},
		{text: sandbox.OpaqueToken, want: respond.ErrNoClientID.Error()},
		{text: jwt(`{"iss":"https://cloud.mongodb.com"}`), want: respond.ErrNoClientID.Error()},
	} {
		_, err := respond.ReadTokens(t.Context(), tc.text, tc.clientID, atlastest.Key)
		assert.ErrorContains(t, err, tc.want)
	}
}

func TestATokenIsRevokedWithTheSecretThatIsGiven(t *testing.T) {
	r := newRig(t)
	read := func(text, clientID string) *respond.Revocation {
		revocation, err := respond.ReadTokens(t.Context(), text, clientID, atlastest.Account)
		require.NoError(t, err)
		return revocation
	}

	opaque := read(sandbox.OpaqueToken, sandbox.LeakedClientID)
	require.Equal(t, sandbox.LeakedClientID, opaque.NeedsSecret(), "the secret in use is of another account")
	opaque.Give(sandbox.LeakedClientID, "SECRET="+sandbox.LeakedClientSecret)
	r.revokes(opaque, sandbox.OpaqueToken)
	assert.NoError(t, opaque.Incomplete())

	first := r.token(sandbox.LeakedClientID)
	second := r.token(sandbox.LeakedClientID)
	several := read(first+" and "+second+" and "+sandbox.LeakedClientSecret+" and "+withoutHeader(sandbox.LeakedToken), "")
	r.revokes(several, second)
	assert.ErrorContains(t, several.Incomplete(), "looks incomplete")

	t.Setenv(respond.SecretVariable, sandbox.LeakedClientSecret)
	r.revokes(read(sandbox.LeakedToken, ""), sandbox.LeakedToken)
}

func TestATokenWithItsSecretIsRevokedAndTheAccountStays(t *testing.T) {
	r := newRig(t)
	done := r.contain(sandbox.LeakedToken + " and " + sandbox.LeakedClientSecret)
	assert.False(t, r.takes(sandbox.LeakedToken))
	assert.Len(t, r.Org().Account("reports").Secrets, 1)
	assert.NoError(t, done.Verdict.Err())
}

func TestTheSecretOfAnotherAccountIsNotUsedToRevokeAToken(t *testing.T) {
	r := newRig(t)
	v := r.contain(sandbox.LeakedToken + " and " + r.Org().Account("autoscaler").Secrets[0].Value).Verdict
	assert.Nil(t, r.Org().Account("reports"))
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(v), "the token may outlive its account")
}

func TestATokenThatAtlasAlreadyRefusesIsClosedOnlyIfItIsKnownToHaveEnded(t *testing.T) {
	r := newRig(t)
	t.Setenv(respond.SecretVariable, sandbox.LeakedClientSecret)
	wrongCopy := r.contain(unissuedToken(r.Clock.Now().Add(time.Hour))).Verdict
	assert.Contains(t, itemFor(t, wrongCopy, respond.Lingers).Text, "exact copy")

	expired := r.contain(unissuedToken(r.Clock.Now().Add(-time.Hour))).Verdict
	assert.Equal(t, respond.Closed, expired.State(), expired)

	for range 2 {
		revoked := r.contain(sandbox.LeakedToken).Verdict
		assert.Equal(t, respond.Closed, revoked.State(), revoked)
	}
}

func TestEveryTokenOfOneAccountIsRevoked(t *testing.T) {
	r := newRig(t)
	t.Setenv(respond.SecretVariable, sandbox.LeakedClientSecret)
	second := r.token(sandbox.LeakedClientID)
	r.contain(sandbox.LeakedToken + " and " + second)
	assert.False(t, r.takes(sandbox.LeakedToken))
	assert.False(t, r.takes(second))
}

// withoutHeader is the damaged end of a token, which does not tell its issuer.
func withoutHeader(token string) string {
	_, rest, _ := strings.Cut(token, ".")
	return rest
}

// newRigWithIdleAccount has no recent use of the demo's own service account, so only an event can show that it has a token.
func newRigWithIdleAccount(t *testing.T, options sandbox.Options) *rig {
	r := newRigWith(t, options)
	r.EditOrg(func(o *sandbox.Org) { o.Account(sandbox.DemoClientID).Secrets[0].LastUsed = time.Time{} })
	return r
}

func TestAnAccountThatJustActedMayHaveATokenAfterItsCut(t *testing.T) {
	for _, text := range []string{sandbox.DemoClientID, sandbox.DemoClientSecret} {
		r := newRigWithIdleAccount(t, sandbox.Options{})
		r.makesKey(sandbox.DemoClientID)
		r.later(20 * time.Minute)
		r.makesKey(sandbox.DemoClientID)
		lastEvent := r.Org().Events[len(r.Org().Events)-1]
		r.later(20 * time.Minute)

		item := itemFor(t, r.contain(text).Verdict, respond.Lingers)
		assert.Contains(t, item.Text, "until "+lastEvent.Created.Add(time.Hour).UTC().Format("15:04"))
		assert.NotEmpty(t, item.Commands)
	}
}

func TestAnAccountThatSomeoneElseJustDeletedMayHaveAToken(t *testing.T) {
	r := newRig(t)
	r.does(ada, http.MethodDelete, inOrg+"/serviceAccounts/"+sandbox.LeakedClientID, "")
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.contain(sandbox.LeakedClientID).Verdict))
	assert.Empty(t, r.contain("tfdeploy").Verdict.Items, "the account is not this key's work")
}

func TestTheTokensOfOneJobKeepNoOtherJobOpen(t *testing.T) {
	r := newRig(t)
	require.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.contain(sandbox.DemoClientID).Verdict))
	assert.Empty(t, r.contain("tfdeploy").Verdict.Items)
	assert.Empty(t, r.offboardAs(includingRelated(), "eli@example.com").Verdict.Items)
}

func TestAnAccountThatLostNoSecretSinceItActedHasNoTokenThatOutlivesOne(t *testing.T) {
	r := newRigWithIdleAccount(t, sandbox.Options{})
	var second struct{ Secret string }
	require.NoError(t, json.Unmarshal(r.addsSecret(ada, sandbox.DemoClientID), &second))
	r.contain(second.Secret)
	r.later(time.Minute)
	r.makesKey(sandbox.DemoClientID)
	r.later(time.Minute)
	r.contain(sandbox.LeakedClientSecret)

	v := r.containAs(&atlastest.Operator{DryRun: true}, sandbox.DemoClientID, respond.Request{}).Verdict
	assert.NotContains(t, reasons(v), respond.Lingers)
}

func TestAnExpiredTokenExcusesNoOtherTokenThatAtlasRefuses(t *testing.T) {
	r := newRig(t)
	t.Setenv(respond.SecretVariable, sandbox.LeakedClientSecret)
	expired := unissuedToken(r.Clock.Now().Add(-time.Hour))
	wrongCopy := unissuedToken(r.Clock.Now().Add(time.Hour))
	v := r.contain(settings(expired, wrongCopy)).Verdict
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(v))
	assert.Len(t, v.Items, 1)
}

// unissuedToken names the leaked account, and is refused by the sandbox.
func unissuedToken(expires time.Time) string {
	return jwt(fmt.Sprintf(`{"iss":"https://cloud.mongodb.com","sub":%q,"exp":%d}`, sandbox.LeakedClientID, expires.Unix()))
}
