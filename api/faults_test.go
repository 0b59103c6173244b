package api_test

import (
	"context"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// waitsUnderFault makes a read that meets the fault every time, and returns each wait until the client gives up.
func waitsUnderFault(t *testing.T, fault sandbox.Fault) []time.Duration {
	t.Helper()
	atlas := atlastest.Demo(t)
	atlas.Fail(http.MethodGet, "", fault)

	var waits []time.Duration
	config := atlas.Config(atlastest.Key)
	config.Sleep = func(_ context.Context, d time.Duration) error {
		waits = append(waits, d)
		return nil
	}
	_, err := atlastest.Connect(t, config).Orgs(t.Context())
	require.Error(t, err)
	return waits
}

func TestWithoutRetryAfterEachWaitIsLongerAndVaries(t *testing.T) {
	limited := sandbox.Fault{Status: http.StatusTooManyRequests}
	first := waitsUnderFault(t, limited)
	second := waitsUnderFault(t, limited)

	const growing = 7 // Later waits have reached the ceiling.
	require.GreaterOrEqual(t, len(first), growing)
	assert.IsIncreasing(t, first[:growing])
	assert.NotEqual(t, first[:growing], second[:growing])
}

func TestALastingRateLimitIsGivenUpAfterAboutTwoMinutes(t *testing.T) {
	for name, fault := range map[string]sandbox.Fault{
		"with Retry-After":         {Status: http.StatusTooManyRequests, RetryAfter: 7},
		"without Retry-After":      {Status: http.StatusTooManyRequests},
		"the limit on invitations": {Status: http.StatusBadRequest, Code: "INVITATIONS_RATE_LIMITED_IP"},
	} {
		var total time.Duration
		for _, wait := range waitsUnderFault(t, fault) {
			total += wait
		}
		assert.Greater(t, total, 85*time.Second, name)
		assert.LessOrEqual(t, total, 2*time.Minute, name)
	}
}

func TestTheLimitOnInvitationsHonoursRetryAfter(t *testing.T) {
	waits := waitsUnderFault(t, sandbox.Fault{Status: http.StatusBadRequest, Code: "INVITATIONS_RATE_LIMITED_IP", RetryAfter: 40})
	assert.Equal(t, []time.Duration{40 * time.Second}, slices.Compact(waits))
}

func TestAReadWithoutAReplyIsTriedFourTimes(t *testing.T) {
	assert.Len(t, waitsUnderFault(t, sandbox.Fault{Drop: true}), 3, "one wait between each two tries")
}

func TestRejectedCredentialsAreNotTriedAgainForTenSeconds(t *testing.T) {
	for name, wrong := range map[string]api.Credentials{
		"API key":         {PublicKey: sandbox.DemoPublicKey, PrivateKey: "wrong"},
		"service account": {ClientID: sandbox.DemoClientID, ClientSecret: "wrong"},
	} {
		t.Run(name, func(t *testing.T) {
			var sent atomic.Int32
			began := time.Now()
			var elapsed time.Duration
			config := atlastest.Demo(t).Config(wrong)
			config.Now = func() time.Time { return began.Add(elapsed) }
			config.Observe = func(api.Exchange) { sent.Add(1) }
			client := atlastest.Connect(t, config)

			reachesAtlasAt := func(moment time.Duration) bool {
				elapsed = moment
				before := sent.Load()
				_, err := client.Orgs(t.Context())
				var refusal *api.Error
				require.ErrorAs(t, err, &refusal)
				require.True(t, refusal.BadCredentials())
				return sent.Load() > before
			}
			assert.True(t, reachesAtlasAt(0))
			assert.False(t, reachesAtlasAt(10*time.Second-time.Millisecond))
			assert.True(t, reachesAtlasAt(10*time.Second))
		})
	}
}
