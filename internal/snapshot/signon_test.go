package snapshot_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/snapshot"
)

func TestDefaultRolesAreTheSameUnderTheirFormerName(t *testing.T) {
	atlas := withSignOn(t)
	before, after := takeWithSettings(t, atlas), takeWithSettings(t, atlas)
	i := slices.IndexFunc(before.Grants, func(g snapshot.Grant) bool { return g.ID == kind.DefaultRoles })
	before.Grants[i].Name = "everyone who signs in"
	d := compared(t, before, after)
	assert.Empty(t, d.Gained)
	assert.Empty(t, d.Lost)
}
