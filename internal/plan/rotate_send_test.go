package plan_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// scalerHasRoom leaves the account autoscaler one of the two secrets that Atlas allows.
func scalerHasRoom(o *sandbox.Org) {
	o.Account("autoscaler").Secrets = o.Account("autoscaler").Secrets[:1]
}

// rotationStory sends exactly the writes of its mishap.
type rotationStory struct {
	name    string
	mishap  mishap
	outcome plan.Outcome
	hasFile bool
}

func playRotations(t *testing.T, target kind.Ref, stories []rotationStory) {
	for _, s := range stories {
		t.Run(s.name, func(t *testing.T) {
			r := newSerialRig(t, scalerHasRoom)
			path := filepath.Join(t.TempDir(), "secret")
			p := r.prepare(plan.NewSecret(target, path))
			r.suffer(s.mishap)
			run := r.apply(p)
			assert.NoError(t, run.GoalErr)
			result := run.Results[0]
			assert.Equal(t, s.outcome, result.Outcome, result.Detail)
			assert.Len(t, r.Writes(), len(s.mishap.writes))
			_, err := os.Stat(path)
			assert.Equal(t, s.hasFile, err == nil)
		})
	}
}

func TestAPasswordIsKeptWhileItMayBeInEffect(t *testing.T) {
	playRotations(t, dbUserReporting, []rotationStory{
		{"accepted", mishap{writes: replies(replyAsUsual)}, plan.Rotated, true},
		{"a lost reply", mishap{writes: replies(replyLost, replyAsUsual)}, plan.Rotated, true},
		{"three 500s", mishap{writes: replies(reply500, reply500, reply500)}, plan.Unknown, true},
		{"a 500 and no read", mishap{writes: replies(reply500), reads: reply500}, plan.Unknown, true},
		{"refused", mishap{writes: replies(reply400)}, plan.Failed, false},
		{"deleted during a wait", duringAWait(reportingIsDeleted), plan.Failed, false},
		{"no read before the send", mishap{reads: reply500}, plan.Failed, false},
	})
}

func TestASecretIsAskedForAgainOnlyIfNoneWasMade(t *testing.T) {
	playRotations(t, accountScaler, []rotationStory{
		{"listed", mishap{writes: replies(replyAsUsual)}, plan.Rotated, true},
		{"not listed yet", mishap{writes: replies(sandbox.Fault{Lag: 3})}, plan.Unknown, true},
		{"a lost reply", mishap{writes: replies(replyLost)}, plan.Unknown, false},
		{"a 500 and no read", mishap{writes: replies(reply500), reads: reply500}, plan.Unknown, false},
		{"one 500", mishap{writes: replies(reply500, replyAsUsual)}, plan.Rotated, true},
		{"three 500s", mishap{writes: replies(reply500, reply500, reply500)}, plan.Failed, false},
		{"a refusal and no read", mishap{writes: replies(reply400), reads: reply500}, plan.Failed, false},
	})
}

func TestARepeatedRotationSendsTheSamePassword(t *testing.T) {
	r := newSerialRig(t)
	path := filepath.Join(t.TempDir(), "secret")
	p := r.prepare(plan.NewSecret(dbUserReporting, path))
	r.suffer(mishap{writes: replies(replyLost, reply400)})
	assert.Equal(t, []string{"unknown"}, outcomes(r.apply(p)))

	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, r.Org().Project(prod).DBUser("admin", "reporting").Password, strings.TrimSpace(string(text)))
}

func TestAUserWithoutAPasswordIsNotGivenOne(t *testing.T) {
	r := newSerialRig(t, scalerHasRoom)
	r.refused(r.prepare(plan.NewSecret(dbUserX509, filepath.Join(t.TempDir(), "secret"))), "cannot be rotated")
}

func TestARotationTellsItsSecretFromOneThatSomeoneElseAdds(t *testing.T) {
	r := newSerialRig(t, scalerHasRoom)
	p := r.prepare(plan.NewSecret(accountScaler, filepath.Join(t.TempDir(), "secret")))
	r.suffer(mishap{writes: replies(replyAsUsual), change: scalerGainsSecret})
	run := r.apply(p)
	assert.Equal(t, r.Org().Account("autoscaler").Secrets[1].ID, run.Results[0].CreatedID)
	assert.ErrorContains(t, run.GoalErr, "someone else has given")
}

func TestAStepAfterARotationStillActsOnTheAccount(t *testing.T) {
	r := newSerialRig(t, scalerHasRoom)
	run := r.do(plan.NewSecret(accountScaler, filepath.Join(t.TempDir(), "secret")), plan.Remove(accountScaler, prod))
	assert.Equal(t, []string{"rotated", "removed"}, outcomes(run))
	assert.Empty(t, r.Org().Account("autoscaler").Roles[prod])
}

func TestASecretIsDeletedThoughItsReplacementIsRefused(t *testing.T) {
	secret := kind.Ref{Kind: kind.Secret, ID: sandbox.ID("mdb_sa_sk_made-up-scaler-9007"), Name: "old", Parent: accountScaler.ID}
	runStory{
		setup:    scalerHasRoom,
		steps:    []plan.Step{plan.NewSecret(accountScaler, filepath.Join(t.TempDir(), "secret")), plan.Remove(secret, "")},
		mishap:   mishap{writes: replies(reply400)},
		outcomes: "failed, removed",
		writes:   2,
	}.play(t)
}

func TestARotationNeedsANewFileAndAJournal(t *testing.T) {
	r := newSerialRig(t, scalerHasRoom)
	path := filepath.Join(t.TempDir(), "secret")
	p := r.prepare(plan.NewSecret(dbUserReporting, path))

	r.engine.Journal = brokenJournal{begin: errFull}
	_, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.ErrorIs(t, err, errFull)
	assert.NoFileExists(t, path)

	r.engine.Journal = brokenJournal{intent: errFull}
	assert.Equal(t, []string{"failed"}, outcomes(r.apply(p)))
	assert.NoFileExists(t, path)

	require.NoError(t, os.WriteFile(path, nil, 0o600))
	_, err = atlastest.Apply(t.Context(), p, plan.Consent{})
	assert.ErrorIs(t, err, plan.ErrSecretFile)
	assert.Empty(t, r.Writes())
}

func TestAContainmentRotatesWhatCouldNotBeReadForItsPlan(t *testing.T) {
	r := newSerialRig(t)
	r.Fail(http.MethodGet, "/databaseUsers", reply403)
	step := plan.NewSecret(dbUserReporting, filepath.Join(t.TempDir(), "secret"))
	p := r.mustPrepare(plan.Request{Purpose: plan.Containment, Steps: []plan.Step{step}})
	r.Intercept(nil)
	assert.Equal(t, []string{"rotated"}, outcomes(r.applyAsked(p)))
}

func TestASavedRotationNoticesASecretFromAfterItWasSaved(t *testing.T) {
	r := newSerialRig(t, scalerHasRoom)
	step := plan.NewSecret(accountScaler, filepath.Join(t.TempDir(), "secret"))
	file := r.fileOf(r.mustPrepare(plan.Request{Purpose: plan.Containment, Steps: []plan.Step{step}}))
	r.EditOrg(func(o *sandbox.Org) { o.Account("autoscaler").Secrets[0].ID = sandbox.ID("another secret") })
	assert.ErrorContains(t, r.applyAsked(r.checkFile(file)).GoalErr, "someone else has given")
}
