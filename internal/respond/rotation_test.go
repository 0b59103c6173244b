package respond_test

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestRotatingTheSecretInUseKeepsTheNewSecret(t *testing.T) {
	r := newRig(t)
	r.engine, _ = r.Engine(atlastest.Account)
	op := &atlastest.Operator{IncludeRelated: true, AllowSelf: true}
	done := r.containAs(op, sandbox.DemoClientSecret, respond.Request{Cuts: []respond.Way{respond.Rotation}})
	secrets := r.Org().Account(sandbox.DemoClientID).Secrets
	require.Len(t, secrets, 1)
	assert.NotEqual(t, sandbox.DemoClientSecret, secrets[0].Value)
	assert.Empty(t, done.Orgs[0].Trail.Related)
	assert.Empty(t, done.Orgs[0].Trail.Checklist)
}

func TestOurNewSecretIsNotTakenForOneThatTheIntruderAddedJustThen(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.EditOrg(func(o *sandbox.Org) { o.Account("reports").Secrets = o.Account("reports").Secrets[:1] })
	secrets := inOrg + "/serviceAccounts/" + sandbox.LeakedClientID + "/secrets"
	r.does(spareKey, http.MethodPost, secrets, `{"secretExpiresAfterHours":24}`)
	r.containAs(&atlastest.Operator{}, sandbox.LeakedClientID, respond.Request{Cuts: []respond.Way{respond.Rotation}})
	require.Len(t, r.Org().Account("reports").Secrets, 1)

	assert.Empty(t, r.contain(spareKey).Orgs[0].Trail.Related)
	assert.Len(t, r.Org().Account("reports").Secrets, 1)
}

func (r *rig) secretsOf(account string) []string {
	return xslices.Map(r.Org().Account(account).Secrets, func(s sandbox.Secret) string { return s.ID })
}

func TestRotatingAPasswordKeepsTheUserAndNamesItsConnections(t *testing.T) {
	r := newRig(t)
	v := r.rotate("support").Verdict
	assert.NotEmpty(t, r.Org().Project(atlastest.Prod).DBUser("admin", "support").Password)
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(v))
	assert.NoError(t, v.Err())
}

func TestRotatingALeakedSecretKeepsTheOtherSecret(t *testing.T) {
	r := newRig(t)
	before := r.secretsOf("autoscaler")
	r.rotate(r.Org().Account("autoscaler").Secrets[0].Value)
	after := r.secretsOf("autoscaler")
	assert.Len(t, after, 2)
	assert.NotContains(t, after, before[0])
	assert.Contains(t, after, before[1])
}

func TestATokenThatOutlivesARotationFailsTheJob(t *testing.T) {
	r := newRig(t)
	item := itemFor(t, r.rotate(sandbox.LeakedToken).Verdict, respond.StillThere)
	assert.True(t, r.takes(sandbox.LeakedToken))
	assert.True(t, item.Fails)
	require.Len(t, item.Commands, 2)
	assert.Contains(t, item.Commands[0], "revoke-token")
}

func TestATokenThatEndsWithItsSecretClosesTheVerdict(t *testing.T) {
	r := newRigWith(t, sandbox.Options{TokensEndWithSecret: true})
	v := r.rotate(sandbox.LeakedToken).Verdict
	assert.False(t, r.takes(sandbox.LeakedToken))
	assert.Equal(t, respond.Closed, v.State(), v)
}

func TestATokenThatNeverWorkedProvesNothingAboutTheRealOne(t *testing.T) {
	r := newRigWith(t, sandbox.Options{TokensEndWithSecret: true})
	v := r.rotate(jwt(`{"iss":"https://cloud.mongodb.com","sub":"` + sandbox.LeakedClientID + `"}`)).Verdict
	assert.Contains(t, itemFor(t, v, respond.Lingers).Text, "exact copy")
}

func TestATokenThatCannotBeCheckedAfterARotationMayStillWork(t *testing.T) {
	r := newRig(t)
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if strings.HasSuffix(req.Path, "/orgs") && len(r.Changes()) > 0 {
			return sandbox.Fault{Status: http.StatusServiceUnavailable}
		}
		return sandbox.Fault{}
	})
	v := r.rotate(sandbox.LeakedToken).Verdict
	assert.Contains(t, itemFor(t, v, respond.Lingers).Text, "could not be tested")
	assert.Contains(t, atlastest.Text(v.Lines()), "may work until")
}

func TestARotationThatMakesNoSecretSaysWhatTheAccountHasLeft(t *testing.T) {
	refused := sandbox.Fault{Status: http.StatusBadRequest}
	for _, tc := range []struct {
		text, want string
		fault      sandbox.Fault
	}{
		{text: sandbox.LeakedClientSecret, fault: refused, want: "is left without a secret"},
		{text: sandbox.LeakedToken, fault: refused, want: "is left without a secret"},
		{text: "mdb_sa_sk_made-up-scaler-9007", fault: refused, want: "It keeps mdb_sa_sk_...bad8"},
		{text: sandbox.LeakedClientSecret, fault: sandbox.Fault{Drop: true, After: true}, want: "may be left without a secret"},
	} {
		r := newRig(t)
		r.Fail(http.MethodPost, "/secrets", tc.fault)
		done := r.rotate(tc.text)
		assert.NotContains(t, r.secretsOf(done.Orgs[0].Incident.Suspects[0].Holder.ID), sandbox.ID(tc.text))
		assert.ErrorContains(t, done.Verdict.Err(), tc.want)
	}
}

