package access

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
)

// small is the largest sum of projects, keys and service accounts in a small organization.
const small = 150

// expansion collects parts, each once.
type expansion struct {
	*Inventory
	parts []Part
	// seen has the parts that were added. A part with the scope Every stands for that part of every project.
	seen map[Part]bool
}

// Expand replaces each part whose scope is Every by the parts that are worth reading, given what has been read so far.
// If the organization refuses a listing, its projects are asked instead.
func (inv *Inventory) Expand(parts []Part) []Part {
	x := &expansion{Inventory: inv, seen: map[Part]bool{}}
	wantsAllProjects := slices.ContainsFunc(parts, func(p Part) bool { return p.Scope == Every && !p.Kind.Costly() })
	for _, part := range parts {
		switch {
		case part.Scope == Every && part.Kind.Costly():
			x.addHolders(part)
		case part.Scope == Every:
			x.addEvery(part)
		case part.Topic == OwnProjects && x.failed(part):
			x.addProjects(Part{Kind: part.Kind})
		case wantsAllProjects && x.projectsCanReplace(part):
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
	for _, kept := range answers {
		if slices.Equal(kept.asked, parts) {
			return slices.Clone(kept.missing)
		}
	}

	missing := slices.DeleteFunc(inv.Expand(parts), func(part Part) bool { return inv.listings[part] != nil })

	const mostKept = 64
	inv.mu.Lock()
	defer inv.mu.Unlock()
	if len(inv.missing) > mostKept {
		inv.missing = inv.missing[1:]
	}
	inv.missing = append(inv.missing, answer{asked: slices.Clone(parts), missing: slices.Clone(missing)})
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

// projectsCanReplace reports a failed listing of the organization that would have spared asking its projects.
func (x *expansion) projectsCanReplace(part Part) bool {
	return part.Scope == "" && x.failed(part) && part.Kind.Spec().Listing.OrgHasAllRoles
}

func (x *expansion) add(part Part) {
	inEveryProject := Part{Kind: part.Kind, Topic: part.Topic, Scope: Every}
	if x.seen[part] || (x.seen[inEveryProject] && x.HasProject(part.Scope)) {
		return
	}
	x.seen[part] = true
	x.parts = append(x.parts, part)
}

// await adds parts that decide what else to read, and reports whether all of them have arrived or failed.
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
	x.seen[each] = true

	x.parts = slices.Grow(x.parts, len(x.Projects()))
	for _, project := range x.Projects() {
		each.Scope = project.ID
		if !x.seen[each] {
			x.parts = append(x.parts, each)
		}
	}
}

func (x *expansion) addHolders(part Part) {
	if part.ifFew {
		sizeKnown := x.await(Part{Topic: Projects}, Part{Kind: kind.APIKey}, Part{Kind: kind.ServiceAccount})
		if !sizeKnown || !x.IsSmall() {
			return
		}
	}

	holder := part.Kind.Spec().Holder
	x.add(Part{Kind: holder})
	for _, p := range x.In(holder, part.within) {
		x.add(Part{Kind: part.Kind, Scope: p.ID})
	}
}

// addEvery adds what it takes to know a kind or a topic in every project.
func (x *expansion) addEvery(part Part) {
	if part.Kind.HoldsRoles() {
		// The organization lists every principal that can have a role in a project.
		inOrg := Part{Kind: part.Kind}
		switch {
		case !x.await(Part{Topic: Projects}, inOrg):
			return
		case x.failed(inOrg):
			x.addProjects(part)
			return
		case x.listings[inOrg].Len() == 0:
			return
		}
	}

	shortcut := part.Kind.Spec().Listing.Shortcut
	if shortcut == nil {
		x.addProjects(part)
		return
	}
	shortcut.Choose(survey{expansion: x, every: part})
}

// survey is the kind.Survey through which a kind's shortcut expands one part.
type survey struct {
	*expansion
	every Part
}

func (s survey) Failed(source kind.Source) bool { return s.failed(partOfSource(source)) }
func (s survey) Ask(source kind.Source)         { s.add(partOfSource(source)) }
func (s survey) AskEveryProject()               { s.addProjects(s.every) }

func (s survey) Await(sources ...kind.Source) bool { return s.await(withProjects(sources)...) }

func (s survey) Listed(source kind.Source) []*kind.Principal {
	l := s.listings[partOfSource(source)]
	if l == nil {
		return nil
	}
	return l.principals
}
