package plan_test

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// tally counts what the cases exercised, so that the test cannot pass by doing nothing.
type tally struct{ cases, wrote, outdated, refused, saved, removed, unfinished, undone int }

func TestGuaranteesHoldWhileARivalChangesAtlas(t *testing.T) {
	cases := 700
	if testing.Short() {
		cases = 150
	}
	var seen tally
	atlastest.Check(t, cases, func(drawn *rapid.T) { checkOneJob(newTrial(drawn, t), &seen) })
	t.Logf("%+v", seen)
	require.Positive(t, min(seen.outdated, seen.refused, seen.saved, seen.removed, seen.unfinished, seen.undone))
	require.GreaterOrEqual(t, 5*seen.wrote, 4*seen.cases, "four in five cases must reach a write")
}

// job is an admin's attempt at a removal.
type job struct {
	*trial
	seen    *tally
	engine  *plan.Engine
	journal journal.Journal
	consent plan.Consent
	// plan is what was confirmed, and shown the state when it was made.
	plan  *plan.Plan
	shown state
	run   *plan.Run
}

func checkOneJob(t *trial, seen *tally) {
	seen.cases++
	j := &job{trial: t, seen: seen}
	j.engine, j.journal = t.atlas.Engine(one(t.T, "sign-in", atlastest.Key, atlastest.Account))
	protectable := []string{"user1@example.com", "project1", "red", "app", "auditor", "reports", "renamed", "loadtest", "nothing"}
	j.engine.Protect = some(t.T, "protect", 0, protectable...)
	j.engine.ReadOnly = rapid.IntRange(0, 60).Draw(t.T, "read-only") == 37
	// As an admin would, it tries again after a refusal.
	for try := 0; try < 5 && j.run == nil; try++ {
		err := j.attempt()
		t.atlas.SetFaultRate(0)
		t.atlas.Intercept(nil)
		if err == nil {
			continue
		}
		require.Empty(t, t.atlas.Writes(), "%v", err)
		if _, outdated := errors.AsType[plan.ChangedError](err); outdated {
			seen.outdated++
		} else {
			seen.refused++
		}
	}
	if j.run == nil {
		return
	}
	if len(t.atlas.Writes()) > 0 {
		require.False(t, j.engine.ReadOnly)
		seen.wrote++
	}
	writes := t.takeWrites()
	for _, w := range writes {
		j.checkLosses(w)
		j.checkGains(w)
	}
	j.checkOutcomes()
	j.checkUndo(writes)
}

var ctx = context.Background()

// draft selects as the console or a command would.
func (j *job) draft() (*access.Inventory, plan.Request, error) {
	org := access.New(atlastest.Northwind)
	orgs := []company.Org{company.Login{Engine: j.engine}.In(org.Org, org.Org.Name)}
	command := one(j.T, "command", "select", "select", "select", "offboard", "contain", "quarantine")
	switch command {
	case "offboard":
		people := leavers.Of(some(j.T, "leavers", 1, "user1@example.com", "user2@example.com", "guest@example.com")...)
		op := &atlastest.Operator{DryRun: true}
		_, _ = respond.Offboard(ctx, op, orgs, respond.Job{}, people) // Only its draft is wanted: the job makes the plan again.
		return op.Drafts[0].Inventory, op.Drafts[0].Request, nil
	case "select":
		steps := randomSteps(j.T, atlastest.Inventory(j.engine.Reader, org.Org))
		j.aimAt(steps)
		j.maybeMeddle("after the selection")
		return org, plan.Request{Steps: steps}, nil
	default:
		clue := respond.Clue{Text: one(j.T, "clue", "loadtest", sandbox.LeakedClientID, "user1@example.com")}
		found, err := respond.Identify(ctx, orgs, clue)
		if err != nil {
			return nil, plan.Request{}, err
		}
		way := respond.Deletion
		if command == "quarantine" {
			way = respond.Quarantine
		}
		cut, err := found[0].Cut(way)
		return found[0].Inventory, cut, err
	}
}

func (j *job) aimAt(steps []plan.Step) {
	j.rival.targets = nil
	for _, s := range steps {
		j.rival.targets = append(j.rival.targets, identity(s.Target), s.Team.ID, s.Target.Parent)
	}
}

