package list

import (
	"maps"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// rowOutcomes knows which rows a plan's steps came from.
type rowOutcomes struct {
	byStep   map[string][]string
	byTarget map[kind.Key][]string
	hidden   map[string]bool
	results  map[string][]plan.Result
	notes    map[string]table.Note
	clear    func()
	annotate func(map[string]table.Note)
}

// Propose proposes the steps of some rows. What is proposed is fixed here, whatever arrives later.
func (l *Model[T]) Propose(title string, rows []*table.Row[T], stepsOf func(T) []plan.Step) tea.Cmd {
	if len(rows) == 0 {
		return NoRow()
	}
	o := &rowOutcomes{
		byStep: map[string][]string{}, byTarget: map[kind.Key][]string{}, hidden: map[string]bool{}, results: map[string][]plan.Result{},
		notes: map[string]table.Note{}, clear: func() { l.ClearNotes() }, annotate: l.Annotate,
	}
	draft := plan.Plan{Title: title}
	for _, row := range rows {
		o.hidden[row.ID] = l.FiltersOut(row)
		for _, step := range stepsOf(row.Value) {
			draft.Steps = append(draft.Steps, step)
			o.byStep[step.Identity()] = append(o.byStep[step.Identity()], row.ID)
			if ids := o.byTarget[step.Target.Key()]; !slices.Contains(ids, row.ID) {
				o.byTarget[step.Target.Key()] = append(ids, row.ID)
			}
		}
	}
	return shell.Propose(shell.Proposal{Draft: draft, Rows: o})
}

// rowsOf goes by the target for a step that the plan added, such as unassigning a team before deleting it.
func (o *rowOutcomes) rowsOf(step plan.Step) []string {
	if ids := o.byStep[step.Identity()]; ids != nil {
		return ids
	}
	return o.byTarget[step.Target.Key()]
}

func (o *rowOutcomes) FiltersOut(step plan.Step) bool {
	return slices.ContainsFunc(o.rowsOf(step), func(id string) bool { return o.hidden[id] })
}

func (o *rowOutcomes) Clear() { o.clear() }

// Show puts under each row its first step that did not succeed, or else its last.
func (o *rowOutcomes) Show(result plan.Result) {
	notes := map[string]table.Note{}
	for _, id := range o.rowsOf(result.Step) {
		o.results[id] = append(o.results[id], result)
		telling, text := result, result.Verdict()
		if i := slices.IndexFunc(o.results[id], func(r plan.Result) bool { return !r.Outcome.Succeeded() }); i >= 0 {
			telling, text = o.results[id][i], o.results[id][i].Verdict()
			if len(o.results[id]) > 1 {
				text = telling.Sentence() + ". " + text
			}
		}
		own := o.byStep[result.Identity()] != nil && !result.Action.Gives()
		notes[id] = table.Note{Lines: report.Say(report.ToneOf(telling.Outcome), telling.Outcome.Mark()+" ", text), Done: own && telling.Outcome.Succeeded()}
	}
	maps.Copy(o.notes, notes)
	o.annotate(notes)
}

// ShowLeft keeps a row whose principal still has a way in from looking finished.
func (o *rowOutcomes) ShowLeft(left []plan.Leftover) {
	notes := map[string]table.Note{}
	for _, l := range left {
		for _, id := range o.byTarget[l.Target.Key()] {
			if note := o.notes[id]; note.Done {
				notes[id] = table.Note{Lines: report.Say(report.Warning, note.Lines[0].Lead, words.Sentence(note.Lines[0].Text)+" Another way in is left.")}
			}
		}
	}
	o.annotate(notes)
}
