package access

import (
	"context"
	"regexp"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Found is all that a name means.
type Found struct {
	Inventory *Inventory
	Matches   []*kind.Principal
	// Gaps are where another match, or another of their routes, could be.
	Gaps []Gap
}

var atlasID = regexp.MustCompile(`^[a-f0-9]{24}$`)

// LookUp finds a name among some kinds, and reads what the matches reach. An ID or a public key
// is unique in its organization, so where one matches nothing else is searched.
//
// An address takes up to three requests for each project, since Atlas lists legacy invitations, database users
// and a team's roles only by project.
func (r *Reader) LookUp(ctx context.Context, inv *Inventory, projectID, name string, kinds []kind.Kind, progress func(Progress)) Found {
	kinds = xslices.Filter(kinds, func(k kind.Kind) bool {
		_, possible := k.Spell(name)
		return possible
	})

	// First try the name as an identifier.
	unique := xslices.Filter(kinds, func(k kind.Kind) bool { return mayIdentify(k, name) })
	parts := namesOf("", unique)
	inv = r.Read(ctx, inv, parts, progress)
	exact := xslices.Filter(matchesIn(inv, unique, name), func(p *kind.Principal) bool {
		return p.ID == name || p.Name == name
	})

	if len(exact) > 0 {
		kinds = []kind.Kind{exact[0].Kind}
		parts = namesOf("", kinds)
	} else {
		parts = append(parts, namesOf(projectID, kinds)...)
		inv = r.Read(ctx, inv, parts, progress)
		if slices.ContainsFunc(inv.Gaps(parts), projectsMayFill) {
			parts = PartsFor(projectID, kinds...)
			inv = r.Read(ctx, inv, parts, progress)
		}
	}

	for _, p := range matchesIn(inv, kinds, name) {
		if projectID == "" {
			parts = append(parts, RoutesOf(p)...)
		} else {
			parts = append(parts, routesIn(projectID, p)...)
		}
	}
	inv = r.Read(ctx, inv, parts, progress)
	return Found{Inventory: inv, Matches: matchesIn(inv, kinds, name), Gaps: inv.Gaps(parts)}
}

// mayIdentify reports whether a name has the shape of an identifier of the kind that the organization lists.
func mayIdentify(k kind.Kind, name string) bool {
	naming := k.Spec().Naming
	if naming.Identifies != nil && naming.Identifies(name) {
		return true
	}
	return naming.IDShape == kind.AtlasID && k.HoldsRoles() && atlasID.MatchString(name)
}

// projectsMayFill reports a gap in a listing of the organization whose principals the projects list too.
func projectsMayFill(g Gap) bool { return g.Scope == "" && g.Part().Kind.HoldsRoles() }

// routesIn is RoutesOf for one project.
func routesIn(projectID string, p *kind.Principal) []Part {
	parts := PartsFor(projectID, p.Kind)
	if p.Kind == kind.User && len(p.TeamIDs) == 0 {
		return slices.DeleteFunc(parts, func(part Part) bool { return part.Kind == kind.Team })
	}
	return parts
}

// namesOf is PartsFor without the listings that only add routes.
func namesOf(projectID string, kinds []kind.Kind) []Part {
	parts := []Part{{Topic: Projects}}
	for _, k := range kinds {
		switch {
		case k.HoldsRoles():
			parts = append(parts, Part{Kind: k})
		case k.Spec().Listing.InHolder != nil:
			parts = append(parts, Part{Kind: k.Spec().Holder})
		case k.IsPerson():
			onlyAddsRoutes := func(p Part) bool { return p.Kind != k && p.Scope != "" }
			parts = append(parts, slices.DeleteFunc(PartsFor(projectID, k), onlyAddsRoutes)...)
		default:
			parts = append(parts, PartsFor(projectID, k)...)
		}
	}
	return parts
}

func matchesIn(inv *Inventory, kinds []kind.Kind, name string) []*kind.Principal {
	var matches []*kind.Principal
	for _, k := range kinds {
		matches = append(matches, Matches(inv.Of(k), name)...)
	}
	return matches
}