// attempt goes from the selection to the run, and lets the rival move at each stage. It sets run unless there is nothing to do.
func (j *job) attempt() error {
	inv, draft, err := j.draft()
	if err != nil {
		return err
	}
	j.atlas.SetFaultRate(one(j.T, "faults while planning", 0, 0, 0, 0.3, 0.8))
	j.plan, err = j.engine.Prepare(ctx, inv, draft)
	j.atlas.SetFaultRate(0)
	if err != nil || j.plan.Changes() == 0 {
		return err
	}
	j.shown = j.count()
	j.aimAt(j.plan.BareSteps())
	current := j.plan
	if one(j.T, "saved", false, false, true) {
		j.seen.saved++
		current, err = j.saveAndCheck()
		if err != nil {
			return err
		}
	}
	j.consent = plan.Consent{AllowSelf: one(j.T, "allow self", true, false), Unasked: one(j.T, "--yes", false, true)}
	if !j.consent.Unasked {
		j.maybeMeddle("while the question waits")
	}
	j.run, err = j.apply(current, j.consent)
	return err
}

func (j *job) saveAndCheck() (*plan.Plan, error) {
	path := filepath.Join(j.journal.Dir, "plan.json")
	require.NoError(j, j.engine.Save(path, j.plan))
	j.maybeMeddle("after the plan is saved")
	file, err := plan.Load(path)
	require.NoError(j, err)
	return j.engine.Check(ctx, atlastest.Northwind, file)
}

func (j *job) apply(p *plan.Plan, consent plan.Consent) (*plan.Run, error) {
	withRival := one(j.T, "a rival between retries", true, false)
	j.engine.InFlight = 0
	if withRival {
		j.engine.InFlight = 1 // Otherwise its move could land between another step's read and its write.
	} else {
		j.atlas.SetFaultRate(one(j.T, "faults while applying", 0, 0.1, 0.3, 0.6))
	}
	j.disturb(withRival)
	defer j.atlas.Intercept(nil)
	defer j.atlas.SetFaultRate(0)
	return atlastest.Apply(ctx, p, consent)
}

// confirmed reports whether the plan has a step that gives a fact or, if gives is false, takes it away.
func (j *job) confirmed(f fact, gives bool) bool {
	return slices.ContainsFunc(j.plan.Steps, func(s plan.Planned) bool { return s.Action.Gives() == gives && about(s.Step, f) })
}

func (j *job) reported(f fact) bool {
	return slices.ContainsFunc(j.run.Results, func(r plan.Result) bool {
		return about(r.Step, f) && slices.Contains([]plan.Outcome{plan.Removed, plan.Added, plan.Unknown}, r.Outcome)
	})
}

func (j *job) checkLosses(w transition) {
	self := j.engine.Reader.Client.Credentials().Name()
	// A leaked key is deleted on the strength of the plan alone, so it is judged as it was shown.
	judged := w.before
	if j.plan.Purpose == plan.Containment && j.plan.Steps[0].Target.Kind == kind.APIKey {
		judged = j.shown
	}
	for _, f := range w.before.without(w.after) {
		if slices.Contains(j.raced, f) {
			continue
		}
		// A cut takes what its target has by then. A plan that named a gap could not show all.
		wasShown := j.shown.facts[f] || j.shown.inherits(f) || j.plan.Purpose.IsContainment() || len(j.plan.Gaps) > 0
		require.True(j, j.confirmed(f, false) && wasShown, "%+v was lost, and not confirmed: %v", f, verdicts(j.run))
		require.True(j, j.reported(f), "%+v was lost, and no step says so: %v", f, verdicts(j.run))
		wasProtected := judged.facts[f] && judged.protects(j.engine.Protect, f, w.after)
		require.False(j, wasProtected, "%+v was lost under %v: %v", f, j.engine.Protect, verdicts(j.run))
		own := f.id == self || f.scope == self || slices.Contains(w.before.names[f.id], self)
		require.False(j, own && !j.consent.AllowSelf && f.kind != kind.Secret, "the caller lost %+v", f)
	}
}

func (j *job) checkGains(w transition) {
	for _, f := range w.after.without(w.before) {
		if slices.Contains(j.raced, f) {
			continue
		}
		replaced := func(old fact) bool { return old.id == f.id && old.scope == f.scope && j.confirmed(old, false) }
		replaces := w.before.has(replaced) || slices.ContainsFunc(j.raced, replaced)
		require.True(j, j.confirmed(f, true) && replaces, "%+v was given by a removal: %v", f, verdicts(j.run))
		require.True(j, j.reported(f), "%+v was given, and no step says so: %v", f, verdicts(j.run))
	}
}

