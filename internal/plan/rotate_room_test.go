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
