package access

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
)

const (
	// small is the most projects, keys and service accounts, together, of a small organization.
	small = 150
	// maxAskedOneByOne bounds the accounts that are asked for their projects. Those requests come from the
	// organization's rate limit of 500, which deleting an account needs, while each project has its own.
	maxAskedOneByOne = 100
)

// expansion gathers parts, each once.
type expansion struct {
	*Inventory
	parts []Part
	// seen has a part with the scope Every once that of each project has been added.
	seen map[Part]bool
}

// Expand replaces each part whose scope is Every by those that the inventory so far shows to be worth asking for.
// What the organization will not list is asked of its projects.
func (inv *Inventory) Expand(parts []Part) []Part {
	x := &expansion{Inventory: inv, seen: map[Part]bool{}}
	whole := slices.ContainsFunc(parts, func(p Part) bool { return p.Scope == Every && !p.Kind.Costly() })
	for _, part := range parts {
		switch {
		case part.Scope == Every && part.Kind.Costly():
			x.addHolders(part)
		case part.Scope == Every:
			x.addEvery(part)
		case part.Topic == OwnProjects && x.failed(part):
			x.addProjects(Part{Kind: part.Kind})
		case whole && part.Scope == "" && x.failed(part) && part.Kind.Spec().Listing.OrgHasAllRoles:
			x.add(part)
			x.addProjects(part)
		default:
			x.add(part)
		}
	}
	return x.parts
}

// Missing returns those of the parts that have not been asked for yet.
// The console asks on every key, so the answers are kept.
func (inv *Inventory) Missing(parts []Part) []Part {
	inv.mu.Lock()
	answers := inv.missing
	inv.mu.Unlock()
	i := slices.IndexFunc(answers, func(a answer) bool { return slices.Equal(a.asked, parts) })
	if i >= 0 {
		return slices.Clone(answers[i].missing)
	}
	missing := slices.DeleteFunc(inv.Expand(parts), func(part Part) bool { return inv.listings[part] != nil })
	const mostKept = 64
	inv.mu.Lock()
	defer inv.mu.Unlock()
	inv.missing = append(inv.missing[max(len(inv.missing)-mostKept, 0):], answer{slices.Clone(parts), slices.Clone(missing)})
	return missing
}

type answer struct{ asked, missing []Part }

// IsSmall reports whether reading every credential's access list takes few enough requests to do it unasked.
func (inv *Inventory) IsSmall() bool {
	return len(inv.Projects())+len(inv.Of(kind.APIKey))+len(inv.Of(kind.ServiceAccount)) <= small
}

func (x *expansion) failed(part Part) bool {
	return x.listings[part] != nil && x.listings[part].Err != nil
}

func (x *expansion) add(part Part) {
	if !x.seen[part] && (!x.seen[Part{Kind: part.Kind, Topic: part.Topic, Scope: Every}] || !x.HasProject(part.Scope)) {
		x.seen[part] = true
		x.parts = append(x.parts, part)
	}
}

// await adds parts that decide what else to read, and reports whether all have been asked for.
func (x *expansion) await(parts ...Part) bool {
	for _, part := range parts {
		x.add(part)
	}
	return !slices.ContainsFunc(parts, func(part Part) bool { return x.listings[part] == nil })
}

func (x *expansion) addProjects(part Part) {
	x.add(Part{Topic: Projects})
	each := Part{Kind: part.Kind, Topic: part.Topic, Scope: Every}
	if x.seen[each] {
		return
	}
	x.seen[each], x.parts = true, slices.Grow(x.parts, len(x.Projects()))
	for _, project := range x.Projects() {
		each.Scope = project.ID
		if !x.seen[each] {
			x.parts = append(x.parts, each)
		}
	}
}

func (x *expansion) addHolders(part Part) {
	holder := part.Kind.Spec().Holder
	if part.ifFew && (!x.await(Part{Topic: Projects}, Part{Kind: kind.APIKey}, Part{Kind: kind.ServiceAccount}) || !x.IsSmall()) {
		return
	}
	x.add(Part{Kind: holder})
	for _, p := range x.In(holder, part.within) {
		x.add(Part{Kind: part.Kind, Scope: p.ID})
	}
}

func (x *expansion) addEvery(part Part) {
	listing := part.Kind.Spec().Listing
	inOrg := Part{Kind: part.Kind}
	switch {
	case listing.ByManagedAccounts:
		x.addWhereManaged(part)
	case !part.Kind.HoldsRoles():
		x.addProjects(part)
	case !x.await(Part{Topic: Projects}, inOrg):
	case x.failed(inOrg):
		x.addProjects(part)
	case x.listings[inOrg].Len() == 0:
	case listing.ProjectsOf != nil && x.listings[inOrg].Len() < min(len(x.Projects()), maxAskedOneByOne+1):
		for _, p := range x.listings[inOrg].principals {
			own := Part{Kind: part.Kind, Topic: OwnProjects, Scope: p.ID}
			if x.failed(own) {
				x.addProjects(part)
			} else {
				x.add(own)
			}
		}
	default:
		x.addProjects(part)
	}
}

// addWhereManaged asks the projects in which a system-managed service account has a role, or all if that is unknown.
func (x *expansion) addWhereManaged(part Part) {
	accounts := Part{Kind: kind.ServiceAccount}
	unmanaged := Part{Topic: UnmanagedAccounts}
	if x.failed(unmanaged) || x.failed(accounts) {
		x.addProjects(part)
		return
	}
	if !x.await(Part{Topic: Projects}, Part{Kind: part.Kind}, accounts, unmanaged) {
		return
	}
	managed := map[string]bool{}
	for _, account := range x.Of(kind.ServiceAccount) {
		if !slices.Contains(x.listings[unmanaged].unmanaged, account.ID) {
			for id := range account.ProjectRoles {
				managed[id] = true
			}
		}
	}
	for _, project := range x.Projects() {
		if managed[project.ID] || x.failed(Part{Kind: kind.ServiceAccount, Scope: project.ID}) {
			x.add(Part{Kind: part.Kind, Scope: project.ID})
		}
	}
}
