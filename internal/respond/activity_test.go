package respond_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/respond"
)

func TestRecentActivityIsNewestFirstAndNamesItsGaps(t *testing.T) {
	r := newRig(t)
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	key := r.makesKey(ada)
	r.Fail(http.MethodGet, inProd+"/events", forbidden)

	recent := respond.Recent(t.Context(), r.engine.Reader, inv, atlastest.Prod, r.Clock.Now())
	assert.Len(t, recent.Gaps, 1)
	newest := recent.Actions[0]
	assert.Contains(t, newest.Story(), key)
	assert.True(t, newest.Concerns(atlastest.Named(t, inv, kind.User, ada)))
	assert.False(t, newest.Concerns(atlastest.Named(t, inv, kind.DatabaseUser, "support")))
}
