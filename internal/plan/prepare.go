package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Prepare turns a draft's steps into a plan. It reads what inv lacks, takes a team out of its
// projects before deleting it, drops steps that another makes needless, and runs the guards.
func (e *Engine) Prepare(ctx context.Context, inv *access.Inventory, draft Plan) (*Plan, error) {
	draft.Steps = slices.Clone(draft.Steps)
	return e.PrepareInPlace(ctx, inv, draft)
}

// PrepareInPlace is Prepare for a caller who has no further use for the draft's steps. A step takes almost a kilobyte.
func (e *Engine) PrepareInPlace(ctx context.Context, inv *access.Inventory, draft Plan) (*Plan, error) {
	for _, s := range draft.Steps {
		if err := s.validate(); err != nil {
			return nil, fmt.Errorf("cannot plan for %s: %w", s.Target.Label(), err)
		}
	}
	inv = e.read(ctx, inv, &draft)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	draft.Steps = retarget(inv, arrange(inv, draft.Steps))
	draft.link()
	draft.Steps = slices.DeleteFunc(draft.Steps, func(s Step) bool { return s.replacesNothing(s.find(inv)) })
	e.spare(inv, &draft)
	if draft.Title == "" {
		draft.Title = titleOf(draft.Steps)
	}
	return e.review(ctx, inv, draft)
}

// review judges a plan that is about to be shown.
func (e *Engine) review(ctx context.Context, inv *access.Inventory, draft Plan) (*Plan, error) {
	p, err := e.judge(inv, draft)
	if err != nil {
		return nil, err
	}
	e.guardTokens(ctx, p)
	e.warnOfIdleEntries(ctx, p, inv)
	e.lookUpSignIns(ctx, p, inv)
	return p, ctx.Err()
}

// lookUpSignIns tells the plan's reader whether the database users that it deletes are in use.
func (e *Engine) lookUpSignIns(ctx context.Context, p *Plan, inv *access.Inventory) {
	deletesUser := func(s Step) bool { return s.Action == Delete && s.Target.Kind == kind.DatabaseUser && !s.Done }
	var users []kind.Ref
	for _, s := range p.Steps {
		if deletesUser(s) {
			users = append(users, s.Target)
		}
	}
	if len(users) == 0 || len(p.Refusals) > 0 {
		return
	}
	signIns := e.Reader.SignIns(api.Urgent(ctx), inv, users)
	for i, s := range p.Steps {
		if deletesUser(s) {
			p.Steps[i].SignIns = signIns[s.Target.Key()]
		}
	}
}

// retarget names each target as it is now, since it may have been selected from an older listing.
func retarget(inv *access.Inventory, steps []Step) []Step {
	for i, s := range steps {
		live := s.find(inv)
		if live != nil && live.Name != live.ID && s.Action != Restore && !s.InvitationOnly {
			steps[i].Target = live.Ref
		}
	}
	return steps
}

// link notes the steps that give access and, outside an undo, the roles that each replaces.
func (p *Plan) link() {
	p.additions = nil
	for i, s := range p.Steps {
		if !s.Action.Gives() {
			continue
		}
		p.Steps[i].replaces = nil
		for _, removal := range p.Steps {
			if p.UndoOf == "" && removal.Action == RemoveRole && removal.needs(s) {
				p.Steps[i].replaces = append(p.Steps[i].replaces, removal.Roles...)
			}
		}
		p.additions = append(p.additions, p.Steps[i])
	}
}

