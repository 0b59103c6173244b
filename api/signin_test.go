package api_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// readTogether makes 64 reads at once and returns their errors.
func readTogether(t *testing.T, c *api.Client) []error {
	t.Helper()
	errs := make([]error, 64)
	var wg sync.WaitGroup
	for i := range errs {
		wg.Go(func() { _, errs[i] = c.ProjectTeams(t.Context(), atlastest.Prod) })
	}
	wg.Wait()
	return slices.DeleteFunc(errs, func(err error) bool { return err == nil })
}

func count(a *atlastest.Atlas, match func(sandbox.Request) bool) int {
	return len(slices.DeleteFunc(a.Requests(), func(r sandbox.Request) bool { return !match(r) }))
}

func mints(r sandbox.Request) bool { return r.Path == "/api/oauth/token" }

func TestManyRequestsSignInOnce(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		a := atlastest.Demo(t)
		assert.Empty(t, readTogether(t, a.Client(creds)))
		assert.Len(t, a.Requests(), 65)
	})
}

func TestExpiredSignInIsRenewedWithManyInFlight(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		a := atlastest.Demo(t)
		c := a.Client(creds)
		for range 4 {
			assert.Empty(t, readTogether(t, c))
			a.ExpireSignIns()
		}
		assert.LessOrEqual(t, count(a, mints), 4)
	})
}

func TestNoncesThatAreGoodOnlyOnce(t *testing.T) {
	a := atlastest.Start(t, sandbox.Demo(time.Now()), sandbox.Options{SingleUseNonces: true})
	c := a.Client(atlastest.Key)
	assert.Empty(t, readTogether(t, c))
	assert.Len(t, a.Requests(), 128)
	require.NoError(t, c.RemoveProjectRole(t.Context(), atlastest.Prod, sandbox.ID("eli@example.com"), "GROUP_BACKUP_MANAGER"))
	assert.Equal(t, []string{"GROUP_READ_ONLY"}, a.Org().User("eli@example.com").Roles[atlastest.Prod])
}

func TestWrongCredentialsFailAtOnce(t *testing.T) {
	for _, creds := range []api.Credentials{
		{PublicKey: sandbox.DemoPublicKey, PrivateKey: "planted"}, {ClientID: sandbox.DemoClientID, ClientSecret: "planted"},
	} {
		a := atlastest.Demo(t)
		errs := readTogether(t, a.Client(creds))
		require.Len(t, errs, 64)
		var refusal *api.Error
		require.ErrorAs(t, errs[63], &refusal)
		assert.True(t, refusal.BadCredentials())
		assert.LessOrEqual(t, len(a.Requests()), 2)
		assert.Zero(t, a.Clock.Slept())
		assert.NotContains(t, fmt.Sprintf("%v %+v %#v %v", creds, creds, creds, errs), "planted")
	}
}

func TestAMissingRoleKeepsItsReason(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		a := atlastest.Demo(t)
		err := a.Client(creds).RemoveOrgUser(t.Context(), atlastest.Wingtip.ID, sandbox.ID("sam@example.com"))
		var refusal *api.Error
		require.ErrorAs(t, err, &refusal)
		assert.Equal(t, "Current user is not authorized to perform this action (401 USER_UNAUTHORIZED)", err.Error())
		assert.True(t, refusal.MissingRole())
		assert.False(t, refusal.BadCredentials())
		assert.Len(t, a.Requests(), 2)
	})
}

func TestAMintedTokenIsRenewedEarlyAndRevokedOnClose(t *testing.T) {
	a := atlastest.Demo(t)
	config := a.Config(atlastest.Account)
	config.ReadOnly = true
	c := atlastest.Connect(t, config)
	must(c.Orgs(t.Context()))
	require.NoError(t, a.Clock.Sleep(t.Context(), 57*time.Minute))
	must(c.Orgs(t.Context()))
	assert.Equal(t, 2, count(a, mints))
	assert.Zero(t, count(a, func(r sandbox.Request) bool { return r.Status == http.StatusUnauthorized }))

	require.NoError(t, c.Close(t.Context()))
	tokens := a.Snapshot().Tokens
	require.Len(t, tokens, 2)
	assert.Equal(t, sandbox.LeakedToken, tokens[0].Value)
}