func TestALostNewSecretFailsTheJobEvenIfAnotherSecretWorks(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodPost, "/secrets", sandbox.Fault{Drop: true, After: true})
	err := r.rotate("mdb_sa_sk_made-up-scaler-9007").Verdict.Err()
	require.Error(t, err)
	assert.NotContains(t, err.Error(), "without a secret")
}

func TestARotationThatChangesNothingSaysThatTheSecretStillWorks(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/secrets", conflict)
	v := r.rotate(sandbox.LeakedClientSecret).Verdict
	assert.Empty(t, r.Changes())
	assert.True(t, itemFor(t, v, respond.StillThere).Fails)
}

func TestAnInterruptAfterAFailedRotationStillSaysThatNoSecretIsLeft(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodPost, "/secrets", sandbox.Fault{Status: http.StatusBadRequest})
	ctx, interrupt := context.WithCancel(t.Context())
	op := newConsole()
	op.afterEachPlan(interrupt)
	done, err := r.tryIn(ctx, op, respond.Request{Clue: leaked(sandbox.LeakedClientSecret), Cuts: []respond.Way{respond.Rotation}})
	require.ErrorIs(t, err, context.Canceled)
	assert.ErrorContains(t, done.Verdict.Err(), "is left without a secret")
}

func TestASecretThatSomeoneAddsAfterARotationFailsTheJob(t *testing.T) {
	for _, replacesOurs := range []bool{false, true} {
		r := newRig(t)
		op := newConsole()
		op.afterEachPlan(func() {
			if replacesOurs {
				r.EditOrg(func(o *sandbox.Org) { o.Account("reports").Secrets = nil })
			}
			r.addsSecret(ada, sandbox.LeakedClientID)
		})
		done, err := r.try(op, respond.Request{Clue: leaked(sandbox.LeakedClientID), Cuts: []respond.Way{respond.Rotation}})
		require.NoError(t, err)
		assert.ErrorContains(t, done.Verdict.Err(), "Someone else has given")
	}
}

func TestDeletingTheSecretInUseExplainsWhyTheTraceIsIncomplete(t *testing.T) {
	for way, advice := range map[respond.Way]string{respond.Deletion: "another credential", respond.Rotation: "new.txt"} {
		r := newRig(t)
		r.Edit(func(w *sandbox.World) { w.Orgs[1].Accounts = nil }) // The demo has a copy of the secret there.
		r.engine, _ = r.Engine(atlastest.Account)
		op := newConsole()
		op.AllowSelf = true
		op.afterEachPlan(r.ExpireSignIns)
		done, err := r.try(op, respond.Request{Clue: leaked(sandbox.DemoClientSecret), Cuts: []respond.Way{way}})
		require.NoError(t, err)
		assert.ErrorContains(t, done.Verdict.Err(), "deleted the secret that atlas-access signed in with")
		assert.ErrorContains(t, done.Verdict.Err(), advice)
	}
}

func TestRotatingAnAccountWithoutSecretsSuggestsNoCommandThatWouldDeleteIt(t *testing.T) {
	r := newRig(t)
	r.makesKey(sandbox.DemoClientID)
	r.later(time.Hour)
	r.EditOrg(func(o *sandbox.Org) { o.Account(sandbox.DemoClientID).Secrets = nil })
	assert.Empty(t, itemFor(t, r.rotate(sandbox.DemoClientID).Verdict, respond.RelatedLeft).Commands)
}

func TestOneRefusedTokenDoesNotShowThatAllTokensOfTheAccountEnded(t *testing.T) {
	// Each case returns the text that leaked. The first token of the sandbox is LeakedToken.
	for name, arrange := range map[string]func(*rig, *console) string{
		"it never worked": func(r *rig, _ *console) string { return unissuedToken(r.Clock.Now().Add(time.Hour)) },
		"it expired meanwhile": func(r *rig, op *console) string {
			token := r.token(sandbox.LeakedClientID)
			r.later(50 * time.Minute)
			op.afterEachPlan(func() { r.later(20 * time.Minute) })
			return token
		},
		"another token still works": func(r *rig, op *console) string {
			op.afterEachPlan(func() { r.Edit(func(w *sandbox.World) { w.Tokens = w.Tokens[1:] }) })
			return settings(sandbox.LeakedToken, r.token(sandbox.LeakedClientID))
		},
		"another token cannot be tested": func(r *rig, op *console) string {
			op.afterEachPlan(func() {
				r.Edit(func(w *sandbox.World) { w.Tokens = w.Tokens[1:] })
				r.Fail(http.MethodGet, "/v2/orgs", sandbox.Fault{Status: http.StatusServiceUnavailable})
			})
			return settings(sandbox.LeakedToken, r.token(sandbox.LeakedClientID))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			op := newConsole()
			done, err := r.try(op, respond.Request{Clue: leaked(arrange(r, op)), Cuts: []respond.Way{respond.Rotation}})
			require.NoError(t, err)
			assert.Contains(t, atlastest.Text(done.Verdict.Lines()), "Access tokens of service account reports")
		})
	}
}

