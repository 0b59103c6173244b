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
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func takeWithSettings(t *testing.T, atlas *atlastest.Atlas) *snapshot.Snapshot {
	reader := &access.Reader{Client: atlas.Client(atlastest.Key)}
	inv := reader.Read(t.Context(), access.New(atlastest.Northwind), snapshot.Parts("", false), nil)
	return snapshot.Take(inv, "", "sandbox", false, time.Time{})
}

func withSignOn(t *testing.T) *atlastest.Atlas {
	atlas := atlastest.Demo(t)
	atlas.EditOrg(func(o *sandbox.Org) {
		o.Settings = sandbox.Settings{SecondFactorRequired: true, MaxSecretHours: 2160, SecurityContact: "security@example.com"}
		o.Provider = "0123456789abcdef0123"
		o.DefaultRoles = []string{"ORG_MEMBER"}
		o.Mappings = map[string]sandbox.Roles{"ops": {sandbox.InOrg: {"ORG_MEMBER"}}}
	})
	return atlas
}

func compared(t *testing.T, before, after *snapshot.Snapshot) *snapshot.Difference {
	d, err := snapshot.Diff(before, after)
	require.NoError(t, err)
	return d
}

func worded(grants []snapshot.Grant) []string {
	return xslices.Map(grants, func(g snapshot.Grant) string { return g.Name + ": " + string(g.Role.Role) })
}

func TestEachChangeOfSignOnAndSettingsIsSeenBothWays(t *testing.T) {
	for _, c := range []struct {
		edit         func(*sandbox.Org)
		lost, gained []string
	}{
		{edit: func(*sandbox.Org) {}},
		{edit: func(o *sandbox.Org) { o.Mappings = nil }, lost: []string{"group ops: ORG_MEMBER"}},
		{
			edit:   func(o *sandbox.Org) { o.Mappings["ops"][atlastest.Prod] = []string{"GROUP_OWNER"} },
			gained: []string{"group ops: GROUP_OWNER"},
		},
		{edit: func(o *sandbox.Org) { o.DefaultRoles = nil }, lost: []string{"anyone with no mapped role: ORG_MEMBER"}},
		{
			edit: func(o *sandbox.Org) { o.Provider = "" },
			lost: []string{
				"identity provider: connected", "identity provider's ID: 0123456789abcdef0123", "anyone with no mapped role: ORG_MEMBER",
			},
			gained: []string{"identity provider: not connected", "identity provider's ID: not set"},
		},
		{
			edit:   func(o *sandbox.Org) { o.Provider = "fedcba9876543210fedc" },
			lost:   []string{"identity provider's ID: 0123456789abcdef0123"},
			gained: []string{"identity provider's ID: fedcba9876543210fedc"},
		},
		{
			edit: func(o *sandbox.Org) { o.Settings.EmployeeAccessRestricted = true },
			lost: []string{"MongoDB employees' access: not restricted"}, gained: []string{"MongoDB employees' access: restricted"},
		},
		{
			edit: func(o *sandbox.Org) { o.Settings.SecondFactorRequired = false },
			lost: []string{"second factor: required"}, gained: []string{"second factor: optional"},
		},
		{
			edit: func(o *sandbox.Org) { o.Settings.AccessListRequired = true },
			lost: []string{"API access lists: optional"}, gained: []string{"API access lists: required"},
		},
		{
			edit: func(o *sandbox.Org) { o.Settings.MaxSecretHours = 0 },
			lost: []string{"longest life of a secret: 2160 hours"}, gained: []string{"longest life of a secret: not set"},
		},
		{
			edit: func(o *sandbox.Org) { o.Settings.SecurityContact = "mallory@example.com" },
			lost: []string{"security contact: security@example.com"}, gained: []string{"security contact: mallory@example.com"},
		},
	} {
		atlas := withSignOn(t)
		atlas.EditOrg(func(o *sandbox.Org) {
			o.Key(sandbox.DemoPublicKey).AccessList = []sandbox.AccessEntry{{CIDR: "127.0.0.0/8", Created: time.Now()}}
		})
		before := takeWithSettings(t, atlas)
		atlas.EditOrg(c.edit)
		after := takeWithSettings(t, atlas)
		d, back := compared(t, before, after), compared(t, after, before)
		assert.ElementsMatch(t, c.lost, worded(d.Lost))
		assert.ElementsMatch(t, c.gained, worded(d.Gained))
		assert.ElementsMatch(t, c.lost, worded(back.Gained))
		assert.Empty(t, d.NotRecorded)
	}
}

func TestAMappingIsItsGroup(t *testing.T) {
	atlas := withSignOn(t)
	before, after := takeWithSettings(t, atlas), takeWithSettings(t, atlas)
	i := slices.IndexFunc(after.Grants, func(g snapshot.Grant) bool { return g.Kind == kind.SignOnRule && g.Name == "group ops" })
	after.Grants[i].Name = "group contractors"
	d := compared(t, before, after)
	assert.Equal(t, []string{"group contractors: ORG_MEMBER"}, worded(d.Gained))
	assert.Equal(t, []string{"group ops: ORG_MEMBER"}, worded(d.Lost))

	after.Grants[i].Name, after.Grants[i].ID = "group ops", sandbox.ID("made again")
	assert.Empty(t, compared(t, before, after).Gained)
}

func TestUnreadSettingsAreNotCompared(t *testing.T) {
	for path, want := range map[string]string{
		"/settings":            "second factor: required",
		"/federationSettings":  "identity provider: connected",
		"/connectedOrgConfigs": "group ops: ORG_MEMBER",
	} {
		atlas := withSignOn(t)
		whole := takeWithSettings(t, atlas)
		atlas.Fail(http.MethodGet, path, sandbox.Fault{Status: http.StatusForbidden})
		partial := takeWithSettings(t, atlas)
		for _, d := range []*snapshot.Difference{compared(t, whole, partial), compared(t, partial, whole)} {
			assert.Empty(t, slices.Concat(d.Gained, d.Lost), path)
			assert.Contains(t, worded(d.NotCompared), want)
			assert.NotContains(t, worded(d.NotCompared), "identity provider: not connected")
			assert.NotEmpty(t, d.Gaps, path)
		}
	}
}

func TestSettingsThatOneSideLacksAreNotRecorded(t *testing.T) {
	atlas := withSignOn(t)
	whole, old, oneLess := takeWithSettings(t, atlas), takeWithSettings(t, atlas), takeWithSettings(t, atlas)
	old.Version, old.Settings = 2, nil
	delete(oneLess.Settings, "multiFactorAuthRequired")
	atlas.Fail(http.MethodGet, "/settings", sandbox.Fault{Status: http.StatusForbidden})
	unread := takeWithSettings(t, atlas)
	for _, sides := range [][2]*snapshot.Snapshot{{old, whole}, {whole, old}, {whole, oneLess}, {oneLess, whole}, {old, unread}} {
		d := compared(t, sides[0], sides[1])
		assert.Empty(t, slices.Concat(d.Gained, d.Lost, d.NotCompared))
		assert.Empty(t, d.Gaps)
		assert.Len(t, d.NotRecorded, 1)
	}
}
