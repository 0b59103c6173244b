package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// mismatch says why what Atlas has now is not the target that the step was confirmed for. live may be nil.
// Every policy has this check. drift.go checks whether the same target now has more access.
func (s Planned) mismatch(live *kind.Principal, inv *access.Inventory) error {
	switch {
	case s.Action == Rotate:
		return rotationMismatch(s.Step, live)
	case s.Action == Restore:
		return restoreMismatch(s.Step, live, inv)
	case s.Action.Gives():
		return additionMismatch(s, live)
	default:
		return removalMismatch(s, live, inv)
	}
}

func removalMismatch(s Planned, live *kind.Principal, inv *access.Inventory) error {
	switch {
	case wasAccepted(s, live, inv):
		return fmt.Errorf("%w: %s is now a member; remove them as a user", errAccepted, s.Target.Name)
	case live == nil:
		return nil
	case live.ID != s.Target.ID:
		return fmt.Errorf("%s now has another ID than the one confirmed; make the plan again", s.Target.Name)
	case s.spec().Naming.Fixed && !strings.EqualFold(live.Name, s.Target.Name):
		// Nobody can change such a name, so the plan was edited.
		return fmt.Errorf("ID %s is %s, not %s; make the plan again", live.ID, live.Label(), s.Target.Name)
	default:
		return nil
	}
}

func additionMismatch(s Planned, live *kind.Principal) error {
	switch {
	case !isPresent(live):
		return fmt.Errorf("%s is no longer in the organization", s.Target.Label())
	case s.replacesNothing(live, nil):
		return nothingToReplace(s)
	default:
		return nil
	}
}

func restoreMismatch(s Step, live *kind.Principal, inv *access.Inventory) error {
	switch {
	case hasNamesake(s, live, inv):
		return fmt.Errorf("another %s now has the name %s", s.spec().Noun, s.Target.Name)
	case s.restores(kind.User) && isPresent(live) && !s.goalMet(live):
		return fmt.Errorf("%s is back with other roles; make the plan again", s.Target.Name)
	default:
		return nil
	}
}

func rotationMismatch(s Step, live *kind.Principal) error {
	if live == nil {
		return fmt.Errorf("%s no longer exists", s.Target.Label())
	}
	refusal := s.spec().Rotate.Refusal
	if refusal != nil && refusal(live) != "" {
		return fmt.Errorf("%s cannot be rotated: %s", s.Target.Label(), refusal(live))
	}
	return nil
}

// isPresent is false for nil, and for an invitation that has expired or was rejected.
func isPresent(p *kind.Principal) bool { return p != nil && !p.Status().Lapsed() }

// hasNamesake reports whether something else has taken the name of what a Restore brings back. live may be nil.
func hasNamesake(s Step, live *kind.Principal, inv *access.Inventory) bool {
	if live == nil {
		return s.restores(kind.Team) && len(inv.Named(kind.Team, s.Target.Name)) > 0
	}
	isSame := s.spec().Restore.Same
	return isSame != nil && !isSame(live, s.Wanted)
}

// replacesNothing reports a replacement for roles that are all gone, so that the step would only give access.
// taken are roles that are gone although a listing that lags may still show them.
func (s Planned) replacesNothing(live *kind.Principal, taken []models.Role) bool {
	if len(s.replaces) == 0 || live == nil || s.goalMet(live) {
		return false
	}
	isStillHeld := func(role models.Role) bool {
		return slices.Contains(live.In(s.Project.ID), role) && !slices.Contains(taken, role)
	}
	return !slices.ContainsFunc(s.replaces, isStillHeld)
}

func nothingToReplace(s Planned) error {
	return fmt.Errorf("%s no longer has %s in %s, so it gets no replacement", s.Target.Label(), words.Roles(s.replaces), s.place())
}