func TestATokenFromElsewhereIsNeverRevoked(t *testing.T) {
	a := atlastest.Demo(t)
	c := a.Client(api.Credentials{AccessToken: sandbox.LeakedToken})
	must(c.Orgs(t.Context()))
	require.NoError(t, c.Close(t.Context()))
	assert.Empty(t, a.Writes())
}

func TestCredentialsNeverFollowARedirect(t *testing.T) {
	var reached atomic.Int32
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Add(1) }))
	defer elsewhere.Close()
	for _, creds := range []api.Credentials{atlastest.Key, atlastest.Account, bearer} {
		c := serve(t, creds, func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, elsewhere.URL+r.URL.Path, http.StatusTemporaryRedirect)
		})
		_, err := c.Orgs(t.Context())
		assert.ErrorContains(t, err, "redirect to "+strings.TrimPrefix(elsewhere.URL, "http://"))
		assert.ErrorContains(t, c.RevokeToken(t.Context(), atlastest.Account, "token"), "redirect")
	}
	assert.Zero(t, reached.Load())
}

func TestBaseURL(t *testing.T) {
	for given, want := range map[string]string{
		"https://Atlas.example.com/\n":            "https://atlas.example.com",
		"https://atlas.example.com/api/atlas/v2/": "https://atlas.example.com",
		"http://localhost:1":                      "http://localhost:1",
		"http://[::1]:1/":                         "http://[::1]:1",
	} {
		assert.Equal(t, want, must(api.CheckBaseURL(given)))
	}
	for _, given := range []string{
		"http://atlas.example.com",
		"http://127.0.0.1.example.com",
		"atlas.example.com",
		"ftp://localhost",
		"https://me:planted@example.com",
	} {
		_, err := api.CheckBaseURL(given)
		require.Error(t, err, given)
		assert.NotContains(t, err.Error(), "planted")
	}
}

func TestBothFormsOfABadCredentialAreRecognised(t *testing.T) {
	for _, bare := range []bool{true, false} {
		// An error without a code is what production sends, though the description requires one.
		atlas := atlastest.StartUnchecked(t, sandbox.Demo(time.Now()), sandbox.Options{BareUnauthorized: bare})
		c := atlas.Client(atlastest.Account)
		must(c.Orgs(t.Context()))
		atlas.ExpireSignIns()
		assert.Len(t, must(c.Orgs(t.Context())), 2, "an expired token is minted again")
		assert.False(t, must(c.TokenWorks(t.Context(), sandbox.LeakedToken)))

		_, err := atlas.Client(api.Credentials{PublicKey: sandbox.DemoPublicKey, PrivateKey: "wrong"}).Orgs(t.Context())
		var refusal *api.Error
		require.ErrorAs(t, err, &refusal)
		assert.True(t, refusal.BadCredentials())
		assert.Equal(t, bare, refusal.Code == "")
	}
}

func TestCodesAreKnownInBothSpellings(t *testing.T) {
	for _, list := range []string{"WHITELIST", "ACCESS_LIST"} {
		assert.True(t, (&api.Error{Status: 400, Code: "API_KEY_" + list + "_ACCESS_DENIED"}).MissingRole())
		assert.True(t, (&api.Error{Status: 403, Code: "RESOURCE_REQUIRES_" + list}).AddressRefused())
		assert.True(t, (&api.Error{Status: 404, Code: "API_KEY_" + list + "_NOT_FOUND"}).Gone())
	}
	assert.False(t, (&api.Error{Status: 500, Code: "UNEXPECTED_ERROR"}).BadCredentials())
}
