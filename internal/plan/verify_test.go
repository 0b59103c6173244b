package plan_test

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

var (
	replyLost   = sandbox.Fault{Drop: true, After: true}
	replyHollow = sandbox.Fault{Status: http.StatusNoContent} // A success that did nothing.
)

func reply404(code string) sandbox.Fault {
	return sandbox.Fault{Status: http.StatusNotFound, Code: code}
}

// keyStory is about the deletion of the key loadtest.
type keyStory struct {
	name    string
	writes  []sandbox.Fault
	reads   sandbox.Fault
	outcome plan.Outcome
	gone    bool
}

// playKeyStories checks that exactly the writes of each story are sent.
func playKeyStories(t *testing.T, stories []keyStory) {
	for _, s := range stories {
		story := runStory{
			steps:    deleting(keyLoadtest),
			mishap:   mishap{writes: s.writes, reads: s.reads},
			outcomes: string(s.outcome),
			writes:   len(s.writes),
			changes:  []string{},
		}
		if s.gone {
			story.changes = []string{"- api-key loadtest"}
		}
		t.Run(s.name, story.play)
	}
}

func TestOutcomesRestOnReads(t *testing.T) {
	late500 := sandbox.Fault{Status: http.StatusInternalServerError, After: true}
	goneCode := sandbox.Fault{Status: http.StatusBadRequest, Code: "API_KEY_NOT_FOUND"}
	trueGoneCode := goneCode
	trueGoneCode.After = true
	playKeyStories(t, []keyStory{
		{name: "a lost reply", writes: replies(replyLost), outcome: plan.Removed, gone: true},
		{name: "a 500 after the change", writes: replies(late500), outcome: plan.Removed, gone: true},
		{name: "a bare 404", writes: replies(reply404("RESOURCE_NOT_FOUND")), outcome: plan.Failed},
		{name: "a bare 404 and no read", writes: replies(reply404("RESOURCE_NOT_FOUND")), reads: reply500, outcome: plan.Failed},
		{name: "a success that did nothing", writes: replies(replyHollow), outcome: plan.Unknown},
		{name: "a success that the third read shows", writes: replies(sandbox.Fault{Lag: 2}), outcome: plan.Removed, gone: true},
		{name: "a success that three reads do not show", writes: replies(sandbox.Fault{Lag: 3}), outcome: plan.Unknown, gone: true},
		{name: "a lost reply and no read", writes: replies(replyLost), reads: reply500, outcome: plan.Unknown, gone: true},
		{name: "a success and no read", writes: replies(replyAsUsual), reads: reply500, outcome: plan.Unknown, gone: true},
		{name: "a success and no right to read", writes: replies(replyHollow), reads: reply403, outcome: plan.Unknown},
		{name: "a code for gone", writes: replies(trueGoneCode), outcome: plan.AlreadyGone, gone: true},
		{name: "a code for gone and no read", writes: replies(trueGoneCode), reads: reply500, outcome: plan.AlreadyGone, gone: true},
		{name: "a code for gone that is false", writes: replies(goneCode), outcome: plan.Failed},
		{name: "a missing role", writes: replies(reply403), outcome: plan.Failed},
	})
}

func TestAWriteIsRepeatedOnlyAfterAReadAndWithinBounds(t *testing.T) {
	lostAndLate := sandbox.Fault{Drop: true, After: true, Lag: 1}
	lostAndLater := sandbox.Fault{Drop: true, After: true, Lag: 3}
	wait50 := sandbox.Fault{Status: http.StatusTooManyRequests, RetryAfter: 50}
	goneCode := sandbox.Fault{Status: http.StatusBadRequest, Code: "API_KEY_NOT_FOUND"}
	playKeyStories(t, []keyStory{
		{name: "one 500", writes: replies(reply500, replyAsUsual), outcome: plan.Removed, gone: true},
		{name: "three 500s", writes: replies(reply500, reply500, reply500), outcome: plan.Failed},
		{name: "three rate limits", writes: replies(reply429, reply429, reply429, replyAsUsual), outcome: plan.Removed, gone: true},
		{name: "a rate limit for over two minutes", writes: replies(wait50, wait50, wait50), outcome: plan.Failed},
		{name: "a rate limit and no read", writes: replies(reply429), reads: reply500, outcome: plan.Failed},
		{name: "a lost reply and a late listing", writes: replies(lostAndLate, replyAsUsual), outcome: plan.Removed, gone: true},
		{name: "a lost reply and a missing role", writes: replies(lostAndLater, reply403), outcome: plan.Removed, gone: true},
		{name: "a 500 and a 404", writes: replies(reply500, reply404("RESOURCE_NOT_FOUND")), outcome: plan.Unknown},
		{name: "a 500 and a code for gone", writes: replies(reply500, goneCode), outcome: plan.Unknown},
		{name: "a 500 and a 404 that refuses", writes: replies(reply500, reply404("CANNOT_DELETE")), outcome: plan.Failed},
		{name: "a 500 and a 400", writes: replies(reply500, reply400), outcome: plan.Failed},
	})
}

