package company

import (
	"context"
	"fmt"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Undoer finds the run to undo and the credential to undo it with, and makes the plan.
// The undo command and the console both use it.
type Undoer struct {
	Journal journal.Journal
	// Logins supplies the credential for a run that was made in all organizations.
	Logins Logins
	// OnlyOrg, if set, is the name or ID of the organization that such a run must belong to.
	OnlyOrg string
	// Selected returns the organization that the user has selected, with the credential in use.
	// It is called for any other run. A run of a different organization is then refused.
	Selected func(context.Context, *plan.Run) (Org, error)
}

// Undo is a planned undo. Older and Unread are set even if there is an error.
type Undo struct {
	Plan *plan.Plan
	// Login is the credential that made the plan. It has no Engine if the journal alone showed that there is nothing to do.
	Login Login
	// Older is a run that the user could undo by name, because the latest run has nothing to restore. It may be nil.
	Older *plan.Run
	// Unread names the journal's files that could not be read. It is only a warning: the named run was read.
	Unread error
}

// Latest plans the undo of the last run that is not undone yet. See plan.UndoLatest for how that run is chosen.
func (u Undoer) Latest(ctx context.Context) (Undo, error) {
	var login Login
	locate := func(run *plan.Run) (*plan.Engine, models.Org, error) {
		org, err := u.locate(ctx, run)
		login = org.Login
		return org.Engine, org.Org, err
	}
	runs, unread := u.Journal.Runs()
	p, older, err := plan.UndoLatest(ctx, runs, unread, locate)
	return Undo{Plan: p, Login: login, Older: older}, err
}

// Named plans the undo of the run with an ID.
func (u Undoer) Named(ctx context.Context, id string) (Undo, error) {
	runs, unread := u.Journal.Runs()
	run, err := u.Journal.Run(id)
	if err != nil {
		return Undo{}, err
	}
	org, err := u.locate(ctx, run)
	if err != nil {
		return Undo{Unread: unread}, err
	}
	p, err := org.Engine.Undo(ctx, org.Org, runs, run)
	return Undo{Plan: p, Login: org.Login, Unread: unread}, err
}

// locate chooses the credential in the same way as the run did.
func (u Undoer) locate(ctx context.Context, run *plan.Run) (Org, error) {
	if !run.AllOrgs {
		return u.Selected(ctx, run)
	}
	if u.OnlyOrg != "" {
		if _, err := access.ResolveOrg([]models.Org{run.Org}, u.OnlyOrg); err != nil {
			const format = "run %s is for the organization %s, not %s; %w"
			return Org{}, fmt.Errorf(format, run.ID, words.Clean(run.Org.Name), u.OnlyOrg, plan.ErrElsewhere)
		}
	}
	return u.Logins.Find(ctx, run)
}
