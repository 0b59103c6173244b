package ui

import (
	"cmp"
	"context"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// history lists the journal's runs.
type history struct {
	*list[*plan.Run]
}

func (m *model) openHistory() {
	if h, open := m.top().(*history); open {
		h.load()
		return
	}
	h := &history{newList[*plan.Run](m)}
	h.detail, h.empty = report.RunLines, "Reading the journal…"
	m.push(h)
	h.load()
}

func (h *history) load() {
	h.m.start(func(context.Context) event {
		runs, err := h.m.Journal.Runs()
		return func() {
			var rows []*table.Row[*plan.Run]
			for _, run := range runs {
				result := run.Summary()
				if run.State != plan.Finished {
					result = string(run.State) + ": " + result
				}
				if run.UndoneBy != "" {
					result = "undone: " + result
				}
				row := table.NewRow(run.ID, run, run.ID, run.Title, result, run.Org.Name, words.Ago(run.Started, h.m.Engine.Now()))
				row.Order, rows = []int64{0, 0, 0, run.Started.Unix()}, append(rows, row)
			}
			h.Set(columns("WHAT", "RESULT", "ORGANIZATION", "WHEN"), rows)
			if h.empty, h.below = "The journal has no run yet.", nil; err != nil {
				h.below = errorLines(err)
			}
		}
	})
}

func (h *history) key(k press) bool {
	switch row := h.Current(); {
	case h.list.key(k):
	case k.action == keymap.Refresh:
		h.load()
	case k.action == keymap.Open && row != nil:
		h.m.showPage(report.RunLines(row.Value)).offer = &offer{keymap.Undo, option{"undo this run", func() { h.m.undo(row.Value) }}}
	case k.action == keymap.Undo && row != nil:
		h.m.undo(row.Value)
	default:
		return false
	}
	return true
}

func (h *history) view(width, height int) []string { return h.titled("History", width, height) }

func (h *history) hints() []hint {
	return h.hintsWith(h.m.hint(keymap.Open, "steps"), h.m.hint(keymap.Undo, "undo this run"))
}

// undo proposes undoing a run or, for nil, the newest that has something left to restore.
func (m *model) undo(run *plan.Run) {
	org := m.org()
	m.propose(proposal{replan: func(ctx context.Context) (*plan.Plan, error) {
		runs, err := m.Journal.Runs()
		switch {
		case run != nil:
			return m.Engine.Undo(ctx, cmp.Or(org, run.Org), runs, run)
		case err != nil:
			return nil, err
		default:
			return m.Engine.UndoLatest(ctx, runs, func(run *plan.Run) (models.Org, error) { return cmp.Or(org, run.Org), nil })
		}
	}})
}