func TestOnlyADeletedProjectMakesA404OnAListingMeanGone(t *testing.T) {
	for _, c := range []struct {
		code     string
		steps    []plan.Step
		write    sandbox.Fault
		outcomes string
	}{
		{"RESOURCE_NOT_FOUND", deleting(dbUserReporting), reply429, "failed"},
		{"RESOURCE_NOT_FOUND", deleting(dbUserReporting), replyHollow, "unknown"},
		{"RESOURCE_NOT_FOUND", deleting(inviteDana), replyHollow, "unknown"},
		{"USER_NOT_FOUND", unassigning(userEli), replyHollow, "unknown"},
		{"ORG_NOT_FOUND", deleting(keyLoadtest), replyHollow, "unknown"},
		{"GROUP_NOT_FOUND", deleting(dbUserReporting), reply429, "already gone"},
		{"GROUP_NOT_FOUND", replacingElisRole(), reply404("GROUP_NOT_FOUND"), "failed, skipped"},
	} {
		story := runStory{
			steps:    c.steps,
			mishap:   mishap{writes: replies(c.write), reads: reply404(c.code)},
			outcomes: c.outcomes,
			writes:   1,
			changes:  []string{},
		}
		t.Run(c.code, story.play)
	}
}

func TestAChangeByOthersAfterASendIsNotOverridden(t *testing.T) {
	losesRole := elisRolesBecome("GROUP_READ_ONLY")
	hasTwoGrants := func(o *sandbox.Org) {
		user := o.Project(prod).DBUser("admin", "reporting")
		user.Roles = append(user.Roles, sandbox.DBGrant{Role: "read", DB: "billing"})
	}
	losesGrant := func(o *sandbox.Org) {
		user := o.Project(prod).DBUser("admin", "reporting")
		user.Roles = user.Roles[:1]
	}
	playAll(t, map[string]runStory{
		"another ID after a success": {
			steps:    deleting(userEli),
			mishap:   mishap{writes: replies(replyHollow), change: eliGetsNewID},
			outcomes: "unknown", detail: "another ID", writes: 1,
		},
		"another ID after a 500": {
			steps:    deleting(userEli),
			mishap:   mishap{writes: replies(reply500), change: eliGetsNewID},
			outcomes: "unknown", detail: "another ID", writes: 1,
		},
		"another ID after a refusal": {
			steps:    deleting(userEli),
			mishap:   mishap{writes: replies(reply400), change: eliGetsNewID},
			outcomes: "failed", detail: "another ID", writes: 1,
		},
		"other roles after a 500": {
			steps:    unassigning(userEli),
			mishap:   mishap{writes: replies(reply500), change: losesRole},
			outcomes: "unknown", detail: "other roles", writes: 1,
		},
		"other database roles after a 500": {
			setup:    hasTwoGrants,
			steps:    deleting(dbUserReporting),
			mishap:   mishap{writes: replies(reply500), change: losesGrant},
			outcomes: "unknown", detail: "other roles", writes: 1,
		},
		"other roles after a 500, in a containment": {
			purpose:  plan.Containment,
			steps:    unassigning(userEli),
			mishap:   mishap{writes: replies(reply500), change: losesRole},
			outcomes: "removed", writes: 2,
		},
		"other roles after a 500, on a step for one role": {
			steps:    plan.RemoveRoles(userEli, prod, []models.Role{backupManager}, ""),
			mishap:   mishap{writes: replies(reply500), change: elisRolesBecome("GROUP_OWNER", string(backupManager))},
			outcomes: "removed", writes: 2,
		},
		"fewer roles after a rate limit": {steps: unassigning(userEli), mishap: duringAWait(losesRole), outcomes: "removed", writes: 2},
		"gone after a rate limit, on a step for one role": {
			steps:    plan.RemoveRoles(keyLoadtest, "", []models.Role{models.OrgMember}, ""),
			setup:    func(o *sandbox.Org) { o.Key("loadtest").Roles[sandbox.InOrg] = []string{"ORG_MEMBER", "ORG_READ_ONLY"} },
			mishap:   duringAWait(loadtestIsDeleted),
			outcomes: "already gone", writes: 1,
		},
		"the person joins after the invitation was cancelled": {
			steps: deleting(inviteDana),
			mishap: mishap{
				writes: replies(replyAsUsual),
				change: func(o *sandbox.Org) { o.User(dana).Roles[analyticsProject] = []string{"GROUP_READ_ONLY"} },
			},
			outcomes: "removed", writes: 1,
		},
		"an invitation, when the members cannot be read": {
			steps:    deleting(inviteDana),
			mishap:   mishap{writes: replies(replyAsUsual), reads: reply403, readsOf: "/users"},
			outcomes: "removed", writes: 1,
		},
		"gone after a rate limit": {
			steps:    deleting(keyLoadtest),
			mishap:   duringAWait(loadtestIsDeleted),
			outcomes: "already gone", writes: 1,
		},
	})
}

