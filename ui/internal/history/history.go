// Package history is the journal's screen, and undo.
package history

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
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
	h := &history{Model: list.New[*plan.Run](s.Host), screens: s}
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
		return runsMsg{runs: runs, err: err}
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
	row.Order = []int64{3: run.Started.Unix()} // The fourth column sorts by time, and not by its text.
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

const (
	reopenLabel = "open the incident again"
	undoLabel   = "undo this run"
)

func (h *history) onIncident() bool {
	return h.Current() != nil && h.Current().Value.Purpose.IsContainment()
}

func (h *history) page(run *plan.Run) shell.Screen {
	page := shell.NewDigestPager(report.RecordDigest(run))
	if run.Purpose.IsContainment() {
		reopen := shell.Option{Label: reopenLabel, Pick: func() tea.Cmd { return h.screens.Reopen(run) }}
		page.Offering(keymap.Contain, reopen)
	}
	undo := shell.Option{Label: undoLabel, Pick: func() tea.Cmd { return h.screens.undo(run) }}
	return page.Offering(keymap.Undo, undo)
}

func (h *history) View(width, height int) []string { return h.Titled("History", width, height) }

func (h *history) Hints() []shell.Hint {
	own := []shell.Hint{shell.On(keymap.Open, "steps"), shell.On(keymap.Undo, undoLabel)}
	if h.onIncident() {
		own = append(own, shell.On(keymap.Contain, reopenLabel))
	}
	return h.HintsWith(own...)
}
