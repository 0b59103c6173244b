package access

import (
	"cmp"
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// merge joins the listings of a kind that holds roles. They must be in the order of their rank.
// A project's listing decides the roles in that project, unless a listing of all of a principal's roles is newer.
func merge(listings []*Listing) []*kind.Principal {
	m := merger{byID: map[string]*kind.Principal{}, ownBatch: map[string]int64{}}
	for _, l := range listings {
		switch {
		case l.Scope == "":
			m.addOrg(l)
		case l.Topic == OwnProjects:
			m.addOwnProjects(l)
		default:
			m.addProject(l)
		}
	}
	slices.SortFunc(m.all, func(a, b *kind.Principal) int {
		return cmp.Or(byName(a.Name, b.Name), cmp.Compare(a.ID, b.ID))
	})
	return m.all
}

// merger holds copies of the principals, so it may change them.
type merger struct {
	all  []*kind.Principal
	byID map[string]*kind.Principal
	// orgBatch is the batch of the organization's listing.
	orgBatch int64
	// ownBatch has, by a principal's ID, the batch of its OwnProjects listing.
	ownBatch map[string]int64
}

func (m *merger) add(listed *kind.Principal) *kind.Principal {
	p := *listed
	p.Name = cmp.Or(p.Name, p.ID)
	p.ProjectRoles = maps.Clone(p.ProjectRoles)
	m.byID[p.ID] = &p
	m.all = append(m.all, &p)
	return &p
}

func (m *merger) addOrg(l *Listing) {
	m.orgBatch = l.batch
	for _, p := range l.principals {
		m.add(p)
	}
}

func (m *merger) addOwnProjects(l *Listing) {
	p := m.byID[l.Scope]
	if p != nil {
		p.ProjectRoles = maps.Clone(l.principals[0].ProjectRoles)
		m.ownBatch[p.ID] = l.batch
	}
}

func (m *merger) addProject(l *Listing) {
	olderThanOrg := l.batch < m.orgBatch
	orgHasAllRoles := l.Kind.Spec().Listing.OrgHasAllRoles
	if olderThanOrg && orgHasAllRoles {
		return
	}

	// Drop the roles that older listings gave in this project.
	if orgHasAllRoles || len(m.ownBatch) > 0 {
		for _, p := range m.all {
			if l.batch >= m.ownBatch[p.ID] {
				delete(p.ProjectRoles, l.Scope)
			}
		}
	}

	for _, listed := range l.principals {
		p := m.byID[listed.ID]
		deletedSince := p == nil && olderThanOrg
		if deletedSince || l.batch < m.ownBatch[listed.ID] {
			continue
		}
		if p == nil {
			p = m.add(listed)
		}
		p.Access = WithRoles(p.Access, l.Scope, listed.In(l.Scope))
	}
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