func TestARoleGoesOnlyWhileItsReplacementIsThere(t *testing.T) {
	after500 := func(status int, code string) mishap {
		return mishap{writes: replies(reply500, sandbox.Fault{Status: status, Code: code})}
	}
	steps := replacingElisRole()
	playAll(t, map[string]runStory{
		"a conflict after a 500":   {steps: steps, mishap: after500(409, "CONFLICT"), outcomes: "unknown, skipped", writes: 2},
		"already had, after a 500": {steps: steps, mishap: after500(400, "ROLE_ALREADY_HELD"), outcomes: "unknown, skipped", writes: 2},
		"a 404 after a 500":        {steps: steps, mishap: after500(404, "USER_NOT_FOUND"), outcomes: "failed, skipped", writes: 2},
		"the plan itself takes the replacement": {
			setup:    elisRolesBecome("GROUP_READ_ONLY", "GROUP_OWNER", string(backupManager), string(clusterManagerRole)),
			steps:    slices.Concat(steps, plan.RemoveRoles(userEli, prod, []models.Role{clusterManagerRole, models.ProjectOwner}, "")),
			outcomes: "already there, removed, removed, removed", writes: 3,
		},
		"someone else gives the replacement": {
			steps:    steps,
			mishap:   duringAWait(elisRolesBecome(string(backupManager), string(clusterManagerRole))),
			outcomes: "already there, removed", writes: 2,
		},
		"someone else takes the replacement": {
			steps:    steps,
			mishap:   mishap{writes: replies(replyAsUsual, reply429), change: elisRolesBecome("GROUP_READ_ONLY", string(backupManager))},
			outcomes: "added, failed", detail: "no longer has the replacement", writes: 2,
		},
		"someone else takes both roles": {
			steps:    steps,
			mishap:   mishap{writes: replies(replyAsUsual, reply429), change: elisRolesBecome("GROUP_READ_ONLY")},
			outcomes: "added, already gone", writes: 2,
		},
	})
}

