package plan_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func TestARoleStaysWhenItsReplacementFails(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodPost, ":addRole", sandbox.Fault{Status: 409, Code: "CONFLICT"})
	steps := plan.RemoveRoles(r.ref(kind.User, eli), prod, []models.Role{backupManager}, "GROUP_CLUSTER_MANAGER")
	run := r.do(append(steps, r.remove(kind.APIKey, "loadtest", ""))...)
	assert.Equal(t, []string{"failed", "skipped", "removed"}, outcomes(run))
	assert.Contains(t, r.Org().User(eli).Roles[prod], string(backupManager))
}

func TestARoleGrantedMeanwhileIsKept(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(plan.RemoveRoles(r.ref(kind.APIKey, "tfdeploy"), prod, []models.Role{backupManager}, "")...)
	r.EditOrg(func(o *sandbox.Org) {
		o.Key("tfdeploy").Roles[prod] = []string{string(backupManager), "GROUP_CLUSTER_MANAGER", "GROUP_NEW"}
	})
	_, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)
	assert.ElementsMatch(t, []string{"GROUP_CLUSTER_MANAGER", "GROUP_NEW"}, r.Org().Key("tfdeploy").Roles[prod])
}

func TestARoleThatIsNewToTheProductIsShownAndRemoved(t *testing.T) {
	world := sandbox.Demo(time.Now())
	world.Orgs[0].User(eli).Roles[prod] = []string{"GROUP_READ_ONLY", "GROUP_TIME_TRAVELLER"}
	r := &rig{Atlas: atlastest.StartUnchecked(t, world, sandbox.Options{}), t: t}
	r.engine, _ = r.Engine(atlastest.Key)
	run := r.do(plan.RemoveRoles(userEli, prod, []models.Role{"GROUP_TIME_TRAVELLER"}, "")...)
	assert.Equal(t, "Remove Project Time Traveller from eli@example.com in payments-prod", run.Results[0].Sentence())
	assert.Equal(t, []string{"- user eli@example.com payments-prod GROUP_TIME_TRAVELLER"}, r.Changes())
}

func manyDatabaseUsers(t *testing.T) (*rig, []plan.Step) {
	r := newRig(t, atlastest.Key, withDatabaseUsers(40))
	var steps []plan.Step
	for _, user := range r.inv.Owned(kind.DatabaseUser, prod) {
		steps = append(steps, plan.Remove(user.Ref, ""))
	}
	return r, steps
}

func TestStoppingWaitsForTheSixteenInFlightAndStartsNoMore(t *testing.T) {
	r, steps := manyDatabaseUsers(t)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var arrived atomic.Int32
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if !req.Write() {
			return sandbox.Fault{}
		}
		if arrived.Add(1) == 16 {
			stop()
		}
		return sandbox.Fault{Hold: ctx.Done()}
	})
	run, err := atlastest.Apply(ctx, r.prepare(steps...), plan.Consent{})
	require.NoError(t, err)
	assert.Equal(t, "16 removed, 24 skipped", run.Summary())
	assert.Equal(t, plan.Interrupted, run.State)
	assert.Len(t, r.Org().Project(prod).DBUsers, 24)
	assert.Contains(t, run.Results[0].Detail, "Clusters apply the deletion after a delay")
}

func TestTheIntentIsOnDiskBeforeTheWrite(t *testing.T) {
	r := newRig(t, atlastest.Key)
	seen := make(chan *plan.Run, 1)
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if req.Write() {
			runs, _ := r.journal.Runs()
			seen <- runs[0]
		}
		return sandbox.Fault{}
	})
	r.do(r.remove(kind.User, eli, prod))
	during := <-seen
	assert.Equal(t, plan.Running, during.State)
	assert.Equal(t, plan.Unknown, during.Results[0].Outcome)
	assert.ElementsMatch(t, []models.Role{models.ProjectReadOnly, backupManager}, during.Results[0].Prior.In(prod))
	assert.Equal(t, "key "+sandbox.DemoPublicKey, during.Credential)
	assert.NotEmpty(t, during.LocalUser)
}

