package access_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func names(principals []*kind.Principal) []string {
	return xslices.Map(principals, func(p *kind.Principal) string { return p.Name })
}

func TestEveryGrantHasItsRoute(t *testing.T) {
	atlas := atlastest.Demo(t)
	atlas.EditOrg(func(o *sandbox.Org) {
		o.User("dana@example.com").Roles[""] = []string{"ORG_READ_ONLY", "ORG_GROUP_CREATOR"}
	})
	inv := atlastest.Inventory(&access.Reader{Client: atlas.Client(atlastest.Key)}, atlastest.Northwind)
	dana := atlastest.Named(t, inv, kind.User, "Dana@Example.com")
	assert.Equal(t, []string{"Project Owner, direct", "Project Owner, team Platform", "Project Read Only, Organization Read Only"},
		xslices.Map(inv.GrantsIn(dana, atlastest.Prod), func(g kind.Grant) string { return g.Role.Label() + ", " + g.Way() }))
	assert.Equal(t, "Organization Read Only and Organization Project Creator", words.Roles(dana.OrgRoles))
	assert.Len(t, inv.Reached(dana), 4)
	assert.Empty(t, inv.Gaps(access.Everything("")))
}

func TestAProjectThatIsDeletedMeanwhileIsAGap(t *testing.T) {
	atlas := atlastest.Demo(t)
	reader := &access.Reader{Client: atlas.Client(atlastest.Key)}
	inv := reader.Read(t.Context(), access.New(atlastest.Northwind), access.PartsFor(""), nil)
	atlas.EditOrg(func(o *sandbox.Org) { o.Projects = o.Projects[1:] })
	parts := access.PartsFor("", kind.DatabaseUser)
	inv = reader.Read(t.Context(), inv, parts, nil)
	assert.Len(t, inv.Of(kind.DatabaseUser), 7)
	require.Len(t, inv.Gaps(parts), 1)
	assert.Regexp(t, "database users of payments-prod: .*GROUP_NOT_FOUND.*may have been deleted", access.DescribeGaps(inv.Gaps(parts))[0])
}

func TestWhatTheOrganizationWillNotListIsReadByProject(t *testing.T) {
	atlas := atlastest.Demo(t)
	atlas.Fail(http.MethodGet, "/orgs/", sandbox.Fault{Status: http.StatusUnauthorized, Code: "USER_CANNOT_ACCESS_ORG"})
	inv := atlastest.Inventory(&access.Reader{Client: atlas.Client(atlastest.ProjectKey)}, atlastest.Northwind)
	assert.Equal(t, []string{"ada@example.com", "joann@example.com"}, names(inv.Of(kind.User)))
	assert.NotEmpty(t, inv.Gaps(access.Everything("")))
}

func TestOneAtATimeReadsComeInTheOrderAskedFor(t *testing.T) {
	parts := append(access.PartsFor(atlastest.Prod, kind.DatabaseUser), access.Everything("")...)
	var order []access.Part
	reader := &access.Reader{Client: atlastest.Demo(t).Client(atlastest.Key), Concurrency: 1}
	note := func(p access.Progress) { order = append(order, p.Listing.Part) }
	inv := reader.Read(t.Context(), access.New(atlastest.Northwind), parts, note)
	assert.Equal(t, inv.Expand(parts), order)
}

func TestTheLargeOrganizationCostsOneRequestAPage(t *testing.T) {
	if testing.Short() {
		t.Skip("checking 25,000 database users against the API description takes a while")
	}
	atlas := atlastest.Start(t, sandbox.Large(time.Now(), 1), sandbox.Options{})
	inv := atlastest.Inventory(&access.Reader{Client: atlas.Client(atlastest.Key)}, models.Org{ID: sandbox.ID(sandbox.LargeOrg)})
	counts := map[kind.Kind]int{
		kind.User:           500,
		kind.APIKey:         500,
		kind.ServiceAccount: 200,
		kind.Team:           250,
		kind.DatabaseUser:   25_000,
	}
	for k, n := range counts {
		assert.Len(t, inv.Of(k), n)
	}
	requests := atlas.Requests()
	// One challenge, ten listings of the organization, a look past each of two full pages, and six listings a project.
	assert.Len(t, requests, 1+10+2+6*250)
	assert.Len(t, slices.DeleteFunc(requests, func(r sandbox.Request) bool { return r.Status == http.StatusOK }), 1)
}

func TestANameNeverMatchesInPart(t *testing.T) {
	inv := atlastest.Inventory(&access.Reader{Client: atlastest.Demo(t).Client(atlastest.Key)}, atlastest.Northwind)
	for _, name := range []string{"ann", "nn@example.com", "ann@example.co", "*", ""} {
		assert.Empty(t, access.Matches(inv.Of(kind.User), name), name)
	}
	assert.Empty(t, access.Matches(inv.Of(kind.DatabaseUser), "SUPPORT"), "database users differ by case")
	assert.Equal(t, []string{"tfdeploy"}, names(access.Matches(inv.Of(kind.APIKey), "Terraform")))
	_, err := inv.Resolve(inv.Of(kind.DatabaseUser), "database user", "payments-api")
	assert.Equal(t, 2, strings.Count(err.Error(), " in payments-"))
}
