package plan_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
)

func TestDeletingTheLastWorkingSecretIsAWarning(t *testing.T) {
	r := newRig(t, atlastest.Key)
	working := r.guardedSecret(sandbox.LeakedClientID, sandbox.LeakedClientSecret)
	expired := r.guardedSecret(sandbox.LeakedClientID, "mdb_sa_sk_made-up-reports-0ld1")
	otherRotation := plan.NewSecret(r.ref(kind.ServiceAccount, sandbox.DemoClientID), filepath.Join(t.TempDir(), "new.txt"))
	assertSentences(t, r.prepare(working).Warnings, "no secret that works")
	assertSentences(t, r.prepare(working, otherRotation).Warnings, "no secret that works")
	assertSentences(t, r.prepare(working, r.remove(kind.ServiceAccount, "reports", prod)).Warnings, "no secret that works")

	expireIn := func(index int, life time.Duration) {
		r.EditOrg(func(o *sandbox.Org) {
			o.Account("reports").Secrets[index].Expires = time.Now().Add(life).Truncate(time.Second)
		})
	}
	expireIn(0, -time.Hour)
	assert.Empty(t, r.prepare(expired).Warnings, "no secret worked before the plan")
	expireIn(0, 30*words.Day)
	expireIn(1, 6*words.Day)
	assertSentences(t, r.prepare(working).Warnings, "no secret that lasts over seven days")
	expireIn(1, 8*words.Day)
	assert.Empty(t, r.prepare(working).Warnings)
}

func TestNoRotationStartsUnlessEverySecretFileCanBeCreated(t *testing.T) {
	r := newRig(t, atlastest.Key)
	free := filepath.Join(t.TempDir(), "free.txt")
	taken := filepath.Join(t.TempDir(), "taken.txt")
	p := r.prepare(
		plan.NewSecret(r.ref(kind.DatabaseUser, "nightly-etl"), free),
		plan.NewSecret(r.ref(kind.DatabaseUser, "support"), taken),
	)
	require.NoError(t, os.WriteFile(taken, []byte("someone else's"), 0o600))

	_, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.ErrorIs(t, err, plan.ErrSecretFile)
	assert.NoFileExists(t, free)
	assert.Empty(t, r.Writes())
}

func TestASecretThatSomeoneElseAddsDuringARotationIsReported(t *testing.T) {
	r := newRig(t, atlastest.Key)
	rotation := plan.NewSecret(r.ref(kind.ServiceAccount, sandbox.DemoClientID), filepath.Join(t.TempDir(), "new.txt"))
	p := r.prepare(rotation, r.guardedSecret(sandbox.DemoClientID, sandbox.DemoClientSecret))
	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		if request.Method == http.MethodDelete {
			r.EditOrg(func(o *sandbox.Org) {
				account := o.Account(sandbox.DemoClientID)
				account.Secrets = slices.Concat(account.Secrets, o.Account("autoscaler").Secrets[:1])
			})
		}
		return sandbox.Fault{}
	})
	run := r.apply(p)
	assert.Equal(t, "1 rotated, 1 removed", run.Summary())
	r.Intercept(nil)
	assert.Len(t, r.Writes(), 2)
	assert.ErrorContains(t, run.GoalErr, "someone else has given")
	assert.NoError(t, r.do(r.remove(kind.ServiceAccount, "reports", prod)).GoalErr, "only a rotation counts the secrets")
}
