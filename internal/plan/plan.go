package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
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
	// InFlight is how many steps run at once, and 0 for the default.
	InFlight int
}

// Plan is ordered steps, with all that a person needs to judge them.
type Plan struct {
	Org   models.Org
	Title string
	// Purpose, if there is one, is what must hold for the Subjects afterwards. A person is a subject by address.
	Purpose  Purpose
	Subjects []access.Ref
	// UndoOf is the ID of the run that the plan undoes.
	UndoOf string
	Steps  []Step
	// LeftOut is what an undo cannot bring back.
	LeftOut []string
	// PassedOver are the newer runs that an undo found nothing to restore in.
	PassedOver []string
	Warnings   []string
	// Refusals are the guards' reasons. A plan with any cannot be applied.
	Refusals []string
	// Left is the access that the plan's targets will still have, and Gaps what is unknown of it.
	Left []Leftover
	Gaps []access.Gap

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
	return len(slices.DeleteFunc(slices.Clone(p.Steps), func(s Step) bool { return s.Done }))
}

// Settled is the result of a plan that has no change to make. It is no run, and has no ID.
func (p *Plan) Settled() *Run {
	run := &Run{Header: Header{Org: p.Org, Title: p.Title}, State: Finished, Left: p.Left, Gaps: p.Gaps, GoalErr: p.goalError(p.inventory)}
	for _, s := range p.Steps {
		run.Results = append(run.Results, Result{s, s.already()})
	}
	return run
}

// Word is what must be typed to confirm the plan. It is empty where "y" will do:
// for up to five steps that can all be undone.
func (p *Plan) Word() string {
	switch {
	case p.Changes() <= 5 && !slices.ContainsFunc(p.Steps, func(s Step) bool { return !s.Done && s.Irreversible() != "" }):
		return ""
	case p.UndoOf != "":
		return "restore"
	default:
		return "remove"
	}
}

// SelfPhrase is what must be typed, besides, to remove or weaken the credential in use.
const SelfPhrase = "lock me out"

// OnlyRoleError means that a plan would take a principal's last role in a scope, which Atlas
// does not allow. The caller offers to replace the role or to remove the principal.
type OnlyRoleError struct{ Step Step }

func (e *OnlyRoleError) Error() string {
	return words.Clean(e.Step.Target.Label() + " would be left without a role in " + e.Step.place())
}

