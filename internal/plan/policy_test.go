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

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

// There is one test for each field of a policy.

func forEachPurpose(t *testing.T, test func(*testing.T, plan.Purpose)) {
	for _, purpose := range []plan.Purpose{"", plan.Offboarding, plan.Containment, plan.Quarantine} {
		t.Run("purpose="+string(purpose), func(t *testing.T) { test(t, purpose) })
	}
}

func TestPolicyRechecksAfterTheQuestion(t *testing.T) {
	forEachPurpose(t, func(t *testing.T, purpose plan.Purpose) {
		r := newSerialRig(t)
		p := r.mustPrepare(plan.Request{Purpose: purpose, Steps: deleting(keyLoadtest, userAda)})
		r.EditOrg(func(o *sandbox.Org) { o.User(ben).Roles[sandbox.InOrg] = []string{"ORG_MEMBER"} })
		r.refused(p, "without an active human owner")
	})

	t.Run("leaked keys", func(t *testing.T) {
		r := newSerialRig(t)
		r.engine.Protect = []string{"payments-prod"}
		p := r.mustPrepare(plan.Request{Purpose: plan.Containment, Steps: deleting(keyLoadtest)})
		planned := len(r.Requests())
		r.suffer(duringAWait(loadtestGainsOwner))
		assert.Equal(t, []string{"removed"}, outcomes(r.applyAsked(p)))
		assert.True(t, r.Requests()[planned].Write(), "no read comes before the deletion")
	})
}

func TestPolicyRefusesThePlanOnDrift(t *testing.T) {
	forEachPurpose(t, func(t *testing.T, purpose plan.Purpose) {
		r := newSerialRig(t)
		p := r.mustPrepare(plan.Request{Purpose: purpose, Steps: slices.Concat(unassigning(teamData), deleting(keyLoadtest))})
		file := r.fileOf(p)
		r.EditOrg(eliJoinsData)
		if !purpose.IsContainment() {
			r.assertOutdated(p, plan.Consent{}, eli)
			return
		}
		assert.Equal(t, []string{"failed", "removed"}, outcomes(r.applyAsked(p)))
		assert.Equal(t, []string{"failed", "already gone"}, outcomes(r.applyAsked(r.checkFile(file))))
		assert.Len(t, r.Writes(), 1)
	})
}

func TestPolicyComparesTheTarget(t *testing.T) {
	forEachPurpose(t, func(t *testing.T, purpose plan.Purpose) {
		story := runStory{
			purpose: purpose,
			steps:   deleting(accountScaler),
			mishap: duringAWait(func(o *sandbox.Org) {
				scalerGainsSecret(o)
				o.Account("autoscaler").Name = "billing"
			}),
			outcomes: "failed",
			writes:   1,
		}
		if purpose.IsContainment() {
			story.outcomes = "removed"
			story.writes = 2
		}
		story.play(t)
	})
}

func TestPolicyNeedsTheWholeState(t *testing.T) {
	forEachPurpose(t, func(t *testing.T, purpose plan.Purpose) {
		story := runStory{
			purpose:  purpose,
			steps:    unassigning(teamData),
			mishap:   mishap{writes: replies(reply429), reads: reply403, readsOf: orgUsersPath},
			outcomes: "failed",
			writes:   1,
		}
		if purpose.IsContainment() {
			story.outcomes = "removed"
			story.writes = 2
		}
		story.play(t)
	})
}

func TestPolicyRefusesThePlanOnALastItem(t *testing.T) {
	lastRole := plan.RemoveRoles(keyLoadtest, stagingProject, []models.Role{clusterManagerRole}, "")
	lastEntry := deleting(keyEntryRef(keyGrafana, "192.0.2.0/24"))
	hasOneEntry := func(o *sandbox.Org) {
		o.Key("grafanak").AccessList = []sandbox.AccessEntry{{CIDR: "192.0.2.0/24", Created: time.Now()}}
	}
	forEachPurpose(t, func(t *testing.T, purpose plan.Purpose) {
		r := newSerialRig(t, hasOneEntry)
		p, err := r.tryPrepare(plan.Request{Purpose: purpose, Steps: slices.Concat(lastRole, lastEntry, deleting(userEli))})
		if !purpose.IsContainment() {
			assert.ErrorAs(t, err, new(*plan.OnlyRoleError))
			return
		}
		require.NoError(t, err)
		assert.Equal(t, []string{"failed", "failed", "removed"}, outcomes(r.apply(p)))
		assert.Len(t, r.Writes(), 1)
	})
}

