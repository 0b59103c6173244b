// Package snapshot is every grant of an organization at one time, as a file, and the
// difference between two such files.
package snapshot

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/models"
)

var format = textfile.Format{Format: "atlas-access-snapshot", Version: 3}

// Snapshot is what export saves.
type Snapshot struct {
	textfile.Format
	Host  string     `json:"host"`
	Org   models.Org `json:"org"`
	Taken time.Time  `json:"taken"`
	// Project is set where the snapshot is of one project only.
	Project  kind.Named   `json:"project,omitzero"`
	Projects []kind.Named `json:"projects"`
	Gaps     []access.Gap `json:"gaps"`
	// NotRecorded are the kinds that it says nothing about.
	NotRecorded []kind.Kind `json:"notRecorded,omitempty"`
	// Settings are the organization's, by their IDs. A snapshot of one project has none.
	Settings map[string]string `json:"settings,omitempty"`
	Traits   []Traits          `json:"traits"`
	Grants   []Grant           `json:"grants"`
}

// Traits are what decides one principal's access beside its roles.
type Traits struct {
	Kind      kind.Kind `json:"kind"`
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	ProjectID string    `json:"projectId,omitempty"`
	Has       []string  `json:"has"`
}

// Grant is a role with who holds it.
type Grant struct {
	Kind   kind.Kind `json:"kind"`
	ID     string    `json:"id"`
	Name   string    `json:"name"`
	Status string    `json:"status,omitempty"`
	Role
}

// Role is a role in the organization or a project, with its route.
type Role struct {
	ProjectID string      `json:"projectId,omitempty"`
	Project   string      `json:"project,omitempty"`
	Role      models.Role `json:"role"`
	Route     kind.Route  `json:"route"`
	Via       string      `json:"via,omitempty"`
	TeamID    string      `json:"teamId,omitempty"`
}

// Place is the project's name, or a word for the organization.
func (r Role) Place() string { return cmp.Or(r.Project, r.ProjectID, "(organization)") }

// Way words the route.
func (r Role) Way() string { return kind.Grant{Route: r.Route, Via: r.Via}.Way() }

// Holder names who holds the grant, so that two database users of one name differ.
func (g Grant) Holder() string {
	if g.Status != "" && g.Status != active {
		return g.Name + " (" + g.Status + ")"
	}
	return kind.Ref{Kind: g.Kind, ID: g.ID, Name: g.Name}.FullName()
}

const active = "active"

// identify returns a principal's ID and name in a snapshot. For a principal in a holder, both include the holder.
func identify(p *kind.Principal) (id, name string) {
	if p.Kind.Spec().Home == kind.InHolder {
		return p.Parent + "/" + p.ID, p.FullName()
	}
	return p.ID, p.Name
}

// Parts lists what Take needs for a snapshot that is to be compared.
func Parts(projectID string, lists bool) []access.Part {
	return slices.Concat(GrantParts(projectID, lists), SettingParts(projectID))
}

// GrantParts lists what Take needs for the grants. Credentials' access lists are among them in a small
// organization, or if lists is set.
func GrantParts(projectID string, lists bool) []access.Part {
	return slices.Concat(access.Everything(projectID), access.Costly(projectID, lists))
}

// GrantsOf returns what a principal holds in a project or, for an empty ID, anywhere.
func GrantsOf(inv *access.Inventory, p *kind.Principal, projectID string) []Grant {
	var grants []Grant
	id, name := identify(p)
	for _, g := range inv.Held(p, projectID) {
		role := Role{
			ProjectID: g.ProjectID,
			Project:   inv.ProjectName(g.ProjectID),
			Role:      g.Role,
			Route:     g.Route,
			Via:       g.Via,
			TeamID:    g.TeamID,
		}
		grants = append(grants, Grant{Kind: p.Kind, ID: id, Name: name, Status: kind.StatusWord(p.Status()), Role: role})
	}
	return grants
}