// Prepare turns a draft's steps into a plan. It reads what inv lacks, takes a team out of its
// projects before deleting it, drops steps that another makes needless, and runs the guards.
func (e *Engine) Prepare(ctx context.Context, inv *access.Inventory, draft Plan) (*Plan, error) {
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
	return p, ctx.Err()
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
	p.Steps, p.additions = slices.Clone(p.Steps), nil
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

// read adds to inv what the plan needs and it lacks.
func (e *Engine) read(ctx context.Context, inv *access.Inventory, p *Plan) *access.Inventory {
	if inv.Org.ID == "" {
		return inv
	}
	return e.Reader.Read(api.Urgent(ctx), inv, append(e.partsFor(p.Steps), p.goalParts()...), nil)
}

// partsFor lists what the guards and the run need to know about the steps.
func (e *Engine) partsFor(steps []Step) []access.Part {
	var parts []access.Part
	seen := map[access.Part]bool{}
	for _, s := range steps {
		more := slices.Concat(s.evidence(), s.effects())
		if len(e.Protect) > 0 {
			more = append(more, s.protectParts()...)
		}
		if s.Target.Kind == access.User {
			more = append(more, access.Part{Kind: access.Federation})
		}
		if s.Target.Kind == access.Team && s.Action == Delete {
			more = append(more, access.Part{Kind: e.ownKind()})
		}
		for _, part := range more {
			if !seen[part] {
				seen[part], parts = true, append(parts, part)
			}
		}
	}
	return parts
}

// effects are the parts that tell what a step takes away and what it leaves.
func (s Step) effects() []access.Part {
	kind := s.Target.Kind
	switch {
	case kind == access.Token:
		return nil
	case kind == access.Secret:
		return []access.Part{{Kind: access.Projects}}
	case kind == access.User && s.Action != Delete && s.Project.ID == "":
		return access.PartsFor("", kind)
	case kind == access.User:
		return access.PartsFor(s.Project.ID, kind, access.Invitation)
	default:
		return access.PartsFor(s.Project.ID, kind)
	}
}

// arrange returns the steps without repeats, in an order that Atlas accepts.
func arrange(inv *access.Inventory, wanted []Step) []Step {
	wider := map[string]bool{}
	for _, s := range wanted {
		wider[s.Identity()] = true
	}
	var steps []Step
	seen := map[string]bool{}
	add := func(s Step) {
		if !seen[s.Identity()] {
			seen[s.Identity()], steps = true, append(steps, s)
		}
	}
	for _, s := range wanted {
		owner := s.Target
		if owner.Kind == access.Secret {
			owner = access.Ref{Kind: access.ServiceAccount, ID: owner.Parent}
		}
		whole, fromProject := Remove(owner, "").Identity(), Remove(owner, s.Project.ID).Identity()
		if id := s.Identity(); id != whole && (wider[whole] || id != fromProject && wider[fromProject]) {
			continue
		}
		if team := inv.Find(s.Target.Key()); team != nil && team.Kind == access.Team && s.Action == Delete {
			for _, id := range inv.Reached(team) {
				add(Remove(s.Target, id))
			}
		}
		add(s)
	}
	// A custom role goes after the users and roles that hold it.
	rank := func(s Step) int {
		if s.Action != Delete || s.Target.Kind != access.DatabaseRole {
			return 0
		}
		return 1 + depth(inv, s.Target, 0)
	}
	slices.SortStableFunc(steps, func(a, b Step) int { return cmp.Compare(rank(a), rank(b)) })
	return steps
}

// depth is the length of the longest chain of custom roles that inherit a role.
func depth(inv *access.Inventory, role access.Ref, walked int) int {
	longest := 0
	for _, p := range inv.UsersOf(role) {
		if p.Kind == access.DatabaseRole && walked < 8 {
			longest = max(longest, 1+depth(inv, p.Ref, walked+1))
		}
	}
	return longest
}

// judge fills in each step from inv, and weighs the state that the whole plan would leave.
func (e *Engine) judge(inv *access.Inventory, draft Plan) (*Plan, error) {
	p := &draft
	p.Org, p.inventory, p.Steps = inv.Org, inv, slices.Clone(p.Steps)
	p.Warnings, p.Refusals = slices.Clone(p.Warnings), nil
	changes := map[access.Key]*access.Principal{}
	for i := range p.Steps {
		s := &p.Steps[i]
		if s.Target.Kind == access.Token {
			continue
		}
		live := s.find(inv)
		savedMembers := s.Prior.Members
		if err := s.settle(live, inv); err != nil {
			return nil, err
		}
		if p.saved && p.Purpose.contains() {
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
		case p.Purpose.contains():
			continue // Atlas will refuse this one step, which must not hold up the others.
		default:
			return nil, &OnlyRoleError{*s}
		}
		changes[live.Key()] = after
	}
	after := inv.Assume(changes)
	for i, s := range p.Steps {
		if kept := changes[s.Target.Key()]; kept != nil {
			p.Steps[i].keeps = kept.In(s.Project.ID)
		}
	}
	e.guard(p, inv, after)
	p.Left, p.Gaps = p.leftovers(after, p.Steps), gapsAround(inv, p.Steps)
	return p, nil
}

// settle records what inv says of a step's target, project and team.
func (s *Step) settle(live *access.Principal, inv *access.Inventory) error {
	if s.Project.ID != "" {
		if !inv.HasProject(s.Project.ID) {
			return errors.Join(fmt.Errorf("project %s is not in %s", cmp.Or(s.Project.Name, s.Project.ID), inv.Org.Name),
				inv.Listing(access.Part{Kind: access.Projects}).Err)
		}
		s.Project.Name = inv.ProjectName(s.Project.ID)
	}
	if name := inv.TeamName(s.Team.ID); name != s.Team.ID || s.Team.Name == "" {
		s.Team.Name = name
	}
	if team := inv.Find(access.Key{Kind: access.Team, ID: s.Team.ID}); team != nil {
		s.through = words.Map(inv.Reached(team), func(id string) string { return words.Roles(team.In(id)) + " in " + inv.ProjectName(id) })
	}
	if live != nil || s.Action == Restore {
		s.Prior = s.stateOf(live, inv)
	}
	if s.Target.Kind == access.Invitation && (live != nil || !inv.Has(s.decisive())) {
		s.memberBefore = !inv.Has(access.Part{Kind: access.User}) || slices.ContainsFunc(inv.Named(access.User, s.Target.Name), func(u *access.Principal) bool {
			return !u.Invited() && len(u.In(s.Project.ID)) > 0
		})
	}
	s.Done = inv.Has(s.decisive()) && s.holds(live) && s.mismatch(live, inv) == nil
	return nil
}

func gapsAround(inv *access.Inventory, steps []Step) []access.Gap {
	seen := map[access.Part]bool{}
	for _, s := range steps {
		for _, part := range slices.Concat(s.evidence(), s.effects()) {
			// An invitation to the organization alone is no way into a project.
			seen[part] = seen[part] || part != access.Part{Kind: access.Invitation} || s.Project.ID == ""
		}
	}
	maps.DeleteFunc(seen, func(_ access.Part, matters bool) bool { return !matters })
	return inv.Gaps(slices.Collect(maps.Keys(seen)))
}

// Heading names the plan's size and where it acts.
func (p *Plan) Heading() string {
	heading := p.Title + ": " + words.Count(len(p.Steps), "step")
	if p.Org.Name == "" {
		return heading
	}
	heading += " in " + p.Org.Name
	if len(p.Steps) > 0 && p.Steps[0].Project.ID != "" &&
		!slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Project != p.Steps[0].Project }) {
		heading += " › " + p.Steps[0].Project.Name
	}
	return heading
}
