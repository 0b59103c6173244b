package respond_test

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
)

// outcome is how a job ended.
type outcome struct {
	closed bool
	// cleanUps counts the plans that were applied after the first.
	cleanUps        int
	swaps           int
	err, verdictErr error
	lastLines       string
}

// runJob offboards the leaver or contains the leaked key, as the commands do with --include-related --yes.
func (r *simulation) runJob(leaver bool) outcome {
	engine, _ := r.Engine(atlastest.Key)
	orgs := []company.Org{company.Login{Engine: engine}.In(contoso, contoso.Name)}
	op := &atlastest.Operator{IncludeRelated: true, Asked: func(plan.Batch) { r.whileAsked() }}
	job := respond.Job{Sweeps: true}
	if leaver {
		done, err := respond.Offboard(r.ctx, op, orgs, job, leavers.Of(contosoLeaver))
		return outcomeOf(done.Verdict, done.Orgs[0].Changes, err)
	}
	request := respond.Request{
		Job: job, Clue: respond.Clue{Text: contosoLeakedKey}, Cuts: []respond.Way{respond.Deletion},
		Since: r.Clock.Now().Add(-respond.DefaultSince),
	}
	done, err := respond.Contain(r.ctx, op, orgs, request)
	var changes []respond.Change
	for _, org := range done.Orgs {
		changes = slices.Concat(changes, org.Changes)
	}
	return outcomeOf(done.Verdict, changes, err)
}

func outcomeOf(v respond.Verdict, changes []respond.Change, err error) outcome {
	return outcome{
		closed: v.State() == respond.Closed, cleanUps: max(len(changes)-1, 0),
		err: err, verdictErr: v.Err(), lastLines: atlastest.Text(v.Lines()),
	}
}
