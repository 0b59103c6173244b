package models_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/models"
)

func TestRoleNames(t *testing.T) {
	for _, c := range []struct {
		role         models.Role
		label, short string
	}{
		{models.OrgOwner, "Organization Owner", "Owner"},
		{"GROUP_DATA_ACCESS_READ_ONLY", "Project Data Access Read Only", "Data Access Read Only"},
		{"ORG_GROUP_CREATOR", "Organization Project Creator", "Project Creator"},
		{"GROUP_NEW_IN_ATLAS", "Project New In Atlas", "New In Atlas"},
		{"readWrite", "readWrite", "readWrite"},
		{"", "", ""},
	} {
		assert.Equal(t, c.label, c.role.Label())
		assert.Equal(t, c.short, c.role.Short())
	}
}

func TestOnlyThreeOrganizationRolesReachEveryProject(t *testing.T) {
	implied := map[models.Role]models.Role{}
	for _, role := range slices.Concat(models.OrgRoles(), models.ProjectRoles()) {
		if projectRole, ok := role.Implies(); ok {
			implied[role] = projectRole
		}
	}
	assert.Equal(t, map[models.Role]models.Role{
		"ORG_OWNER":                   "GROUP_OWNER",
		"ORG_READ_ONLY":               "GROUP_READ_ONLY",
		"ORG_STREAM_PROCESSING_ADMIN": "GROUP_STREAM_PROCESSING_OWNER",
	}, implied)
}

func TestKnownRolesGoFromWeakestToOwner(t *testing.T) {
	for _, c := range []struct {
		prefix             string
		roles              []models.Role
		weakest, strongest models.Role
	}{
		{"ORG_", models.OrgRoles(), models.OrgMember, models.OrgOwner},
		{"GROUP_", models.ProjectRoles(), models.ProjectReadOnly, models.ProjectOwner},
	} {
		assert.Equal(t, c.weakest, c.roles[0])
		assert.Equal(t, c.strongest, c.roles[len(c.roles)-1])
		for i, role := range c.roles {
			assert.True(t, role.Known(), role)
			assert.True(t, strings.HasPrefix(string(role), c.prefix), role)
			assert.NotContains(t, c.roles[:i], role)
		}
	}
	assert.False(t, models.Role("ORG_NEW_IN_ATLAS").Known())
}

func TestAccessKeepsItsScopesApart(t *testing.T) {
	access := models.Access{
		OrgRoles:     []models.Role{models.OrgOwner},
		ProjectRoles: map[string][]models.Role{"one": {models.ProjectReadOnly}},
	}
	assert.Equal(t, []models.Role{models.OrgOwner}, access.In(""))
	assert.Equal(t, []models.Role{models.ProjectReadOnly}, access.In("one"))
	assert.Empty(t, access.In("another"), "an implied role is not a direct role")
	assert.Empty(t, models.Access{}.In("one"))
}