func TestWithoutAJournalNothingIsSent(t *testing.T) {
	r, steps := manyDatabaseUsers(t)
	file := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	r.engine.Journal = journal.Journal{Dir: filepath.Join(file, "runs")}
	_, err := atlastest.Apply(t.Context(), r.prepare(steps...), plan.Consent{})
	require.ErrorContains(t, err, "the journal cannot be written, so nothing was sent")

	r.engine.Journal = brokenJournal{intent: errFull, outcome: errFull, end: errFull}
	assert.ErrorIs(t, r.do(steps...).JournalErr, errFull)
	assert.Empty(t, r.Writes())
}

func TestRunsSideBySideKeepTheirOwnRecords(t *testing.T) {
	r, steps := manyDatabaseUsers(t)
	var group sync.WaitGroup
	for _, p := range []*plan.Plan{r.prepare(steps[:20]...), r.prepare(steps[20:]...)} {
		group.Go(func() {
			_, err := atlastest.Apply(t.Context(), p, plan.Consent{})
			assert.NoError(t, err)
		})
	}
	group.Wait()
	runs, err := r.journal.Runs()
	require.NoError(t, err)
	require.Len(t, runs, 2)
	assert.Equal(t, []string{"20 removed", "20 removed"}, []string{runs[0].Summary(), runs[1].Summary()})
}

func TestWhatIsLeftIsSaidBeforeAndAfterAndCanBeClosed(t *testing.T) {
	r := newRig(t, atlastest.Key)
	want := []string{"dana@example.com is still Project Owner through team Platform in payments-prod."}
	p := r.prepare(r.remove(kind.User, dana, prod))
	assert.Equal(t, want, texts(p.Left))
	run := r.apply(p)
	require.Equal(t, want, texts(run.Left))
	assert.True(t, r.do(run.Left[0].Close...).Complete())
	assert.Empty(t, r.Org().User(dana).Teams)

	run = r.do(r.remove(kind.User, dana, ""))
	assert.Equal(t, []string{"dana@example.com can still accept a legacy invitation to analytics."}, texts(run.Left))

	run = r.do(r.remove(kind.APIKey, "oldadmin", prod))
	assert.Equal(t, []string{"API key oldadmin is still Project Owner through Organization Owner, in every project."}, texts(run.Left))
}

func TestAMemberIsNotTakenForOneWhoJustAccepted(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User(dana).Roles[sandbox.ID("analytics")] = []string{"GROUP_OWNER"} })
	r.Fail(http.MethodGet, "/users", sandbox.Fault{Status: http.StatusForbidden})
	p := r.prepare(r.remove(kind.Invitation, dana, ""))
	r.Intercept(nil)
	assert.Equal(t, []string{"removed"}, outcomes(r.apply(p)))
}

func TestWhatCouldNotBeShownIsNotTaken(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodGet, "/invites", sandbox.Fault{Status: http.StatusForbidden})
	p := r.prepare(r.remove(kind.Invitation, dana, ""))
	r.Intercept(nil)
	r.refused(p, "Step 1 no longer fits")
}

func TestRevokingTriesTheToken(t *testing.T) {
	r := newRig(t, atlastest.Key)
	revoke := func(clientID, secret string) plan.Result {
		account := api.Credentials{ClientID: clientID, ClientSecret: secret}
		return r.do(plan.RevokeToken(sandbox.LeakedToken, true, account)).Results[0]
	}
	assert.Contains(t, revoke(sandbox.DemoClientID, sandbox.DemoClientSecret).Verdict(), "the token still works")
	assert.Contains(t, revoke(sandbox.LeakedClientID, "wrong").Verdict(), "invalid_client")
	assert.Equal(t, "Revoked. Atlas now refuses the token.", revoke(sandbox.LeakedClientID, sandbox.LeakedClientSecret).Verdict())
	assert.Equal(t, plan.AlreadyGone, revoke(sandbox.LeakedClientID, sandbox.LeakedClientSecret).Outcome)
}

func TestOfAwkwardlyNamedDatabaseUsersExactlyTheChosenOneGoes(t *testing.T) {
	names := []string{".", "..", "a/b", "a%2Fb", "a/../support", `/:,=+%#?\@`, " a b ", "a+b", "Zoë", "検索"}
	for _, name := range names {
		r := newSerialRig(t, func(o *sandbox.Org) {
			for _, other := range names {
				roles := []sandbox.DBGrant{{Role: "read", DB: "app"}}
				withPassword := &sandbox.DBUser{DB: "admin", Name: other, Roles: roles}
				withCertificate := &sandbox.DBUser{DB: "$external", Name: other, X509: "MANAGED", Roles: roles}
				project := o.Project(prod)
				project.DBUsers = append(project.DBUsers, withPassword, withCertificate)
			}
		})
		run := r.do(plan.Remove(kind.Ref{Kind: kind.DatabaseUser, ID: "$external/" + name, Name: name, Parent: prod}, ""))
		if name == "." || name == ".." {
			assert.Contains(t, run.Results[0].Verdict(), "nothing was sent")
			assert.Empty(t, r.Writes())
			continue
		}
		assert.Equal(t, []string{"- db-user $external/" + name + " payments-prod"}, r.Changes())
		r.apply(r.undo(run))
		assert.Empty(t, r.Changes())
	}
}

