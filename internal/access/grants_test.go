package access_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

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
