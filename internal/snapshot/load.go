package snapshot

import (
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/limits"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/textfile"
)

// traitsVersion is the first format version that has traits, and kinds beyond those of version1Kinds.
const traitsVersion = 2

var version1Kinds = []kind.Kind{
	kind.User, kind.APIKey, kind.ServiceAccount, kind.Team, kind.DatabaseUser, kind.Invitation,
}

// Load reads a snapshot and checks its form.
func Load(path string) (*Snapshot, error) {
	kinds := kind.WithAccess()
	document := textfile.Document[Snapshot, Grant]{
		Format:  format,
		Limit:   limits.Snapshot,
		List:    "grants",
		Records: func(s *Snapshot) *[]Grant { return &s.Grants },
		Check:   func(number int, g Grant) error { return checkGrant(number, g, kinds) },
	}
	s, err := document.Read(path)
	if err != nil {
		return nil, err
	}
	if err := s.check(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}

	if s.Version < traitsVersion {
		s.NotRecorded = sets.Without(kinds, version1Kinds)
	}
	if err := s.completeImpliedGrants(); err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return s, nil
}

var routes = []kind.Route{kind.Direct, kind.ViaTeam, kind.ViaOrgRole, kind.ViaSignOn}

func checkGrant(number int, g Grant, kinds []kind.Kind) error {
	known := slices.Contains(kinds, g.Kind) && slices.Contains(routes, g.Route)
	if !known || g.ID == "" || g.Role.Role == "" {
		return fmt.Errorf("grant %d needs a known kind, an id, a role and a known route", number)
	}
	return nil
}

// check checks all but the single grants.
func (s *Snapshot) check() error {
	if s.Org.ID == "" || s.Taken.IsZero() || s.Grants == nil || s.Gaps == nil {
		return errors.New("a snapshot needs org, taken, gaps and grants")
	}
	if slices.ContainsFunc(s.Gaps, func(g access.Gap) bool { return g.Of == "" }) {
		return errors.New("each gap needs a kind")
	}

	isMalformed := func(t Traits) bool { return t.Kind.Spec().Kind == "" || t.ID == "" }
	if s.Version >= traitsVersion && (s.Traits == nil || slices.ContainsFunc(s.Traits, isMalformed)) {
		return errors.New("a snapshot needs traits, each with a known kind and an id")
	}
	return s.checkSettings()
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
		return limits.TooMany(limits.Rest.Records, "project grants that follow from organization roles")
	}
	for _, g := range lacking {
		orgRole := g.Role.Role
		role, _ := kind.ActsAs(orgRole)
		for _, project := range s.Projects {
			g.Role = Role{
				ProjectID: project.ID,
				Project:   project.Name,
				Role:      role,
				Route:     kind.ViaOrgRole,
				Via:       string(orgRole),
			}
			s.Grants = append(s.Grants, g)
		}
	}
	return nil
}
