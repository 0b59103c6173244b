// Package atlastest sets up tests: a sandbox whose traffic is checked against MongoDB's API
// description, a clock that makes waiting free, and the recorded responses.
package atlastest

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

// The demo's owner, under each kind of sign-in, and its key with rights in one project.
var (
	Key        = api.Credentials{PublicKey: sandbox.DemoPublicKey, PrivateKey: sandbox.DemoPrivateKey}
	Account    = api.Credentials{ClientID: sandbox.DemoClientID, ClientSecret: sandbox.DemoClientSecret}
	ProjectKey = api.Credentials{PublicKey: sandbox.ProjectPublicKey, PrivateKey: sandbox.ProjectPrivateKey}
)

// The demo's organizations, and the ID of its main project.
var (
	Northwind = models.Org{ID: sandbox.ID(sandbox.DemoOrg), Name: sandbox.DemoOrg}
	Wingtip   = models.Org{ID: sandbox.ID("Wingtip Labs"), Name: "Wingtip Labs"}
	Prod      = sandbox.ID("payments-prod")
)

// Contained is what changes when the demo's leaked key is contained, with all that it left behind.
var Contained = []string{
	"- ai-key embeddings analytics",
	"- api-key ciupload",
	"- api-key xbackupx",
	"- db-user admin/backup-agent payments-prod",
	"- ip-entry 0.0.0.0/0 payments-prod",
	"- key-ip-entry 203.0.113.66/32 grafanak",
	"- mcp-config ops-agent analytics",
	"- secret d0e44acbcf7ea5cd3f891c9a mdb_sa_id_46760ae341ec3f7cbe4f84e2",
	"- service-account ops-agent-egress",
	"- service-account ops-agent-ingress",
	"- service-account sync-helper",
	"- user mallory@example.com",
}

// BothSignIns runs a test with an API key and with a service account.
func BothSignIns(t *testing.T, test func(*testing.T, api.Credentials)) {
	t.Helper()
	t.Run("key", func(t *testing.T) { test(t, Key) })
	t.Run("service account", func(t *testing.T) { test(t, Account) })
}

// Clock is the real time plus all the time that was slept. Its Sleep returns at once.
type Clock struct{ skipped atomic.Int64 }

// Now returns the clock's time.
func (c *Clock) Now() time.Time { return time.Now().Add(c.Slept()) }

// Sleep moves the clock on.
func (c *Clock) Sleep(ctx context.Context, d time.Duration) error {
	c.skipped.Add(int64(d))
	return ctx.Err()
}

// Slept is how far the clock has been moved.
func (c *Clock) Slept() time.Duration { return time.Duration(c.skipped.Load()) }

// T is the part of testing.T that a property test's case has too.
type T interface {
	Helper()
	Cleanup(func())
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Atlas is a sandbox that lasts as long as a test.
type Atlas struct {
	*sandbox.Server
	Clock *Clock
	t     T
	start *sandbox.World
}

// Demo starts the demo organizations.
func Demo(t T) *Atlas {
	t.Helper()
	return Start(t, sandbox.Demo(time.Now()), sandbox.Options{})
}

// Start serves a world. Where the reference material is at hand, each request
// and reply that breaks the API description fails the test.
func Start(t T, world *sandbox.World, options sandbox.Options) *Atlas {
	t.Helper()
	description, err := loadDescription()
	if err != nil {
		t.Fatalf("loading the API description: %v", err)
	}
	if description == nil {
		return StartUnchecked(t, world, options)
	}
	var mu sync.Mutex
	var violations []string
	options.Wrap = func(next http.Handler) http.Handler {
		return description.check(next, func(violation string) {
			mu.Lock()
			defer mu.Unlock()
			violations = append(violations, violation)
		})
	}
	t.Cleanup(func() {
		mu.Lock()
		defer mu.Unlock()
		if len(violations) > 0 {
			t.Errorf("traffic breaks the API description:\n%s", strings.Join(violations[:min(len(violations), 5)], "\n"))
		}
	})
	return StartUnchecked(t, world, options)
}

// StartUnchecked serves a world that breaks the API description on purpose.
func StartUnchecked(t T, world *sandbox.World, options sandbox.Options) *Atlas {
	t.Helper()
	a := &Atlas{Clock: &Clock{}, t: t, start: world.Clone()}
	options.Now = a.Clock.Now
	var err error
	if a.Server, err = sandbox.Start(world, options); err != nil {
		t.Fatalf("%v", err)
	}
	t.Cleanup(a.Close)
	return a
}

// Config is a client's configuration for this sandbox and its clock.
func (a *Atlas) Config(creds api.Credentials) api.Config {
	return api.Config{BaseURL: a.URL, Credentials: creds, Now: a.Clock.Now, Sleep: a.Clock.Sleep}
}

// Client returns a client of this sandbox.
func (a *Atlas) Client(creds api.Credentials) *api.Client { return Connect(a.t, a.Config(creds)) }

// Connect returns a client that is closed when the test ends.
func Connect(t T, config api.Config) *api.Client {
	t.Helper()
	if config.BaseURL == "" {
		t.Fatalf("a test must name its own server")
	}
	client, err := api.New(config)
	if err != nil {
		t.Fatalf("%v", err)
	}
	t.Cleanup(func() { _ = client.Close(context.Background()) })
	return client
}

// Org returns a copy of the first organization as it is now.
func (a *Atlas) Org() *sandbox.Org { return a.Snapshot().Orgs[0] }

// EditOrg changes the first organization.
func (a *Atlas) EditOrg(edit func(*sandbox.Org)) {
	a.Edit(func(w *sandbox.World) { edit(w.Orgs[0]) })
}

// Writes returns the requests that asked for a change.
func (a *Atlas) Writes() []sandbox.Request {
	return slices.DeleteFunc(a.Requests(), func(r sandbox.Request) bool { return !r.Write() })
}

// Fail applies a fault to every request that has the method and contains the text in its path.
func (a *Atlas) Fail(method, inPath string, fault sandbox.Fault) {
	a.Intercept(func(r sandbox.Request) sandbox.Fault {
		if r.Method == method && strings.Contains(r.Path, inPath) {
			return fault
		}
		return sandbox.Fault{}
	})
}
