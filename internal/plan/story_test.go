package plan_test

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

// Targets in the demo organization, and what it takes to tell a story about them in one row of a table.

const clusterManagerRole = models.Role("GROUP_CLUSTER_MANAGER")

var (
	stagingProject   = sandbox.ID("payments-staging")
	analyticsProject = sandbox.ID("analytics")

	userAda         = demoRef(kind.User, ada)
	userDana        = demoRef(kind.User, dana)
	userEli         = demoRef(kind.User, eli)
	userFay         = demoRef(kind.User, "fay@example.com")
	keyGrafana      = demoRef(kind.APIKey, "grafanak")
	keyLoadtest     = demoRef(kind.APIKey, "loadtest")
	keyOldAdmin     = demoRef(kind.APIKey, "oldadmin")
	keyTerraform    = demoRef(kind.APIKey, "tfdeploy")
	teamData        = demoRef(kind.Team, "Data")
	teamPlatform    = demoRef(kind.Team, "Platform")
	accountScaler   = kind.Ref{Kind: kind.ServiceAccount, ID: "mdb_sa_id_" + sandbox.ID("autoscaler"), Name: "autoscaler"}
	dbUserReporting = kind.Ref{Kind: kind.DatabaseUser, ID: "admin/reporting", Name: "reporting", Parent: prod}
	dbUserX509      = kind.Ref{Kind: kind.DatabaseUser, ID: "$external/reporting", Name: "reporting", Parent: prod}
	roleMigration   = kind.Ref{Kind: kind.DatabaseRole, ID: "migration2023", Name: "migration2023", Parent: prod}
	inviteDana      = kind.Ref{Kind: kind.Invitation, ID: sandbox.ID("invite dana"), Name: dana, Parent: analyticsProject}

	reply429     = sandbox.Fault{Status: http.StatusTooManyRequests, Code: "RATE_LIMITED", RetryAfter: 1}
	reply500     = sandbox.Fault{Status: http.StatusInternalServerError}
	reply400     = sandbox.Fault{Status: http.StatusBadRequest, Code: "INVALID_ATTRIBUTE"}
	reply403     = sandbox.Fault{Status: http.StatusForbidden, Code: "USER_UNAUTHORIZED"}
	replyAsUsual = sandbox.Fault{}

	orgUsersPath = atlastest.Northwind.ID + "/users"
)

func demoRef(k kind.Kind, name string) kind.Ref {
	return kind.Ref{Kind: k, ID: sandbox.ID(name), Name: name}
}

func keyEntryRef(key kind.Ref, block string) kind.Ref {
	return kind.Ref{Kind: kind.KeyIPEntry, ID: block, Name: block, Parent: key.ID}
}

func deleting(targets ...kind.Ref) []plan.Step {
	var steps []plan.Step
	for _, target := range targets {
		steps = append(steps, plan.Remove(target, ""))
	}
	return steps
}

func unassigning(target kind.Ref) []plan.Step { return []plan.Step{plan.Remove(target, prod)} }

// replacingElisRole gives Eli Cluster Manager in place of Backup Manager.
func replacingElisRole() []plan.Step {
	return plan.RemoveRoles(userEli, prod, []models.Role{backupManager}, clusterManagerRole)
}

func elisRolesBecome(roles ...string) func(*sandbox.Org) {
	return func(o *sandbox.Org) { o.User(eli).Roles[prod] = roles }
}

func eliGetsNewID(o *sandbox.Org) { o.User(eli).ID = sandbox.ID("another eli") }

func eliJoinsData(o *sandbox.Org) { o.User(eli).Teams = []string{teamData.ID} }

func eliLeaves(o *sandbox.Org) {
	o.Users = slices.DeleteFunc(o.Users, func(u *sandbox.User) bool { return u.Email == eli })
}

func loadtestGainsOwner(o *sandbox.Org) { o.Key("loadtest").Roles[prod] = []string{"GROUP_OWNER"} }

func loadtestIsDeleted(o *sandbox.Org) {
	o.Keys = slices.DeleteFunc(o.Keys, func(k *sandbox.Key) bool { return k.Public == "loadtest" })
}

func reportingIsDeleted(o *sandbox.Org) {
	project := o.Project(prod)
	project.DBUsers = slices.DeleteFunc(project.DBUsers, func(u *sandbox.DBUser) bool { return u.Name == "reporting" })
}

func scalerGainsSecret(o *sandbox.Org) {
	account := o.Account("autoscaler")
	secret := account.Secrets[0]
	secret.ID = sandbox.ID("another secret")
	secret.Value = "mdb_sa_sk_made-up-another-0001"
	account.Secrets = append(account.Secrets, secret)
}

// newSerialRig is a rig that has read nothing, and whose runs take one step at a time. An edit may be nil.
func newSerialRig(t *testing.T, edits ...func(*sandbox.Org)) *rig {
	world := sandbox.Demo(time.Now())
	for _, edit := range edits {
		if edit != nil {
			edit(world.Orgs[0])
		}
	}
	r := &rig{Atlas: atlastest.Start(t, world, sandbox.Options{}), t: t}
	r.engine, r.journal = r.Engine(atlastest.Key)
	r.engine.InFlight = 1
	return r
}

