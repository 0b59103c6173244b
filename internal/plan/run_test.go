package plan_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestARunOutdatesTheListingsThatItMayHaveChanged(t *testing.T) {
	r := newRig(t, atlastest.Key)
	inProject := r.do(r.remove(kind.User, eli, prod)).Outdates()
	inOrg := r.do(keyList.removal(r, "203.0.113.66/32")).Outdates()
	other := sandbox.ID("analytics")
	for _, c := range []struct {
		part             access.Part
		inProject, inOrg bool
	}{
		{access.Part{Topic: access.Projects}, false, false},
		{access.Part{Kind: kind.User}, true, true},
		{access.Part{Kind: kind.DatabaseRole, Scope: prod}, true, false},
		{access.Part{Kind: kind.Team, Scope: other}, false, true},
		{access.Part{Kind: kind.KeyIPEntry, Scope: sandbox.ID("grafanak")}, false, true},
		{access.Part{Kind: kind.KeyIPEntry, Scope: sandbox.ID("tfdeploy")}, false, false},
		{access.Part{Kind: kind.ServiceAccount, Topic: access.OwnProjects, Scope: autoscalerID}, true, true},
	} {
		assert.Equal(t, c.inProject, inProject(c.part), "%+v", c.part)
		assert.Equal(t, c.inOrg, inOrg(c.part), "%+v", c.part)
	}
}

func TestARunIsNotCompleteUnlessItIsOnRecord(t *testing.T) {
	assert.False(t, (&plan.Run{JournalErr: io.ErrShortWrite}).Complete())
}
