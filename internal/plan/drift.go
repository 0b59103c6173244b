package plan

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// ChangedError means that Atlas changed after a plan was shown, so that nothing was sent.
type ChangedError struct{ *RefusedError }

func (e ChangedError) Unwrap() error { return e.RefusedError }

// drift names each step that would now do more, or something else, than the plan showed.
// It is the one check behind saved plans, the question, and every send.
func (p *Plan) drift(inv *access.Inventory) []string {
	var differences []string
	for i, s := range p.Steps {
		if p.Purpose.IsContainment() && !s.Done && !s.Action.Gives() {
			continue // At worst the step fails by itself.
		}
		err := p.driftOf(s, inv)
		if err == nil {
			err = p.mismatchOf(s, inv)
		}
		if err != nil {
			differences = append(differences, fmt.Sprintf("Step %d no longer fits: %v.", i+1, err))
		}
	}
	return differences
}

// showedGap reports whether the plan's reader was told that a part could not be read.
// Any other part that a step rests on must be read before it is sent.
func (p *Plan) showedGap(part access.Part) bool {
	gaps := p.Gaps
	if p.saved {
		gaps = p.savedGaps
	}
	return slices.ContainsFunc(gaps, func(g access.Gap) bool { return g.Part() == part })
}

// mismatchOf returns a step's mismatch where that should stop the whole plan. Otherwise the step fails by itself.
func (p *Plan) mismatchOf(s Step, inv *access.Inventory) error {
	live := s.find(inv)
	err := s.mismatch(live, inv)
	switch {
	case s.Action == Revoke, !inv.Has(s.decisive()), p.Purpose.IsContainment():
		return nil
	case s.Action.Gives() && len(inv.Gaps(s.evidence())) > 0:
		return nil // Its target may be in what could not be read.
	case s.Action != Restore && p.restores(s.Target):
		return nil // The plan brings the target back first.
	case errors.Is(err, errAccepted) && !p.saved:
		return nil // An offboarding goes on to remove someone who has just accepted.
	default:
		return err
	}
}

// driftOf says how a step's target differs from what the plan's reader was told.
func (p *Plan) driftOf(s Step, inv *access.Inventory) error {
	live := s.find(inv)
	switch {
	case s.Action == Revoke || !inv.Has(s.decisive()):
		return nil
	case s.Done && !s.goalMet(live):
		return fmt.Errorf("there was nothing to do for %s when the plan was shown, and now there is", s.Target.Label())
	case s.Action.Gives() && p.UndoOf == "" && len(s.replaces) == 0:
		return errors.New("it gives access and replaces nothing, which only an undo may")
	case p.Purpose.IsContainment():
		// An intruder who gains roles, or renames things, must not hold off the cut. Bystanders are still spared.
		joined := sets.Without(s.stateOf(live, inv).Members, s.Prior.Members)
		if len(joined) > 0 {
			return fmt.Errorf("%s has joined %s since the plan was shown", words.Some(joined, 5), s.Target.Label())
		}
		return nil
	case s.Project.ID != "" && inv.HasProject(s.Project.ID) && inv.ProjectName(s.Project.ID) != s.Project.Name:
		return fmt.Errorf("project %s is %s, not %s", s.Project.ID, inv.ProjectName(s.Project.ID), s.Project.Name)
	case s.goalMet(live), live == nil && len(s.Wanted.Teams) == 0:
		return nil
	case live != nil && live.ID == s.Target.ID && !strings.EqualFold(live.Name, s.Target.Name) && live.Name != live.ID && s.Target.Name != s.Target.ID:
		return fmt.Errorf("ID %s is %s, not %s", live.ID, live.Label(), s.Target.Name)
	}
	team := inv.Team(s.Team.ID)
	if team != nil && team.Name != team.ID && team.Name != s.Team.Name {
		return fmt.Errorf("team %s is %s, not %s", team.ID, team.Name, s.Team.Name)
	}
	now := s.stateOf(live, inv)
	if now.Description != s.Prior.Description && s.Prior.Description != "" {
		return fmt.Errorf("%s is now called %q, not %q", s.Target.Label(), now.Description, s.Prior.Description)
	}
	gains := p.gains(s, now, inv)
	if len(gains) > 0 {
		return fmt.Errorf("%s has gained access since the plan was shown: %s", s.Target.Label(), words.Some(gains, 5))
	}
	return nil
}

// gains words what a step would now touch beyond its Prior. What the plan itself gives is no surprise.
func (p *Plan) gains(s Step, now kind.State, inv *access.Inventory) []string {
	var gains []string
	roles := func(now, earlier models.Access, way string, holders ...string) {
		for _, id := range append([]string{""}, slices.Sorted(maps.Keys(now.ProjectRoles))...) {
			more := sets.Without(sets.Without(now.In(id), earlier.In(id)), p.gives(holders, id))
			if len(more) > 0 {
				gains = append(gains, words.Roles(more)+" in "+placeName(inv, id)+way)
			}
		}
	}
	if s.Action == Delete || s.Action == Unassign {
		roles(now.Access, s.Prior.Access, "", s.Target.ID)
	}
	teams := s.teams()
	teamIDs := append(xslices.Map(teams, func(t kind.Named) string { return t.ID }), s.plannedTeamID)
	roles(now.Through, s.Prior.Through, " through team "+words.List(xslices.Map(teams, func(t kind.Named) string { return t.Name })), teamIDs...)
	for _, team := range now.Teams {
		if !slices.ContainsFunc(s.Prior.Teams, func(old kind.Named) bool { return old.ID == team.ID }) {
			gains = append(gains, "a place in team "+team.Name)
		}
	}
	for _, member := range sets.Without(now.Members, s.Prior.Members) {
		if !p.bringsBack(member) && !p.restores(s.Target) {
			gains = append(gains, "the member "+member)
		}
	}
	own := s.spec().Gains
	if own != nil {
		gains = append(gains, own(now, s.Prior)...)
	}
	return gains
}

func placeName(inv *access.Inventory, projectID string) string {
	if projectID == "" {
		return "the organization"
	}
	return inv.ProjectName(projectID)
}

// gives returns the roles that the plan's steps add for some principals in a scope.
func (p *Plan) gives(ids []string, projectID string) []models.Role {
	var roles []models.Role
	for _, s := range p.additions {
		if s.Action == AddRole && slices.Contains(ids, s.Target.ID) && s.Project.ID == projectID {
			roles = append(roles, s.Roles...)
		}
	}
	return roles
}

// bringsBack reports whether the plan invites a person again, or puts them in a team.
func (p *Plan) bringsBack(email string) bool {
	return slices.ContainsFunc(p.additions, func(s Step) bool { return s.Action != AddRole && strings.EqualFold(s.Target.Name, email) })
}

func (p *Plan) restores(target kind.Ref) bool {
	return slices.ContainsFunc(p.additions, func(s Step) bool {
		return s.Action == Restore && s.Target.Name == target.Name && s.Target.Kind == target.Kind
	})
}
