package access

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// Topic is something that is read from Atlas and is no principal. Its spelling is that of a gap's kind.
type Topic string

// The topics.
const (
	Projects     Topic = "projects"
	Federation   Topic = "federation"
	Settings     Topic = "settings"
	Events       Topic = "events"
	Clusters     Topic = "clusters"
	FlexClusters Topic = "flex-clusters"
	// OwnProjects and UnmanagedAccounts only save requests. Where they fail the projects are asked, so they are never gaps.
	OwnProjects       Topic = "own-projects"
	UnmanagedAccounts Topic = "unmanaged-accounts"
)

var topicNouns = map[Topic]string{
	Projects: "project", Federation: "federation setting", Settings: "setting", Events: "event", Clusters: "cluster", FlexClusters: "flex cluster",
}

// read fills the listing from Atlas.
func (l *Listing) read(ctx context.Context, c *api.Client, orgID string) {
	switch l.Topic {
	case Projects:
		l.projects, l.Err = readProjects(ctx, c, orgID)
	case Federation:
		l.federation, l.Err = c.Federation(ctx, orgID)
		l.excuse(http.StatusNotFound) // An organization without federation has no settings.
	case Settings:
		l.settings, l.Err = c.Settings(ctx, orgID)
	case UnmanagedAccounts:
		l.unmanaged, l.Err = c.UnmanagedServiceAccounts(ctx, orgID)
	case Clusters:
		l.clusters, l.Err = c.Clusters(ctx, l.Scope)
	case FlexClusters:
		l.clusters, l.Err = c.FlexClusters(ctx, l.Scope)
	default:
		l.readPrincipals(ctx, c, orgID)
	}
}

func (l *Listing) readPrincipals(ctx context.Context, c *api.Client, orgID string) {
	listing := l.Kind.Spec().Listing
	switch {
	case l.Scope == "":
		l.principals, l.Err = listing.InOrg(ctx, c, orgID)
	case l.Topic == OwnProjects:
		l.principals, l.Err = listing.ProjectsOf(ctx, c, orgID, l.Scope)
	case listing.OfHolder != nil:
		l.principals, l.Err = listing.OfHolder(ctx, c, orgID, l.Scope)
	default:
		l.principals, l.Err = listing.InProject(ctx, c, l.Scope)
	}
	slices.SortStableFunc(l.principals, func(a, b *kind.Principal) int { return byName(a.Name, b.Name) })
	if listing.Sunset {
		l.excuse(http.StatusGone)
	}
	if refusal, ok := errors.AsType[*api.Error](l.Err); ok && listing.Optional && refusal.NotOffered() {
		l.Absent = l.Err
		l.Err = nil
	}
}

// excuse takes a refusal with a status for an empty listing.
func (l *Listing) excuse(status int) {
	if refusal, ok := errors.AsType[*api.Error](l.Err); ok && refusal.Status == status {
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
