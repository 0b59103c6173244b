package access

import (
	"cmp"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

// Part is one listing of Atlas: a kind or a topic, in the organization or in one project.
// With the topic OwnProjects, it is one principal's roles in all projects.
type Part struct {
	Kind  kind.Kind
	Topic Topic
	// Scope is empty for the organization, or a project's ID, or the ID of the principal that it is about, or Every.
	Scope string
	// within limits Every to the holders that reach the project with this ID.
	within string
	// ifFew leaves the part out unless the organization is small.
	ifFew bool
	// hintFor is, for the topic hint, the kind whose shortcut reads it. Kind is empty, as a hint lists none of that kind.
	hintFor kind.Kind
}

// Every as a Part's scope asks for that part of each project, or of each holder, where the answer can matter.
const Every = "*"

func (p Part) ofProject() bool { return p.Scope != "" && p.Topic != OwnProjects && !p.Kind.Costly() }

// Listing is a part as it was read, or why it could not be.
type Listing struct {
	Part
	Err error
	// Absent is the refusal by which Atlas said that it does not offer the kind.
	// That is no gap, but it does not prove that a principal is gone.
	Absent error
	// batch orders listings by when they were asked for.
	batch      int64
	arrived    time.Time
	principals []*kind.Principal
	projects   []models.Project
	federation models.Federation
	clusters   []models.Cluster
	settings   models.Settings
}

// Len is the number of principals listed.
func (l *Listing) Len() int { return len(l.principals) }

// PartsFor lists what to read to know the given kinds and their routes, in one project or,
// for an empty ID, in the whole organization. The parts come in the order of the kinds.
func PartsFor(projectID string, kinds ...kind.Kind) []Part {
	parts := []Part{{Topic: Projects}}
	add := func(k kind.Kind) {
		listing := k.Spec().Listing
		if listing.InOrg != nil && (projectID == "" || k.Spec().Home != kind.InProject) {
			parts = append(parts, Part{Kind: k})
		}
		if listing.InProject != nil && (projectID != "" || !listing.OrgHasAllRoles) {
			parts = append(parts, Part{Kind: k, Scope: cmp.Or(projectID, Every)})
		}
	}
	for _, k := range kinds {
		add(cmp.Or(k.Spec().Holder, k))
		add(k.Spec().Listing.With)
		if k.Costly() {
			parts = append(parts, Part{Kind: k, Scope: Every, within: projectID})
		}
	}
	return sets.Distinct(parts)
}

// RoutesOf lists what to read to know all that one principal reaches.
func RoutesOf(p *kind.Principal) []Part {
	listing := p.Kind.Spec().Listing
	switch {
	case listing.Shortcut != nil && p.Parent == "":
		return withProjects(listing.Shortcut.Reach(p.Ref))
	case len(p.TeamIDs) > 0:
		return PartsFor("", kind.Team)
	case p.Kind.HoldsRoles() && !listing.OrgHasAllRoles:
		return PartsFor("", p.Kind)
	default:
		return PartsFor("")
	}
}

// withProjects returns the part of the projects, and then the parts of some sources.
func withProjects(sources []kind.Source) []Part {
	parts := []Part{{Topic: Projects}}
	for _, source := range sources {
		parts = append(parts, partOfSource(source))
	}
	return parts
}

func partOfSource(source kind.Source) Part {
	switch {
	case !source.Extra:
		return Part{Kind: source.Kind, Scope: source.Scope}
	case source.Scope == "":
		return Part{Topic: hint, hintFor: source.Kind}
	default:
		return Part{Kind: source.Kind, Topic: OwnProjects, Scope: source.Scope}
	}
}

// PartOf is the listing that has a principal, or would have it.
func PartOf(ref kind.Ref) Part {
	if ref.Kind.Spec().Home == kind.InHolder && !ref.Kind.Costly() {
		return Part{Kind: ref.Holder().Kind}
	}
	return Part{Kind: ref.Kind, Scope: ref.Parent}
}

// Everything lists the parts of the whole inventory of a project, or of the organization, without the costly kinds.
func Everything(projectID string) []Part {
	return PartsFor(projectID, kind.Where(func(s *kind.Spec) bool { return !s.Kind.Costly() })...)
}

// Costly lists the parts that Everything leaves out. Unless always is set, they are read only in a small organization.
func Costly(projectID string, always bool) []Part {
	parts := PartsFor(projectID, kind.Where(func(s *kind.Spec) bool { return s.Kind.Costly() })...)
	for i := range parts {
		parts[i].ifFew = parts[i].Kind.Costly() && !always
	}
	return parts
}
