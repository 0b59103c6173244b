package shell

import (
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
)

// Course is the progress, and then the result, of the plans of one confirmation. It changes only within Update.
type Course struct {
	Plans plan.Batch
	// Runs is nil until they have ended, and stays so where nothing was sent.
	Runs []*plan.Run

	// unsent says why nothing was sent.
	unsent error
	// tally, failures and latest hold what has arrived while the runs go on. latest are the last few successes.
	tally            plan.Tally
	failures, latest []plan.Result
	toGo             int
	// digest is nil when it has to be made again.
	digest *report.Digest
}

func newCourse(plans plan.Batch) *Course {
	return &Course{Plans: plans, tally: plan.Tally{}, toGo: plans.Steps()}
}

func (c *Course) add(result plan.Result) {
	const mostLatest = 50
	c.tally.Add(&result)
	c.toGo--
	c.digest = nil
	if !result.Outcome.Succeeded() {
		c.failures = append(c.failures, result)
		return
	}
	c.latest = append(c.latest, result)
	if len(c.latest) > mostLatest {
		c.latest = c.latest[1:]
	}
}

func (c *Course) end(runs []*plan.Run, unsent error) {
	c.Runs = runs
	c.unsent = unsent
	c.failures = nil
	c.latest = nil
	c.digest = nil
}

// Failed reports whether anything is known to have gone wrong.
func (c *Course) Failed() bool {
	if c.unsent != nil || len(c.failures) > 0 {
		return true
	}
	return slices.ContainsFunc(c.Runs, func(run *plan.Run) bool { return !run.Complete() })
}

// Digest words the course so far. It returns the same pointer for as long as nothing has changed.
func (c *Course) Digest() *report.Digest {
	if c.digest != nil {
		return c.digest
	}
	switch {
	case errors.Is(c.unsent, context.Canceled):
		c.digest = &report.Digest{Pinned: report.Say(report.Bad, "", "Stopped before anything was sent.")}
	case c.unsent != nil:
		c.digest = &report.Digest{Pinned: report.Say(report.Bad, "", "Nothing was sent."), Exceptions: ErrorLines(c.unsent)}
	case c.Runs != nil:
		c.digest = new(report.RunDigest(c.Plans, c.Runs))
	default:
		c.digest = &report.Digest{
			Pinned:     []report.Line{report.RunSummary(c.tally, c.toGo)},
			Exceptions: report.FailureLines(c.failures),
			Rest:       report.SuccessLines(c.latest),
		}
	}
	return c.digest
}

// Left is the access that the runs' targets still have.
func (c *Course) Left() []plan.Leftover {
	var left []plan.Leftover
	for _, run := range c.Runs {
		left = append(left, run.Left...)
	}
	return left
}

// leftLines words the access that is left, the key that closes it, and the gaps in what was read.
func (c *Course) leftLines(closeKey string) []report.Line {
	lines := report.LeftLines("Left: ", c.Left())
	if len(lines) > 0 {
		lines[len(lines)-1].Text += " Press " + closeKey + " to remove that access."
	}
	for _, run := range c.Runs {
		lines = append(lines, report.GapLines(run.Gaps)...)
	}
	return lines
}
