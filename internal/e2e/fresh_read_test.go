package e2e_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// slowJournal calls a function while it begins a run: after the check of the whole plan, and before the first step.
type slowJournal struct {
	plan.Journal
	meanwhile func()
}

func (j slowJournal) Begin(header *plan.Header, steps []plan.Step) (plan.Recorder, error) {
	j.meanwhile()
	return j.Journal.Begin(header, steps)
}

// This test drives the engine without the binary, whose clock cannot be moved.
func TestAStepReadsAgainAfterTwoSecondsAndAMisfitStopsNoOtherStep(t *testing.T) {
	atlas := atlastest.Demo(t)
	engine, _ := atlas.Engine(atlastest.Key)
	engine.Journal = slowJournal{Journal: engine.Journal, meanwhile: func() {
		atlas.EditOrg(func(o *sandbox.Org) { o.Key("loadtest").Roles[prod] = []string{owner} })
		assert.NoError(t, atlas.Clock.Sleep(t.Context(), 2*time.Second))
	}}

	var request plan.Request
	for _, name := range []string{"loadtest", "oldadmin"} {
		key := kind.Ref{Kind: kind.APIKey, ID: sandbox.ID(name), Name: name}
		request.Steps = append(request.Steps, plan.Remove(key, ""))
	}
	p, err := engine.Prepare(t.Context(), access.New(atlastest.Northwind), request)
	require.NoError(t, err)
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)

	assert.Equal(t, plan.Failed, run.Results[0].Outcome)
	assert.NotNil(t, atlas.Org().Key("loadtest"))
	assert.Nil(t, atlas.Org().Key("oldadmin"))
}

// The team's new role is in another listing than the one that the step changes.
func TestAfterAWaitAStepIsComparedWithAllThatItTakesAway(t *testing.T) {
	s := newShell(t)
	limited := sandbox.Fault{Status: http.StatusTooManyRequests}
	s.onFirstWrite(limited, func(o *sandbox.Org) { o.Team("Platform").Roles[analytics] = []string{owner} })

	s.does(1, "remove member dana@example.com --team Platform --yes")
	assert.Len(t, s.Writes(), 1)
	assert.Contains(t, s.Org().User("dana@example.com").Teams, sandbox.ID("Platform"))
}
