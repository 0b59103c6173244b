package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// inferPurpose gives a plan of format 1 its purpose and subjects, which only its title and steps tell.
func (p *Plan) inferPurpose() {
	word, _, _ := strings.Cut(p.Title, " ")
	p.Purpose = map[string]Purpose{"Offboard": Offboarding, "Contain": Containment, "Quarantine": Quarantine}[word]
	for _, s := range p.Steps {
		subject := s.Target
		if subject.Kind.IsPerson() {
			subject = kind.Ref{Kind: kind.User, Name: subject.Name}
		}
		wanted := (p.Purpose == Offboarding && subject.Kind.IsPerson()) || (p.Purpose == Quarantine && subject.Kind.Spec().Naming.SignsInAs != nil)
		if wanted && !slices.Contains(p.Subjects, subject) {
			p.Subjects = append(p.Subjects, subject)
		}
	}
}

// completeStates fills in what format 1 did not record: from the step's state where that tells, and else as it is now.
func (p *Plan) completeStates(inv *access.Inventory) {
	p.savedGaps = gapsAround(inv, p.Steps)
	for i := range p.Steps {
		s := &p.Steps[i]
		now := s.stateOf(s.find(inv), inv)
		s.Prior.Through = now.Through
		s.Prior.Secrets = now.Secrets
		s.Prior.UsedBy = slices.Concat(s.Prior.UsedBy, kind.HoldersOf(inv, s.Prior.UsedBy...))
		s.Done = (s.Action == RemoveRole && !slices.Contains(s.Prior.In(s.Project.ID), s.Roles[0])) ||
			(s.Action == Delete && s.Target.Kind == kind.DatabaseUser && s.Prior.DatabaseUser == nil)
	}
}
