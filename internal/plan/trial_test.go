package plan_test

import (
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// trial is one case of the property test: a sandbox, a rival, and the account of which changes were the product's.
type trial struct {
	*rapid.T
	outer *testing.T
	atlas *atlastest.Atlas

	mu    sync.Mutex
	rival *rival
	// now is the state at the last count, and ever has all that was true at any.
	now, ever state
	// firstNames has what each ID was called when it was first seen.
	firstNames map[string]string
	// writes are the product's changes since they were last taken.
	writes []transition
	// meddled is what the rival has changed since the latest run began.
	meddled []fact
	// raced is what the rival changed between the read and the write of a whole list of roles.
	raced []fact
	// rivalMoves counts the rival's moves. waiting means that the rival moves at the next request.
	rivalMoves int
	waiting    bool
}

type transition struct{ before, after state }

// Errorf logs a failure at once: steps run concurrently, so a replay may pass.
func (t *trial) Errorf(format string, args ...any) {
	t.outer.Logf(format, args...)
	t.T.Errorf(format, args...)
}

func newTrial(drawn *rapid.T, outer *testing.T) *trial {
	t := &trial{T: drawn, outer: outer, firstNames: map[string]string{}}
	seed := rapid.Uint64().Draw(drawn, "seed")
	world := randomOrg(drawn)
	singleUseNonces := rapid.IntRange(0, 3).Draw(drawn, "nonces") == 3
	t.atlas = atlastest.Start(t, world, sandbox.Options{Seed: seed, SingleUseNonces: singleUseNonces})
	start := t.atlas.Org()
	t.rival = &rival{random: rand.New(rand.NewPCG(seed, 1)), start: start}
	t.now = stateOf(start)
	t.ever = stateOf(start)
	return t
}

// count reads the sandbox, and records any difference from the last count as a write by the product.
func (t *trial) count() state {
	before := t.now
	t.atlas.EditOrg(func(org *sandbox.Org) { t.now = stateOf(org) })
	if !maps.Equal(before.facts, t.now.facts) {
		t.writes = append(t.writes, transition{before: before, after: t.now})
	}
	maps.Copy(t.ever.facts, t.now.facts)
	for id, names := range t.now.names {
		if t.firstNames[id] == "" {
			t.firstNames[id] = names[0]
		}
	}
	return t.now
}

// meddle lets the rival make a change, and returns the facts that it changed.
func (t *trial) meddle(change func(*sandbox.Org)) []fact {
	before := t.count()
	t.atlas.CatchUp()
	t.atlas.EditOrg(func(org *sandbox.Org) {
		change(org)
		t.now = stateOf(org)
	})
	t.rivalMoves++
	maps.Copy(t.ever.facts, t.now.facts)
	changed := slices.Concat(before.without(t.now), t.now.without(before))
	t.meddled = append(t.meddled, changed...)
	return changed
}

// maybeMeddle gives the rival its turn at a point between requests.
func (t *trial) maybeMeddle(point string) {
	for range one(t.T, "the rival's moves "+point, 0, 0, 1, 2) {
		t.meddle(t.rival.act)
	}
}

// takeWrites returns the product's changes since the last call.
func (t *trial) takeWrites() []transition {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.atlas.CatchUp()
	t.count()
	writes := t.writes
	t.writes = nil
	return writes
}

// disturb makes reads lag behind writes. With a rival, the first writes also fail, and the rival moves before their retries.
func (t *trial) disturb(withRival bool) {
	failures := 0
	t.meddled = nil
	t.raced = nil
	t.atlas.Intercept(func(r sandbox.Request) sandbox.Fault {
		t.mu.Lock()
		defer t.mu.Unlock()
		random := t.rival.random
		if t.waiting {
			t.waiting = false
			t.meddle(t.rival.act)
		}
		if !r.Write() {
			return sandbox.Fault{}
		}
		t.count()
		switch {
		case withRival && failures < 2 && random.IntN(3) > 0:
			failures++
			t.waiting = random.IntN(4) > 0
			return pick(t.rival, []sandbox.Fault{
				{Status: http.StatusTooManyRequests, RetryAfter: 1},
				{Status: http.StatusTooManyRequests},
				{Status: http.StatusServiceUnavailable},
				{Drop: true, After: true, Lag: 2},
			})
		case withRival && r.Method == http.MethodPatch && random.IntN(8) == 0:
			t.race(r.Path)
		case random.IntN(4) == 0:
			return sandbox.Fault{Lag: 1 + random.IntN(4)}
		}
		return sandbox.Fault{}
	})
}

// race changes a key's roles in the one window that stays open: Atlas replaces the roles of a key, team, service account
// or database user only as a whole, so a change to that same list between the last read and the write is overwritten.
func (t *trial) race(path string) {
	t.raced = append(t.raced, t.meddle(func(org *sandbox.Org) {
		key := org.Key("loadtest")
		if key != nil && strings.HasSuffix(path, key.ID) && strings.Contains(path, "/orgs/") {
			t.rival.toggleRole(key.Roles, sandbox.InOrg)
		}
	})...)
}