func TestATokenThatEndsWithItsSecretSpeaksOnlyForItsOwnAccount(t *testing.T) {
	r := newRigWithIdleAccount(t, sandbox.Options{TokensEndWithSecret: true})
	token := r.token(sandbox.DemoClientID)
	r.later(time.Minute)
	body := `{"name":"made","description":"made","roles":["ORG_MEMBER"],"secretExpiresAfterHours":24}`
	r.does(sandbox.DemoClientID, http.MethodPost, inOrg+"/serviceAccounts", body)
	r.EditOrg(func(o *sandbox.Org) { o.Account("made").Secrets[0].LastUsed = r.Clock.Now() })
	r.later(time.Minute)

	v := r.containAs(includingRelated(), token, respond.Request{Cuts: []respond.Way{respond.Rotation}}).Verdict
	assert.Contains(t, itemFor(t, v, respond.Lingers).Text, "of service account made may work")
}

func TestARotationWithALostReplyFailsForASecondNewSecretOnly(t *testing.T) {
	for _, anotherAdds := range []bool{false, true} {
		r := newRig(t)
		r.Fail(http.MethodPost, "/secrets", sandbox.Fault{Drop: true, After: true})
		op := newConsole()
		if anotherAdds {
			op.afterEachPlan(func() { r.addsSecret(ada, sandbox.LeakedClientID) })
		}
		done, err := r.try(op, respond.Request{Clue: leaked(sandbox.LeakedClientID), Cuts: []respond.Way{respond.Rotation}})
		require.NoError(t, err)
		assert.Equal(t, anotherAdds, slices.Contains(reasons(done.Verdict), respond.StillThere), done.Verdict)
	}
}

func TestAFailedRotationNamesTheSecretThatIsLeftEvenIfTheAccountCannotBeRead(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodPost, "/secrets", sandbox.Fault{Status: http.StatusBadRequest})
	op := newConsole()
	op.afterEachPlan(func() { r.Fail(http.MethodGet, "/serviceAccounts", forbidden) })
	done, err := r.try(op, respond.Request{Clue: leaked("mdb_sa_sk_made-up-scaler-9007"), Cuts: []respond.Way{respond.Rotation}})
	require.NoError(t, err)
	assert.ErrorContains(t, done.Verdict.Err(), "It keeps mdb_sa_sk_...bad8")
}

func TestTheSecretInUseIsBlamedOnlyIfItWasDeletedAndAtlasRefusesIt(t *testing.T) {
	r := newRig(t)
	r.engine, _ = r.Engine(atlastest.Account)
	op := &atlastest.Operator{AllowSelf: true}
	v := r.containAs(op, sandbox.DemoClientSecret, respond.Request{Cuts: []respond.Way{respond.Rotation}}).Verdict
	assert.NoError(t, v.Err(), "the token in use outlives its secret")
}

func TestReopeningARotationNeedsNoPlan(t *testing.T) {
	r := newRig(t)
	cut := r.rotate(sandbox.LeakedClientSecret).Orgs[0].Changes[0].Run
	op := newConsole()
	require.NoError(t, respond.Reopen(t.Context(), op, r.orgs()[0], respond.Job{}, cut))
	assert.Equal(t, respond.Closed, op.standings[len(op.standings)-1].Verdict.State())
}

func TestARotationThatRevokesTheTokenEndsClosed(t *testing.T) {
	r := newRig(t)
	v := r.rotate(settings(sandbox.LeakedToken, sandbox.LeakedClientSecret)).Verdict
	assert.False(t, r.takes(sandbox.LeakedToken))
	assert.Equal(t, respond.Closed, v.State(), v)
}

func TestADryRunOfARotationDoesNotTakeATokenForEnded(t *testing.T) {
	r := newRig(t)
	r.rotate(sandbox.LeakedToken)
	op := &atlastest.Operator{DryRun: true}
	v := r.containAs(op, sandbox.LeakedToken, respond.Request{Cuts: []respond.Way{respond.Rotation}}).Verdict
	assert.Equal(t, []respond.Reason{respond.StillThere, respond.Lingers}, reasons(v))
}

func TestATokenThatOutlivesAFailedRotationCanOnlyBeEndedWithItsAccount(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodPost, "/secrets", sandbox.Fault{Status: http.StatusBadRequest})
	assert.Len(t, itemFor(t, r.rotate(sandbox.LeakedToken).Verdict, respond.StillThere).Commands, 1)
}