// Take makes a snapshot of a project or, for an empty ID, the organization, from the Parts for the same arguments.
func Take(inv *access.Inventory, projectID, host string, lists bool, now time.Time) *Snapshot {
	s := &Snapshot{
		Format:   format,
		Host:     host,
		Org:      inv.Org,
		Taken:    now.UTC().Truncate(time.Second),
		Project:  kind.Named{ID: projectID, Name: inv.ProjectName(projectID)},
		Projects: []kind.Named{},
		Gaps:     inv.Gaps(Parts(projectID, lists)),
		Traits:   []Traits{},
		Grants:   []Grant{},
	}
	for _, project := range inv.Projects() {
		if projectID == "" || project.ID == projectID {
			s.Projects = append(s.Projects, kind.Named{ID: project.ID, Name: project.Name})
		}
	}
	if projectID == "" {
		s.Settings = settingsOf(inv)
	}
	if !lists && !inv.IsSmall() {
		s.NotRecorded = kind.Where(func(spec *kind.Spec) bool { return spec.Kind.Costly() })
	}

	// Both are slow in a large organization, and each writes only its own field.
	var traits sync.WaitGroup
	traits.Go(func() { s.fillTraits(inv) })
	s.fillGrants(inv)
	traits.Wait()
	return s
}

func (s *Snapshot) fillGrants(inv *access.Inventory) {
	var held [][]Grant
	for _, k := range sets.Without(kind.WithAccess(), s.NotRecorded) {
		for _, p := range inv.In(k, s.Project.ID) {
			if !p.Status().Lapsed() {
				held = append(held, GrantsOf(inv, p, s.Project.ID))
			}
		}
	}

	all := slices.Concat(held...)
	if all != nil {
		s.Grants = all
	}
	slices.SortFunc(s.Grants, compare)
}

func (s *Snapshot) fillTraits(inv *access.Inventory) {
	for _, spec := range kind.All() {
		if spec.Restricts && !slices.Contains(s.NotRecorded, spec.Kind) {
			s.addEmptyLists(inv, spec)
		}
		if spec.Traits != nil {
			s.addTraits(inv, spec)
		}
	}
	slices.SortFunc(s.Traits, func(a, b Traits) int {
		return cmp.Or(
			strings.Compare(string(a.Kind), string(b.Kind)),
			strings.Compare(a.ProjectID, b.ProjectID),
			strings.Compare(a.ID, b.ID),
		)
	})
}

// addEmptyLists records each credential with an empty access list. The trait has the kind of the list's
// entries, so that a gap in the list covers it.
func (s *Snapshot) addEmptyLists(inv *access.Inventory, entries *kind.Spec) {
	for _, holder := range inv.In(entries.Holder, s.Project.ID) {
		wasRead := inv.Has(access.Part{Kind: entries.Kind, Scope: holder.ID})
		if wasRead && len(inv.Owned(entries.Kind, holder.ID)) == 0 {
			s.Traits = append(s.Traits, Traits{
				Kind: entries.Kind,
				ID:   holder.ID + "/",
				Name: "(none) of " + holder.Name,
				Has:  []string{kind.FromAnywhere},
			})
		}
	}
}

func (s *Snapshot) addTraits(inv *access.Inventory, spec *kind.Spec) {
	principals := inv.In(spec.Kind, s.Project.ID)
	s.Traits = slices.Grow(s.Traits, len(principals))
	var last []string
	for _, p := range principals {
		t := Traits{Kind: p.Kind, Has: spec.Traits(p)}
		t.ID, t.Name = identify(p)
		if spec.Home != kind.InHolder {
			t.ProjectID = p.Parent
		}

		slices.Sort(t.Has)
		if slices.Equal(t.Has, last) {
			t.Has = last // Most database users have the same traits, and one shared slice saves memory.
		}
		s.Traits = append(s.Traits, t)
		last = t.Has
	}
}

func compare(a, b Grant) int {
	if a.Kind != b.Kind {
		kinds := kind.All()
		return cmp.Compare(slices.Index(kinds, a.Kind.Spec()), slices.Index(kinds, b.Kind.Spec()))
	}
	if a.Name != b.Name {
		return strings.Compare(a.Name, b.Name)
	}
	return cmp.Or(
		strings.Compare(a.Project, b.Project),
		strings.Compare(a.ID, b.ID),
		cmp.Compare(a.Role.Role, b.Role.Role),
		cmp.Compare(a.Route, b.Route),
		strings.Compare(a.Via, b.Via),
	)
}
