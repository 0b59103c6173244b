package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// SelfPhrase is what must also be typed to remove or weaken the credential in use.
const SelfPhrase = "lock me out"

// OverridePhrase is what must also be typed, in the console, to cut something that is under protect.
const OverridePhrase = "override protect"

// Plan is ordered steps, with all that a person needs to judge them. Only an Engine makes one.
type Plan struct {
	Org   models.Org
	Steps []Planned

	// These come from the Request, which describes them.
	Title           string
	OrgLabel        string
	Purpose         Purpose
	Subjects        []kind.Ref
	Job             string
	Incident        *Incident
	UndoOf          string
	Indirect        []Indirect
	OverrideProtect bool
	Replaced        func(context.Context, kind.Ref) bool

	// Refusals are the guards' reasons. A plan with any cannot be applied.
	Refusals []string
	Warnings []string
	// Protected says what the plan touches that is under protect. That refuses the plan, unless OverrideProtect is set.
	Protected []string
	// Spared are the targets whose steps were left out because a guard refuses them.
	Spared []Spared
	// LeftOut describes what was spared, and what an undo cannot bring back.
	LeftOut []string
	// PassedOver describes the newer runs in which an undo found nothing to restore.
	PassedOver []string
	// LetsBackIn says whom an undo of a containment or an offboarding lets in again. It is shown first.
	LetsBackIn []string
	// Left is the access that the plan's targets will still have, and Gaps is what could not be read of that access.
	Left []Leftover
	Gaps []access.Gap

	// engine made the plan, from inventory.
	engine    *Engine
	inventory *access.Inventory
	additions additions
	// saved means that the plan comes from a file. savedGaps are the gaps that the file names.
	saved     bool
	savedGaps []access.Gap
	// blocked means that an undo left out something that a later undo may restore, for example once its name is free.
	blocked bool
}

// Inventory is what the plan was made from.
func (p *Plan) Inventory() *access.Inventory { return p.inventory }

// BareSteps returns the plan's steps without the planner's notes.
func (p *Plan) BareSteps() []Step {
	return xslices.Map(p.Steps, func(s Planned) Step { return s.Step })
}

// Self reports whether the plan removes or weakens the credential in use.
func (p *Plan) Self() bool {
	return slices.ContainsFunc(p.Steps, func(s Planned) bool { return s.Self })
}

// Changes counts the steps that are not done already.
func (p *Plan) Changes() int { return Batch{p}.Changes() }

// showedGap reports whether the plan's reader was told that a part could not be read.
// Every other part that a step rests on must be read before the step is sent.
func (p *Plan) showedGap(part access.Part) bool {
	gaps := p.Gaps
	if p.saved {
		gaps = p.savedGaps
	}
	return slices.ContainsFunc(gaps, func(g access.Gap) bool { return g.Part() == part })
}

// WithoutRun is the result of a plan that has no change to make. It is not in the journal, and has no ID.
func (p *Plan) WithoutRun() *Run {
	run := &Run{
		Header:  Header{Org: p.Org, Title: p.Title},
		State:   Finished,
		Left:    p.Left,
		Gaps:    p.Gaps,
		GoalErr: p.goalError(p.inventory),
	}
	for _, s := range p.Steps {
		run.Results = append(run.Results, Result{Planned: s, Ending: already(s)})
	}
	return run
}

// Where names the plan's organization.
func (p *Plan) Where() string { return cmp.Or(p.OrgLabel, p.Org.Name) }

// Caller names the credential that applies the plan, and its host.
func (p *Plan) Caller() string {
	return p.engine.Reader.Client.Credentials().String() + " on " + p.engine.Host
}

// Heading names the plan's size and where it acts.
func (p *Plan) Heading() string {
	heading := p.Title + ": " + words.Count(len(p.Steps), "step")
	if p.Org.Name == "" {
		return heading
	}
	heading += " in " + p.Where()
	if len(p.Steps) == 0 {
		return heading
	}

	project := p.Steps[0].Project
	isInProject := func(s Planned) bool { return s.Project == project }
	if project.ID != "" && xslices.All(p.Steps, isInProject) {
		heading += " › " + project.Name
	}
	return heading
}
