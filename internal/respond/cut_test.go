package respond_test

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
)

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

func TestQuarantiningATeamsLastMemberTakesTheTeamOutOfItsProjects(t *testing.T) {
	r := newRig(t)
	done := r.containAs(&atlastest.Operator{}, "gus@example.com", respond.Request{Cuts: []respond.Way{respond.Quarantine}})
	assert.Equal(t, []string{
		"- team On-call web-store GROUP_CLUSTER_MANAGER",
		"- user gus@example.com Platform",
		"- user gus@example.com payments-staging GROUP_OWNER",
	}, r.Changes())
	assert.Equal(t, "gus@example.com is still there as Organization Member.", done.Orgs[0].Remains.Left[0].Text)
	assert.Equal(t, respond.Open, done.Verdict.State(), "he can still sign in")
	assert.NoError(t, done.Verdict.Err())
}

func TestAQuarantinedKeyThatIsOwnerAgainFailsTheJob(t *testing.T) {
	r := newRigWithSpareKey(t)
	op := includingRelated()
	second := r.makesKey(spareKey)
	id := r.Org().Key(spareKey).ID
	op.Asked = func(b plan.Batch) {
		if b[0].Purpose == plan.Containment {
			r.does(second, http.MethodPatch, inOrg+"/apiKeys/"+id, `{"roles":["ORG_OWNER"]}`)
		}
	}
	v := r.containAs(op, spareKey, respond.Request{Cuts: []respond.Way{respond.Quarantine}}).Verdict
	assert.ErrorContains(t, v.Err(), "API key oldadmin is still Organization Owner")
}

func TestWhatCannotBeRotatedIsRefused(t *testing.T) {
	r := newRig(t)
	r.contain("storefront")
	writes := len(r.Writes())
	for text, want := range map[string]string{
		"ciupload":                               "cannot give an API key a new private key",
		"eli@example.com":                        "only a database user's password",
		"storefront":                             "it no longer exists",
		"arn:aws:iam::123456789012:role/billing": "password",
		settings(sandbox.LeakedClientSecret, r.connection("support:"+password)): "a secret file holds only one secret",
	} {
		done, err := r.tryClue(leaked(text), respond.Rotation)
		require.ErrorIs(t, err, respond.ErrNoRotation, text)
		assert.ErrorContains(t, err, want)
		assert.Equal(t, respond.Open, done.Verdict.State())
	}

	r.allOrgs = true
	_, err := r.tryClue(leaked("dana@example.com"), respond.Rotation)
	assert.ErrorContains(t, err, "a secret file holds only one secret")
	assert.Len(t, r.Writes(), writes)
}

func TestOnlyTheWaysThatApplyAreOfferedAndTheChosenOneIsTaken(t *testing.T) {
	r := newRig(t)
	op := newConsole()
	op.choose = func(q respond.Question) (int, error) {
		assert.Len(t, q.Options, 2, "a key cannot be rotated")
		return 1, nil
	}
	ways := []respond.Way{respond.Deletion, respond.Rotation, respond.Quarantine}
	done, err := r.try(op, respond.Request{Clue: leaked("loadtest"), Cuts: ways})
	require.NoError(t, err)
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, r.Org().Key("loadtest").Roles)
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(done.Verdict))
}

func TestQuittingBeforeTheCutChangesNothing(t *testing.T) {
	r := newRig(t)
	for name, quit := range map[string]func(*console, *respond.Request){
		"at the choice of a way": func(op *console, _ *respond.Request) {
			op.choose = func(respond.Question) (int, error) { return 0, errQuit }
		},
		"at the name of the file": func(_ *console, request *respond.Request) {
			request.SecretFile = func() (string, error) { return "", errQuit }
		},
		"at the confirmation": func(op *console, _ *respond.Request) {
			op.confirm = func(context.Context, respond.Proposal) ([]respond.Change, error) { return nil, errQuit }
		},
	} {
		op := newConsole()
		request := respond.Request{Clue: leaked("support"), Cuts: []respond.Way{respond.Rotation}}
		quit(op, &request)
		done, err := r.try(op, request)
		require.ErrorIs(t, err, errQuit, name)
		assert.Equal(t, []respond.Reason{respond.StillThere}, reasons(done.Verdict), name)
	}
	assert.Empty(t, r.Writes())
}

func TestAProtectedKeyIsCutOnlyWithTheOverride(t *testing.T) {
	r := newRig(t)
	r.engine.Protect = []string{"tfdeploy"}
	op := newConsole()
	_, err := r.try(op, respond.Request{Clue: leaked("tfdeploy")})
	require.ErrorAs(t, err, new(*plan.RefusedError))
	assert.Equal(t, respond.Failed, op.stateOf(respond.CutStage))
	assert.Empty(t, r.Writes())

	r.containAs(includingRelated(), "tfdeploy", respond.Request{OverrideProtect: true})
	assert.Nil(t, r.Org().Key("tfdeploy"))
}