func TestALateListingDoesNotReverseAnEarlierStep(t *testing.T) {
	const readOnly, billing = "ORG_READ_ONLY", "ORG_BILLING_ADMIN"
	hasThreeRoles := func(o *sandbox.Org) {
		o.Key("oldadmin").Roles[sandbox.InOrg] = []string{"ORG_OWNER", readOnly, billing}
	}
	replacingOwner := func(replacement models.Role) []plan.Step {
		return plan.RemoveRoles(keyOldAdmin, "", []models.Role{models.OrgOwner}, replacement)
	}
	// The first write does not show in its own three reads, or in the read before the second write.
	late := mishap{writes: replies(sandbox.Fault{Lag: 4})}
	playAll(t, map[string]runStory{
		"a role that was taken": {
			setup:    hasThreeRoles,
			steps:    plan.RemoveRoles(keyOldAdmin, "", []models.Role{models.OrgOwner, billing}, ""),
			mishap:   late,
			outcomes: "unknown, removed", writes: 2,
			changes: []string{"- api-key oldadmin ORG_OWNER", "- api-key oldadmin " + billing},
		},
		"a role that was given": {
			steps:    slices.Concat(replacingOwner(readOnly), replacingOwner(billing)),
			mishap:   late,
			outcomes: "unknown, added, skipped", writes: 2,
			changes: []string{"+ api-key oldadmin " + readOnly, "+ api-key oldadmin " + billing},
		},
		"a replacement for a role that was taken": {
			setup:    hasThreeRoles,
			steps:    []plan.Step{replacingOwner("")[0], replacingOwner(models.OrgMember)[0]},
			mishap:   late,
			outcomes: "unknown, failed", writes: 1,
			changes: []string{"- api-key oldadmin ORG_OWNER"},
		},
		"a role that could not be taken": {
			setup:    hasThreeRoles,
			steps:    plan.RemoveRoles(keyOldAdmin, "", []models.Role{models.OrgOwner, billing}, ""),
			mishap:   mishap{writes: replies(reply400)},
			outcomes: "failed, removed", writes: 2,
			changes: []string{"- api-key oldadmin " + billing},
		},
		"a role that could not be given": {
			steps:    slices.Concat(replacingOwner(readOnly), replacingOwner(billing)),
			mishap:   mishap{writes: replies(reply400)},
			outcomes: "failed, added, skipped", writes: 2,
			changes: []string{"+ api-key oldadmin " + billing},
		},
		"a role that was taken in another project": {
			setup: func(o *sandbox.Org) {
				o.Key("tfdeploy").Roles[stagingProject] = []string{"GROUP_OWNER", string(backupManager)}
			},
			steps: slices.Concat(
				plan.RemoveRoles(keyTerraform, prod, []models.Role{backupManager}, ""),
				plan.RemoveRoles(keyTerraform, stagingProject, []models.Role{models.ProjectOwner}, ""),
			),
			outcomes: "removed, removed", writes: 2,
			changes: []string{
				"- api-key tfdeploy payments-prod GROUP_BACKUP_MANAGER",
				"- api-key tfdeploy payments-staging GROUP_OWNER",
			},
		},
	})
}

func TestAListIsReadJustBeforeItIsReplacedOrShortened(t *testing.T) {
	t.Run("roles", func(t *testing.T) {
		r := newSerialRig(t)
		p := r.prepare(plan.RemoveRoles(keyTerraform, prod, []models.Role{backupManager}, "")...)
		r.EditOrg(func(o *sandbox.Org) {
			o.Key("tfdeploy").Roles[prod] = []string{string(backupManager), "GROUP_READ_ONLY"}
		})
		r.apply(p)
		assert.Equal(t, []string{"GROUP_READ_ONLY"}, r.Org().Key("tfdeploy").Roles[prod])
	})
	t.Run("IP entries", func(t *testing.T) {
		r := newSerialRig(t)
		p := r.prepare(deleting(keyEntryRef(keyGrafana, "198.51.100.0/24"))...)
		require.Empty(t, p.Refusals)
		r.EditOrg(func(o *sandbox.Org) { o.Key("grafanak").AccessList = o.Key("grafanak").AccessList[:1] })
		_, _ = atlastest.Apply(t.Context(), p, plan.Consent{Unasked: true}) // A slow machine refuses the whole plan instead.
		assert.Empty(t, r.Writes())
	})
}

