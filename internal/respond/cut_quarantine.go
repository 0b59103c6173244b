package respond

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// ErrNoQuarantine is the error for quarantining what has no roles to take away.
var ErrNoQuarantine = errors.New("only a person, a key or a service account can be quarantined")

// quarantine drafts a plan that takes away the roles of each suspect. For a secret, it takes those of its account.
func (in *Incident) quarantine() (plan.Request, error) {
	var holders []kind.Ref
	var steps []plan.Step
	for _, s := range in.Suspects {
		if !s.Holder.Kind.HoldsRoles() {
			return plan.Request{}, fmt.Errorf("%w; %s can only be deleted", ErrNoQuarantine, words.Clean(s.Label()))
		}
		holders = append(holders, s.Holder.Ref)
		if !s.gone || s.Holder.Known() {
			steps = append(steps, quarantineSteps(in.Inventory, s.Holder)...)
		}
	}

	labels := slices.Compact(xslices.Map(holders, kind.Ref.Label))
	warnings := []string{"Its credentials keep working, with the rights of an Organization Member."}
	return plan.Request{
		Title:    "Quarantine " + words.Some(labels, 3),
		Purpose:  plan.Quarantine,
		Subjects: holders,
		Steps:    slices.Concat(in.revocations(), makersFirst(steps)),
		Warnings: append(warnings, in.tokenWarnings()...),
	}, nil
}

// quarantineSteps takes the organization's roles first, since they reach the furthest.
func quarantineSteps(inv *access.Inventory, p *kind.Principal) []plan.Step {
	var steps []plan.Step
	roles := slices.DeleteFunc(slices.Clone(p.OrgRoles), func(r models.Role) bool { return r == models.OrgMember })
	if len(roles) > 0 {
		steps = plan.Demote(p, roles...)
	}
	for _, id := range slices.Sorted(maps.Keys(p.ProjectRoles)) {
		steps = append(steps, plan.Remove(p.Ref, id))
	}
	for _, id := range p.TeamIDs {
		team := inv.Team(id)
		if team == nil || len(inv.Members(id)) > 1 {
			steps = append(steps, plan.RemoveMember(p.Ref, id))
			continue
		}
		// Atlas keeps a team's last member, so the team leaves its projects instead.
		for _, project := range inv.Reached(team) {
			steps = append(steps, plan.Remove(team.Ref, project))
		}
	}
	if p.Kind == kind.User {
		steps = append(steps, removals(inv.Named(kind.Invitation, p.Name))...)
	}
	return steps
}
