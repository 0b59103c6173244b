package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// Prepare makes the plan for a request. It reads what inv lacks, puts the steps in an order that Atlas accepts,
// and runs the guards. It changes neither the request nor Atlas.
func (e *Engine) Prepare(ctx context.Context, inv *access.Inventory, request Request) (*Plan, error) {
	for _, s := range request.Steps {
		if err := validate(s); err != nil {
			return nil, fmt.Errorf("cannot plan for %s: %w", s.Target.Label(), err)
		}
	}
	// The request is not used after this, so that the memory of its steps can be freed.
	sparing := request.Sparing
	draft := newPlan(request)

	inv = e.read(ctx, inv, draft)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	draft.Steps = arrange(inv, draft.Steps)
	retarget(inv, draft.Steps)
	draft.linkReplacements()
	draft.Steps = slices.DeleteFunc(draft.Steps, func(s Planned) bool { return s.replacesNothing(s.find(inv), nil) })
	e.spare(inv, draft, sparing)
	if draft.Title == "" {
		draft.Title = titleOf(draft.Steps)
	}
	return e.review(ctx, inv, *draft)
}

// review judges a plan that is about to be shown, and adds what only the plan's reader needs.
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

// lookUpSignIns notes whether the database users that the plan deletes are in use.
func (e *Engine) lookUpSignIns(ctx context.Context, p *Plan, inv *access.Inventory) {
	deletesUser := func(s Planned) bool { return s.deletes(kind.DatabaseUser) && !s.Done }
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
func retarget(inv *access.Inventory, steps []Planned) {
	for i, s := range steps {
		if s.Action == Restore || s.InvitationOnly {
			continue
		}
		live := s.find(inv)
		if live != nil && hasName(live.Ref) {
			steps[i].Target = live.Ref
		}
	}
}

// hasName is false for a principal whose name could not be read: its ID then stands in the name's place.
func hasName(ref kind.Ref) bool { return ref.Name != ref.ID }

// linkReplacements collects the steps that give access. Outside an undo, it notes the roles that each one replaces.
func (p *Plan) linkReplacements() {
	p.additions = nil
	for i := range p.Steps {
		addition := &p.Steps[i]
		if !addition.Action.Gives() {
			continue
		}
		p.additions = append(p.additions, addition.Step)
		if p.UndoOf != "" || addition.Action != AddRole {
			continue
		}
		for _, removal := range p.Steps {
			if removal.Action == RemoveRole && dependsOn(removal.Step, addition.Step) {
				addition.replaces = append(addition.replaces, removal.Roles...)
			}
		}
	}
}
