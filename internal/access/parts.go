package access

import (
	"cmp"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

// Part is one listing of Atlas: a kind or else a topic, in the organization or in one project.
type Part struct {
	Kind  kind.Kind
	Topic Topic
	// Scope is empty for the organization, or a project ID, or Every. For AccessList it is a key's ID.
	Scope string
}

// Every as a Part's scope asks for that part of each project, or of each key.
const Every = "*"

// Listing is a part as it was read, or why it could not be.
type Listing struct {
	Part
	Err error
	// batch orders listings by when they were asked for.
	batch      int64
	arrived    time.Time
	principals []*kind.Principal
	projects   []models.Project
	federation models.Federation
	clusters   []models.Cluster
	accessList []models.AccessListEntry
}

// Len is the number of principals listed.
func (l *Listing) Len() int { return len(l.principals) }

// PartsFor lists what to read to know the given kinds and their routes, in one project or,
// for an empty ID, in the whole organization. The parts come in the order of the kinds.
func PartsFor(projectID string, kinds ...kind.Kind) []Part {
	parts := []Part{{Topic: Projects}}
	add := func(k kind.Kind) {
		listing := k.Spec().Listing
		if listing.InOrg != nil {
			parts = append(parts, Part{Kind: k})
		}
		if listing.InProject != nil && (projectID != "" || !listing.OrgHasAllRoles) {
			parts = append(parts, Part{Kind: k, Scope: cmp.Or(projectID, Every)})
		}
	}
	for _, k := range kinds {
		add(cmp.Or(k.Spec().Holder, k))
		add(k.Spec().Listing.With)
	}
	return sets.Distinct(parts)
}

// Everything lists the parts of the whole inventory of a project, or of the organization.
func Everything(projectID string) []Part {
	return PartsFor(projectID, kind.Where(func(*kind.Spec) bool { return true })...)
}

// Expand replaces each part whose scope is Every by those that the inventory knows it to mean.
func (inv *Inventory) Expand(parts []Part) []Part {
	var out []Part
	seen := map[Part]bool{}
	add := func(part Part) {
		if !seen[part] {
			seen[part] = true
			out = append(out, part)
		}
	}
	whole := slices.ContainsFunc(parts, func(p Part) bool { return p.Scope == Every && p.Topic != AccessList })
	for _, part := range parts {
		switch {
		case part.Scope == Every && part.Topic == AccessList:
			add(Part{Kind: kind.APIKey})
			for _, key := range inv.Of(kind.APIKey) {
				add(Part{Topic: AccessList, Scope: key.ID})
			}
			continue
		case part.Scope != Every:
			add(part)
			// What the organization will not list may still be listed project by project.
			if l := inv.listings[part]; !whole || part.Scope != "" || l == nil || l.Err == nil || !part.Kind.Spec().Listing.OrgHasAllRoles {
				continue
			}
		}
		add(Part{Topic: Projects})
		for _, project := range inv.Projects() {
			add(Part{part.Kind, part.Topic, project.ID})
		}
	}
	return out
}

// Missing returns those of the parts that have not been asked for yet.
func (inv *Inventory) Missing(parts []Part) []Part {
	return slices.DeleteFunc(inv.Expand(parts), func(part Part) bool { return inv.listings[part] != nil })
}
