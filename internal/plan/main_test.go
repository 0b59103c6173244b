package plan_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	ada, ben, dana, eli = "ada@example.com", "ben@example.com", "dana@example.com", "eli@example.com"
	backupManager       = models.Role("GROUP_BACKUP_MANAGER")
)

var prod = atlastest.Prod

// rig is an engine on the demo organization.
type rig struct {
	*atlastest.Atlas
	t       *testing.T
	engine  *plan.Engine
	journal journal.Journal
	inv     *access.Inventory
}

func newRig(t *testing.T, creds api.Credentials, edits ...func(*sandbox.Org)) *rig {
	world := sandbox.Demo(time.Now())
	for _, edit := range edits {
		edit(world.Orgs[0])
	}
	r := &rig{Atlas: atlastest.Start(t, world, sandbox.Options{}), t: t}
	r.engine, r.journal = r.Engine(creds)
	r.inv = atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	return r
}

func (r *rig) ref(k kind.Kind, name string) kind.Ref {
	return atlastest.Named(r.t, r.inv, k, name).Ref
}

func (r *rig) remove(k kind.Kind, name, projectID string) plan.Step {
	return plan.Remove(r.ref(k, name), projectID)
}

func (r *rig) prepare(steps ...plan.Step) *plan.Plan {
	r.t.Helper()
	p, err := r.engine.Prepare(r.t.Context(), access.New(atlastest.Northwind), plan.Request{Title: "Test", Steps: steps})
	require.NoError(r.t, err)
	return p
}

func (r *rig) apply(p *plan.Plan) *plan.Run {
	r.t.Helper()
	run, err := atlastest.Apply(r.t.Context(), p, plan.Consent{Unasked: true})
	require.NoError(r.t, err)
	return run
}

func (r *rig) do(steps ...plan.Step) *plan.Run { return r.apply(r.prepare(steps...)) }

// undo plans from the run as the journal has it.
func (r *rig) undo(run *plan.Run) *plan.Plan {
	r.t.Helper()
	stored, err := r.journal.Run(run.ID)
	require.NoError(r.t, err)
	p, err := r.engine.Undo(r.t.Context(), atlastest.Northwind, nil, stored)
	require.NoError(r.t, err)
	return p
}

func outcomes(run *plan.Run) []string {
	return xslices.Map(run.Results, func(r plan.Result) string { return string(r.Outcome) })
}

func texts(left []plan.Leftover) []string {
	return xslices.Map(left, func(l plan.Leftover) string { return l.Text })
}
