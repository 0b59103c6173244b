package respond_test

import (
	"cmp"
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

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type rig struct {
	*atlastest.Atlas
	t      *testing.T
	engine *plan.Engine
}

func newRig(t *testing.T) *rig {
	r := &rig{Atlas: atlastest.Demo(t), t: t}
	r.engine, _ = r.Engine(atlastest.Key)
	return r
}

func (r *rig) apply(inv *access.Inventory, draft plan.Request) *plan.Run {
	p, err := r.engine.Prepare(r.t.Context(), inv, draft)
	require.NoError(r.t, err)
	run, err := atlastest.Apply(r.t.Context(), p, plan.Consent{Unasked: true})
	require.NoError(r.t, err)
	return run
}

func (r *rig) orgs() []company.Org {
	return []company.Org{company.Login{Engine: r.engine}.In(atlastest.Northwind, "Northwind")}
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

// containAs fills in what a request lacks as the command does.
func (r *rig) containAs(op *atlastest.Operator, clue string, request respond.Request) *respond.Containment {
	request.Clue = respond.Clue{Text: clue, Hidden: true}
	request.Job = respond.Job{Sweeps: op.IncludeRelated, AllowSelf: op.AllowSelf}
	request.SecretFile = func() (string, error) { return filepath.Join(r.t.TempDir(), "new.txt"), nil }
	if request.Cuts == nil {
		request.Cuts = []respond.Way{respond.Deletion}
	}
	if request.Since.IsZero() {
		request.Since = r.Clock.Now().Add(-respond.DefaultSince)
	}
	done, err := respond.Contain(r.t.Context(), op, r.orgs(), request)
	require.NoError(r.t, err)
	return done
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

func TestNamesakes(t *testing.T) {
	want := []string{
		"strong ANN@example.com", "strong CN=ann@example.com,O=Northwind", `strong CN=zoe.o'neil\+db@example.com`,
		"strong arn:aws:iam::123456789012:user/ann@example.com", "strong idp/ann@example.com",
		"weak ann@example.com.example.org", "weak ann_reports", "weak zoe-oneil",
	}
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		names := append(xslices.Map(want, func(link string) string { return strings.SplitN(link, " ", 2)[1] }),
			"CN=joann@example.com", "mary.ann@example.com", "planning", "annual", "db@example.com", "bo@ann.example.com")
		for _, name := range names {
			o.Projects[0].DBUsers = append(o.Projects[0].DBUsers, &sandbox.DBUser{DB: "admin", Name: name, Roles: []sandbox.DBGrant{{Role: "read", DB: "app"}}})
		}
	})
	assert.ElementsMatch(t, want, links(r.offboard("Ann@example.com", "zoe.o'neil+db@example.com").Related))
}

func TestANameThatSomeoneElseHasUsedSinceIsTheirs(t *testing.T) {
	r := newRig(t)
	assert.Contains(t, links(r.offboard("dana@example.com").Related), "strong nightly-etl")
	r.EditOrg(func(o *sandbox.Org) {
		p := o.Project("analytics")
		again := p.Events[0]
		again.ID, again.Username, again.Created = sandbox.ID("again"), "hana@example.com", again.Created.Add(time.Hour)
		p.Events = append(p.Events, again)
	})
	assert.NotContains(t, links(r.offboard("dana@example.com").Related), "strong nightly-etl")
}

func TestSomeoneWhoAcceptsMeanwhileIsRemoved(t *testing.T) {
	for _, email := range []string{"max@example.com", "fay@example.com"} {
		r := newRig(t)
		var once sync.Once
		r.Intercept(func(req sandbox.Request) sandbox.Fault {
			if req.Write() {
				once.Do(func() {
					r.EditOrg(func(org *sandbox.Org) {
						member, store := *org.User("joann@example.com"), org.Project("web-store")
						member.ID, member.Email = sandbox.ID("accepted"), email
						org.Users = append(slices.DeleteFunc(org.Users, func(u *sandbox.User) bool { return u.Email == email }), &member)
						org.Invites, store.Invites = nil, nil
					})
				})
			}
			return sandbox.Fault{}
		})
		done := r.offboardAs(&atlastest.Operator{}, email)
		changes := done.Orgs[0].Changes
		assert.Equal(t, plan.CodeAccepted, changes[0].Run.Results[0].ErrorCode)
		assert.Equal(t, "1 removed", changes[1].Run.Summary())
		assert.Equal(t, changes[0].Run.Job, changes[1].Run.Job)
		assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
		assert.Nil(t, r.Org().User(email))
	}
}

func TestAFailedRemovalIsLeftAndNotTriedAgainUnasked(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/users/", sandbox.Fault{Status: http.StatusConflict})
	done := r.offboardAs(&atlastest.Operator{}, "eli@example.com")
	require.Error(t, done.Verdict.Err())
	assert.Len(t, done.Orgs[0].Changes, 1)
	remains := done.Orgs[0].Remains
	assert.Equal(t, "eli@example.com is still there as Organization Member, and reaches payments-prod.", remains.Left[0].Text)
}

func TestTheInventoryIsReadOnceForAWholeList(t *testing.T) {
	one, many := newRig(t), newRig(t)
	one.offboard("dana@example.com")
	many.offboard("dana@example.com", "eli@example.com", "gus@example.com", "nobody@example.com")
	assert.Len(t, many.Requests(), len(one.Requests()))
}

func TestClues(t *testing.T) {
	r := newRig(t)
	for clue, want := range map[string]string{
		"ciupload": "API key ciupload",
		"ciupload:" + strings.ToUpper(sandbox.LeakedPrivateKey): "API key ciupload",
		sandbox.LeakedClientID:                            "service account reports",
		`"secret": "` + sandbox.LeakedClientSecret + `",`: "secret mdb_sa_sk_...d004 of service account reports",
		"DANA@example.com":                                "dana@example.com",
		"max@example.com":                                 "the legacy invitation of max@example.com",
		"mongodb://%E6%A4%9C%E7%B4%A2%E3%82%B5%E3%83%BC%E3%83%93%E3%82%B9:x@shard-00-01-" + r.host("web-store", 2) + ":27017,b.example.com/": "database user 検索サービス (admin)",
	} {
		assert.Equal(t, want, r.suspect(clue).Label(), clue)
	}
	_, err := r.identify("reporting")
	var several *respond.SeveralError
	require.ErrorAs(t, err, &several)
	assert.Len(t, several.Names(), 2)
	for _, clue := range []string{"ciuploa", "mongodb://a.example.com", "mdb_sa_sk_planted1 mdb_sa_sk_planted2", "mdb_sa_sk_planted"} {
		_, err := r.identify(clue)
		require.Error(t, err, clue)
		assert.NotContains(t, err.Error(), clue)
	}
}

func TestCuttingAKeyTakesFiveRoundTrips(t *testing.T) {
	r := newRig(t)
	// The keys and the projects are one round trip only if neither waits for the other.
	var together sync.WaitGroup
	together.Add(2)
	var keys sync.Once
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		meet := func() { together.Done(); together.Wait() }
		if strings.HasSuffix(req.Path, "/apiKeys") {
			keys.Do(meet)
		} else if strings.HasSuffix(req.Path, "/groups") {
			meet()
		}
		return sandbox.Fault{}
	})
	_, err := r.engine.Reader.Orgs(t.Context())
	require.NoError(t, err)
	s := r.suspect(sandbox.LeakedPrivateKey)
	cut, err := s.Cut(respond.Deletion)
	require.NoError(t, err)
	assert.True(t, r.apply(s.Inventory, cut).Complete())
	assert.Len(t, r.Requests(), 6, "the challenge, the organizations, keys and projects together, the deletion, the read-back")
}

