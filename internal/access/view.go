package access

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// view is the principals of one kind, merged from all their listings.
type view struct {
	once   sync.Once
	all    []*kind.Principal
	byKey  map[kind.Key]*kind.Principal
	byTeam map[string][]*kind.Principal
}

func (inv *Inventory) view(k kind.Kind) *view {
	inv.mu.Lock()
	v := inv.views[k]
	if v == nil {
		v = new(view)
		if inv.views == nil {
			inv.views = map[kind.Kind]*view{}
		}
		inv.views[k] = v
	}
	inv.mu.Unlock()
	v.once.Do(func() {
		v.all = inv.gather(k)
		if k.Spec().Home == kind.InProject {
			return // Find goes to their project's listing, which spares an index of the largest kinds.
		}
		v.byKey, v.byTeam = make(map[kind.Key]*kind.Principal, len(v.all)), map[string][]*kind.Principal{}
		for _, p := range v.all {
			v.byKey[p.Key()] = p
			for _, id := range p.TeamIDs {
				if !p.Status().Lapsed() {
					v.byTeam[id] = append(v.byTeam[id], p)
				}
			}
		}
	})
	return v
}

func (inv *Inventory) gather(k kind.Kind) []*kind.Principal {
	if inv.base != nil {
		return inv.overlay(inv.base.Of(k))
	}
	var all []*kind.Principal
	if spec := k.Spec(); spec.Listing.InHolder != nil {
		for _, holder := range inv.Of(spec.Holder) {
			all = append(all, spec.Listing.InHolder(holder)...)
		}
		return all
	}
	var listings []*Listing
	for part, l := range inv.listings {
		if part.Kind == k && l.Err == nil {
			listings = append(listings, l)
		}
	}
	slices.SortFunc(listings, func(a, b *Listing) int { return cmp.Compare(inv.ProjectName(a.Scope), inv.ProjectName(b.Scope)) })
	if k.HoldsRoles() {
		return merge(listings)
	}
	for _, l := range listings {
		all = append(all, l.principals...)
	}
	if k == kind.Invitation {
		// An organization invitation that also shows as a user is that user.
		all = slices.DeleteFunc(all, func(p *kind.Principal) bool {
			return p.Parent == "" && slices.ContainsFunc(inv.Named(kind.User, p.Name), p.ShowsAs)
		})
	}
	return all
}

// merge joins an organization's listing, which comes first if there is one, with its projects'.
// A project is the authority on roles in it, unless the organization's listing is newer and knows.
func merge(listings []*Listing) []*kind.Principal {
	var all []*kind.Principal
	byID := map[string]*kind.Principal{}
	add := func(listed *kind.Principal) *kind.Principal {
		p := *listed
		p.Name, p.ProjectRoles = cmp.Or(p.Name, p.ID), maps.Clone(p.ProjectRoles)
		byID[p.ID] = &p
		all = append(all, &p)
		return &p
	}
	var orgBatch int64
	for _, l := range listings {
		if l.Scope == "" {
			orgBatch = l.batch
			for _, p := range l.principals {
				add(p)
			}
			continue
		}
		stale := l.batch < orgBatch
		if l.Kind.Spec().Listing.OrgHasAllRoles {
			if stale {
				continue
			}
			for _, p := range all {
				delete(p.ProjectRoles, l.Scope)
			}
		}
		for _, listed := range l.principals {
			p := byID[listed.ID]
			if p == nil && stale {
				continue
			}
			if p == nil {
				p = add(listed)
			}
			p.Access = WithRoles(p.Access, l.Scope, listed.In(l.Scope))
		}
	}
	slices.SortFunc(all, func(a, b *kind.Principal) int { return cmp.Or(byName(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return all
}

// WithRoles returns a copy of access with the roles in a project, or the organization, replaced.
func WithRoles(access models.Access, projectID string, roles []models.Role) models.Access {
	if projectID == "" {
		access.OrgRoles = roles
		return access
	}
	projects := make(map[string][]models.Role, len(access.ProjectRoles)+1)
	maps.Copy(projects, access.ProjectRoles)
	projects[projectID] = roles
	if len(roles) == 0 {
		delete(projects, projectID)
	}
	access.ProjectRoles = projects
	return access
}

func (inv *Inventory) overlay(principals []*kind.Principal) []*kind.Principal {
	if len(inv.assumed) == 0 {
		return principals
	}
	out := make([]*kind.Principal, 0, len(principals))
	for _, p := range principals {
		if assumed, changed := inv.assumed[p.Key()]; changed {
			p = assumed
		}
		if p != nil {
			out = append(out, p)
		}
	}
	return out
}
