package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
)

// What older releases did not record, and how it is worked out. This is the only place where a title decides
// anything: these are the titles that those releases wrote.

// purposeInTitle is the purpose of a plan or a run that was stored without one.
func purposeInTitle(title string) Purpose {
	switch {
	case strings.HasPrefix(title, "Offboard "):
		return Offboarding
	case strings.HasPrefix(title, "Quarantine "):
		return Quarantine
	case strings.HasPrefix(title, "Contain "):
		return Containment
	default:
		return ""
	}
}

// purpose is what a run was for.
func (r *Run) purpose() Purpose {
	switch {
	case r.Purpose != "":
		return r.Purpose
	case strings.HasPrefix(r.Title, "Remove what "):
		return Containment // The clean-up after a cut.
	default:
		return purposeInTitle(r.Title)
	}
}

// removesWhoAccepted recognises the second run of an offboarding, in a journal without jobs.
// No command makes that run alone.
func (r *Run) removesWhoAccepted(first *Run) bool {
	if !r.samePlace(first) || r.Title != first.Title+", who accepted an invitation meanwhile" {
		return false
	}
	return slices.ContainsFunc(first.Results, func(result Result) bool { return result.ErrorCode == CodeAccepted })
}

// sameSuspects reports whether two containments are about the same credentials.
func (r *Run) sameSuspects(other *Run) bool {
	if r.Incident == nil || other.Incident == nil {
		return r.Title == other.Title
	}
	return slices.Equal(r.Incident.Suspects, other.Incident.Suspects)
}

// inferFormat1Purpose gives a plan of format 1 its purpose and subjects.
func inferFormat1Purpose(p *Plan) {
	p.Purpose = purposeInTitle(p.Title)
	for _, s := range p.Steps {
		subject := s.Target
		if subject.Kind.IsPerson() {
			subject = kind.Ref{Kind: kind.User, Name: subject.Name}
		}
		isLeaver := p.Purpose == Offboarding && subject.Kind.IsPerson()
		isSuspect := p.Purpose == Quarantine && subject.Kind.Spec().Naming.SignsInAs != nil
		if isLeaver || isSuspect {
			p.Subjects = sets.Union(p.Subjects, []kind.Ref{subject})
		}
	}
}

// completeFormat1States fills in what format 1 did not record. It uses the step's saved state where that tells,
// and otherwise Atlas as it is now.
func completeFormat1States(p *Plan, inv *access.Inventory) {
	p.savedGaps = gapsAround(inv, p.Steps)
	for i := range p.Steps {
		s := &p.Steps[i]
		now := stateOf(s.Step, s.find(inv), inv)
		s.Prior.Through = now.Through
		s.Prior.Secrets = now.Secrets
		s.Prior.UsedBy = slices.Concat(s.Prior.UsedBy, kind.HoldersOf(inv, s.Prior.UsedBy...))

		roleWasGone := s.Action == RemoveRole && !slices.Contains(s.Prior.In(s.Project.ID), s.Roles[0])
		userWasGone := s.deletes(kind.DatabaseUser) && s.Prior.DatabaseUser == nil
		s.Done = roleWasGone || userWasGone
	}
}
