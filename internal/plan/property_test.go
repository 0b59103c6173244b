package plan_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// tally counts what the cases exercised, so that the test cannot pass by doing nothing.
type tally struct{ refused, undone, removed, failed, unknown int }

func TestGuaranteesHoldForRandomOrganizationsPlansAndFaults(t *testing.T) {
	cases := 1000
	if testing.Short() {
		cases = 150
	}
	var seen tally
	atlastest.Check(t, cases, func(drawn *rapid.T) { checkOneRun(trial{drawn, t}, &seen) })
	t.Logf("%+v", seen)
	require.Positive(t, min(seen.refused, seen.undone, seen.removed, seen.failed+seen.unknown))
}

// trial is one case. It logs a failure at once: steps run concurrently, so a replay may pass.
type trial struct {
	*rapid.T
	outer *testing.T
}

func (t trial) Errorf(format string, args ...any) {
	t.outer.Logf(format, args...)
	t.T.Errorf(format, args...)
}

func checkOneRun(t trial, seen *tally) {
	ctx := context.Background()
	atlas := atlastest.Start(t, randomOrg(t.T), sandbox.Options{Seed: rapid.Uint64().Draw(t.T, "faults"), SingleUseNonces: rapid.Bool().Draw(t.T, "nonces")})
	creds := one(t.T, "sign-in", atlastest.Key, atlastest.Account)
	engine, journal := atlas.Engine(creds)
	steps := randomSteps(t.T, atlastest.Inventory(engine.Reader, atlastest.Northwind))
	engine.Protect = one(t.T, "protect", nil, nil, nil, []string{"user1@example.com"}, []string{"project0"})
	engine.ReadOnly = rapid.IntRange(0, 20).Draw(t.T, "read-only") == 13
	consent := plan.Consent{AllowSelf: rapid.Bool().Draw(t.T, "allow self"), Unasked: rapid.Bool().Draw(t.T, "at once")}
	before := atlastest.FactsOf(atlas.Org())

	atlas.SetFaultRate(one(t.T, "faults while planning", 0, 0, 0.3, 0.8))
	p, err := engine.Prepare(ctx, access.New(atlastest.Northwind), plan.Plan{Steps: steps})
	var run *plan.Run
	if err == nil {
		atlas.SetFaultRate(one(t.T, "faults while applying", 0.3, 0, 0.1, 0.8))
		run, err = engine.Apply(ctx, p, consent, nil)
	}
	atlas.SetFaultRate(0)
	if err != nil {
		seen.refused++
		require.Empty(t, atlas.Writes(), "%v", err)
		return
	}
	after := atlastest.FactsOf(atlas.Org())
	changed := atlastest.Differing(before, after)
	checkOutcomes(t, run, before, after, seen)

	require.True(t, slices.ContainsFunc(atlas.Org().Users, func(u *sandbox.User) bool {
		return u.Status == "ACTIVE" && slices.Contains(u.Roles[sandbox.InOrg], "ORG_OWNER")
	}), "no active owner is left")
	self := sandbox.DemoPublicKey
	if creds.ClientID != "" {
		self = "access-console"
	}
	for _, f := range changed {
		require.False(t, engine.ReadOnly, "read-only, and %+v changed", f)
		require.False(t, !consent.AllowSelf && (f.Name == self || f.Scope == creds.Name()), "the caller's %+v changed", f)
		for _, name := range engine.Protect {
			require.False(t, f.Name == name || f.Scope == sandbox.ID(name), "the protected %+v changed", f)
		}
	}

	stored, err := journal.Run(run.ID)
	require.NoError(t, err)
	require.Equal(t, outcomes(run), outcomes(stored))
	// A caller who lost its rights can undo nothing, and what was not read was not recorded.
	if p.Self() || len(changed) == 0 || len(p.Gaps) > 0 || slices.ContainsFunc(run.Results, func(r plan.Result) bool { return r.Irreversible() != "" }) {
		return
	}
	engine, _ = atlas.Engine(atlastest.Key)
	if slices.ContainsFunc(changed, func(f atlastest.Fact) bool { return f.Name == sandbox.DemoPublicKey }) {
		engine, _ = atlas.Engine(atlastest.Account)
	}
	back, err := engine.Undo(ctx, atlastest.Northwind, nil, stored)
	require.NoError(t, err)
	undone, err := engine.Apply(ctx, back, plan.Consent{AllowSelf: true}, nil)
	require.NoError(t, err)
	require.Empty(t, atlastest.Differing(before, atlastest.FactsOf(atlas.Org())), "run %+v\nundo %+v\nleft out %v", verdicts(run), verdicts(undone), back.LeftOut)
	seen.undone++
}

func checkOutcomes(t trial, run *plan.Run, before, after []atlastest.Fact, seen *tally) {
	for _, f := range atlastest.Differing(before, after) {
		require.True(t, slices.ContainsFunc(run.Results, func(r plan.Result) bool {
			return about(r.Step, f) && slices.Contains([]plan.Outcome{plan.Removed, plan.Added, plan.Unknown}, r.Outcome)
		}), "%+v changed, and no step says so: %v", f, verdicts(run))
	}
	for _, r := range run.Results {
		// A role that one step gives, another may take.
		contested := slices.ContainsFunc(run.Results, func(other plan.Result) bool {
			return other.Target == r.Target && other.Action.Gives() != r.Action.Gives() && slices.Equal(other.Roles, r.Roles)
		})
		switch {
		case contested:
		case r.Outcome == plan.Removed || r.Outcome == plan.Added:
			seen.removed++
			require.True(t, !goalHolds(r.Step, before) && goalHolds(r.Step, after), "%s: %v", r.Sentence(), verdicts(run))
		case r.Outcome.Succeeded():
			require.True(t, goalHolds(r.Step, after), "%s: %v", r.Sentence(), verdicts(run))
		case r.Outcome == plan.Unknown:
			seen.unknown++
		default:
			seen.failed++
		}
	}
}

func verdicts(run *plan.Run) []string {
	var lines []string
	for _, r := range run.Results {
		lines = append(lines, "\n"+r.Sentence()+" → "+r.Verdict())
	}
	return lines
}