func TestACutThatAtlasRefusesFailsTheJob(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/apiKeys/", conflict)
	op := newConsole()
	done, err := r.try(op, respond.Request{Clue: leaked("tfdeploy")})
	require.NoError(t, err)
	assert.NotNil(t, r.Org().Key("tfdeploy"))
	assert.True(t, itemFor(t, done.Verdict, respond.StillThere).Fails)
	assert.True(t, itemFor(t, done.Verdict, respond.StepFailed).Fails)
	assert.Equal(t, respond.Failed, op.stateOf(respond.CutStage))
	assert.Contains(t, op.alerts(), "still works")
}

func TestACutThatCannotBeReadBackIsNotClosed(t *testing.T) {
	r := newRig(t)
	r.failAfterFirstWrite("/apiKeys")
	op := newConsole()
	done, err := r.try(op, respond.Request{Clue: leaked("tfdeploy")})
	require.NoError(t, err)
	assert.Error(t, done.Verdict.Err())
	assert.Empty(t, done.Verdict.Notes)
	assert.Contains(t, op.alerts(), "may still work")
	assert.Equal(t, respond.Unsure, op.stateOf(respond.TraceStage))
}

func TestQuarantiningASecretTakesTheRolesOfItsAccount(t *testing.T) {
	r := newRig(t)
	created := r.Clock.Now().Add(-time.Hour).UTC().Truncate(time.Second)
	r.EditOrg(func(o *sandbox.Org) { o.Account(sandbox.DemoClientID).Secrets[0].Created = created })
	r.makesKey(sandbox.DemoClientID)
	done := r.containAs(&atlastest.Operator{}, sandbox.DemoClientSecret, respond.Request{Cuts: []respond.Way{respond.Quarantine}})

	account := r.Org().Account(sandbox.DemoClientID)
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, account.Roles)
	command := itemFor(t, done.Verdict, respond.RelatedLeft).Commands[0]
	assert.Contains(t, command, "--quarantine", "without the flag, the command would delete the account")
	assert.Contains(t, command, "--since "+words.Stamp(created))
}

func TestCuttingAPersonCancelsTheirInvitationsToo(t *testing.T) {
	for _, way := range []respond.Way{respond.Deletion, respond.Quarantine} {
		r := newRig(t)
		done := r.containAs(&atlastest.Operator{}, "dana@example.com", respond.Request{Cuts: []respond.Way{way}})
		assert.Empty(t, r.Org().Project("analytics").Invites)
		assert.NoError(t, done.Verdict.Err())
	}
}

func TestAnAccountWhoseSecretIsAtHandIsStillDeletedWhenItIsNamed(t *testing.T) {
	r := newRig(t)
	t.Setenv(respond.SecretVariable, sandbox.LeakedClientSecret)
	r.contain(sandbox.LeakedClientID)
	assert.Nil(t, r.Org().Account("reports"))

	r.contain(r.token("eli@example.com"))
	assert.Nil(t, r.Org().User("eli@example.com"), "no secret can revoke the token of a person")
}

func TestEachWayIsOfferedUnderItsOwnName(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	op := newConsole()
	var options []string
	op.choose = func(q respond.Question) (int, error) {
		options = q.Options
		return 0, errQuit
	}
	ways := []respond.Way{respond.Deletion, respond.Quarantine, respond.Rotation}
	for text, want := range map[string][]string{
		sandbox.LeakedClientID: {"Delete service account", "Quarantine", "Rotate: write"},
		sandbox.LeakedToken:    {"Delete service account", "Quarantine", "Rotate: replace"},
		"dana@example.com":     {"Northwind and Woodgrove Bank", "Quarantine"},
	} {
		_, err := r.try(op, respond.Request{Clue: leaked(text), Cuts: ways})
		require.ErrorIs(t, err, errQuit)
		require.Len(t, options, len(want))
		for i := range want {
			assert.Contains(t, options[i], want[i])
		}
	}
}

func TestARotationWarnsOnlyIfItShortensTheLifeOfAnotherSecret(t *testing.T) {
	r := newRig(t)
	for secret, warns := range map[string]bool{"mdb_sa_sk_made-up-scaler-9007": true, sandbox.LeakedClientSecret: false} {
		cut, err := r.suspect(secret).Cut(respond.Rotation)
		require.NoError(t, err)
		assert.Equal(t, warns, strings.Contains(strings.Join(cut.Warnings, " "), "seven days"), secret)
	}
}
