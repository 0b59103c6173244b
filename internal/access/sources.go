package access

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// source is how one kind is read: from the organization, from a project, or from both.
type source struct {
	noun         string
	org, project lister
}

type lister func(ctx context.Context, c *api.Client, id string) ([]*Principal, error)

var sources = map[Kind]source{
	User:           {"user", listing((*api.Client).OrgUsers, ofUser), listing((*api.Client).ProjectUsers, ofUser)},
	APIKey:         {"API key", listing((*api.Client).OrgAPIKeys, ofKey), listing((*api.Client).ProjectAPIKeys, ofKey)},
	ServiceAccount: {"service account", listing((*api.Client).OrgServiceAccounts, ofAccount), listing((*api.Client).ProjectServiceAccounts, ofAccount)},
	Team:           {"team", listing((*api.Client).OrgTeams, ofTeam), listing((*api.Client).ProjectTeams, ofTeam)},
	Invitation:     {"legacy invitation", listing((*api.Client).OrgInvitations, ofInvitation), listing((*api.Client).ProjectInvitations, ofInvitation)},
	DatabaseUser:   {noun: "database user", project: listing((*api.Client).DatabaseUsers, ofDatabaseUser)},
	DatabaseRole:   {noun: "custom role", project: listing((*api.Client).DatabaseRoles, ofDatabaseRole)},
	Token:          {noun: "access token"},
	Projects:       {noun: "project"},
	Federation:     {noun: "federation setting"},
	AccessList:     {noun: "access list"},
	Clusters:       {noun: "cluster"},
	FlexClusters:   {noun: "flex cluster"},
	Events:         {noun: "event"},
}

func listing[M any](read func(*api.Client, context.Context, string) ([]M, error), of func(*M) *Principal) lister {
	return func(ctx context.Context, c *api.Client, id string) ([]*Principal, error) {
		items, err := read(c, ctx, id)
		principals := make([]*Principal, len(items))
		for i := range items {
			principals[i] = of(&items[i])
		}
		slices.SortStableFunc(principals, func(a, b *Principal) int { return byName(a.Name, b.Name) })
		return principals, err
	}
}

func ofUser(u *models.User) *Principal {
	return &Principal{Ref: Ref{Kind: User, ID: u.ID, Name: u.Email}, Access: u.Access, TeamIDs: u.TeamIDs, User: u}
}

func ofKey(k *models.APIKey) *Principal {
	return &Principal{Ref: Ref{Kind: APIKey, ID: k.ID, Name: k.PublicKey}, Access: k.Access, APIKey: k}
}

func ofAccount(a *models.ServiceAccount) *Principal {
	return &Principal{Ref: Ref{Kind: ServiceAccount, ID: a.ClientID, Name: a.Name}, Access: a.Access, ServiceAccount: a}
}

func ofSecret(a *models.ServiceAccount, s *models.Secret) *Principal {
	return &Principal{Ref: Ref{Kind: Secret, ID: s.ID, Name: s.ID, Parent: a.ClientID}, ServiceAccount: a, Secret: s}
}

func ofTeam(t *models.Team) *Principal {
	return &Principal{Ref: Ref{Kind: Team, ID: t.ID, Name: t.Name}, Access: t.Access}
}

func ofInvitation(i *models.Invitation) *Principal {
	return &Principal{Ref: Ref{Kind: Invitation, ID: i.ID, Name: i.Email, Parent: i.ProjectID}, Access: i.Access, TeamIDs: i.TeamIDs, Invitation: i}
}

func ofDatabaseUser(u *models.DatabaseUser) *Principal {
	return &Principal{Ref: Ref{Kind: DatabaseUser, ID: u.AuthDB + "/" + u.Name, Name: u.Name, Parent: u.ProjectID}, DatabaseUser: u}
}

func ofDatabaseRole(r *models.DatabaseRole) *Principal {
	return &Principal{Ref: Ref{Kind: DatabaseRole, ID: r.Name, Name: r.Name, Parent: r.ProjectID}, DatabaseRole: r}
}

// fill reads the listing's part.
func (l *Listing) fill(ctx context.Context, c *api.Client, orgID string) {
	switch {
	case l.Kind == Projects:
		l.projects, l.Err = readProjects(ctx, c, orgID)
	case l.Kind == Federation:
		l.federation, l.Err = c.Federation(ctx, orgID)
	case l.Kind == AccessList:
		l.accessList, l.Err = c.APIKeyAccessList(ctx, orgID, l.Scope)
	case l.Kind == Clusters:
		l.clusters, l.Err = c.Clusters(ctx, l.Scope)
	case l.Kind == FlexClusters:
		l.clusters, l.Err = c.FlexClusters(ctx, l.Scope)
	case l.Scope == "":
		l.principals, l.Err = sources[l.Kind].org(ctx, c, orgID)
	default:
		l.principals, l.Err = sources[l.Kind].project(ctx, c, l.Scope)
	}
	// An organization without federation has no settings, and legacy invitations have a sunset.
	if refusal, ok := errors.AsType[*api.Error](l.Err); ok &&
		(l.Kind == Federation && refusal.Status == http.StatusNotFound || l.Kind == Invitation && refusal.Status == http.StatusGone) {
		l.Err = nil
	}
}

// readProjects falls back on the caller's own projects. The error stands, since there may be more.
func readProjects(ctx context.Context, c *api.Client, orgID string) ([]models.Project, error) {
	projects, err := c.OrgProjects(ctx, orgID)
	if _, refused := errors.AsType[*api.Error](err); refused {
		projects, _ = c.Projects(ctx)
		projects = slices.DeleteFunc(projects, func(p models.Project) bool { return p.OrgID != orgID })
	}
	return projects, err
}
