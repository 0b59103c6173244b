// Package access is the inventory of one organization: who reaches what and why, and what could not be read.
package access

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// Inventory is what has been read of one organization. It never changes, so goroutines can
// share it: With and Assume return new ones. Do not change the slices that it returns.
type Inventory struct {
	Org      models.Org
	listings map[Part]*Listing
	projects *projectIndex
	// flawed means that some listing has failed, now or before. Otherwise Gaps need not look.
	flawed bool
	// base and assumed are set on an inventory that supposes changes. A nil principal is deleted.
	base    *Inventory
	assumed map[kind.Key]*kind.Principal

	mu      sync.Mutex
	views   map[kind.Kind]*view
	missing []answer
}

type projectIndex struct {
	sorted []models.Project
	names  map[string]string
}

// New returns an inventory of which nothing has been read.
func New(org models.Org) *Inventory { return &Inventory{Org: org, projects: &projectIndex{}} }

// With returns the inventory with more listings. Of two listings of one part, it keeps the one asked for later.
func (inv *Inventory) With(listings ...*Listing) *Inventory {
	next := &Inventory{
		Org:      inv.Org,
		listings: make(map[Part]*Listing, len(inv.listings)+len(listings)),
		projects: inv.projects,
		flawed:   inv.flawed,
	}
	maps.Copy(next.listings, inv.listings)

	for _, l := range listings {
		old := next.listings[l.Part]
		if old != nil && old.batch > l.batch {
			continue
		}
		next.listings[l.Part] = l
		next.flawed = next.flawed || l.Err != nil
		if l.Topic == Projects {
			next.setProjects(l)
		}
	}
	return next
}

func (inv *Inventory) setProjects(l *Listing) {
	index := &projectIndex{sorted: slices.Clone(l.projects), names: map[string]string{}}
	slices.SortFunc(index.sorted, func(a, b models.Project) int { return byName(a.Name, b.Name) })
	for _, project := range l.projects {
		index.names[project.ID] = project.Name
	}
	inv.projects = index

	// Forget the older listings of projects that no longer exist.
	maps.DeleteFunc(inv.listings, func(part Part, old *Listing) bool {
		_, exists := index.names[part.Scope]
		return l.Err == nil && old.batch < l.batch && part.ofProject() && !exists
	})
}

// Assume returns the inventory as it would be with principals replaced or, where nil, deleted.
func (inv *Inventory) Assume(changes map[kind.Key]*kind.Principal) *Inventory {
	return &Inventory{
		Org:      inv.Org,
		listings: inv.listings,
		projects: inv.projects,
		flawed:   inv.flawed,
		base:     inv,
		assumed:  changes,
	}
}

// Listing returns a part as it was read, and nil if it was not asked for.
func (inv *Inventory) Listing(part Part) *Listing { return inv.listings[part] }

// Listings returns all that was read, in no order.
func (inv *Inventory) Listings() []*Listing { return slices.Collect(maps.Values(inv.listings)) }

// Since returns the inventory with only the listings that arrived after a time.
func (inv *Inventory) Since(t time.Time) *Inventory {
	recent := slices.DeleteFunc(inv.Listings(), func(l *Listing) bool { return !l.arrived.After(t) })
	return New(inv.Org).With(recent...)
}

// Without returns the inventory without the listings of some parts.
func (inv *Inventory) Without(unwanted func(Part) bool) *Inventory {
	wanted := slices.DeleteFunc(inv.Listings(), func(l *Listing) bool { return unwanted(l.Part) })
	return New(inv.Org).With(wanted...)
}

// Has reports whether a part was read without fault.
func (inv *Inventory) Has(part Part) bool {
	l := inv.listings[part]
	return l != nil && l.Err == nil && l.Absent == nil
}

// HasAll reports whether the organization's listing of a kind was read without fault.
func (inv *Inventory) HasAll(k kind.Kind) bool { return inv.Has(Part{Kind: k}) }

// Projects returns the organization's projects by name.
func (inv *Inventory) Projects() []models.Project { return inv.projects.sorted }

