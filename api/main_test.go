package api_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"go.uber.org/goleak"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var northwind = atlastest.Northwind.ID

// serve returns a client of a server that misbehaves in a way the sandbox does not.
func serve(t *testing.T, creds api.Credentials, handler http.HandlerFunc) *api.Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	clock := &atlastest.Clock{}
	return atlastest.Connect(t, api.Config{BaseURL: server.URL, Credentials: creds, Now: clock.Now, Sleep: clock.Sleep})
}

var bearer = api.Credentials{AccessToken: "planted-token"}