func TestATokenIsRevokedWhereItsAccountIsAtHand(t *testing.T) {
	r := newRig(t)
	var token string
	r.Edit(func(w *sandbox.World) { token = w.Issue(sandbox.LeakedClientID, time.Now().Add(time.Hour)) })
	s := r.suspect("Authorization: Bearer " + token)

	s.Org.Engine, _ = r.Engine(atlastest.Account)
	without, err := s.Cut(respond.Deletion)
	require.NoError(t, err)
	assert.Equal(t, "Delete service account reports from the organization", without.Steps[0].Sentence())
	assert.Contains(t, without.Warnings[0], "cannot be revoked without a secret")

	s.Org.Engine, _ = r.Engine(api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret})
	with, err := s.Cut(respond.Deletion)
	require.NoError(t, err)
	assert.Contains(t, with.Warnings[0], "up to an hour")
	assert.Equal(t, "Revoked. Atlas now refuses the token.", r.apply(s.Inventory, with).Results[0].Verdict())
	assert.Empty(t, r.Changes())
}

func TestQuarantiningATeamsLastMemberTakesTheTeamOutOfItsProjects(t *testing.T) {
	r := newRig(t)
	done := r.containAs(&atlastest.Operator{}, "gus@example.com", respond.Request{Cuts: []respond.Way{respond.Quarantine}})
	assert.Equal(t, []string{
		"- team On-call web-store GROUP_CLUSTER_MANAGER", "- user gus@example.com Platform", "- user gus@example.com payments-staging GROUP_OWNER",
	}, r.Changes())
	assert.Equal(t, "gus@example.com is still there as Organization Member.", done.Orgs[0].Remains.Left[0].Text)
	assert.Equal(t, respond.Open, done.Verdict.State(), "he can still sign in")
	assert.NoError(t, done.Verdict.Err())
}

func TestATraceGoesThroughAKeyThatIsGone(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		o.Keys = slices.DeleteFunc(o.Keys, func(k *sandbox.Key) bool { return k.Public == "xbackupx" })
	})
	trail := r.containAs(&atlastest.Operator{DryRun: true}, "ciupload", respond.Request{}).Orgs[0].Trail
	assert.Equal(t, []string{
		"strong embeddings", "strong 0.0.0.0/0", "strong 203.0.113.66", "strong ops-agent", "strong backup-agent", "strong mallory@example.com",
		"strong mdb_sa_sk_...bad8", "strong sync-helper",
	}, links(trail.Related))
	assert.Len(t, trail.Actions, 14)
}