// HasProject reports whether the ID is that of one of Projects.
func (inv *Inventory) HasProject(id string) bool {
	_, found := inv.projects.names[id]
	return found
}

// ProjectName returns a project's name, or its ID if that is all that is known.
func (inv *Inventory) ProjectName(id string) string { return cmp.Or(inv.projects.names[id], id) }

// Federation returns what is known of single sign-on.
func (inv *Inventory) Federation() models.Federation {
	l := inv.listings[Part{Topic: Federation}]
	if l != nil {
		return l.federation
	}
	return models.Federation{}
}

// Settings returns the organization's settings, which are empty unless they have been read.
func (inv *Inventory) Settings() models.Settings {
	l := inv.listings[Part{Topic: Settings}]
	if l != nil {
		return l.settings
	}
	return models.Settings{}
}

// Of returns every known principal of a kind.
func (inv *Inventory) Of(k kind.Kind) []*kind.Principal { return inv.view(k).all }

// Find returns a principal by identity, or nil.
func (inv *Inventory) Find(key kind.Key) *kind.Principal {
	if p, changed := inv.assumed[key]; changed {
		return p
	}
	if key.Parent == "" || key.Kind.Spec().Home == kind.InHolder {
		return inv.view(key.Kind).byKey[key]
	}
	for _, p := range inv.Owned(key.Kind, key.Parent) {
		if p.ID == key.ID {
			return p
		}
	}
	return nil
}

// Owned returns those of a kind that exist in a project, or in a holder.
func (inv *Inventory) Owned(k kind.Kind, parent string) []*kind.Principal {
	spec := k.Spec()
	if spec.Home == kind.InHolder || spec.Listing.OrgHasAllRoles {
		return inv.view(k).byParent[parent]
	}
	l := inv.listings[Part{Kind: k, Scope: parent}]
	if l != nil {
		return inv.overlay(l.principals)
	}
	return nil
}

// Named returns the principals of a kind with a name, in any case.
func (inv *Inventory) Named(k kind.Kind, name string) []*kind.Principal {
	var found []*kind.Principal
	for _, p := range inv.Of(k) {
		if strings.EqualFold(p.Name, name) {
			found = append(found, p)
		}
	}
	return found
}

// NamedAny is Named for several names, which are in lower case.
func (inv *Inventory) NamedAny(k kind.Kind, names []string) []*kind.Principal {
	hasOtherName := func(p *kind.Principal) bool { return !slices.Contains(names, strings.ToLower(p.Name)) }
	return slices.DeleteFunc(slices.Clone(inv.Of(k)), hasOtherName)
}

// Members returns the users in a team, leaving out lapsed invitations.
func (inv *Inventory) Members(teamID string) []*kind.Principal {
	return inv.view(kind.User).byTeam[teamID]
}

// Team returns the team with an ID, or nil.
func (inv *Inventory) Team(id string) *kind.Principal {
	return inv.Find(kind.Key{Kind: kind.Team, ID: id})
}

// TeamName returns a team's name, or its ID if that is all that is known.
func (inv *Inventory) TeamName(id string) string {
	team := inv.Team(id)
	if team != nil {
		return team.Name
	}
	return id
}

// UsersOf returns the database users that hold a custom role, and the custom roles that inherit it.
func (inv *Inventory) UsersOf(role kind.Ref) []*kind.Principal {
	var users []*kind.Principal
	for _, p := range slices.Concat(inv.Owned(kind.DatabaseUser, role.Parent), inv.Owned(kind.DatabaseRole, role.Parent)) {
		if kind.HasDatabaseRole(p.DatabaseGrants(), role.Name) {
			users = append(users, p)
		}
	}
	return users
}

func byName(a, b string) int {
	return cmp.Or(cmp.Compare(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(a, b))
}

// ProjectsByHost returns, for each host of the clusters that were read, the IDs of the projects that have it.
func (inv *Inventory) ProjectsByHost() map[string][]string {
	projects := map[string][]string{}
	for part, l := range inv.listings {
		for _, cluster := range l.clusters {
			for _, host := range cluster.Hosts {
				projects[host] = append(projects[host], part.Scope)
			}
		}
	}
	return projects
}
