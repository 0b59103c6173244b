package respond_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestARosterWithoutDanaFindsHerWorkAndHerOtherAddress(t *testing.T) {
	r := newRig(t)
	file := leavers.File{Name: "staff.txt", Raw: []byte("ada@example.com\ndana.example@example.com\n")}
	roster, err := leavers.ReadRoster(file, leavers.Options{})
	require.NoError(t, err)
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	r.Fail(http.MethodGet, sandbox.ID("web-store")+"/events", forbidden)

	staff, gaps := respond.HoldAgainst(t.Context(), r.engine, report.View{Inventory: inv}, roster, nil)
	strong := xslices.Filter(staff.Made, func(link audit.Link) bool { return link.Strong })
	names := xslices.Map(strong, func(link audit.Link) string { return inv.Find(link.Target).Name })
	assert.ElementsMatch(t, []string{"loadtest", "nightly-etl"}, names)
	assert.NotEmpty(t, staff.Named)
	assert.Contains(t, staff.Near["dana@example.com"], "dana.example@example.com")
	assert.Len(t, gaps, 1)

	_, gaps = respond.HoldAgainst(t.Context(), r.engine, report.View{Inventory: inv, ProjectID: atlastest.Prod}, roster, nil)
	assert.Empty(t, gaps, "the gap is in another project")
}
