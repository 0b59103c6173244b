package respond

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// ErrNoQuarantine is the error for quarantining what has no roles to take away.
var ErrNoQuarantine = errors.New("only a person, a key or a service account can be quarantined; this can only be deleted")

// Holder is the principal whose access the leak gives: for a secret, its service account.
func (s *Suspect) Holder() *access.Principal {
	if s.Kind == access.Secret {
		return s.Inventory.Find(access.Key{Kind: access.ServiceAccount, ID: s.Parent})
	}
	return s.Principal
}

func (s *Suspect) person() bool { return s.Kind == access.User || s.Kind == access.Invitation }

// Cut drafts the plan that ends the suspect's access. A token is revoked if account is its own.
func (s *Suspect) Cut(quarantine bool, account api.Credentials) (plan.Plan, error) {
	holder := s.Holder()
	draft := plan.Plan{Title: "Contain " + s.Label()}
	switch {
	case quarantine && !holder.Kind.HoldsRoles():
		return draft, ErrNoQuarantine
	case quarantine:
		draft.Title, draft.Steps = "Quarantine "+holder.Label(), s.quarantine(holder)
		draft.Warnings = append(draft.Warnings, "Its credentials keep working, with the rights of an Organization Member.")
	case s.person():
		draft.Steps = removals(byAddress(s.Inventory)[strings.ToLower(s.Name)])
	default:
		draft.Steps = []plan.Step{plan.Remove(s.Ref, "")}
	}
	switch {
	case s.token == "":
	case account.ClientID != holder.ID:
		draft.Warnings = append(draft.Warnings, "The token cannot be revoked without a secret of its account. It and other tokens already issued may work for up to an hour.")
	default:
		revoke, err := plan.RevokeToken(s.token, account)
		if err != nil {
			return draft, err
		}
		if !quarantine {
			draft.Steps = nil
		}
		draft.Steps = append([]plan.Step{revoke}, draft.Steps...)
		draft.Warnings = append(draft.Warnings, "Other tokens already issued may work for up to an hour.")
	}
	return draft, nil
}

// AtOnce reports whether a cut needs no second read after its confirmation: deleting a key
// depends on nothing that could have changed, and every round trip counts.
func AtOnce(cut *plan.Plan) bool {
	return len(cut.Steps) == 1 && cut.Steps[0].Action == plan.Delete && cut.Steps[0].Target.Kind == access.APIKey
}

// quarantine takes the organization's roles first, since they reach the furthest.
func (s *Suspect) quarantine(p *access.Principal) []plan.Step {
	inv := s.Inventory
	var steps []plan.Step
	if roles := slices.DeleteFunc(slices.Clone(p.OrgRoles), func(r models.Role) bool { return r == models.OrgMember }); len(roles) > 0 {
		steps = plan.Demote(p, roles...)
	}
	for _, id := range slices.Sorted(maps.Keys(p.ProjectRoles)) {
		steps = append(steps, plan.Remove(p.Ref, id))
	}
	for _, id := range p.TeamIDs {
		team := inv.Find(access.Key{Kind: access.Team, ID: id})
		if team == nil || len(inv.Members(id)) > 1 {
			steps = append(steps, plan.RemoveMember(p.Ref, id))
			continue
		}
		// Atlas keeps a team's last member, so the team leaves its projects instead.
		for _, project := range inv.Reached(team) {
			steps = append(steps, plan.Remove(team.Ref, project))
		}
	}
	if p.Kind == access.User {
		steps = append(steps, removals(inv.Named(access.Invitation, p.Name))...)
	}
	return steps
}