// arrange returns the steps without repeats, in an order that Atlas accepts. It overwrites wanted.
func arrange(inv *access.Inventory, wanted []Step) []Step {
	wider := map[string]bool{}
	for _, s := range wanted {
		wider[s.Identity()] = true
	}
	steps := wanted[:0]
	if slices.ContainsFunc(wanted, Step.deletesTeam) {
		steps = nil // They grow, and would overtake those still to be read.
	}
	seen := map[string]bool{}
	add := func(s Step) {
		id := s.Identity()
		if seen[id] && s.Action == RemoveRole {
			// It moves back, behind any replacement that came with the repeat.
			steps = slices.DeleteFunc(steps, func(earlier Step) bool { return earlier.Action == RemoveRole && earlier.Identity() == id })
			seen[id] = false
		}
		if !seen[id] {
			seen[id] = true
			steps = append(steps, s)
		}
	}
	for _, s := range wanted {
		owner := s.Target.Holder()
		if s.Action == Revoke {
			owner = s.Target // A token may outlive its account.
		}
		whole := Remove(owner, "").Identity()
		fromProject := Remove(owner, s.Project.ID).Identity()
		id := s.Identity()
		if id != whole && (wider[whole] || (id != fromProject && wider[fromProject])) {
			continue
		}
		team := inv.Team(s.Target.ID)
		if team != nil && s.deletesTeam() {
			for _, id := range inv.Reached(team) {
				add(Remove(s.Target, id))
			}
		}
		add(s)
	}
	slices.SortStableFunc(steps, func(a, b Step) int { return cmp.Compare(a.deletionRank(inv), b.deletionRank(inv)) })
	return steps
}

// judge fills in each step from inv, in place, and weighs the state that the whole plan would leave.
func (e *Engine) judge(inv *access.Inventory, draft Plan) (*Plan, error) {
	p := &draft
	p.Org = inv.Org
	p.engine = e
	p.inventory = inv
	p.Warnings = slices.Clone(p.Warnings)
	p.Refusals = nil
	p.Protected = nil
	changes := map[kind.Key]*kind.Principal{}
	for i := range p.Steps {
		s := &p.Steps[i]
		s.asOf = e.Now()
		if s.Action == Revoke {
			continue
		}
		live := s.find(inv)
		savedMembers := s.Prior.Members
		if err := s.fillIn(live, inv); err != nil {
			return nil, err
		}
		if p.saved && p.Purpose.IsContainment() {
			s.Prior.Members = savedMembers // No refusal covers a cut, so its step must still fail for whoever has joined.
		}
		if live == nil {
			continue
		}
		before, changed := changes[live.Key()]
		if !changed {
			before = live
		}
		after := s.applyTo(before)
		switch {
		case s.replacesNothing(live):
			continue
		case s.Action != RemoveRole || s.Done || after == nil || len(after.In(s.Project.ID)) > 0:
		case p.Purpose.IsContainment():
			continue // Atlas will refuse this one step, which must not hold up the others.
		default:
			return nil, &OnlyRoleError{*s}
		}
		changes[live.Key()] = after
	}
	after := inv.Assume(changes)
	for i, s := range p.Steps {
		kept := changes[s.Target.Key()]
		if kept != nil {
			p.Steps[i].keeps = kept.In(s.Project.ID)
		}
	}
	e.guard(p, inv, after)
	p.Left, p.Gaps = p.leftovers(after, p.Steps), gapsAround(inv, p.Steps)
	return p, nil
}

// fillIn records what inv says of a step's target, project and team.
func (s *Step) fillIn(live *kind.Principal, inv *access.Inventory) error {
	if s.Project.ID != "" {
		if !inv.HasProject(s.Project.ID) {
			return errors.Join(fmt.Errorf("project %s is not in %s", cmp.Or(s.Project.Name, s.Project.ID), inv.Org.Name),
				inv.Listing(access.Part{Topic: access.Projects}).Err)
		}
		s.Project.Name = inv.ProjectName(s.Project.ID)
	}
	name := inv.TeamName(s.Team.ID)
	if name != s.Team.ID || s.Team.Name == "" {
		s.Team.Name = name
	}
	team := inv.Team(s.Team.ID)
	if team != nil {
		s.through = xslices.Map(inv.Reached(team), func(id string) string { return words.Roles(team.In(id)) + " in " + inv.ProjectName(id) })
	}
	// A saved rotation keeps the secrets that it saw, to tell those that others add.
	if (live != nil && (s.Action != Rotate || s.Prior.Secrets == nil)) || s.Action == Restore {
		s.Prior = s.stateOf(live, inv)
	}
	if s.cancelsLegacyInvitation() && (live != nil || !inv.Has(s.decisive())) {
		s.memberBefore = !inv.HasAll(kind.User) || s.isMember(inv)
	}
	s.Done = inv.Has(s.decisive()) && s.goalMet(live) && s.mismatch(live, inv) == nil
	return nil
}
