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
)

// The extra listings of a kind.Shortcut. They only save requests: if one fails the projects are asked, so it is no gap.
const (
	// OwnProjects is one principal's roles in all projects.
	OwnProjects Topic = "own-projects"
	// hint is a listing of the organization that only the shortcut uses.
	hint Topic = "hint"
)

func (t Topic) isExtra() bool { return t == OwnProjects || t == hint }

var topicNouns = map[Topic]string{
	Projects:     "project",
	Federation:   "federation setting",
	Settings:     "setting",
	Events:       "event",
	Clusters:     "cluster",
	FlexClusters: "flex cluster",
}

// read fills the listing from Atlas.
func (l *Listing) read(ctx context.Context, c *api.Client, orgID string) {
	switch l.Topic {
	case Projects:
		l.projects, l.Err = readProjects(ctx, c, orgID)
	case Federation:
		l.federation, l.Err = readFederation(ctx, c, orgID)
	case Settings:
		l.settings, l.Err = c.Settings(ctx, orgID)
	case hint:
		l.principals, l.Err = l.hintFor.Spec().Listing.Shortcut.ReadExtra(ctx, c, orgID, "")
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
	case l.Topic == OwnProjects:
		l.principals, l.Err = listing.Shortcut.ReadExtra(ctx, c, orgID, l.Scope)
	case l.Scope == "":
		l.principals, l.Err = listing.InOrg(ctx, c, orgID)
	case listing.OfHolder != nil:
		l.principals, l.Err = listing.OfHolder(ctx, c, orgID, l.Scope)
	default:
		l.principals, l.Err = listing.InProject(ctx, c, l.Scope)
	}
	slices.SortStableFunc(l.principals, func(a, b *kind.Principal) int { return byName(a.Name, b.Name) })

	if kind.IsNotOffered(l.Err) {
		l.Absent = l.Err
		l.Err = nil
	}
}

// readFederation takes a 404 as no federation, because an organization without one has no settings.
func readFederation(ctx context.Context, c *api.Client, orgID string) (models.Federation, error) {
	federation, err := c.Federation(ctx, orgID)
	if refusal, ok := errors.AsType[*api.Error](err); ok && refusal.Status == http.StatusNotFound {
		return federation, nil
	}
	return federation, err
}

// readProjects falls back on the caller's own projects. It still returns the error, because there may be more projects.
func readProjects(ctx context.Context, c *api.Client, orgID string) ([]models.Project, error) {
	projects, err := c.OrgProjects(ctx, orgID)
	if _, refused := errors.AsType[*api.Error](err); refused {
		projects, _ = c.Projects(ctx)
		projects = slices.DeleteFunc(projects, func(p models.Project) bool { return p.OrgID != orgID })
	}
	return projects, err
}
