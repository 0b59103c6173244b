package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestATokenThatAtlasRefusesIsNotReportedAsRevoked(t *testing.T) {
	r := newRig(t, atlastest.Key)
	reports := api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret}
	run := r.do(plan.RevokeToken("made-up-mistyped", true, reports), r.remove(kind.User, ben, prod))
	assert.Equal(t, "1 already gone, 1 not revoked", run.Summary())
	assert.Contains(t, run.Results[0].Verdict(), "nothing was revoked")
	assert.NotContains(t, run.Results[0].Verdict(), "Already gone")
	assert.Regexp(t, `^#[0-9a-f]{8}$`, run.Results[0].Target.Name)
	assert.Equal(t, "1 failed", r.do(plan.RevokeToken("made-up-cut", false, reports)).Summary())
}
