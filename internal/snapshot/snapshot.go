// Package snapshot is every grant of an organization at one time, as a file, and the
// difference between two such files.
package snapshot

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/models"
)

var format = textfile.Format{Format: "atlas-access-snapshot", Version: 1}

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
	Grants   []Grant      `json:"grants"`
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

// GrantsOf returns what a principal holds in a project or, for an empty ID, anywhere.
func GrantsOf(inv *access.Inventory, p *kind.Principal, projectID string) []Grant {
	var grants []Grant
	for _, g := range inv.Held(p, projectID) {
		role := Role{ProjectID: g.ProjectID, Project: inv.ProjectName(g.ProjectID), Role: g.Role, Route: g.Route, Via: g.Via, TeamID: g.TeamID}
		grants = append(grants, Grant{p.Kind, p.ID, p.Name, kind.StatusWord(p.Status()), role})
	}
	return grants
}

// Take makes a snapshot of a project or, for an empty ID, the organization.
func Take(inv *access.Inventory, projectID, host string, now time.Time) *Snapshot {
	s := &Snapshot{
		Format: format, Host: host, Org: inv.Org, Taken: now.UTC().Truncate(time.Second), Project: kind.Named{ID: projectID, Name: inv.ProjectName(projectID)},
		Projects: []kind.Named{}, Gaps: inv.Gaps(access.Everything(projectID)), Grants: []Grant{},
	}
	for _, project := range inv.Projects() {
		if projectID == "" || project.ID == projectID {
			s.Projects = append(s.Projects, kind.Named{ID: project.ID, Name: project.Name})
		}
	}
	var held [][]Grant
	for _, k := range kind.WithAccess() {
		for _, p := range inv.In(k, projectID) {
			if !p.Status().Lapsed() {
				held = append(held, GrantsOf(inv, p, projectID))
			}
		}
	}
	if all := slices.Concat(held...); all != nil {
		s.Grants = all
	}
	slices.SortFunc(s.Grants, compare)
	return s
}

func compare(a, b Grant) int {
	if a.Kind != b.Kind {
		return cmp.Compare(slices.Index(kind.WithAccess(), a.Kind), slices.Index(kind.WithAccess(), b.Kind))
	}
	if a.Name != b.Name {
		return strings.Compare(a.Name, b.Name)
	}
	return cmp.Or(strings.Compare(a.Project, b.Project), strings.Compare(a.ID, b.ID),
		cmp.Compare(a.Role.Role, b.Role.Role), cmp.Compare(a.Route, b.Route), strings.Compare(a.Via, b.Via))
}