func TestCustomRolesOfAProjectAreWrittenOneAtATime(t *testing.T) {
	world := sandbox.Demo(time.Now())
	project := world.Orgs[0].Project(prod)
	var steps []plan.Step
	for i := range 8 {
		name := fmt.Sprint("temp", i)
		project.DBRoles = append(project.DBRoles, &sandbox.DBRole{Name: name, Inherits: []sandbox.DBInherited{{DB: "app", Role: "read"}}})
		steps = append(steps, plan.Remove(kind.Ref{Kind: kind.DatabaseRole, ID: name, Name: name, Parent: prod}, ""))
	}
	// The sandbox loses a write that comes while another is unanswered.
	r := &rig{Atlas: atlastest.Start(t, world, sandbox.Options{Latency: 5 * time.Millisecond}), t: t}
	r.engine, r.journal = r.Engine(atlastest.Key)
	run := r.do(steps...)
	assert.Equal(t, "8 removed", run.Summary())
	assert.Equal(t, "8 restored", r.apply(r.undo(run)).Summary())
}

func TestAReplacementIsGivenBeforeItsRoleGoesThoughThatWasSelectedFirst(t *testing.T) {
	r := newRig(t, atlastest.Key)
	withoutReplacement := plan.RemoveRoles(userEli, prod, []models.Role{backupManager}, "")
	p := r.prepare(slices.Concat(withoutReplacement, replacingElisRole())...)
	assert.Equal(t, []string{"added", "removed"}, outcomes(r.apply(p)))
}

func TestAnUndoDoesNotCallSomeoneGoneWhoCouldNotBeRead(t *testing.T) {
	r := newRig(t, atlastest.Key)
	back := r.undo(r.do(r.remove(kind.User, eli, prod)))
	r.Fail(http.MethodGet, atlastest.Northwind.ID+"/users", sandbox.Fault{Status: http.StatusInternalServerError})
	run, err := atlastest.Apply(t.Context(), back, plan.Consent{})
	require.NoError(t, err)
	assert.Contains(t, run.Results[0].Detail, "could not be read")
}

func TestAnEmptyListOfRolesIsNeverSent(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.Key("tfdeploy").Roles[prod] = []string{string(backupManager), "GROUP_READ_ONLY"}
	})
	p := r.prepare(plan.RemoveRoles(r.ref(kind.APIKey, "tfdeploy"), prod, []models.Role{backupManager}, "")...)
	var writes atomic.Int32
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if !req.Write() {
			return sandbox.Fault{}
		}
		writes.Add(1)
		r.EditOrg(func(o *sandbox.Org) { o.Key("tfdeploy").Roles[prod] = []string{string(backupManager)} })
		return sandbox.Fault{Status: http.StatusTooManyRequests, Code: "RATE_LIMITED"}
	})
	assert.Contains(t, r.apply(p).Results[0].Detail, "is now the only role")
	assert.EqualValues(t, 1, writes.Load())
}

func TestOverridingProtectTakesConsentToo(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.engine.Protect = []string{"loadtest"}
	draft := plan.Request{Purpose: plan.Containment, OverrideProtect: true, Steps: []plan.Step{r.remove(kind.APIKey, "loadtest", "")}}
	p, err := r.engine.Prepare(t.Context(), r.inv, draft)
	require.NoError(t, err)
	require.Empty(t, p.Refusals)

	_, err = atlastest.Apply(t.Context(), p, plan.Consent{})
	assert.ErrorAs(t, err, new(*plan.RefusedError))
	require.NotNil(t, r.Org().Key("loadtest"))
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{OverrideProtect: true})
	require.NoError(t, err)
	assert.Equal(t, "1 removed", run.Summary())
}
