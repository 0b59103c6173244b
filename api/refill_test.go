package api_test

import (
	"context"
	"net/http"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// steppedAtlas is a sandbox and its client on a clock that only sleeping moves.
type steppedAtlas struct {
	server *sandbox.Server
	client *api.Client
	slept  atomic.Int64
}

func startStepped(t *testing.T, options sandbox.Options) *steppedAtlas {
	a := &steppedAtlas{}
	began := time.Now()
	options.Now = func() time.Time { return began.Add(a.elapsed()) }
	var err error
	a.server, err = sandbox.Start(sandbox.Demo(began), options)
	require.NoError(t, err)
	t.Cleanup(a.server.Close)
	sleep := func(_ context.Context, d time.Duration) error {
		a.slept.Add(int64(d))
		return nil
	}
	a.client = atlastest.Connect(t, api.Config{BaseURL: a.server.URL, Credentials: atlastest.Account, Now: options.Now, Sleep: sleep})
	return a
}

func (a *steppedAtlas) elapsed() time.Duration { return time.Duration(a.slept.Load()) }

func (a *steppedAtlas) readKeyList(ctx context.Context) {
	must(a.client.APIKeyAccessList(ctx, northwind, sandbox.ID("grafanak")))
}

func TestARequestWaitsForTheNextRefill(t *testing.T) {
	for _, options := range []sandbox.Options{{}, {NoRetryAfter: true}} {
		a := startStepped(t, options)
		for range 500 {
			a.readKeyList(api.Urgent(t.Context()))
		}
		require.NoError(t, a.client.DeleteAPIKey(t.Context(), northwind, sandbox.ID("oldadmin")))
		assert.GreaterOrEqual(t, a.elapsed(), time.Minute)
		assert.Less(t, a.elapsed(), 95*time.Second)
	}
}

func TestEarlierWaitsDoNotUseUpTheWaitForARefill(t *testing.T) {
	for _, retryAfter := range []int{0, 1, 45} {
		a := startStepped(t, sandbox.Options{})
		a.server.Intercept(func(sandbox.Request) sandbox.Fault {
			switch {
			case a.elapsed() == 0:
				return sandbox.Fault{Status: http.StatusServiceUnavailable, RetryAfter: 100}
			case a.elapsed() < 160*time.Second:
				return sandbox.Fault{Status: http.StatusTooManyRequests, RetryAfter: retryAfter}
			default:
				return sandbox.Fault{}
			}
		})
		_, err := a.client.Orgs(t.Context())
		assert.NoError(t, err, "Retry-After: %d", retryAfter)
	}
}

func TestTheReserveHoldsBetweenRefills(t *testing.T) {
	var least atomic.Int64
	least.Store(500)
	a := startStepped(t, sandbox.Options{Wrap: func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r)
			remaining, err := strconv.ParseInt(w.Header().Get("RateLimit-Remaining"), 10, 64)
			if err == nil && r.Method == http.MethodGet {
				least.Store(min(least.Load(), remaining))
			}
		})
	}})
	for range 1000 {
		a.readKeyList(t.Context())
	}
	assert.GreaterOrEqual(t, least.Load(), int64(100), "the reads that look for a refill leave a fifth too")
	assert.Less(t, a.elapsed(), 200*time.Second, "three refills are enough")
}

func TestARefillThatIsAnHourAwayIsNotWaitedFor(t *testing.T) {
	a := startStepped(t, sandbox.Options{})
	a.server.Intercept(func(sandbox.Request) sandbox.Fault {
		return sandbox.Fault{Status: http.StatusTooManyRequests, RetryAfter: 3600}
	})
	_, err := a.client.Orgs(t.Context())
	assert.ErrorContains(t, err, "429")
	assert.Zero(t, a.elapsed())
}
