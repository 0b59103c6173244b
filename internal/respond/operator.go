package respond

import (
	"context"
	"errors"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
)

// Operator is whoever a job talks to: a command, or the console.
type Operator interface {
	// Busy says what is being waited for, until the next call. It returns where to report a read's progress.
	Busy(what string) func(access.Progress)
	Show(lines []report.Line)
	// Stand says where the job stands now.
	Stand(s Standing)
	// Choose returns the index of an option.
	Choose(q Question) (int, error)
	// Pick returns the steps for those related items that are to go.
	Pick(offer Offer) ([]plan.Step, error)
	// Confirm makes the plans, shows them, asks once, and applies them. It returns a change for each, unless they could not be made.
	Confirm(ctx context.Context, p Proposal) ([]Change, error)
}

// ErrDeclined means that a plan was not confirmed.
var ErrDeclined = errors.New("not confirmed, so nothing was changed")

// Question has at least one option.
type Question struct {
	Intro   []report.Line
	Options []string
	// Unanswered is the error where there are several and nobody can be asked.
	Unanswered error
}

// Offer is related items, of which the strong ones can be picked.
type Offer struct {
	Title string
	// Where is " in Northwind" for one of several organizations, and otherwise empty.
	Where string
	Items []Related
	// LeftBehind means that they are an intruder's, and go unless someone says otherwise.
	LeftBehind bool
}

// Proposal is the plans to make for one confirmation.
type Proposal struct {
	Drafts []plan.Draft
	// FollowUp marks a plan for what a trace has found. Leaving it is a choice, and no failure. An operator who
	// returns ErrDeclined is offered it again.
	FollowUp bool
}

// Change is a plan, and its run if it was applied. Either may be nil.
type Change struct {
	Plan *plan.Plan
	Run  *plan.Run
}

// Sent reports whether the change went as far as Atlas.
func (c Change) Sent() bool { return c.Run != nil && c.Run.ID != "" }

// Changes pairs plans with their runs, of which there are none if they were not applied.
func Changes(plans plan.Batch, runs []*plan.Run) []Change {
	changes := make([]Change, len(plans))
	for i, p := range plans {
		changes[i].Plan = p
		if runs != nil {
			changes[i].Run = runs[i]
		}
	}
	return changes
}