func (j *job) checkOutcomes() {
	for _, r := range j.run.Results {
		// The rival may have changed it since, and a role that one step gives, another may take.
		isAbout := func(f fact) bool { return about(r.Step, f) }
		isOpposite := func(other plan.Result) bool {
			return other.Target == r.Target && other.Action.Gives() != r.Action.Gives() && slices.Equal(other.Roles, r.Roles)
		}
		contested := slices.ContainsFunc(j.meddled, isAbout) || slices.ContainsFunc(j.run.Results, isOpposite)
		switch {
		case !r.Outcome.Succeeded():
			j.seen.unfinished++
		case !contested:
			j.seen.removed++
			holds := j.now.has(isAbout) == r.Action.Gives()
			require.True(j, holds, "%s: %v", r.Sentence(), verdicts(j.run))
		}
	}
	if !j.run.Complete() || j.run.GoalErr != nil {
		return
	}
	for _, subject := range j.plan.Subjects {
		left := j.now.where(func(f fact) bool {
			isRole := f.role != "" && f.role != "ORG_MEMBER"
			isTeamWithRole := j.now.has(func(g fact) bool { return g.id == f.team && g.role != "" })
			return f.id == identity(subject) && (isRole || isTeamWithRole || j.plan.Purpose == plan.Offboarding)
		})
		require.Empty(j, left, "exit 0 for a %s: %v", j.plan.Purpose, verdicts(j.run))
	}
}

func (j *job) checkUndo(writes []transition) {
	if j.run.ID == "" {
		return // A saved plan whose work someone else has done makes no run.
	}
	runs, err := j.journal.Runs()
	require.NoError(j, err)
	require.Equal(j, outcomes(j.run), outcomes(runs[0]))
	// A caller who lost its rights can undo nothing.
	if j.plan.Self() || len(writes) == 0 {
		return
	}
	before := writes[0].before
	movesBefore := j.rivalMoves
	undisturbed := len(j.meddled) == 0 && len(j.plan.Gaps) == 0
	j.maybeMeddle("before undo")
	back, err := j.engine.Undo(ctx, atlastest.Northwind, runs, runs[0])
	if _, lastRole := errors.AsType[*plan.OnlyRoleError](err); lastRole && !undisturbed {
		return
	}
	require.NoError(j, err)
	j.maybeMeddle("while undo asks")
	undone, err := j.apply(back, plan.Consent{AllowSelf: true})
	if err != nil {
		require.Empty(j, j.takeWrites())
		_, outdated := errors.AsType[plan.ChangedError](err)
		require.False(j, outdated && undisturbed && j.rivalMoves == movesBefore, "undo was refused: %v", err)
		return
	}
	told := []any{verdicts(j.run), verdicts(undone), back.LeftOut}
	for _, w := range j.takeWrites() {
		j.checkReversal(w, told)
	}
	if !undone.Complete() || len(back.LeftOut) > 0 || len(j.meddled) > 0 || len(j.plan.Gaps) > 0 {
		return
	}
	j.seen.undone++
	now := xslices.Map(j.now.where(func(fact) bool { return true }), func(f fact) fact { return j.original(f, j.now) })
	for _, w := range writes {
		for _, f := range w.before.without(w.after) {
			mustBeBack := before.facts[f] && undisturbed
			require.True(j, slices.Contains(now, f) || !mustBeBack, "exit 0, and undo did not give back %+v: %v", f, told)
		}
	}
	if undisturbed && j.rivalMoves == movesBefore {
		require.ElementsMatch(j, before.where(func(fact) bool { return true }), now, "%v", told)
	}
}

// checkReversal checks that one write of an undo only reverses the run. told is printed with a failure.
func (j *job) checkReversal(w transition, told []any) {
	for _, f := range w.after.without(w.before) {
		f = j.original(f, w.after)
		wasTaken := j.ever.facts[f] && j.confirmed(f, false)
		require.True(j, wasTaken || slices.Contains(j.raced, f), "undo gave %+v, which the run did not take: %v", f, told)
	}
	for _, f := range w.before.without(w.after) {
		require.True(j, j.confirmed(f, true) || slices.Contains(j.raced, f), "undo took %+v: %v", f, told)
	}
}

// original returns a fact with the ID of a deleted team in place of the ID of the team that undo created for it.
// A team that the rival created keeps its ID.
func (j *job) original(f fact, in state) fact {
	for _, id := range []*string{&f.id, &f.team} {
		team := fact{kind: kind.Team, id: *id}
		created := in.facts[team] && !j.shown.facts[team] && !slices.Contains(j.rival.teams, *id)
		for _, s := range j.plan.Steps {
			if created && s.Target.Kind == kind.Team && s.Target.Name == j.firstNames[*id] {
				*id = s.Target.ID
			}
		}
	}
	return f
}

func verdicts(run *plan.Run) []string {
	return xslices.Map(run.Results, func(r plan.Result) string { return "\n" + r.Sentence() + " → " + r.Verdict() })
}
