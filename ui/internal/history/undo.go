package history

import (
	"context"
	"errors"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// UndoLatest proposes undoing the last run that is not undone yet.
func (s Screens) UndoLatest() tea.Cmd {
	undoer := s.undoer()
	return shell.Propose(shell.Proposal{Make: func(ctx context.Context) (*plan.Plan, error) {
		undo, err := undoer.Latest(ctx)
		if undo.Older == nil {
			return undo.Plan, err
		}
		howTo := "To undo the older run " + undo.Older.Label() + ", pick that run in the history."
		if err != nil {
			return nil, errors.Join(err, errors.New(howTo))
		}
		undo.Plan.Warnings = append(undo.Plan.Warnings, howTo)
		return undo.Plan, nil
	}})
}

func (s Screens) undo(run *plan.Run) tea.Cmd {
	undoer := s.undoer()
	return shell.Propose(shell.Proposal{Make: func(ctx context.Context) (*plan.Plan, error) {
		undo, err := undoer.Named(ctx, run.ID) // The history's list already names any file that could not be read.
		return undo.Plan, err
	}})
}

// undoer acts in the organization that is open now. If none is open, it acts in the run's own.
func (s Screens) undoer() company.Undoer {
	open := s.Host.Org()
	selected := func(_ context.Context, run *plan.Run) (company.Org, error) {
		org := open
		if org.Org == (models.Org{}) {
			org.Org = run.Org
		}
		return org, nil
	}
	return company.Undoer{Journal: s.Journal, Logins: s.Logins, Selected: selected}
}