func (r *rig) tryPrepare(request plan.Request) (*plan.Plan, error) {
	return r.engine.Prepare(r.t.Context(), access.New(atlastest.Northwind), request)
}

func (r *rig) mustPrepare(request plan.Request) *plan.Plan {
	r.t.Helper()
	p, err := r.tryPrepare(request)
	require.NoError(r.t, err)
	return p
}

// applyAsked applies a plan over which a person has paused.
func (r *rig) applyAsked(p *plan.Plan) *plan.Run {
	r.t.Helper()
	run, err := atlastest.Apply(r.t.Context(), p, plan.Consent{})
	require.NoError(r.t, err)
	return run
}

// assertOutdated checks that a plan is refused as a whole, in the way that makes the console plan again.
func (r *rig) assertOutdated(p *plan.Plan, consent plan.Consent, reason string) {
	r.t.Helper()
	writes := len(r.Writes())
	_, err := atlastest.Apply(r.t.Context(), p, consent)
	assert.ErrorAs(r.t, err, new(plan.ChangedError))
	assert.ErrorAs(r.t, err, new(*plan.RefusedError))
	assert.ErrorContains(r.t, err, reason)
	assert.Len(r.t, r.Writes(), writes)
}

// fileOf saves a plan and loads it again.
func (r *rig) fileOf(p *plan.Plan) *plan.File {
	r.t.Helper()
	path := filepath.Join(r.t.TempDir(), "plan.json")
	require.NoError(r.t, r.engine.Save(path, p))
	file, err := plan.Load(path)
	require.NoError(r.t, err)
	return file
}

// loadEdited writes a file as someone has edited it, and loads it.
func loadEdited(t *testing.T, file *plan.File) (*plan.File, error) {
	text, err := json.Marshal(file)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "plan.json")
	require.NoError(t, os.WriteFile(path, text, 0o600))
	return plan.Load(path)
}

// checkFile makes the plan of a file, which may have been edited.
func (r *rig) checkFile(file *plan.File) *plan.Plan {
	r.t.Helper()
	file, err := loadEdited(r.t, file)
	require.NoError(r.t, err)
	p, err := r.engine.Check(r.t.Context(), atlastest.Northwind, file)
	require.NoError(r.t, err)
	return p
}

// mishap is what goes wrong during a run.
type mishap struct {
	// writes are the replies to the first writes. The other fields take effect after the last of these writes.
	writes []sandbox.Fault
	// change is made by another admin.
	change func(*sandbox.Org)
	// reads is the reply to each read that has readsOf in its path.
	reads   sandbox.Fault
	readsOf string
}

func replies(faults ...sandbox.Fault) []sandbox.Fault { return faults }

// duringAWait is a change that is made while the first write waits out a rate limit.
func duringAWait(change func(*sandbox.Org)) mishap {
	return mishap{writes: replies(reply429), change: change}
}

func (r *rig) suffer(m mishap) {
	var mu sync.Mutex
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		mu.Lock()
		defer mu.Unlock()
		if len(m.writes) > 0 {
			if !req.Write() {
				return replyAsUsual
			}
			fault := m.writes[0]
			m.writes = m.writes[1:]
			return fault
		}

		if m.change != nil {
			r.EditOrg(m.change)
			m.change = nil
		}
		if !req.Write() && strings.Contains(req.Path, m.readsOf) {
			return m.reads
		}
		return replyAsUsual
	})
}

// runStory is a confirmed plan, what goes wrong while it runs, and what must come of it.
type runStory struct {
	setup   func(*sandbox.Org)
	purpose plan.Purpose
	steps   []plan.Step
	mishap  mishap

	// outcomes are comma-separated. detail is part of the detail of one result.
	outcomes string
	detail   string
	writes   int
	// changes are all changes in the sandbox, including those of the other admin. They are checked unless nil.
	changes []string
}

func (s runStory) play(t *testing.T) {
	r := newSerialRig(t, s.setup)
	p := r.mustPrepare(plan.Request{Purpose: s.purpose, Steps: s.steps})
	r.suffer(s.mishap)
	run := r.apply(p)

	var details string
	for _, result := range run.Results {
		details += result.Detail + "\n"
	}
	assert.Equal(t, s.outcomes, strings.Join(outcomes(run), ", "), details)
	assert.Contains(t, details, s.detail)
	assert.Len(t, r.Writes(), s.writes)
	if s.changes != nil {
		assert.ElementsMatch(t, s.changes, r.Changes())
	}
}

func playAll(t *testing.T, stories map[string]runStory) {
	for name, story := range stories {
		t.Run(name, story.play)
	}
}

// countRequests counts the requests so far that have a text in their path.
func (r *rig) countRequests(inPath string) int {
	count := 0
	for _, req := range r.Requests() {
		if strings.Contains(req.Path, inPath) {
			count++
		}
	}
	return count
}
