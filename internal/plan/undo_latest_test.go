package plan_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func (r *rig) locate(*plan.Run) (*plan.Engine, models.Org, error) {
	return r.engine, atlastest.Northwind, nil
}

func TestUndoDoesNotPassARunThatIsStillGoingOn(t *testing.T) {
	r := newRig(t, atlastest.Key)
	first := r.do(r.remove(kind.User, eli, prod))
	second := r.do(r.remove(kind.User, dana, prod))
	first.Job, second.Job, second.State = "one", "one", plan.Running
	_, older, err := plan.UndoLatest(t.Context(), plan.History{second, first}, nil, r.locate)
	require.ErrorContains(t, err, "still going on")
	assert.Same(t, first, older)
}

func TestUndoOfARemovalThatFinishedAnOffboardingSaysWhomItLetsBackIn(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodDelete, "/users/", sandbox.Fault{Status: http.StatusForbidden})
	failed := r.do(r.remove(kind.User, dana, ""))
	failed.Purpose = plan.Offboarding
	r.Intercept(nil)
	finished := r.do(r.remove(kind.User, dana, ""))
	p, _, err := plan.UndoLatest(t.Context(), plan.History{finished, failed}, nil, r.locate)
	require.NoError(t, err)
	require.Len(t, p.LetsBackIn, 1)
	assert.Contains(t, p.LetsBackIn[0], dana)
}

func TestABareUndoDoesNotReachBackToAnOffboarding(t *testing.T) {
	r := newRig(t, atlastest.Key)
	offboarding := r.do(r.remove(kind.User, dana, ""))
	offboarding.Purpose = plan.Offboarding
	later := r.do(r.remove(kind.User, eli, prod))
	later.UndoneBy = r.apply(r.undo(later)).ID

	p, older, err := plan.UndoLatest(t.Context(), plan.History{later, offboarding}, nil, r.locate)
	require.NoError(t, err)
	assert.Empty(t, p.Steps)
	assert.Same(t, offboarding, older)
}
