package e2e_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// These tests drive the engine and the client without the binary, whose clock cannot be moved.

func deleteLoadtestKey(t *testing.T, engine *plan.Engine) plan.Outcome {
	t.Helper()
	key := kind.Ref{Kind: kind.APIKey, ID: sandbox.ID("loadtest"), Name: "loadtest"}
	request := plan.Request{Steps: []plan.Step{plan.Remove(key, "")}}
	p, err := engine.Prepare(t.Context(), access.New(atlastest.Northwind), request)
	require.NoError(t, err)
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)
	return run.Results[0].Outcome
}

func TestAStepGivesUpOnALastingRateLimitAfterAboutTwoMinutes(t *testing.T) {
	for _, retryAfter := range []int{0, 10} {
		atlas := atlastest.Demo(t)
		atlas.Fail(http.MethodDelete, "/apiKeys/", sandbox.Fault{Status: http.StatusTooManyRequests, RetryAfter: retryAfter})
		engine, _ := atlas.Engine(atlastest.Key)

		assert.Equal(t, plan.Failed, deleteLoadtestKey(t, engine))
		assert.Greater(t, atlas.Clock.Slept(), time.Minute, "Atlas refills a rate limit every minute")
		assert.Less(t, atlas.Clock.Slept(), 160*time.Second)
	}
}

func TestARemovalDoesNotWaitWhileOrdinaryReadsAreHeldBack(t *testing.T) {
	atlas := atlastest.Demo(t)
	engine, _ := atlas.Engine(atlastest.Key)
	for atlas.Clock.Slept() == 0 {
		_, err := engine.Reader.Client.OrgAPIKeys(t.Context(), atlastest.Northwind.ID)
		require.NoError(t, err)
	}
	heldBack := atlas.Clock.Slept()

	assert.Equal(t, plan.Removed, deleteLoadtestKey(t, engine))
	assert.Equal(t, heldBack, atlas.Clock.Slept())
}
