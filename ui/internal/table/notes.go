package table

import (
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Note is text to put under a row. A row that is done loses its selection.
type Note struct {
	Lines []report.Line
	Done  bool
	// Failed notes outlast the others.
	Failed bool
}

// Annotate puts notes under the rows with their IDs.
func (t *Table[T]) Annotate(notes map[string]Note) {
	for _, r := range t.given {
		if note, found := notes[r.ID]; found {
			r.note = note.Lines
			r.failed = note.Failed
			if note.Done {
				t.Select(r, false)
			}
		}
	}
	if t.layout.isGrouped {
		t.show() // An outcome shows in a folded group too.
	}
}

// Notes reports whether any row has the note of a failure, and whether any has another note.
func (t *Table[T]) Notes() (failures, others bool) {
	for _, r := range t.given {
		if r.note != nil {
			failures = failures || r.failed
			others = others || !r.failed
		}
	}
	return failures, others
}

// ClearNotes drops the notes, those of failures only if asked to, and the rows that were kept for them.
func (t *Table[T]) ClearNotes(failuresToo bool) {
	cleared := false
	for _, r := range t.given {
		if r.note != nil && (failuresToo || !r.failed) {
			r.note = nil
			cleared = true
		}
	}
	if cleared {
		columns := xslices.Map(t.layout.columns, func(c measuredColumn) Column { return c.Column })
		t.Set(columns, xslices.Filter(t.given, func(r *Row[T]) bool { return !r.gone }))
	}
}