func TestDeletingTheCredentialInUseIsDoneOnlyIfAtlasThenRefusesIt(t *testing.T) {
	caller := demoRef(kind.APIKey, sandbox.DemoPublicKey)
	for _, c := range []struct {
		steps   []plan.Step
		write   sandbox.Fault
		reads   sandbox.Fault
		outcome plan.Outcome
	}{
		{deleting(caller), replyHollow, reply403, plan.Removed},
		{deleting(caller), replyHollow, sandbox.Fault{Status: http.StatusUnauthorized}, plan.Removed},
		{deleting(caller), replyHollow, reply500, plan.Unknown},
		{plan.RemoveRoles(caller, "", []models.Role{models.OrgOwner}, models.OrgMember), replyAsUsual, reply403, plan.Unknown},
	} {
		r := newSerialRig(t)
		p := r.prepare(c.steps...)
		r.suffer(mishap{writes: replies(c.write), reads: c.reads})
		run, err := atlastest.Apply(t.Context(), p, plan.Consent{AllowSelf: true})
		require.NoError(t, err)
		assert.Equal(t, c.outcome, run.Results[0].Outcome)
	}
}

func TestAStoppedRunRepeatsNoWrite(t *testing.T) {
	for outcome, fault := range map[string]sandbox.Fault{"failed": reply429, "removed": replyLost} {
		r := newSerialRig(t)
		p := r.prepare(deleting(keyLoadtest, keyGrafana)...)
		stoppable, stop := context.WithCancel(t.Context())
		r.Intercept(func(req sandbox.Request) sandbox.Fault {
			if !req.Write() {
				return replyAsUsual
			}
			stop()
			return fault
		})
		run, err := atlastest.Apply(stoppable, p, plan.Consent{})
		stop()
		require.NoError(t, err)
		assert.Equal(t, []string{outcome, "skipped"}, outcomes(run))
		assert.Len(t, r.Writes(), 1)
	}
}

func TestATargetThatWasMadeAgainIsSkipped(t *testing.T) {
	r := newSerialRig(t)
	run := r.apply(r.mustPrepare(plan.Request{
		Steps:    deleting(dbUserReporting, dbUserX509),
		Replaced: func(_ context.Context, target kind.Ref) bool { return target == dbUserReporting },
	}))
	assert.Equal(t, []string{"skipped", "removed"}, outcomes(run))
	assert.Equal(t, plan.TargetReplaced, run.Results[0].Skip)
	assert.Equal(t, plan.Finished, run.State)
	assert.Len(t, r.Writes(), 1)
}

func revokingLeakedToken(whole bool) plan.Step {
	account := api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret}
	return plan.RevokeToken(sandbox.LeakedToken, whole, account)
}

func TestATokenThatCannotBeTriedIsRevokedOnlyIfItIsWhole(t *testing.T) {
	for whole, outcome := range map[bool]plan.Outcome{true: plan.Removed, false: plan.Failed} {
		r := newSerialRig(t)
		p := r.prepare(revokingLeakedToken(whole))
		r.Fail(http.MethodGet, "", reply500)
		assert.Equal(t, outcome, r.apply(p).Results[0].Outcome)
		assert.Equal(t, whole, r.countRequests("revoke") > 0)
	}
}

func TestARefusedTokenThatIsCutShortIsNotGone(t *testing.T) {
	r := newSerialRig(t)
	r.ExpireSignIns()
	assert.Equal(t, []string{"failed"}, outcomes(r.do(revokingLeakedToken(false))))
	assert.Contains(t, r.do(revokingLeakedToken(true)).Results[0].Detail, "nothing was revoked")
	assert.Zero(t, r.countRequests("revoke"))
}

func TestAListingThatAtlasDoesNotOfferShowsNothingGone(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.AddMCPConfig("org-agent", sandbox.InOrg, time.Now(), "ORG_READ_ONLY") })
	p := r.prepare(r.remove(kind.MCPConfig, "org-agent", ""))
	assert.Len(t, p.Steps[0].Prior.UsedBy, 2)
	r.suffer(mishap{writes: replies(replyHollow), reads: reply404("RESOURCE_NOT_FOUND")})
	assert.Equal(t, []string{"unknown"}, outcomes(r.apply(p)))
}

func TestAStepIsNotSentIfTheProjectsCannotBeReadAfterAWait(t *testing.T) {
	r := newSerialRig(t)
	p := r.prepare(deleting(keyGrafana, accountScaler)...)
	var waited atomic.Bool
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		switch {
		case req.Write() && !waited.Swap(true):
			return reply429
		case waited.Load() && strings.HasSuffix(req.Path, atlastest.Northwind.ID+"/groups"):
			return reply500
		default:
			return replyAsUsual
		}
	})
	assert.Equal(t, []string{"removed", "failed"}, outcomes(r.apply(p)))
	assert.Equal(t, []string{"- api-key grafanak"}, r.Changes())
}

