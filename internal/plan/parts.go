package plan

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
)

// What a step needs to have read.

// evidence are the listings that show whether the step's goal is met, the decisive one first.
// Listings are used because a 404 for one thing does not prove that it is gone. A token is tried instead.
func (s Step) evidence() []access.Part {
	own := s.decisive()
	switch {
	case s.Action == Revoke:
		return nil
	case s.cancelsLegacyInvitation(), s.foundsTeam(), s.Action == JoinTeam:
		return []access.Part{own, {Kind: s.spec().Listing.With}}
	case s.Action == AddRole && s.Project.ID != "":
		return []access.Part{own, {Kind: own.Kind}}
	default:
		return []access.Part{own}
	}
}

func (s Step) decisive() access.Part {
	if s.spec().Home == kind.InHolder {
		return access.PartOf(s.Target)
	}
	return access.Part{Kind: s.Target.Kind, Scope: s.Project.ID}
}

// effects are the listings that tell what a step takes away and what it leaves.
func (s Step) effects() []access.Part {
	switch {
	case s.Action == Revoke:
		return nil
	case s.spec().Home == kind.InHolder:
		return append(access.PartsFor(""), access.Part{Kind: s.spec().Holder})
	case s.Action == Rotate:
		return access.PartsFor("")
	case s.Project.ID == "" && s.spec().Listing.ProjectsOf != nil:
		return append(access.RoutesOf(&kind.Principal{Ref: s.Target}), s.decisive())
	case s.Project.ID == "" && s.spec().Listing.ByManagedAccounts:
		return append(access.PartsFor(""), access.Part{Kind: kind.ServiceAccount})
	case s.takesMember():
		return access.PartsFor(s.Project.ID, kind.User, kind.Invitation)
	default:
		return access.PartsFor(s.Project.ID, s.Target.Kind)
	}
}

// stateParts are the listings beside its evidence from which a step's state is taken.
func (s Step) stateParts() []access.Part {
	spec := s.spec()
	rolesByProject := spec.Roles != nil && !spec.Listing.OrgHasAllRoles
	switch {
	case len(s.teams()) > 0:
		return access.PartsFor("", kind.Team)
	case spec.HasDependents, s.Action == Delete && rolesByProject:
		return s.effects()
	default:
		return nil
	}
}

// protectParts are the listings that only the protect list makes a step need.
func (s Step) protectParts() []access.Part {
	switch {
	case s.Action == Revoke:
		return []access.Part{s.decisive()}
	case s.spec().Home == kind.InHolder:
		return access.PartsFor("", s.spec().Holder)
	default:
		return nil
	}
}

// leftParts are the listings from which Leftovers works for a step that succeeded.
func (s Step) leftParts() []access.Part {
	switch {
	case s.Action.Gives():
		return nil
	case s.Action == Rotate, s.deletesIPEntry():
		return []access.Part{s.decisive()}
	case s.Action == Delete && s.takesMember():
		return PeopleParts()
	case s.Action != Delete && s.Target.Kind.HoldsRoles(), s.cancelsLegacyInvitation() && s.Project.ID != "":
		return s.effects()
	default:
		return nil
	}
}

// read adds to inv what the plan needs and it lacks.
func (e *Engine) read(ctx context.Context, inv *access.Inventory, p *Plan) *access.Inventory {
	if inv.Org.ID == "" {
		return inv
	}
	var parts sets.Ordered[access.Part]
	for _, s := range p.Steps {
		parts.Add(s.evidence()...)
		parts.Add(s.effects()...)
		if len(e.Protect) > 0 {
			parts.Add(s.protectParts()...)
		}
		if s.Target.Kind == kind.User {
			parts.Add(access.Part{Topic: access.Federation})
		}
		if s.deletesTeam() || s.undoNeeds() != "" {
			parts.Add(e.ownParts(s.Project.ID)...)
		}
	}
	ctx = api.Urgent(ctx)
	inv = e.Reader.Read(ctx, inv, slices.Concat(parts.Items, p.goalParts(), p.indirectParts()), nil)
	emptyAlready := slices.ContainsFunc(p.Steps, func(s Step) bool { return s.findsEmptyAccessList(inv) })
	if emptyAlready || emptiesAccessList(inv, p.Steps) {
		inv = e.Reader.Read(ctx, inv, []access.Part{{Topic: access.Settings}}, nil)
	}
	return inv
}

// gapsAround returns the gaps in what the steps take and leave.
func gapsAround(inv *access.Inventory, steps []Step) []access.Gap {
	var parts sets.Ordered[access.Part]
	for _, s := range steps {
		more := slices.Concat(s.evidence(), s.effects())
		if s.Project.ID != "" {
			// An invitation to the organization alone is no way into a project.
			more = sets.Without(more, []access.Part{{Kind: kind.Invitation}})
		}
		parts.Add(more...)
	}
	return inv.Gaps(parts.Items)
}
