package plan_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/sets"
)

func TestWritesGoOnWhileEarlierOnesAreReadBack(t *testing.T) {
	r, steps := manyDatabaseUsers(t)
	p := r.prepare(steps...)
	// The time-out only ends a run that would otherwise wait for ever.
	allSent, release := context.WithTimeout(t.Context(), 30*time.Second)
	defer release()
	var writes, readsBack, reported atomic.Int32
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		switch {
		case req.Write() && int(writes.Add(1)) == len(steps):
			assert.Zero(t, reported.Load(), "no step may succeed before it is read back")
			release()
		case !req.Write() && writes.Load() > 0:
			readsBack.Add(1)
			return sandbox.Fault{Hold: allSent.Done()}
		}
		return sandbox.Fault{}
	})
	runs, err := plan.Batch{p}.Apply(t.Context(), plan.Consent{Unasked: true}, func(plan.Result) { reported.Add(1) })
	require.NoError(t, err)
	assert.ErrorIs(t, allSent.Err(), context.Canceled)
	assert.Equal(t, "40 removed", runs[0].Summary())
	assert.Less(t, int(readsBack.Load()), len(steps)/2, "steps share their reads")
}

// withDatabaseUsers gives payments-prod that many database users and no other.
func withDatabaseUsers(count int) func(*sandbox.Org) {
	return func(org *sandbox.Org) {
		project := org.Project(prod)
		model := *project.DBUsers[0]
		project.DBUsers = nil
		for i := range count {
			user := model
			user.Name = fmt.Sprintf("app-%04d", i)
			project.DBUsers = append(project.DBUsers, &user)
		}
	}
}

func TestAUserOnTheSeamOfTwoPagesIsNotAlreadyGone(t *testing.T) {
	r := newRig(t, atlastest.Key, withDatabaseUsers(620))
	p := r.prepare(r.remove(kind.DatabaseUser, "app-0500", ""))
	// Someone deletes the first user between any two requests for the listing.
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if req.Method == http.MethodGet && strings.HasSuffix(req.Path, "/databaseUsers") {
			r.EditOrg(func(org *sandbox.Org) { org.Project(prod).DBUsers = org.Project(prod).DBUsers[1:] })
		}
		return sandbox.Fault{}
	})
	// The target is the first row of the second page when the first is read.
	r.EditOrg(func(org *sandbox.Org) {
		users := org.Project(prod).DBUsers
		users[500], users[501] = users[501], users[500]
	})
	run, err := atlastest.Apply(t.Context(), p, plan.Consent{})
	require.NoError(t, err)
	assert.Equal(t, "1 removed", run.Summary())
}

func TestRemovalsThatShiftTheirOwnListingAreAllSent(t *testing.T) {
	r := newRig(t, atlastest.Key, withDatabaseUsers(620))
	var steps []plan.Step
	for i, user := range r.inv.Owned(kind.DatabaseUser, prod) {
		if i < 100 || i >= 500 {
			steps = append(steps, plan.Remove(user.Ref, ""))
		}
	}
	assert.Equal(t, "220 removed", r.do(steps...).Summary())
	assert.Len(t, r.Org().Project(prod).DBUsers, 400)
}

func TestARateLimitHoldsBackTheStepsBehindThoseThatItRefused(t *testing.T) {
	r, steps := manyDatabaseUsers(t)
	const refusals = 48
	var mu sync.Mutex
	var refused []string
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		mu.Lock()
		defer mu.Unlock()
		if !req.Write() || len(refused) == refusals {
			return sandbox.Fault{}
		}
		refused = append(refused, req.Path)
		return sandbox.Fault{Status: http.StatusTooManyRequests, Code: "RATE_LIMITED_TOKEN_BUCKET", RetryAfter: 1}
	})
	assert.Equal(t, "40 removed", r.do(steps...).Summary())
	assert.LessOrEqual(t, len(sets.Distinct(refused)), 16)
}