// stoppingJournal stops the run between a step's check and its send.
type stoppingJournal struct {
	brokenJournal
	stop func()
}

func (j stoppingJournal) Begin(*plan.Header, []plan.Step) (plan.Recorder, error) { return j, nil }

func (j stoppingJournal) Intent(int, kind.State) error {
	j.stop()
	return nil
}

func TestAStepThatIsStoppedBeforeItsSendIsSkipped(t *testing.T) {
	for _, duringCheck := range []bool{true, false} {
		r := newSerialRig(t)
		stoppable, stop := context.WithCancel(t.Context())
		request := plan.Request{Steps: deleting(keyLoadtest)}
		if duringCheck {
			request.Replaced = func(context.Context, kind.Ref) bool {
				stop()
				return true
			}
		} else {
			r.engine.Journal = stoppingJournal{stop: stop}
		}
		run, err := atlastest.Apply(stoppable, r.mustPrepare(request), plan.Consent{})
		stop()
		require.NoError(t, err)
		assert.Equal(t, plan.RunStopped, run.Results[0].Skip)
		assert.Equal(t, plan.Interrupted, run.State)
		assert.Empty(t, r.Writes())
	}
}

func TestARevocationIsRepeatedWithoutAReadOnlyIfItCannotHaveWorked(t *testing.T) {
	for status, sends := range map[int]int32{http.StatusTooManyRequests: 2, http.StatusInternalServerError: 1} {
		var revocations atomic.Int32
		failFirst := func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
				if strings.HasSuffix(req.URL.Path, "/revoke") && revocations.Add(1) == 1 {
					w.WriteHeader(status)
					return
				}
				next.ServeHTTP(w, req)
			})
		}
		r := &rig{Atlas: atlastest.StartUnchecked(t, sandbox.Demo(time.Now()), sandbox.Options{Wrap: failFirst}), t: t}
		r.engine, _ = r.Engine(atlastest.Key)
		p := r.prepare(revokingLeakedToken(true))
		r.Fail(http.MethodGet, "", reply500)
		r.apply(p)
		assert.Equal(t, sends, revocations.Load(), status)
	}
}

func TestAnUnknownOutcomeKeepsItsCause(t *testing.T) {
	for code, m := range map[string]mishap{
		"":                   {writes: replies(replyHollow)},
		reply403.Code:        {writes: replies(replyHollow), reads: reply403},
		"RESOURCE_NOT_FOUND": {writes: replies(reply500, reply404("RESOURCE_NOT_FOUND"))},
	} {
		r := newSerialRig(t)
		p := r.prepare(deleting(keyLoadtest)...)
		r.suffer(m)
		assert.Equal(t, code, r.apply(p).Results[0].ErrorCode)
		assert.Equal(t, m.reads == replyAsUsual, r.Clock.Slept() > 0, "it waits between reads, unless a read fails")
	}
}

func TestATeamIsDeletedThoughANewOneTakesItsName(t *testing.T) {
	newInterns := &sandbox.Team{ID: sandbox.ID("new interns"), Name: "Interns", Roles: sandbox.Roles{}}
	runStory{
		steps: deleting(demoRef(kind.Team, "Interns")),
		mishap: mishap{
			writes: replies(replyAsUsual, replyAsUsual),
			change: func(o *sandbox.Org) { o.Teams = append(o.Teams, newInterns) },
		},
		outcomes: "removed, removed",
		writes:   2,
	}.play(t)
}

func TestOnlyATeamThatTheRunMayHaveCreatedCountsAsItsTarget(t *testing.T) {
	r := newSerialRig(t)
	back := r.undo(r.do(deleting(teamData)...))
	r.suffer(duringAWait(func(o *sandbox.Org) {
		namesake := o.Team("Interns")
		namesake.Name = "Data"
		o.User("ann@example.com").Teams = []string{namesake.ID}
		o.User("hana@example.com").Teams = []string{namesake.ID}
	}))
	assert.Equal(t, []string{"failed", "skipped", "skipped"}, outcomes(r.apply(back)))
}
