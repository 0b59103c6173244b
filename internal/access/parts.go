package access

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

// Part is one listing of Atlas: a kind in the organization or in one project.
type Part struct {
	Kind Kind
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
	principals []*Principal
	projects   []models.Project
	federation models.Federation
	clusters   []models.Cluster
	accessList []models.AccessListEntry
}

// Len is the number of principals listed.
func (l *Listing) Len() int { return len(l.principals) }

// PartsFor lists what to read to know the given kinds and their routes, in one project or,
// for an empty ID, in the whole organization. The parts come in the order of the kinds.
func PartsFor(projectID string, kinds ...Kind) []Part {
	scope := projectID
	if scope == "" {
		scope = Every
	}
	parts := []Part{{Kind: Projects}}
	add := func(kind Kind) {
		// The organization's listings of users and keys hold their roles in every project.
		whole := projectID == "" && (kind == User || kind == APIKey)
		if part := (Part{Kind: kind}); sources[kind].org != nil && !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
		if part := (Part{kind, scope}); !whole && !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	for _, kind := range kinds {
		add(kind)
		switch kind {
		case User:
			add(Team)
		case Team, Invitation:
			add(User)
		case DatabaseRole:
			add(DatabaseUser)
		default:
		}
	}
	return parts
}

// Everything lists the parts of the whole inventory of a project, or of the organization.
func Everything(projectID string) []Part {
	return PartsFor(projectID, User, APIKey, ServiceAccount, Team, DatabaseUser, Invitation, DatabaseRole)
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
	whole := slices.ContainsFunc(parts, func(p Part) bool { return p.Scope == Every && p.Kind != AccessList })
	for _, part := range parts {
		switch {
		case part.Scope == Every && part.Kind == AccessList:
			add(Part{Kind: APIKey})
			for _, key := range inv.Of(APIKey) {
				add(Part{AccessList, key.ID})
			}
			continue
		case part.Scope != Every:
			add(part)
			// What the organization will not list may still be listed project by project.
			if l := inv.listings[part]; !whole || part.Scope != "" || l == nil || l.Err == nil || part.Kind != User && part.Kind != APIKey {
				continue
			}
		}
		add(Part{Kind: Projects})
		for _, project := range inv.Projects() {
			add(Part{part.Kind, project.ID})
		}
	}
	return out
}

// Missing returns those of the parts that have not been asked for yet.
func (inv *Inventory) Missing(parts []Part) []Part {
	return slices.DeleteFunc(inv.Expand(parts), func(part Part) bool { return inv.listings[part] != nil })
}
