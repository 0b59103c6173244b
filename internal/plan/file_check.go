package plan

import (
	"context"
	"errors"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Check judges a saved plan against Atlas as it is now. It adds no step, and refuses
// the plan if a step would do more than when it was saved, or something else.
// The caller must first replace each Revoke step with one from RevokeToken, since no file holds a token.
func (e *Engine) Check(ctx context.Context, org models.Org, file *File) (*Plan, error) {
	if err := e.SamePlace("the plan", file.Host, file.Org, org); err != nil {
		return nil, err
	}
	draft, err := draftOf(file)
	if err != nil {
		return nil, err
	}

	inv := e.read(ctx, access.New(org), draft)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if file.Version == 1 {
		completeFormat1States(draft, inv)
	}

	// The comparison comes first, because review overwrites each step's saved state with the present one.
	differences := draft.drift(inv)
	p, err := e.review(ctx, inv, *draft)
	if err != nil && len(differences) > 0 {
		return nil, &RefusedError{Reasons: differences}
	}
	if err != nil {
		return nil, err
	}
	p.Refusals = append(differences, p.Refusals...)

	// The file does not say what the undone run was for, and that run may be in another user's journal.
	if p.UndoOf != "" {
		p.LetsBackIn = letsBackIn(p)
	}
	return p, nil
}

// draftOf returns a file's plan, not judged yet.
func draftOf(file *File) (*Plan, error) {
	draft := &Plan{
		Title:     file.Title,
		Purpose:   file.Purpose,
		Subjects:  file.Subjects,
		UndoOf:    file.UndoOf,
		LeftOut:   file.LeftOut,
		saved:     true,
		savedGaps: file.Gaps,
		blocked:   file.Partial,
	}
	for _, s := range file.Steps {
		if s.Action == Revoke && s.token == nil {
			return nil, errors.New("the plan revokes a token that was not given")
		}
		draft.Steps = append(draft.Steps, Planned{Step: s.Step, Done: s.WasDone})
	}
	if file.Version == 1 {
		inferFormat1Purpose(draft)
	}
	draft.linkReplacements()

	// A leaver is spared if someone has deleted all of that leaver's steps from the file.
	spared := sets.Without(draft.stepless(), file.Stepless)
	draft.Subjects = sets.Without(draft.Subjects, spared)
	return draft, nil
}

// stepless returns the leavers who have no step.
func (p *Plan) stepless() []kind.Ref {
	if p.Purpose != Offboarding {
		return nil
	}
	hasStep := map[string]bool{}
	for _, s := range p.Steps {
		hasStep[principalKey(s.Target)] = true
	}
	return xslices.Filter(p.Subjects, func(subject kind.Ref) bool { return !hasStep[principalKey(subject)] })
}
