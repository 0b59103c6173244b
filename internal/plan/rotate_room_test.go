package plan_test

import (
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestEverySecretOfAnAccountMayHaveMintedTheTokenInUse(t *testing.T) {
	atlas := atlastest.Demo(t)
	var token string
	atlas.Edit(func(w *sandbox.World) { token = w.Issue(sandbox.DemoClientID, time.Now().Add(time.Hour)) })
	engine, _ := atlas.Engine(api.Credentials{AccessToken: token})
	inv := atlastest.Inventory(engine.Reader, atlastest.Northwind)
	for account, self := range map[string]bool{sandbox.DemoClientID: true, sandbox.LeakedClientID: false} {
		step := plan.Remove(inv.Owned(kind.Secret, account)[0].Ref, "")
		p, err := engine.Prepare(t.Context(), inv, plan.Request{Steps: []plan.Step{step}})
		require.NoError(t, err)
		assert.Equal(t, self, p.Self(), account)
	}
}

func TestARotationWaitsOutTheRateLimit(t *testing.T) {
	r := newRig(t, atlastest.Key)
	refill := r.Clock.Now().Add(time.Minute)
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if req.Write() && r.Clock.Now().Before(refill) {
			return sandbox.Fault{Status: http.StatusTooManyRequests, Code: "RATE_LIMITED_TOKEN_BUCKET"}
		}
		return sandbox.Fault{}
	})
	step := plan.NewSecret(r.ref(kind.DatabaseUser, "nightly-etl"), filepath.Join(t.TempDir(), "new.txt"))
	assert.Equal(t, "1 rotated", r.do(step).Summary())
}

func TestAFullAccountGetsItsNewSecretAfterADeletion(t *testing.T) {
	r := newRig(t, atlastest.Key)
	rotation := plan.NewSecret(r.ref(kind.ServiceAccount, "reports"), filepath.Join(t.TempDir(), "new.txt"))
	assertSentences(t, r.prepare(rotation).Warnings, "This plan deletes neither")

	leaked := r.guardedSecret(sandbox.LeakedClientID, sandbox.LeakedClientSecret)
	gone := leaked
	gone.Target.ID = sandbox.ID("deleted before")
	assertSentences(t, r.prepare(rotation, gone).Warnings, "This plan deletes neither")
	assert.Equal(t, plan.Rotate, r.prepare(leaked, r.remove(kind.User, eli, prod), rotation).Steps[2].Action)

	expired := r.guardedSecret(sandbox.LeakedClientID, "mdb_sa_sk_made-up-reports-0ld1")
	assert.Equal(t, plan.Rotate, r.prepare(rotation, expired, leaked).Steps[2].Action, "no deletion waits for the new secret")

	p := r.prepare(rotation, leaked)
	assertSentences(t, p.Warnings, "made after a deletion", "then has no secret that works")
	run := r.apply(p)
	assert.Equal(t, []string{"removed", "rotated"}, outcomes(run))
	assert.NoError(t, run.GoalErr)
	assert.Len(t, r.Org().Account("reports").Secrets, 2)
}

func TestAnAccountWithRoomGetsItsNewSecretFirst(t *testing.T) {
	r := newRig(t, atlastest.Key)
	rotation := plan.NewSecret(r.ref(kind.ServiceAccount, sandbox.DemoClientID), filepath.Join(t.TempDir(), "new.txt"))
	assert.Empty(t, r.prepare(rotation).Warnings)

	p := r.prepare(rotation, r.guardedSecret(sandbox.DemoClientID, sandbox.DemoClientSecret))
	assertSentences(t, p.Warnings, "deleted even if no new secret can be made")
	assert.Equal(t, []string{"rotated", "removed"}, outcomes(r.apply(p)))
}

func TestTheSecretInUseMakesRoomOnlyIfNoOtherSecretGoes(t *testing.T) {
	creds := api.Credentials{ClientID: sandbox.LeakedClientID, ClientSecret: sandbox.LeakedClientSecret}
	r := newRig(t, creds, func(o *sandbox.Org) {
		o.Account("reports").Roles[sandbox.InOrg] = []string{"ORG_OWNER"}
		o.Account("reports").Secrets[1].Expires = time.Now().AddDate(1, 0, 0).UTC().Truncate(time.Second)
	})
	rotation := plan.NewSecret(r.ref(kind.ServiceAccount, "reports"), filepath.Join(t.TempDir(), "new.txt"))
	inUse := r.guardedSecret(sandbox.LeakedClientID, sandbox.LeakedClientSecret)
	other := r.guardedSecret(sandbox.LeakedClientID, "mdb_sa_sk_made-up-reports-0ld1")

	warnings := r.prepare(rotation, inUse).Warnings
	assertSentences(t, warnings, "made after a deletion", "may sign this run out", "even if no new secret")
	assert.NotContains(t, warnings[2], "no secret that works")

	p := r.prepare(rotation, inUse, other)
	targets := xslices.Map(p.Steps, func(s plan.Planned) kind.Ref { return s.Target })
	assert.Equal(t, []kind.Ref{other.Target, rotation.Target, inUse.Target}, targets)
}
