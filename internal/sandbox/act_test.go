package sandbox_test

import (
	"encoding/json"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAsNeedsACredentialThatWorks(t *testing.T) {
	atlas := atlastest.Demo(t)
	atlas.As(ada, http.MethodDelete, orgPath+"/apiKeys/"+sandbox.ID(sandbox.LeakedPublicKey), "")
	atlas.As(ada, http.MethodDelete, orgPath+"/serviceAccounts/"+reports+"/secrets/"+sandbox.ID(sandbox.LeakedClientSecret), "")
	for actor, want := range map[string]int{
		ada:                              http.StatusOK,
		"loadtest":                       http.StatusOK,
		reports:                          http.StatusOK,
		sandbox.DemoClientSecret:         http.StatusOK,
		"tfdeploy":                       http.StatusForbidden,
		sandbox.LeakedPublicKey:          http.StatusUnauthorized,
		sandbox.LeakedClientSecret:       http.StatusUnauthorized,
		"mdb_sa_sk_made-up-reports-0ld1": http.StatusUnauthorized,
		"mallory@example.com":            http.StatusUnauthorized,
		"":                               http.StatusUnauthorized,
	} {
		status, _ := atlas.As(actor, http.MethodGet, "/orgs", "")
		assert.Equal(t, want, status, actor)
	}
}

func TestAsIsNotInterceptedLimitedOrLogged(t *testing.T) {
	atlas := atlastest.Start(t, world(), sandbox.Options{})
	atlas.Intercept(func(sandbox.Request) sandbox.Fault {
		for range 11 {
			status, _ := atlas.As(ada, http.MethodGet, orgPath+"/settings", "")
			assert.Equal(t, http.StatusOK, status)
			status, _ = atlas.As(ada, http.MethodPost, prodPath+"/invites", `{"username":"new@example.com","roles":["GROUP_OWNER"]}`)
			assert.Equal(t, http.StatusOK, status)
		}
		atlas.As(ada, http.MethodPost, prodPath+"/accessList", `[{"ipAddress":"192.0.2.1"}]`)
		return sandbox.Fault{}
	})
	send(t, atlas, http.MethodPost, prodPath+"/accessList", `[{"ipAddress":"192.0.2.2"}]`)
	assert.Len(t, atlas.Requests(), 1)
	assert.Subset(t, atlas.Changes(), []string{"+ ip-entry 192.0.2.1/32 payments-prod", "+ ip-entry 192.0.2.2/32 payments-prod"})
}

func TestNewCredentialsSignIn(t *testing.T) {
	atlas := atlastest.Demo(t)
	var made struct {
		PublicKey, PrivateKey, ClientID string
		Secrets                         []struct{ Secret string }
	}
	_, reply := atlas.As(ada, http.MethodPost, orgPath+"/apiKeys", newKey)
	require.NoError(t, json.Unmarshal(reply, &made))
	newAccount := `{"name":"new","description":"New","roles":["GROUP_OWNER"],"secretExpiresAfterHours":8}`
	_, reply = atlas.As(made.PublicKey, http.MethodPost, prodPath+"/serviceAccounts", newAccount)
	require.NoError(t, json.Unmarshal(reply, &made))
	require.Len(t, made.Secrets, 1)
	for _, creds := range []api.Credentials{
		{PublicKey: made.PublicKey, PrivateKey: made.PrivateKey},
		{ClientID: made.ClientID, ClientSecret: made.Secrets[0].Secret},
	} {
		_, err := atlas.Client(creds).OrgEvents(t.Context(), orgID, time.Time{})
		assert.NoError(t, err)
	}
}

func TestAnInvitedPersonAccepts(t *testing.T) {
	for email, want := range map[string][]string{
		"fay@example.com":  {"org JOINED_ORG fay@example.com", "payments-prod JOINED_GROUP fay@example.com"},
		"max@example.com":  {"org JOINED_ORG max@example.com", "web-store JOINED_GROUP max@example.com"},
		"dana@example.com": {"analytics JOINED_GROUP dana@example.com"},
	} {
		atlas := atlastest.Start(t, world(), sandbox.Options{})
		require.True(t, atlas.Accept(orgID, email))
		assert.False(t, atlas.Accept(orgID, email), "no invitation is left")
		org := atlas.Org()
		assert.Equal(t, want, recorded(org, org))
		for _, p := range org.Projects {
			for _, e := range p.Events {
				assert.Equal(t, email, e.Username)
				status, _ := atlas.As(email, http.MethodGet, "/groups/"+p.ID, "")
				assert.Equal(t, http.StatusOK, status)
			}
		}
		send(t, atlas, http.MethodGet, orgPath+"/users", "")
	}
}

func TestALapsedInvitationCannotBeAccepted(t *testing.T) {
	atlas := atlastest.Demo(t)
	assert.False(t, atlas.Accept(orgID, "kai@example.com"))
	require.NoError(t, atlas.Clock.Sleep(t.Context(), 31*24*time.Hour))
	assert.False(t, atlas.Accept(orgID, "fay@example.com"))
	assert.False(t, atlas.Accept(orgID, "max@example.com"))
	assert.Empty(t, atlas.Changes())
}
