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
	"github.com/atlas-access/atlas-access/models"
)

// ChangedError means that Atlas changed after a plan was shown, so that nothing was sent.
type ChangedError struct{ *RefusedError }

func (e ChangedError) Unwrap() error { return e.RefusedError }

func changedError(differences ...string) error {
	return ChangedError{&RefusedError{Reasons: differences}}
}

// drift names each step that would now do more than the plan showed, or something else. Any such step refuses the
// whole plan. It runs when a saved plan is applied, and after the confirmation.
func (p *Plan) drift(inv *access.Inventory) []string {
	var differences []string
	for i, s := range p.Steps {
		isRemovalToSend := !s.Done && !s.Action.Gives()
		if isRemovalToSend && !p.policy().refusesPlanOnDrift {
			continue // It is compared before its send, and at worst fails alone.
		}
		c := comparison{plan: p, step: s, live: s.find(inv), inv: inv}
		err := c.difference()
		if err == nil {
			err = c.mismatchThatRefusesPlan()
		}
		if err != nil {
			differences = append(differences, fmt.Sprintf("Step %d no longer fits: %v.", i+1, err))
		}
	}
	return differences
}

// comparison compares one step, as the plan showed it, with Atlas as it is now.
type comparison struct {
	plan *Plan
	step Planned
	// live is the step's target, and nil if inv lacks it.
	live *kind.Principal
	inv  *access.Inventory
	// plannedTeamID is the ID by which the plan knows the step's team, if the run may have created that team again.
	plannedTeamID string
}

// canTell is false for a token, which no listing shows, and for a target whose listing could not be read.
func (c comparison) canTell() bool {
	return c.step.Action != Revoke && c.inv.Has(decisivePart(c.step.Step))
}

// mismatchThatRefusesPlan returns the step's mismatch, unless only the step itself should fail because of it.
func (c comparison) mismatchThatRefusesPlan() error {
	s := c.step
	err := s.mismatch(c.live, c.inv)
	switch {
	case !c.canTell(), !c.plan.policy().refusesPlanOnDrift:
		return nil
	case s.Action.Gives() && len(c.inv.Gaps(evidenceParts(s.Step))) > 0:
		return nil // The target may be in a listing that could not be read.
	case s.Action != Restore && c.plan.additions.restore(s.Target):
		return nil // The plan brings the target back first.
	case errors.Is(err, errAccepted) && !c.plan.saved:
		return nil // An offboarding goes on to remove someone who has just accepted.
	default:
		return err
	}
}

// difference says how the step's target differs from what the plan showed.
func (c comparison) difference() error {
	s := c.step
	switch {
	case !c.canTell():
		return nil
	case s.Done && !s.goalMet(c.live):
		return fmt.Errorf("there was nothing to do for %s when the plan was shown, and now there is", s.Target.Label())
	case s.Action.Gives() && c.plan.UndoOf == "" && len(s.replaces) == 0:
		return errors.New("it gives access and replaces nothing, and only an undo may do that")
	case !c.plan.policy().comparesTarget:
		return c.newMembers()
	}

	if err := c.renamedProject(); err != nil {
		return err
	}
	// A person who is invited again joins teams, and those teams may give more now.
	nothingToCompare := c.live == nil && len(s.Wanted.Teams) == 0
	if s.goalMet(c.live) || nothingToCompare {
		return nil
	}
	now := stateOf(s.Step, c.live, c.inv)
	if err := c.renamed(now); err != nil {
		return err
	}
	gains := c.gains(now)
	if len(gains) > 0 {
		return fmt.Errorf("%s has gained access since the plan was shown: %s", s.Target.Label(), words.Some(gains, 5))
	}
	return nil
}

// newMembers is the error for a team that people have joined since the plan was shown. Those people
// may have nothing to do with an incident.
func (c comparison) newMembers() error {
	s := c.step
	joined := sets.Without(stateOf(s.Step, c.live, c.inv).Members, s.Prior.Members)
	if len(joined) > 0 {
		return fmt.Errorf("%s has joined %s since the plan was shown", words.Some(joined, 5), s.Target.Label())
	}
	return nil
}

func (c comparison) renamedProject() error {
	project := c.step.Project
	if project.ID == "" || !c.inv.HasProject(project.ID) {
		return nil
	}
	name := c.inv.ProjectName(project.ID)
	if name != project.Name {
		return fmt.Errorf("project %s is %s, not %s", project.ID, name, project.Name)
	}
	return nil
}

// renamed reports a target or a team that is not called what the plan showed. now is the target's state.
func (c comparison) renamed(now kind.State) error {
	s := c.step
	live := c.live
	hasBothNames := live != nil && live.ID == s.Target.ID && hasName(live.Ref) && hasName(s.Target)
	if hasBothNames && !strings.EqualFold(live.Name, s.Target.Name) {
		return fmt.Errorf("ID %s is %s, not %s", live.ID, live.Label(), s.Target.Name)
	}
	team := c.inv.Team(s.Team.ID)
	if team != nil && hasName(team.Ref) && team.Name != s.Team.Name {
		return fmt.Errorf("team %s is %s, not %s", team.ID, team.Name, s.Team.Name)
	}
	if s.Prior.Description != "" && now.Description != s.Prior.Description {
		return fmt.Errorf("%s is now called %q, not %q", s.Target.Label(), now.Description, s.Prior.Description)
	}
	return nil
}

// gains describes what the step would now touch beyond its Prior. What the plan itself gives is no gain.
func (c comparison) gains(now kind.State) []string {
	s := c.step
	var gains []string
	if s.Action == Delete || s.Action == Unassign {
		gains = c.gainedRoles(now.Access, s.Prior.Access, []string{s.Target.ID})
	}

	teamIDs := []string{c.plannedTeamID}
	var teamNames []string
	for _, team := range s.teams() {
		teamIDs = append(teamIDs, team.ID)
		teamNames = append(teamNames, team.Name)
	}
	for _, roles := range c.gainedRoles(now.Through, s.Prior.Through, teamIDs) {
		gains = append(gains, roles+" through team "+words.List(teamNames))
	}

	for _, team := range now.Teams {
		if !slices.Contains(s.Prior.TeamIDs(), team.ID) {
			gains = append(gains, "a place in team "+team.Name)
		}
	}
	for _, member := range sets.Without(now.Members, s.Prior.Members) {
		if !c.plan.additions.bringBack(member) && !c.plan.additions.restore(s.Target) {
			gains = append(gains, "the member "+member)
		}
	}

	kindGains := s.spec().Gains
	if kindGains != nil {
		gains = append(gains, kindGains(now, s.Prior)...)
	}
	return gains
}

// gainedRoles describes, for each scope, the roles that are new and that the plan does not give to one of the holders.
func (c comparison) gainedRoles(now, earlier models.Access, holderIDs []string) []string {
	var gained []string
	for _, scope := range scopesOf(now) {
		roles := sets.Without(now.In(scope), earlier.In(scope))
		roles = sets.Without(roles, c.plan.additions.rolesFor(holderIDs, scope))
		if len(roles) > 0 {
			gained = append(gained, words.Roles(roles)+" in "+placeName(c.inv, scope))
		}
	}
	return gained
}

// scopesOf returns the empty ID, which stands for the organization, and then the ID of each project with roles.
func scopesOf(roles models.Access) []string {
	projectIDs := slices.Sorted(maps.Keys(roles.ProjectRoles))
	return append([]string{""}, projectIDs...)
}
