// Package history is the journal's screen, and undo.
package history

import (
	"cmp"
	"context"
	"errors"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// Screens opens this family's screens.
type Screens struct {
	Host    shell.Host
	Logins  company.Logins
	Journal journal.Journal
	// Reopen opens the incident of a containment's run again.
	Reopen func(*plan.Run) tea.Cmd
}

// history lists the journal's runs.
type history struct {
	*list.Model[*plan.Run]
	screens Screens
}

// Open lists the runs.
func (s Screens) Open() tea.Cmd {
	h := &history{list.New[*plan.Run](s.Host), s}
	h.Detail = report.RunLines
	h.Empty = "Reading the journal…"
	h.Names = func(run *plan.Run) (string, string) { return run.ID, "" }
	return shell.Push(h)
}

type runsMsg struct {
	runs []*plan.Run
	err  error
}

func (h *history) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case shell.OpenedMsg, shell.RanMsg:
		return h.load()
	case runsMsg:
		h.Set(table.Columns("WHAT", "RESULT", "ORGANIZATION", "WHEN"), xslices.Map(msg.runs, h.row))
		h.Empty = "The journal has no run yet."
		h.Below = nil
		if msg.err != nil {
			h.Empty = "The journal has no run that can be read."
			h.Below = shell.ErrorLines(msg.err)
		}
		return nil
	default:
		return h.Route(msg, h.key)
	}
}

func (h *history) load() tea.Cmd {
	return shell.Start(func(context.Context) tea.Msg {
		runs, err := h.screens.Journal.Runs()
		return runsMsg{runs, err}
	})
}

func (h *history) row(run *plan.Run) *table.Row[*plan.Run] {
	result := run.Summary()
	if run.State != plan.Finished {
		result = string(run.State) + ": " + result
	}
	if run.UndoneBy != "" {
		result = "undone: " + result
	}
	row := table.NewRow(run.ID, run, run.ID, run.Title, result, run.Org.Name, words.Ago(run.Started, h.Host.Now()))
	row.Tones = []report.Tone{1: report.Closing(run)[0].Tone, 3: report.Plain}
	row.Order = []int64{0, 0, 0, run.Started.Unix()}
	return row
}

func (h *history) key(k shell.KeyMsg) tea.Cmd {
	row := h.Current()
	switch {
	case k.Action == keymap.Refresh, k.Action == keymap.History:
		return h.load()
	case k.Action == keymap.Open && row != nil:
		return shell.Push(h.page(row.Value))
	case k.Action == keymap.Contain && h.onIncident():
		return h.screens.Reopen(row.Value)
	case k.Action == keymap.Undo && row != nil:
		return h.screens.undo(row.Value)
	default:
		return k.Pass()
	}
}

const reopenLabel = "open the incident again"

func (h *history) onIncident() bool {
	return h.Current() != nil && h.Current().Value.Purpose.IsContainment()
}

func (h *history) page(run *plan.Run) shell.Screen {
	page := shell.NewDigestPager(report.RecordDigest(run))
	if run.Purpose.IsContainment() {
		reopen := shell.Option{Label: reopenLabel, Pick: func() tea.Cmd { return h.screens.Reopen(run) }}
		page.Offering(keymap.Contain, reopen)
	}
	return page.Offering(keymap.Undo, shell.Option{Label: "undo this run", Pick: func() tea.Cmd { return h.screens.undo(run) }})
}

func (h *history) View(width, height int) []string { return h.Titled("History", width, height) }

func (h *history) Hints() []shell.Hint {
	own := []shell.Hint{shell.On(keymap.Open, "steps"), shell.On(keymap.Undo, "undo this run")}
	if h.onIncident() {
		own = append(own, shell.On(keymap.Contain, reopenLabel))
	}
	return h.HintsWith(own...)
}

// UndoLatest proposes undoing the last run that is not undone yet.
func (s Screens) UndoLatest() tea.Cmd {
	open := s.Host.Org()
	return shell.Propose(shell.Proposal{Make: func(ctx context.Context) (*plan.Plan, error) {
		locate := func(run *plan.Run) (*plan.Engine, models.Org, error) { return s.locate(ctx, open, run) }
		runs, unread := s.Journal.Runs()
		p, older, err := plan.UndoLatest(ctx, runs, unread, locate)
		if older == nil {
			return p, err
		}
		howTo := "To undo the older run " + older.Label() + ", pick it in the history."
		if err != nil {
			return nil, errors.Join(err, errors.New(howTo))
		}
		p.Warnings = append(p.Warnings, howTo)
		return p, nil
	}})
}

func (s Screens) undo(run *plan.Run) tea.Cmd {
	open := s.Host.Org()
	return shell.Propose(shell.Proposal{Make: func(ctx context.Context) (*plan.Plan, error) {
		e, org, err := s.locate(ctx, open, run)
		if err != nil {
			return nil, err
		}
		runs, _ := s.Journal.Runs() // This run has been read, and the list names any file that could not be.
		return e.Undo(ctx, org, runs, run)
	}})
}

// locate undoes a run in the open organization, unless it took its credential from all profiles.
func (s Screens) locate(ctx context.Context, open company.Org, run *plan.Run) (*plan.Engine, models.Org, error) {
	if !run.AllOrgs {
		return open.Engine, cmp.Or(open.Org, run.Org), nil
	}
	found, err := s.Logins.Find(ctx, run)
	return found.Engine, found.Org, err
}
