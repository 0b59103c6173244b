package snapshot_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func take(atlas *atlastest.Atlas) *snapshot.Snapshot {
	inv := atlastest.Inventory(&access.Reader{Client: atlas.Client(atlastest.Key)}, atlastest.Northwind)
	return snapshot.Take(inv, "", "sandbox", false, time.Time{})
}

func TestNoGapOnEitherSideLooksLikeAChange(t *testing.T) {
	org := atlastest.Northwind.ID
	for _, path := range []string{
		org + "/users", org + "/apiKeys", org + "/serviceAccounts", org + "/teams", org + "/invites",
		"/groups", "/users", "/teams", "/orgs/",
		atlastest.Prod, atlastest.Prod + "/teams", "/databaseUsers", "/invites",
	} {
		atlas := atlastest.Demo(t)
		whole := take(atlas)
		atlas.Fail(http.MethodGet, path, sandbox.Fault{Status: http.StatusForbidden})
		partial := take(atlas)
		for _, sides := range [][2]*snapshot.Snapshot{{whole, partial}, {partial, whole}} {
			d, err := snapshot.Diff(sides[0], sides[1])
			require.NoError(t, err)
			assert.Empty(t, slices.Concat(d.Gained, d.Lost), path)
			assert.NotEmpty(t, d.Gaps, path)
		}
	}
}

func TestOrderAndRenamesAreNoChangeButAcceptingIs(t *testing.T) {
	atlas := atlastest.Demo(t)
	before := take(atlas)
	atlas.EditOrg(func(o *sandbox.Org) {
		slices.Reverse(o.Users)
		slices.Reverse(o.Projects[0].DBUsers)
	})
	require.Equal(t, before, take(atlas))

	atlas.EditOrg(func(o *sandbox.Org) {
		o.Projects[0].Name = "prod"
		o.Team("Data").Name = "Insights"

		fay := o.User("fay@example.com")
		fay.ID = sandbox.ID("accepted")
		fay.Status = "ACTIVE"
		o.Invites = nil
	})
	d, err := snapshot.Diff(before, take(atlas))
	require.NoError(t, err)
	assert.Empty(t, d.Lost)
	gained := xslices.Map(d.Gained, func(g snapshot.Grant) string { return g.Name + " " + g.Place() })
	assert.Equal(t, []string{"fay@example.com (organization)", "fay@example.com prod"}, gained)
}
