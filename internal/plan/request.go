package plan

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
)

// Request is what a caller has selected. Engine.Prepare makes a Plan of it.
type Request struct {
	Steps []Step
	// Title may be empty. The plan's title then says what the steps do.
	Title string
	// OrgLabel, if set, tells the organization from another of the same name.
	OrgLabel string
	// Purpose, if there is one, is what must be true of the Subjects afterwards. A person is a subject by address.
	Purpose  Purpose
	Subjects []kind.Ref
	// Job is shared by the plans of one command.
	Job string
	// Incident is set on each plan of a containment, and on the plan of an offboarding that may leave live tokens.
	Incident *Incident
	// UndoOf is the ID of the run that the steps undo.
	UndoOf string
	// Indirect are the principals that were selected, and for which there is no step.
	Indirect []Indirect
	// LeftOut and Warnings are shown with the plan. The planner adds its own.
	LeftOut  []string
	Warnings []string
	// Sparing says what to do about steps that a guard refuses.
	Sparing Sparing
	// OverrideProtect lets the plan touch what is under protect. The confirmation must agree too.
	OverrideProtect bool
	// Replaced, which may be nil, reports a target that someone has deleted since the plan was made.
	// What has the target's name now is not what was confirmed.
	Replaced func(context.Context, kind.Ref) bool
}

// newPlan copies a request into a plan that is not judged yet.
func newPlan(request Request) *Plan {
	return &Plan{
		Steps:           withoutNotes(request.Steps),
		Title:           request.Title,
		OrgLabel:        request.OrgLabel,
		Purpose:         request.Purpose,
		Subjects:        request.Subjects,
		Job:             request.Job,
		Incident:        request.Incident,
		UndoOf:          request.UndoOf,
		Indirect:        request.Indirect,
		LeftOut:         slices.Clone(request.LeftOut),
		Warnings:        slices.Clone(request.Warnings),
		OverrideProtect: request.OverrideProtect,
		Replaced:        request.Replaced,
	}
}
