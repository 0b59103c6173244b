package respond_test

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig is the demo's sandbox, with an engine that signs in as its owner.
type rig struct {
	*atlastest.Atlas
	t      *testing.T
	engine *plan.Engine
	// allOrgs adds Woodgrove Bank to Northwind.
	allOrgs bool
}

func newRig(t *testing.T) *rig {
	return newRigWith(t, sandbox.Options{})
}

func newRigWith(t *testing.T, options sandbox.Options) *rig {
	t.Setenv(respond.SecretVariable, "")
	r := &rig{Atlas: atlastest.Start(t, sandbox.Demo(time.Now()), options), t: t}
	r.engine, _ = r.Engine(atlastest.Key)
	return r
}

func (r *rig) apply(inv *access.Inventory, draft plan.Request) *plan.Run {
	p, err := r.engine.Prepare(r.t.Context(), inv, draft)
	require.NoError(r.t, err)
	return r.applyPlan(p)
}

func (r *rig) applyPlan(p *plan.Plan) *plan.Run {
	runs, err := plan.Batch{p}.Apply(r.t.Context(), plan.Consent{Unasked: true}, func(plan.Result) {})
	require.NoError(r.t, err)
	return runs[0]
}

func (r *rig) orgs() []company.Org {
	login := company.Login{Engine: r.engine}
	orgs := []company.Org{login.In(atlastest.Northwind, "Northwind")}
	if r.allOrgs {
		orgs = append(orgs, login.In(woodgrove, woodgrove.Name))
	}
	return orgs
}

func (r *rig) offboardAs(op *atlastest.Operator, emails ...string) *respond.Offboarding {
	done, err := respond.Offboard(r.t.Context(), op, r.orgs(), respond.Job{Sweeps: op.IncludeRelated}, leavers.Of(emails...))
	require.NoError(r.t, err)
	return done
}

// offboard changes nothing, and returns what the people have.
func (r *rig) offboard(emails ...string) *respond.Remains {
	return r.offboardAs(&atlastest.Operator{DryRun: true}, emails...).Orgs[0].Remains
}

// containAs runs a containment that must not end early.
func (r *rig) containAs(op *atlastest.Operator, text string, request respond.Request) *respond.Containment {
	r.t.Helper()
	request.Clue = leaked(text)
	request.Job = respond.Job{Sweeps: op.IncludeRelated, AllowSelf: op.AllowSelf}
	done, err := r.try(op, request)
	require.NoError(r.t, err)
	return done
}

// contain is contain --include-related --yes.
func (r *rig) contain(text string) *respond.Containment {
	r.t.Helper()
	return r.containAs(includingRelated(), text, respond.Request{})
}

// rotate is contain --rotate --yes.
func (r *rig) rotate(text string) *respond.Containment {
	r.t.Helper()
	return r.containAs(&atlastest.Operator{}, text, respond.Request{Cuts: []respond.Way{respond.Rotation}})
}

// tryClue is contain --yes, and may fail.
func (r *rig) tryClue(clue respond.Clue, cuts ...respond.Way) (*respond.Containment, error) {
	return r.try(&atlastest.Operator{}, respond.Request{Clue: clue, Cuts: cuts})
}

func (r *rig) try(op respond.Operator, request respond.Request) (*respond.Containment, error) {
	return r.tryIn(r.t.Context(), op, request)
}

// tryIn fills in what a request lacks, as the command does.
func (r *rig) tryIn(ctx context.Context, op respond.Operator, request respond.Request) (*respond.Containment, error) {
	if request.SecretFile == nil {
		request.SecretFile = func() (string, error) { return filepath.Join(r.t.TempDir(), "new.txt"), nil }
	}
	if request.Cuts == nil {
		request.Cuts = []respond.Way{respond.Deletion}
	}
	if request.Since.IsZero() {
		request.Since = r.Clock.Now().Add(-respond.DefaultSince)
	}
	return respond.Contain(ctx, op, r.orgs(), request)
}

func (r *rig) identify(text string) (*respond.Incident, error) {
	found, err := respond.Identify(r.t.Context(), r.orgs(), respond.Clue{Text: text, Hidden: true})
	return cmp.Or(found...), err
}

func (r *rig) suspect(text string) *respond.Incident {
	in, err := r.identify(text)
	require.NoError(r.t, err)
	require.Len(r.t, in.Suspects, 1)
	return in
}

func (r *rig) host(project string, cluster int) string {
	return r.Org().Project(project).ClusterHost(cluster)
}

func links(items []respond.Related) []string {
	return xslices.Map(items, func(item respond.Related) string { return string(item.Strength) + " " + item.Target.Name })
}

const (
	ada = "ada@example.com"
	// spareKey is an owner's key of the demo that has done nothing.
	spareKey = "oldadmin"
)

var (
	inOrg  = "/orgs/" + atlastest.Northwind.ID
	inProd = "/groups/" + atlastest.Prod
)

func includingRelated() *atlastest.Operator { return &atlastest.Operator{IncludeRelated: true} }

// newRigWithSpareKey has no access list on the spare key, so that a test can act as that key.
func newRigWithSpareKey(t *testing.T) *rig {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.Key(spareKey).AccessList = nil })
	return r
}

func (r *rig) later(d time.Duration) { require.NoError(r.t, r.Clock.Sleep(r.t.Context(), d)) }

