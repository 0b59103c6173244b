package respond

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// ErrNoQuarantine is the error for quarantining what has no roles to take away.
var ErrNoQuarantine = errors.New("only a person, a key or a service account can be quarantined")

// ErrNoRotation is wrapped by the error for rotating what cannot be rotated.
var ErrNoRotation = errors.New("cannot be rotated")

// Way is a way to cut something off.
type Way int

// The ways. Rotation replaces a password or a secret, and keeps the principal.
const (
	Deletion Way = iota
	Quarantine
	Rotation
)

// Cut drafts the one plan that ends every suspect's access.
func (in *Incident) Cut(way Way) (plan.Request, error) {
	own := in.Org.Engine.Reader.Client.Credentials()
	if way == Rotation {
		return in.rotation(own)
	}
	quarantine := way == Quarantine
	draft := plan.Request{Title: "Contain " + in.Label(), Purpose: plan.Containment}
	if quarantine {
		var holders []string
		for _, s := range in.Suspects {
			if !s.Holder.Kind.HoldsRoles() {
				return draft, fmt.Errorf("%w; %s can only be deleted", ErrNoQuarantine, words.Clean(s.Label()))
			}
			draft.Subjects = append(draft.Subjects, s.Holder.Ref)
			holders = append(holders, s.Holder.Label())
		}
		draft.Purpose = plan.Quarantine
		draft.Title = "Quarantine " + words.Some(slices.Compact(holders), 3)
		draft.Warnings = append(draft.Warnings, "Its credentials keep working, with the rights of an Organization Member.")
	}
	// Tokens come first, while the secret that revokes them is still there.
	var revocations []plan.Step
	for _, s := range in.Suspects {
		revoke, warning := in.revoke(s, own)
		revocations = append(revocations, revoke...)
		if warning != "" && !slices.Contains(draft.Warnings, warning) {
			draft.Warnings = append(draft.Warnings, warning)
		}
		switch {
		case s.gone && (!quarantine || !s.Holder.Known()):
		case quarantine:
			draft.Steps = append(draft.Steps, quarantineSteps(in.Inventory, s.Holder)...)
		case len(revoke) > 0:
		case s.Kind.IsPerson():
			draft.Steps = append(draft.Steps, removals(byAddress(in.Inventory)[strings.ToLower(s.Name)])...)
		default:
			draft.Steps = append(draft.Steps, plan.Remove(s.Ref, ""))
		}
	}
	if !quarantine && in.hasUnrevokedToken() {
		draft.Warnings = append(draft.Warnings, "To keep the account, replace its secrets instead: use --rotate, or Rotate in the console.")
	}
	draft.Steps = slices.Concat(revocations, makersFirst(draft.Steps))
	return draft, nil
}

// rotation drafts a plan whose Rotate step has yet to get its file. The secrets that go are those
// that leaked or, where only the account is known, all that it has.
func (in *Incident) rotation(own api.Credentials) (plan.Request, error) {
	holder := in.Suspects[0].Holder
	draft := plan.Request{Title: "Rotate " + holder.Label(), Purpose: plan.Containment}
	var old []*kind.Principal
	for _, s := range in.Suspects {
		reason := noRotation(s.Holder)
		if reason != "" {
			return draft, fmt.Errorf("%s %w: %s", words.Clean(s.Holder.Label()), ErrNoRotation, reason)
		}
		if s.Holder.Key() != holder.Key() {
			return draft, fmt.Errorf("%s %w together: one file takes one secret, so contain each by its name", words.Clean(in.Label()), ErrNoRotation)
		}
		revoke, warning := in.revoke(s, own)
		draft.Steps = append(draft.Steps, revoke...)
		if warning != "" {
			draft.Warnings = append(draft.Warnings, warning)
		}
		if s.Kind == kind.Secret {
			old = append(old, s.Principal)
		}
	}
	all := in.Inventory.Owned(kind.Secret, holder.ID)
	if len(old) == 0 {
		old = all
	}
	if in.hasUnrevokedToken() {
		draft.Warnings = append(draft.Warnings, "Deleting the secrets may end the token. The token is tried afterwards.")
	}
	staysValid := func(secret *kind.Principal) bool {
		goes := slices.ContainsFunc(old, func(p *kind.Principal) bool { return p.ID == secret.ID })
		return !goes && !secret.SecretInfo().Expired(in.Org.Engine.Now())
	}
	if slices.ContainsFunc(all, staysValid) {
		draft.Warnings = append(draft.Warnings, "Atlas cuts the life of the account's other secrets to at most seven days.")
	}
	draft.Steps = slices.Concat(draft.Steps, []plan.Step{plan.NewSecret(holder.Ref, "")}, removals(old))
	return draft, nil
}

func noRotation(p *kind.Principal) string {
	how := p.Kind.Spec().Rotate
	switch {
	case p.Kind == kind.APIKey:
		return "Atlas can only replace a key. Make a new one there, and contain this one without rotating"
	case how == nil:
		return "only a database user's password and a service account's secret can"
	case !p.Known():
		return "it is gone"
	case how.Refusal != nil:
		return how.Refusal(p)
	default:
		return ""
	}
}

// HasToken reports whether an access token led to the suspect.
func (s *Suspect) HasToken() bool {
	return slices.ContainsFunc(s.Found, func(c leaks.Candidate) bool { return c.Kind == leaks.AccessToken })
}

// hasUnrevokedToken reports whether a leaked token is that of a service account of which no secret is at hand.
func (in *Incident) hasUnrevokedToken() bool {
	own := in.Org.Engine.Reader.Client.Credentials()
	return slices.ContainsFunc(in.Suspects, func(s *Suspect) bool {
		steps, _ := in.revoke(s, own)
		return s.Kind == kind.ServiceAccount && s.HasToken() && len(steps) == 0
	})
}

// revoke returns the steps for a suspect's leaked tokens, if a secret of its account is at hand.
func (in *Incident) revoke(s *Suspect, own api.Credentials) (steps []plan.Step, warning string) {
	if !s.HasToken() {
		return nil, ""
	}
	leaked := ""
	for _, other := range in.Suspects {
		if other.Kind == kind.Secret && other.Parent == s.ID {
			leaked = other.secret
		}
	}
	account := secretFor(s.ID, own, leaked)
	if s.Kind != kind.ServiceAccount || account.ClientSecret == "" {
		return nil, "The token cannot be revoked without a secret of its account. It and other tokens already issued may work for up to an hour."
	}
	for _, c := range s.Found {
		steps = append(steps, plan.RevokeToken(c.Token.Value, c.Token.Whole, account))
	}
	return steps, "Other tokens already issued may work for up to an hour."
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
