package access_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func readAll(atlas *atlastest.Atlas) *access.Inventory {
	return atlastest.Inventory(&access.Reader{Client: atlas.Client(atlastest.Key)}, atlastest.Northwind)
}

func TestWhichRefusalsAreGaps(t *testing.T) {
	cases := []struct {
		kind   kind.Kind
		path   string
		status int
		// gap means that the refusal is reported, and read that the listing counts as read and empty.
		gap, read bool
	}{
		{kind: kind.Invitation, path: "/invites", status: http.StatusGone, read: true},
		{kind: kind.Invitation, path: "/invites", status: http.StatusNotFound, gap: true},
		{kind: kind.AIKey, path: "/aiModelApiKeys", status: http.StatusNotFound},
		{kind: kind.AIKey, path: "/aiModelApiKeys", status: http.StatusForbidden, gap: true},
		{kind: kind.MCPConfig, path: "/mcpConfigs", status: http.StatusNotFound},
		{kind: kind.MCPConfig, path: "/mcpConfigs", status: http.StatusForbidden, gap: true},
		{kind: kind.Team, path: "/teams", status: http.StatusGone, gap: true},
		{kind: kind.Team, path: "/teams", status: http.StatusNotFound, gap: true},
	}
	for _, c := range cases {
		t.Run(string(c.kind)+" "+http.StatusText(c.status), func(t *testing.T) {
			atlas := atlastest.Demo(t)
			atlas.Fail(http.MethodGet, c.path, sandbox.Fault{Status: c.status})
			inv := readAll(atlas)
			assert.Equal(t, c.gap, len(inv.Gaps(access.Everything(""))) > 0)
			assert.Equal(t, c.gap, len(inv.AllGaps()) > 0)
			assert.Equal(t, c.read, inv.HasAll(c.kind))
		})
	}
}

func TestOnlyAListingForOwnersIsMarkedAsSuch(t *testing.T) {
	atlas := atlastest.Demo(t)
	atlas.Fail(http.MethodGet, "/orgs/", sandbox.Fault{Status: http.StatusUnauthorized, Code: "USER_UNAUTHORIZED"})
	inv := readAll(atlas)
	for k, ownersOnly := range map[kind.Kind]bool{kind.Invitation: true, kind.SignOnRule: true, kind.Team: false} {
		err := inv.Listing(access.Part{Kind: k}).Err
		assert.True(t, access.MissingRole(err), k)
		assert.Equal(t, ownersOnly, kind.IsOwnersOnly(err), k)
	}
}

func TestTheCallersOwnProjectsDoNotCloseTheGapInTheOrganizations(t *testing.T) {
	atlas := atlastest.Demo(t)
	atlas.Fail(http.MethodGet, atlastest.Northwind.ID+"/groups", sandbox.Fault{Status: http.StatusForbidden})
	inv := readAll(atlas)
	assert.Len(t, inv.Projects(), 4)

	gaps := inv.Gaps(access.Everything(""))
	require.Len(t, gaps, 1)
	assert.Equal(t, access.Part{Topic: access.Projects}, gaps[0].Part())
}

func countRequests(atlas *atlastest.Atlas, inPath, suffix string) int {
	count := 0
	for _, request := range atlas.Requests() {
		if strings.Contains(request.Path, inPath) && strings.HasSuffix(request.Path, suffix) {
			count++
		}
	}
	return count
}

func TestOnlyProjectsWithAManagedAccountAreAskedForMCPConfigurations(t *testing.T) {
	atlas := atlastest.Demo(t)
	assert.Len(t, readAll(atlas).Of(kind.MCPConfig), 2)
	assert.Equal(t, 2, countRequests(atlas, "/groups/", "/mcpConfigs"))

	// Without the accounts of a project, nothing shows that it has no configuration.
	for _, path := range []string{"/serviceAccounts", sandbox.ID("web-store") + "/serviceAccounts"} {
		atlas = atlastest.Demo(t)
		atlas.Fail(http.MethodGet, path, sandbox.Fault{Status: http.StatusForbidden})
		assert.Len(t, readAll(atlas).Of(kind.MCPConfig), 2, path)
	}
}

func TestAFewAccountsAreAskedForTheirProjects(t *testing.T) {
	world := sandbox.Demo(time.Now())
	org := world.Orgs[0]
	org.Accounts = org.Accounts[:2]
	org.MCPConfigs = nil

	atlas := atlastest.Start(t, world.Clone(), sandbox.Options{})
	inv := readAll(atlas)
	assert.Len(t, atlastest.Named(t, inv, kind.ServiceAccount, "reports").ProjectRoles, 2)
	assert.Zero(t, countRequests(atlas, "/groups/", "/serviceAccounts"))

	// If an account cannot be asked, the projects are, and there is no gap.
	atlas = atlastest.Start(t, world, sandbox.Options{})
	atlas.Fail(http.MethodGet, sandbox.LeakedClientID, sandbox.Fault{Status: http.StatusForbidden})
	inv = readAll(atlas)
	require.Len(t, atlastest.Named(t, inv, kind.ServiceAccount, "reports").ProjectRoles, 2)
	assert.Empty(t, inv.Gaps(access.Everything("")))
	assert.Empty(t, inv.AllGaps())
}