func TestPolicyLooksForTyposInProtect(t *testing.T) {
	readsEverything := func(t *testing.T, request plan.Request) bool {
		r := newSerialRig(t)
		r.engine.Protect = []string{"loadtesx"}
		r.mustPrepare(request)
		return r.countRequests("/databaseUsers") > 0
	}
	forEachPurpose(t, func(t *testing.T, purpose plan.Purpose) {
		request := plan.Request{Purpose: purpose, Steps: deleting(keyLoadtest, userEli)}
		assert.Equal(t, !purpose.IsContainment(), readsEverything(t, request))
	})
	assert.False(t, readsEverything(t, plan.Request{Purpose: plan.Containment, Steps: deleting(keyLoadtest)}))
}

func TestPolicyRemovesActorsFirst(t *testing.T) {
	forEachPurpose(t, func(t *testing.T, purpose plan.Purpose) {
		r := newSerialRig(t)
		r.engine.InFlight = 0
		p := r.mustPrepare(plan.Request{Purpose: purpose, Steps: deleting(keyLoadtest, dbUserReporting)})
		// The time-out only ends a run that would otherwise wait for ever.
		userSent, release := context.WithTimeout(t.Context(), 30*time.Second)
		defer release()

		var keyEnded, keyEndedFirst atomic.Bool
		r.Intercept(func(req sandbox.Request) sandbox.Fault {
			switch {
			case !req.Write():
			case strings.Contains(req.Path, "/databaseUsers"):
				keyEndedFirst.Store(keyEnded.Load())
				release()
			case purpose == "":
				return sandbox.Fault{Hold: userSent.Done()}
			}
			return replyAsUsual
		})
		runs, err := plan.Batch{p}.Apply(t.Context(), plan.Consent{Unasked: true}, func(plan.Result) { keyEnded.Store(true) })
		require.NoError(t, err)
		assert.Equal(t, "2 removed", runs[0].Summary())
		assert.Equal(t, purpose != "", keyEndedFirst.Load())
	})
}

func TestNoPolicyRemovesATargetWithAnotherID(t *testing.T) {
	r := newSerialRig(t)
	p := r.mustPrepare(plan.Request{Purpose: plan.Containment, Steps: deleting(userEli)})
	r.EditOrg(eliGetsNewID)
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)
	assert.Equal(t, []string{"failed"}, outcomes(run))
	assert.Empty(t, r.Writes())
}

func TestAContainmentGoesOnWithoutAReplacementThatNoLongerFits(t *testing.T) {
	r := newSerialRig(t)
	p := r.mustPrepare(plan.Request{Purpose: plan.Quarantine, Steps: slices.Concat(replacingElisRole(), deleting(keyLoadtest))})
	r.EditOrg(elisRolesBecome("GROUP_READ_ONLY"))
	assert.Equal(t, []string{"failed", "skipped", "removed"}, outcomes(r.applyAsked(p)))
	assert.Len(t, r.Writes(), 1)
}

func TestAContainmentIsPlannedAgainIfWhatItShowedAsGoneIsBack(t *testing.T) {
	r := newSerialRig(t, reportingIsDeleted)
	p := r.mustPrepare(plan.Request{Purpose: plan.Containment, Steps: deleting(keyLoadtest, dbUserReporting)})
	r.EditOrg(func(o *sandbox.Org) { o.Project(prod).DBUsers[0].Name = "reporting" })
	r.assertOutdated(p, plan.Consent{}, "was nothing to do")
}

func TestALeakedKeyThatCouldNotBeReadForThePlanIsReadAgain(t *testing.T) {
	r := newSerialRig(t)
	r.Fail(http.MethodGet, "/apiKeys", reply403)
	p := r.mustPrepare(plan.Request{Purpose: plan.Containment, Steps: deleting(keyLoadtest)})
	r.Intercept(nil)
	assert.Equal(t, []string{"removed"}, outcomes(r.apply(p)))
}
