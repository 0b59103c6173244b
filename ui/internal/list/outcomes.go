package list

import (
	"iter"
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
	// rows gives the ID of each row with its steps. The maps are made from it once they are needed.
	rows     iter.Seq2[string, []plan.Step]
	byStep   map[string][]string
	byTarget map[kind.Key][]string
	hidden   map[string]bool
	results  map[string][]plan.Result
	notes    map[string]table.Note
	clear    func()
	annotate func(map[string]table.Note)
}

// Propose proposes the steps of some rows. stepsOf is called later, also from another goroutine,
// so its result must depend on its argument alone.
func (l *Model[T]) Propose(draft plan.Request, rows []*table.Row[T], stepsOf func(T) []plan.Step) tea.Cmd {
	if len(rows) == 0 && len(draft.Indirect) == 0 {
		return NoRow()
	}
	o := &rowOutcomes{
		hidden:   map[string]bool{},
		results:  map[string][]plan.Result{},
		notes:    map[string]table.Note{},
		clear:    func() { l.ClearNotes(true) },
		annotate: l.Annotate,
	}
	values := table.Values(rows) // A refresh may give a row another value while the plan is being made.
	o.rows = func(yield func(string, []plan.Step) bool) {
		for i, row := range rows {
			if !yield(row.ID, stepsOf(values[i])) {
				return
			}
		}
	}
	for _, row := range rows {
		if l.FiltersOut(row) {
			o.hidden[row.ID] = true
		}
	}

	allSteps := func() []plan.Step {
		all := make([]plan.Step, 0, len(rows))
		for _, steps := range o.rows {
			all = append(all, steps...)
		}
		return all
	}
	return shell.Propose(shell.Proposal{Draft: draft, Rows: o, Steps: allSteps})
}

func (o *rowOutcomes) index() {
	if o.byStep != nil {
		return
	}
	o.byStep = map[string][]string{}
	o.byTarget = map[kind.Key][]string{}
	for id, steps := range o.rows {
		for _, step := range steps {
			o.byStep[step.Identity()] = append(o.byStep[step.Identity()], id)
			ids := o.byTarget[step.Target.Key()]
			if !slices.Contains(ids, id) {
				o.byTarget[step.Target.Key()] = append(ids, id)
			}
		}
	}
}

// rowsOf returns the IDs of a step's rows. A step that the plan added, such as unassigning a team before
// deleting it, belongs to the rows of its target.
func (o *rowOutcomes) rowsOf(step plan.Step) []string {
	o.index()
	ids := o.byStep[step.Identity()]
	if ids != nil {
		return ids
	}
	return o.byTarget[step.Target.Key()]
}

func (o *rowOutcomes) FiltersOut(step plan.Step) bool {
	return len(o.hidden) > 0 && slices.ContainsFunc(o.rowsOf(step), func(id string) bool { return o.hidden[id] })
}

func (o *rowOutcomes) Clear() { o.clear() }

// Show puts under each row its first step that did not succeed, or else what its steps did.
func (o *rowOutcomes) Show(result plan.Result) {
	notes := map[string]table.Note{}
	for _, id := range o.rowsOf(result.Step) {
		o.results[id] = append(o.results[id], result)
		notes[id] = o.noteOf(o.results[id])
	}
	maps.Copy(o.notes, notes)
	o.annotate(notes)
}

func (o *rowOutcomes) noteOf(results []plan.Result) table.Note {
	failed := slices.IndexFunc(results, func(r plan.Result) bool { return !r.Outcome.Succeeded() })
	if failed < 0 {
		last := results[len(results)-1]
		// The row is done once its own step has taken something away. A step that the plan added does not count.
		done := o.byStep[last.Identity()] != nil && !last.Action.Gives()
		return table.Note{Lines: report.Say(report.Good, last.Outcome.Mark()+" ", plan.Effect(results)), Done: done}
	}
	failure := results[failed]
	text := failure.Verdict()
	if len(results) > 1 {
		text = failure.Sentence() + ". " + text
	}
	return table.Note{Lines: report.Say(report.ToneOf(failure.Outcome), failure.Outcome.Mark()+" ", text), Failed: true}
}

// ShowLeft keeps a row whose principal still has a way in from looking finished.
func (o *rowOutcomes) ShowLeft(left []plan.Leftover) {
	o.index()
	notes := map[string]table.Note{}
	for _, l := range left {
		for _, id := range o.byTarget[l.Target.Key()] {
			note := o.notes[id]
			if note.Done {
				done := note.Lines[0]
				text := words.Sentence(done.Text) + " Other access remains."
				notes[id] = table.Note{Lines: report.Say(report.Warning, done.Lead, text)}
			}
		}
	}
	o.annotate(notes)
}
