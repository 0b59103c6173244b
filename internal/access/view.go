package access

import (
	"cmp"
	"slices"
	"sync"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// view is the principals of one kind, merged from all their listings.
type view struct {
	once             sync.Once
	all              []*kind.Principal
	byKey            map[kind.Key]*kind.Principal
	byTeam, byParent map[string][]*kind.Principal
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
		// The largest kinds are listed only by project. They need no index, because Find searches that listing.
		spec := k.Spec()
		if spec.Home != kind.InProject || spec.Listing.OrgHasAllRoles {
			v.index()
		}
	})
	return v
}

func (v *view) index() {
	v.byKey = make(map[kind.Key]*kind.Principal, len(v.all))
	v.byTeam = map[string][]*kind.Principal{}
	v.byParent = map[string][]*kind.Principal{}
	for _, p := range v.all {
		v.byKey[p.Key()] = p
		if p.Parent != "" {
			v.byParent[p.Parent] = append(v.byParent[p.Parent], p)
		}
		for _, id := range p.TeamIDs {
			if !p.Status().Lapsed() {
				v.byTeam[id] = append(v.byTeam[id], p)
			}
		}
	}
}

func (inv *Inventory) gather(k kind.Kind) []*kind.Principal {
	if inv.base != nil {
		return inv.overlay(inv.base.Of(k))
	}
	var all []*kind.Principal
	spec := k.Spec()
	if spec.Listing.InHolder != nil {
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
	slices.SortFunc(listings, func(a, b *Listing) int {
		return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(inv.ProjectName(a.Scope), inv.ProjectName(b.Scope)))
	})
	switch {
	case k.HoldsRoles():
		return merge(listings)
	case k.Costly():
		return inv.withHolders(listings)
	case k.Spec().Listing.OrgHasAllRoles:
		return inv.newest(listings)
	}
	all = slices.Concat(xslices.Map(listings, func(l *Listing) []*kind.Principal { return l.principals })...)
	if k == kind.Invitation {
		// An organization invitation that also shows as a user is that user.
		all = slices.DeleteFunc(all, func(p *kind.Principal) bool {
			return p.Parent == "" && slices.ContainsFunc(inv.Named(kind.User, p.Name), p.ShowsAs)
		})
	}
	return all
}

// rank puts the organization's listing first, and the projects' last.
func (l *Listing) rank() int {
	switch {
	case l.Scope == "":
		return 0
	case l.Topic == OwnProjects:
		return 1
	default:
		return 2
	}
}

// withHolders names each principal's holder, and leaves out those whose holder has gone since.
func (inv *Inventory) withHolders(listings []*Listing) []*kind.Principal {
	var all []*kind.Principal
	for _, l := range listings {
		key := kind.Key{Kind: l.Kind.Spec().Holder, ID: l.Scope}
		holder := inv.Find(key)
		holders := Part{Kind: key.Kind}
		if holder == nil && inv.Has(holders) && inv.listings[holders].batch > l.batch {
			continue
		}
		for _, listed := range l.principals {
			p := *listed
			if holder != nil {
				p.Of = holder.Name
			}
			all = append(all, &p)
		}
	}
	slices.SortStableFunc(all, func(a, b *kind.Principal) int { return byName(a.Of, b.Of) })
	return all
}

// newest takes each project's principals from its own listing or the organization's, whichever is newer.
func (inv *Inventory) newest(listings []*Listing) []*kind.Principal {
	var all []*kind.Principal
	var orgBatch int64
	for _, l := range listings {
		if l.Scope == "" {
			orgBatch = l.batch
		}
		if l.batch >= orgBatch && l.Absent == nil {
			all = slices.DeleteFunc(all, func(p *kind.Principal) bool { return p.Parent == l.Scope })
			all = append(all, l.principals...)
		}
	}
	slices.SortStableFunc(all, func(a, b *kind.Principal) int {
		return cmp.Compare(inv.ProjectName(a.Parent), inv.ProjectName(b.Parent))
	})
	return all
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
