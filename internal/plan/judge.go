package plan

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

// OnlyRoleError means that a plan would take a principal's last role in a scope, which Atlas
// does not allow. The caller offers to replace the role or to remove the principal.
type OnlyRoleError struct{ Step Step }

func (e *OnlyRoleError) Error() string {
	return words.Clean(e.Step.Target.Label() + " would be left without a role in " + e.Step.place())
}

// judge works out the state that the whole draft would leave, and runs the guards on it.
// It writes its notes into the draft's steps.
func (e *Engine) judge(before *access.Inventory, draft Plan) (*Plan, error) {
	p := &draft
	p.Org = before.Org
	p.engine = e
	p.inventory = before
	p.Warnings = slices.Clone(p.Warnings)
	p.Refusals = nil
	p.Protected = nil

	changed := changedPrincipals{}
	for i := range p.Steps {
		p.Steps[i].judgedAt = e.Now()
		if err := p.judgeStep(&p.Steps[i], changed); err != nil {
			return nil, err
		}
	}
	for i, s := range p.Steps {
		target := changed[s.Target.Key()]
		if target != nil {
			p.Steps[i].keeps = target.In(s.Project.ID)
		}
	}

	after := before.Assume(changed)
	e.guard(p, before, after)
	p.Left = p.leftovers(after, p.Steps)
	p.Gaps = gapsAround(before, p.Steps)
	return p, nil
}

// changedPrincipals are principals as the steps so far would leave them. A deleted principal is nil.
type changedPrincipals map[kind.Key]*kind.Principal

// judgeStep fills in one step, and adds its effect to changed.
func (p *Plan) judgeStep(s *Planned, changed changedPrincipals) error {
	if s.Action == Revoke {
		return nil // No listing shows a token.
	}
	live := s.find(p.inventory)
	savedMembers := s.Prior.Members
	if err := s.fillIn(live, p.inventory); err != nil {
		return err
	}
	if p.saved && !p.policy().refusesPlanOnDrift {
		// Under this policy, a team's new member does not refuse the plan. The step keeps the members that the file
		// names, so that the check before its send notices the new member.
		s.Prior.Members = savedMembers
	}
	if live == nil || s.replacesNothing(live, nil) {
		return nil
	}

	before, found := changed[live.Key()]
	if !found {
		before = live
	}
	after := applyStep(s.Step, before)

	takesLastRole := s.Action == RemoveRole && !s.Done && after != nil && len(after.In(s.Project.ID)) == 0
	switch {
	case !takesLastRole:
		changed[live.Key()] = after
		return nil
	case p.policy().refusesPlanOnLastItem:
		return &OnlyRoleError{Step: s.Step}
	default:
		return nil // The step will fail alone, so it has no effect to add.
	}
}
