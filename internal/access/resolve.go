package access

import (
	"fmt"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// NotFoundError means that a name matches nothing that was read.
type NotFoundError struct {
	Noun, Name string
	Near       []string
}

func (e *NotFoundError) Error() string {
	return fmt.Sprintf("no %s is named %q%s", e.Noun, e.Name, words.Clean(words.Suggest(e.Near)))
}

// AmbiguousError means that a name matches several things.
type AmbiguousError struct {
	Name       string
	Candidates []string
}

func (e *AmbiguousError) Error() string {
	return fmt.Sprintf("%q is ambiguous: it matches %s", e.Name, words.Clean(words.Some(e.Candidates, 10)))
}

// Matches returns the principals that a name means: by ID if any, else by name, else by a
// key's description or a name in another case. It never matches part of a name.
func Matches(among []*kind.Principal, name string) []*kind.Principal {
	for _, matches := range []func(*kind.Principal, string) bool{hasID, hasName, hasLooseName} {
		var found []*kind.Principal
		for _, p := range among {
			if matches(p, name) {
				found = append(found, p)
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// hasID does not count an ID that is made from the name.
func hasID(p *kind.Principal, id string) bool {
	return p.ID == id && p.Kind.Spec().Naming.IDFits == nil
}

func hasName(p *kind.Principal, name string) bool {
	spelled, _ := p.Kind.Spell(name)
	return p.Name == spelled || (p.Kind.IsPerson() && strings.EqualFold(p.Name, name))
}

func hasLooseName(p *kind.Principal, name string) bool {
	if p.Kind.HoldsRoles() && strings.EqualFold(p.Name, name) {
		return true
	}
	return p.Kind.Spec().Naming.ByDescription && name != "" && p.Description() == name
}

// NotFound is the error for a name that matches none of the principals.
func NotFound(among []*kind.Principal, noun, name string) error {
	names := xslices.Map(among, func(p *kind.Principal) string { return p.Name })
	return &NotFoundError{Noun: noun, Name: name, Near: words.Near(name, names)}
}

// Resolve returns the one principal that a name means.
func (inv *Inventory) Resolve(among []*kind.Principal, noun, name string) (*kind.Principal, error) {
	found := Matches(among, name)
	switch len(found) {
	case 0:
		return nil, NotFound(among, noun, name)
	case 1:
		return found[0], nil
	default:
		return nil, &AmbiguousError{Name: name, Candidates: xslices.Map(found, inv.Identify)}
	}
}

// Describe names a principal and, if it exists in one, its project.
func (inv *Inventory) Describe(ref kind.Ref) string {
	if inv.HasProject(ref.Parent) {
		return ref.Label() + " in " + inv.ProjectName(ref.Parent)
	}
	return ref.Label()
}

// Identify names a principal so that it cannot be taken for another.
func (inv *Inventory) Identify(p *kind.Principal) string {
	label := inv.Describe(p.Ref)
	if p.Kind.Spec().Naming.IDFits != nil || (p.Kind == kind.Invitation && p.Parent != "") {
		return label
	}
	return label + " (ID " + p.ID + ")"
}

// ResolveOrg returns the organization with an ID or name.
func ResolveOrg(orgs []models.Org, name string) (models.Org, error) {
	return resolve(orgs, "organization", name, func(o models.Org) (string, string) { return o.ID, o.Name })
}

// ResolveProject returns the project with an ID or name.
func ResolveProject(projects []models.Project, name string) (models.Project, error) {
	return resolve(projects, "project", name, func(p models.Project) (string, string) { return p.ID, p.Name })
}

func resolve[T any](items []T, noun, wanted string, naming func(T) (id, name string)) (T, error) {
	var exact, folded []T
	var names []string
	for _, item := range items {
		id, name := naming(item)
		names = append(names, name)
		switch {
		case id == wanted:
			return item, nil
		case name == wanted:
			exact = append(exact, item)
		case strings.EqualFold(name, wanted):
			folded = append(folded, item)
		}
	}
	if len(exact) == 0 {
		exact = folded
	}
	var none T
	switch len(exact) {
	case 0:
		return none, &NotFoundError{Noun: noun, Name: wanted, Near: words.Near(wanted, names)}
	case 1:
		return exact[0], nil
	default:
		var candidates []string
		for _, item := range exact {
			id, name := naming(item)
			candidates = append(candidates, name+" (ID "+id+")")
		}
		return none, &AmbiguousError{Name: wanted, Candidates: candidates}
	}
}
