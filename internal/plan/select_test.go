package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func TestCloseRouteTakesOneGrantAndNoMoreThanAtlasRequires(t *testing.T) {
	r := newRig(t, atlastest.Key)
	store := sandbox.ID("web-store")
	for _, c := range []struct {
		kind      kind.Kind
		name      string
		projectID string
		steps     []string
	}{
		{kind.DatabaseUser, "support", prod, []string{"Delete database user support"}},
		{kind.User, "gus@example.com", store, []string{"Unassign team On-call from project"}},
		{kind.User, "gus@example.com", prod, []string{"Remove gus@example.com from team"}},
		{kind.User, ben, prod, []string{"Remove Organization Owner"}},
		{kind.User, ada, "", []string{"Give Organization Member", "Remove Organization Owner"}},
		{kind.User, eli, "", []string{"Remove Organization Member"}},
		{kind.User, dana, prod, []string{"Remove " + dana + " from project"}},
		{kind.User, eli, prod, []string{"Remove Project Read Only from"}},
	} {
		principal := atlastest.Named(t, r.inv, c.kind, c.name)
		steps := plan.CloseRoute(r.inv, principal, r.inv.GrantsIn(principal, c.projectID)[0])
		assertSentences(t, xslices.Map(steps, plan.Step.Sentence), c.steps...)
	}
}

func TestWhatExistsOnlyInAProjectIsDeletedThereWhicheverScopeIsNamed(t *testing.T) {
	user := kind.Ref{Kind: kind.DatabaseUser, ID: "admin/support", Name: "support", Parent: prod}
	assert.Equal(t, plan.Remove(user, ""), plan.Remove(user, prod))
}

func TestWellKnownRolesAreThoseOfTheScope(t *testing.T) {
	assert.Contains(t, plan.WellKnownRoles(""), models.OrgOwner)
	assert.NotContains(t, plan.WellKnownRoles(prod), models.OrgOwner)
}
