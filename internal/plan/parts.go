package plan

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
)

// Which listings a step needs.

var (
	projectsPart   = access.Part{Topic: access.Projects}
	settingsPart   = access.Part{Topic: access.Settings}
	federationPart = access.Part{Topic: access.Federation}
)

// decisivePart is the listing that holds the step's target. A listing is used because a 404 for the target alone
// does not prove that the target is gone.
func decisivePart(s Step) access.Part {
	if s.spec().Home == kind.InHolder {
		return access.PartOf(s.Target)
	}
	return access.Part{Kind: s.Target.Kind, Scope: s.Project.ID}
}

// evidenceParts show whether the step's goal is met. The decisive part is first. A token has none: it is tried instead.
func evidenceParts(s Step) []access.Part {
	decisive := decisivePart(s)
	switch {
	case s.Action == Revoke:
		return nil
	case s.deletes(kind.Invitation), s.restores(kind.Team), s.Action == JoinTeam:
		return []access.Part{decisive, {Kind: s.spec().Listing.With}}
	case s.Action == AddRole && s.Project.ID != "":
		return []access.Part{decisive, {Kind: decisive.Kind}}
	default:
		return []access.Part{decisive}
	}
}

// effectParts tell what the step takes away and what it leaves.
func effectParts(s Step) []access.Part {
	spec := s.spec()
	switch {
	case s.Action == Revoke:
		return nil
	case spec.Home == kind.InHolder:
		return append(access.PartsFor(""), access.Part{Kind: spec.Holder})
	case s.Action == Rotate:
		return access.PartsFor("")
	case s.Project.ID == "" && spec.Listing.Shortcut != nil:
		return append(access.RoutesOf(&kind.Principal{Ref: s.Target}), decisivePart(s))
	case s.takesMember(), s.deletes(kind.Invitation) && s.Project.ID != "":
		// Someone with an invitation may be a member too, and reach the project through a team.
		return access.PartsFor(s.Project.ID, kind.User, kind.Invitation)
	default:
		return access.PartsFor(s.Project.ID, s.Target.Kind)
	}
}

// stateParts are what stateOf needs beside the evidence.
func stateParts(s Step) []access.Part {
	spec := s.spec()
	rolesAreListedByProject := spec.Roles != nil && !spec.Listing.OrgHasAllRoles
	switch {
	case len(s.teams()) > 0:
		return access.PartsFor("", kind.Team)
	case spec.HasDependents, s.Action == Delete && rolesAreListedByProject:
		return effectParts(s)
	default:
		return nil
	}
}

// protectParts are needed only if there is a protect list.
func protectParts(s Step) []access.Part {
	switch {
	case s.Action == Revoke:
		return []access.Part{decisivePart(s)}
	case s.spec().Home == kind.InHolder:
		return access.PartsFor("", s.spec().Holder)
	default:
		return nil
	}
}

// leftParts show what access is left after the step has succeeded.
func leftParts(s Step) []access.Part {
	switch {
	case s.Action.Gives():
		return nil
	case s.Action == Rotate, s.deletesIPEntry():
		return []access.Part{decisivePart(s)}
	case s.deletes(kind.User):
		return PeopleParts()
	case s.Action != Delete && s.Target.Kind.HoldsRoles():
		return effectParts(s)
	case s.deletes(kind.Invitation) && s.Project.ID != "":
		return effectParts(s)
	default:
		return nil
	}
}

// read returns inv with every listing that the plan needs.
func (e *Engine) read(ctx context.Context, inv *access.Inventory, p *Plan) *access.Inventory {
	if inv.Org.ID == "" {
		return inv
	}
	var parts sets.Ordered[access.Part]
	for _, s := range p.Steps {
		parts.Add(evidenceParts(s.Step)...)
		parts.Add(effectParts(s.Step)...)
		if len(e.Protect) > 0 {
			parts.Add(protectParts(s.Step)...)
		}
		if s.Target.Kind == kind.User {
			parts.Add(federationPart)
		}
		if s.deletes(kind.Team) || roleNeededToUndo(s.Step) != "" {
			parts.Add(e.ownParts(s.Project.ID)...)
		}
	}
	ctx = api.Urgent(ctx)
	inv = e.Reader.Read(ctx, inv, slices.Concat(parts.Items, p.goalParts(), p.indirectParts()), nil)

	// The organization's settings say what an empty access list means.
	findsEmptyList := slices.ContainsFunc(p.Steps, func(s Planned) bool { return findsEmptyAccessList(s.Step, inv) })
	if findsEmptyList || emptiesAccessList(inv, p.Steps) {
		inv = e.Reader.Read(ctx, inv, []access.Part{settingsPart}, nil)
	}
	return inv
}

// gapsAround returns the gaps in the listings that show what the steps take away and what they leave.
func gapsAround(inv *access.Inventory, steps []Planned) []access.Gap {
	var parts sets.Ordered[access.Part]
	for _, s := range steps {
		needed := slices.Concat(evidenceParts(s.Step), effectParts(s.Step))
		if s.Project.ID != "" {
			// An invitation to the organization alone is no way into a project.
			needed = sets.Without(needed, []access.Part{{Kind: kind.Invitation}})
		}
		parts.Add(needed...)
	}
	return inv.Gaps(parts.Items)
}
