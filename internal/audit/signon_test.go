package audit_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestDefaultRolesAreForThoseWithoutAMappedRole(t *testing.T) {
	const silencedAs = "sso-owner:everyone who signs in"
	atlas := atlastest.Demo(t)
	atlas.EditOrg(func(o *sandbox.Org) { o.Provider, o.DefaultRoles = sandbox.ID("provider")[:20], []string{"ORG_OWNER"} })
	assert.Contains(t, evidenceOf(t, atlas, audit.Options{}, silencedAs), "gets no role from a mapping")
}
