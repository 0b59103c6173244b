package snapshot

import (
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/limits"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/textfile"
)

// Load reads a snapshot and checks its form.
func Load(path string) (*Snapshot, error) {
	kinds := kind.WithAccess()
	routes := []kind.Route{kind.Direct, kind.ViaTeam, kind.ViaOrgRole, kind.ViaSignOn}
	s, err := textfile.Document[Snapshot, Grant]{
		Format: format, Limit: limits.Snapshot, List: "grants",
		Records: func(s *Snapshot) *[]Grant { return &s.Grants },
		Check: func(number int, g Grant) error {
			if !slices.Contains(kinds, g.Kind) || g.ID == "" || g.Role.Role == "" || !slices.Contains(routes, g.Route) {
				return fmt.Errorf("grant %d needs a known kind, an id, a role and a known route", number)
			}
			return nil
		},
	}.Read(path)
	if err != nil {
		return nil, err
	}
	if s.Org.ID == "" || s.Taken.IsZero() || s.Grants == nil || s.Gaps == nil {
		return nil, fmt.Errorf("%s: a snapshot needs org, taken, gaps and grants", path)
	}
	if slices.ContainsFunc(s.Gaps, func(g access.Gap) bool { return g.Of == "" }) {
		return nil, fmt.Errorf("%s: each gap needs a kind", path)
	}
	if s.Version == 1 {
		s.NotRecorded = sets.Without(kinds, []kind.Kind{kind.User, kind.APIKey, kind.ServiceAccount, kind.Team, kind.DatabaseUser, kind.Invitation})
	} else if s.Traits == nil || slices.ContainsFunc(s.Traits, func(t Traits) bool { return t.Kind.Spec().Kind == "" || t.ID == "" }) {
		return nil, fmt.Errorf("%s: a snapshot needs traits, each with a known kind and an id", path)
	}
	if err := s.checkSettings(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := s.completeImpliedGrants(); err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return s, nil
}

// completeImpliedGrants adds what organization roles give in each project, where the release that took
// the snapshot did not know that. Otherwise a diff would show it as gained.
func (s *Snapshot) completeImpliedGrants() error {
	type holding struct{ id, orgRole string }
	listed := map[holding]bool{}
	for _, g := range s.Grants {
		if g.Route == kind.ViaOrgRole {
			listed[holding{g.ID, g.Via}] = true
		}
	}
	var lacking []Grant
	for _, g := range s.Grants {
		isOrgRole := g.ProjectID == "" && g.Kind.Spec().Home != kind.InHolder // A secret or an IP entry has no role.
		if isOrgRole && kind.ReachesProjects(g.Role.Role) && !listed[holding{g.ID, string(g.Role.Role)}] {
			lacking = append(lacking, g)
		}
	}
	if len(lacking)*len(s.Projects) > limits.Rest.Records {
		return limits.TooMany(limits.Rest.Records, "grants that it implies and does not list")
	}
	for _, g := range lacking {
		orgRole := g.Role.Role
		role, _ := kind.ActsAs(orgRole)
		for _, project := range s.Projects {
			g.Role = Role{ProjectID: project.ID, Project: project.Name, Role: role, Route: kind.ViaOrgRole, Via: string(orgRole)}
			s.Grants = append(s.Grants, g)
		}
	}
	return nil
}
