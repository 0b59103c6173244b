package access_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func TestProjectsAreReachedByEveryRoute(t *testing.T) {
	inv := readAll(atlastest.Demo(t))
	for email, projects := range map[string][]string{
		"eli@example.com":          {"payments-prod"},
		"gus@example.com":          {"payments-prod", "payments-staging", "web-store"},
		"ivan@partner.example.com": {"analytics", "payments-prod", "payments-staging", "web-store"},
	} {
		reached := inv.Reached(atlastest.Named(t, inv, kind.User, email))
		assert.Equal(t, projects, xslices.Map(reached, inv.ProjectName), email)
	}
}

func TestRemovingAnIndirectRouteFromAProjectIsAnError(t *testing.T) {
	inv := readAll(atlastest.Demo(t))
	check := func(name, project string, role models.Role) error {
		user := atlastest.Named(t, inv, kind.User, name+"@example.com")
		return inv.OnlyIndirectly(user, sandbox.ID(project), role)
	}

	assert.ErrorContains(t, check("gus", "payments-prod", ""), "Platform")
	assert.ErrorContains(t, check("ben", "payments-prod", ""), models.OrgOwner.Label())
	assert.ErrorContains(t, check("ann", "payments-prod", models.ProjectReadOnly), "Data")
	assert.NoError(t, check("dana", "payments-prod", ""), "she has a direct role beside her team's")
	assert.NoError(t, check("eli", "analytics", ""), "he has no route at all")
}

func TestTheNewerListingDecidesARole(t *testing.T) {
	ofOrg := access.Part{Kind: kind.User}
	ofProject := access.Part{Kind: kind.User, Scope: atlastest.Prod}
	for _, order := range []struct{ older, newer access.Part }{{ofOrg, ofProject}, {ofProject, ofOrg}} {
		atlas := atlastest.Demo(t)
		reader := &access.Reader{Client: atlas.Client(atlastest.Key)}
		older := reader.Listing(t.Context(), atlastest.Northwind, order.older)
		atlas.EditOrg(func(o *sandbox.Org) {
			delete(o.User("dana@example.com").Roles, atlastest.Prod)
			o.User("eli@example.com").Roles[atlastest.Prod] = []string{"GROUP_OWNER"}
		})
		newer := reader.Listing(t.Context(), atlastest.Northwind, order.newer)

		inv := access.New(atlastest.Northwind).With(newer, older)
		assert.Empty(t, atlastest.Named(t, inv, kind.User, "dana@example.com").In(atlastest.Prod))
		eli := atlastest.Named(t, inv, kind.User, "eli@example.com")
		assert.Equal(t, []models.Role{models.ProjectOwner}, eli.In(atlastest.Prod))
	}
}
