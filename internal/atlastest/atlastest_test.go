package atlastest_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// Many tests prove that nothing else changed by comparing Changes, so Changes must miss nothing.
func TestChangesNamesEachChangeOnce(t *testing.T) {
	atlas := atlastest.Demo(t)
	assert.Empty(t, atlas.Changes())

	client := atlas.Client(atlastest.Key)
	org := atlastest.Northwind.ID
	require.NoError(t, client.DeleteAPIKey(t.Context(), org, sandbox.ID("grafanak")))
	require.NoError(t, client.DeleteServiceAccount(t.Context(), org, sandbox.LeakedClientID))
	require.NoError(t, client.DeleteDatabaseUser(t.Context(), atlastest.Prod, "admin", "reporting"))
	require.NoError(t, client.AddProjectRole(t.Context(), atlastest.Prod, sandbox.ID("eli@example.com"), "GROUP_OWNER"))
	atlas.Edit(func(w *sandbox.World) { w.Orgs[1].Key("labnotes").Roles = nil })

	assert.Equal(t, []string{
		"+ user eli@example.com payments-prod GROUP_OWNER",
		"- api-key grafanak",
		"- api-key labnotes ORG_MEMBER",
		"- api-key labnotes research GROUP_READ_ONLY",
		"- db-user admin/reporting payments-prod",
		"- service-account reports",
	}, atlas.Changes())
}

func TestTheClockAddsUpSleep(t *testing.T) {
	var clock atlastest.Clock
	before := clock.Now()
	require.NoError(t, clock.Sleep(t.Context(), time.Hour))
	require.NoError(t, clock.Sleep(t.Context(), time.Hour))
	assert.Equal(t, 2*time.Hour, clock.Slept())
	assert.GreaterOrEqual(t, clock.Now().Sub(before), 2*time.Hour)
}