func (r *rig) does(actor, method, path, body string) []byte {
	r.t.Helper()
	status, reply := r.As(actor, method, path, body)
	require.Less(r.t, status, http.StatusBadRequest, string(reply))
	return reply
}

// makesKey returns the public key of a new owner's key, or nothing if the actor no longer works.
func (r *rig) makesKey(actor string) string {
	_, reply := r.As(actor, http.MethodPost, inOrg+"/apiKeys", `{"desc":"made","roles":["ORG_OWNER"]}`)
	var key struct{ PublicKey string }
	assert.NoError(r.t, json.Unmarshal(reply, &key))
	return key.PublicKey
}

func (r *rig) makesDatabaseUser(actor, db, name string) {
	identity := `"password":"made-up-password"`
	if db != "admin" {
		identity = `"ldapAuthType":"USER"`
	}
	roles := `"roles":[{"roleName":"read","databaseName":"app"}]`
	r.does(actor, http.MethodPost, inProd+"/databaseUsers",
		`{"groupId":"`+atlastest.Prod+`","databaseName":"`+db+`","username":"`+name+`",`+identity+`,`+roles+`}`)
}

func (r *rig) invites(actor, email string) {
	r.does(actor, http.MethodPost, inOrg+"/users", `{"username":"`+email+`","roles":{"orgRoles":["ORG_OWNER"]}}`)
}

// before acts once, just before the first request that fits.
func (r *rig) before(fits func(sandbox.Request) bool, act func()) {
	var once sync.Once
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if fits(req) {
			once.Do(act)
		}
		return sandbox.Fault{}
	})
}

func (r *rig) hasDatabaseUser(name string) bool {
	return r.Org().Project(atlastest.Prod).DBUser("admin", name) != nil
}

func reasons(v respond.Verdict) []respond.Reason {
	return slices.Compact(xslices.Map(v.Items, func(item respond.Item) respond.Reason { return item.Reason }))
}

var woodgrove = models.Org{ID: sandbox.ID("Woodgrove Bank"), Name: "Woodgrove Bank"}

var (
	forbidden = sandbox.Fault{Status: http.StatusForbidden}
	conflict  = sandbox.Fault{Status: http.StatusConflict}
)

// leaked is a text from standard input.
func leaked(text string) respond.Clue { return respond.Clue{Text: text, Hidden: true} }

func databaseUser(name string) *sandbox.DBUser {
	return &sandbox.DBUser{DB: "admin", Name: name, Roles: []sandbox.DBGrant{{Role: "read", DB: "app"}}}
}

func (r *rig) addsSecret(actor, clientID string) []byte {
	return r.does(actor, http.MethodPost, inOrg+"/serviceAccounts/"+clientID+"/secrets", `{"secretExpiresAfterHours":720}`)
}

// token returns a new access token of a service account or a person.
func (r *rig) token(subject string) string {
	var token string
	r.Edit(func(w *sandbox.World) { token = w.Issue(subject, r.Clock.Now().Add(time.Hour)) })
	return token
}

// connection returns a connection string for a cluster of payments-prod. login is USER or USER:PASSWORD.
func (r *rig) connection(login string) string {
	return "mongodb+srv://" + login + "@" + r.host("payments-prod", 0) + "/app"
}

// failAfterFirstWrite makes the reads of some paths fail once the job has begun to change Atlas.
func (r *rig) failAfterFirstWrite(inPath string) {
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if !req.Write() && strings.Contains(req.Path, inPath) && len(r.Changes()) > 0 {
			return forbidden
		}
		return sandbox.Fault{}
	})
}

// itemFor returns the first item of a verdict with a reason.
func itemFor(t *testing.T, v respond.Verdict, reason respond.Reason) respond.Item {
	t.Helper()
	i := slices.IndexFunc(v.Items, func(item respond.Item) bool { return item.Reason == reason })
	require.GreaterOrEqual(t, i, 0, "no item for %s in %v", reason, v)
	return v.Items[i]
}

// spareKeyCaused gives the spare key an event of an hour ago, and returns its time.
func (r *rig) spareKeyCaused(e sandbox.Event) time.Time {
	return r.caused(spareKey, r.Clock.Now().Add(-time.Hour), e)
}

// caused records an event of a person or a key, changes nothing else, and returns its time. An event with a project goes to that feed.
func (r *rig) caused(actor string, at time.Time, e sandbox.Event) time.Time {
	if strings.Contains(actor, "@") {
		e.Username = actor
	} else {
		e.PublicKey = actor
	}
	e.Created = at.UTC().Truncate(time.Second)
	if e.ID == "" {
		e.ID = sandbox.ID(fmt.Sprint(e))
	}
	r.EditOrg(func(o *sandbox.Org) {
		feed := &o.Events
		if e.GroupID != "" {
			feed = &o.Project(e.GroupID).Events
		}
		*feed = append(*feed, e)
	})
	return e.Created
}

const (
	password = "Tr0ub4dor-made-up"
	// unknownKey has the form of a private key, and matches none.
	unknownKey = "11111111-2222-4333-8444-555555555555"
)

// jwt returns a whole token with some claims, which no sandbox has issued.
func jwt(claims string) string {
	encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
	return encode(`{"alg":"ES512","typ":"JWT"}`) + "." + encode(claims) + "." + encode(strings.Repeat("made up, yes", 11))
}

func foreignToken() string { return jwt(`{"iss":"https://login.example.com","sub":"someone"}`) }

func settings(lines ...string) string { return strings.Join(lines, "\n") + "\n" }
