package plan

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Engine makes and applies plans for one host and credential.
type Engine struct {
	Reader  *access.Reader
	Journal Journal
	// Host is what plans and runs are tied to.
	Host string
	// Protect names what no plan may touch. A * stands for any text.
	Protect  []string
	ReadOnly bool
	Now      func() time.Time
	// InFlight is how many writes are sent at once, and 0 for the default.
	InFlight int
	// AllOrgs means that the credential was picked from all profiles, as undo of its runs must do again.
	AllOrgs bool
}

// Plan is ordered steps, with all that a person needs to judge them.
type Plan struct {
	Org models.Org
	// OrgLabel, if set, tells the organization from another of the same name.
	OrgLabel string
	// Title, where a draft has none, says what the steps do.
	Title string
	// Purpose, if there is one, is what must hold for the Subjects afterwards. A person is a subject by address.
	Purpose  Purpose
	Subjects []kind.Ref
	// Job is shared by the plans of one command.
	Job string
	// Incident is set on each plan of a containment, and on that of an offboarding which may leave live tokens.
	Incident *Incident
	// UndoOf is the ID of the run that the plan undoes.
	UndoOf string
	Steps  []Step
	// Indirect are those who were selected, and for whom there is no step.
	Indirect []Indirect
	// LeftOut is what an undo cannot bring back, or what was spared.
	LeftOut []string
	// PassedOver are the newer runs that an undo found nothing to restore in.
	PassedOver []string
	// LetsBackIn says whom an undo of a containment or an offboarding lets in again. It is shown before all else.
	LetsBackIn []string
	Warnings   []string
	// Sparing says what to do about steps that a guard refuses, and Spared are those that were left out.
	Sparing Sparing
	Spared  []Spared
	// Replaced, which may be nil, reports a target that someone has deleted since the plan was made.
	// What has its name now is not what was confirmed.
	Replaced func(context.Context, kind.Ref) bool
	// Protected says what the plan touches that is under protect. That refuses the plan, unless OverrideProtect is set.
	Protected       []string
	OverrideProtect bool
	// Refusals are the guards' reasons. A plan with any cannot be applied.
	Refusals []string
	// Left is the access that the plan's targets will still have, and Gaps what is unknown of it.
	Left []Leftover
	Gaps []access.Gap

	// engine made the plan, from inventory.
	engine    *Engine
	inventory *access.Inventory
	// additions are the steps that give access.
	additions []Step
	// saved means that the plan comes from a file, and savedGaps are those that it had then.
	saved     bool
	savedGaps []access.Gap
	// blocked means that an undo left out what it could restore, were something else not in the way.
	blocked bool
}

// Self reports whether the plan removes or weakens the credential in use.
func (p *Plan) Self() bool { return slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Self }) }

// Changes counts the steps that are not done already.
func (p *Plan) Changes() int {
	changes := 0
	for i := range p.Steps {
		if !p.Steps[i].Done {
			changes++
		}
	}
	return changes
}

// WithoutRun is the result of a plan that has no change to make. It is no run, and has no ID.
func (p *Plan) WithoutRun() *Run {
	run := &Run{Header: Header{Org: p.Org, Title: p.Title}, State: Finished, Left: p.Left, Gaps: p.Gaps, GoalErr: p.goalError(p.inventory)}
	for _, s := range p.Steps {
		run.Results = append(run.Results, Result{s, s.already()})
	}
	return run
}

// SelfPhrase is what must be typed, besides, to remove or weaken the credential in use.
const SelfPhrase = "lock me out"

// OverridePhrase is what the console wants typed, besides, to cut something that is under protect.
const OverridePhrase = "override protect"

// Inventory is what the plan was made from.
func (p *Plan) Inventory() *access.Inventory { return p.inventory }

// OnlyRoleError means that a plan would take a principal's last role in a scope, which Atlas
// does not allow. The caller offers to replace the role or to remove the principal.
type OnlyRoleError struct{ Step Step }

func (e *OnlyRoleError) Error() string {
	return words.Clean(e.Step.Target.Label() + " would be left without a role in " + e.Step.place())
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
	if len(p.Steps) > 0 && p.Steps[0].Project.ID != "" &&
		!slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Project != p.Steps[0].Project }) {
		heading += " › " + p.Steps[0].Project.Name
	}
	return heading
}
