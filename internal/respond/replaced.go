package respond

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

// Atlas deletes a database user or an IP entry by its name, and a person keeps their ID when they are invited again.
// So while a question waits, someone can put their own in the place of a related item, and no listing shows it.

// watchForReplacements returns a plan's test for the targets of some steps. It reads the events once, when it is first needed.
func (s *Site) watchForReplacements(steps []plan.Step) func(context.Context, kind.Ref) bool {
	removals := map[kind.Key]func(models.Event) bool{}
	var feeds []string
	for _, step := range steps {
		if feed, removes := removalOf(step.Target); removes != nil {
			removals[step.Target.Key()] = removes
			feeds = append(feeds, feed)
		}
	}
	var once sync.Once
	var news []models.Event
	return func(ctx context.Context, target kind.Ref) bool {
		removes := removals[target.Key()]
		if removes == nil {
			return false
		}
		once.Do(func() { news = s.historian.peek(ctx, s.seen.inv, sets.Distinct(feeds)) })
		return slices.ContainsFunc(news, removes)
	}
}

// removalOf returns the feed that would tell of a target's removal, and a test for that event.
// The test is nil for a target that would have a new ID if it were made again.
func removalOf(target kind.Ref) (feed string, removes func(models.Event) bool) {
	spec := target.Kind.Spec()
	if spec.Home == kind.InProject {
		feed = target.Parent
	}
	switch {
	case target.Kind == kind.User:
		return feed, func(e models.Event) bool { return e.Type == removedFromOrg && strings.EqualFold(e.Target, target.Name) }
	case target.Kind == kind.DatabaseUser:
		return feed, func(e models.Event) bool {
			named := e.Target == target.Name || e.Target == "CN="+target.Name
			return e.Type == dbUserDeleted && e.ProjectID == feed && named
		}
	case spec.Origin != nil && spec.Origin.Named != nil:
		return feed, func(e models.Event) bool {
			inPlace := feed == "" || e.ProjectID == feed
			return e.Type == spec.Origin.Removed && inPlace && spec.Origin.Named(e) == target.ID
		}
	default:
		return feed, nil
	}
}

// peek returns the events of some feeds that the last look did not have. It leaves them for the next look to find.
// A feed that cannot be read holds back no removal that was confirmed.
func (r *historian) peek(ctx context.Context, inv *access.Inventory, feeds []string) []models.Event {
	query := access.EventQuery{Projects: feeds}
	query.OrgTypes, query.ProjectTypes = originTypes()
	if !r.readAt.IsZero() {
		query.Since = r.readAt.Add(-clockSlack)
	}
	events, _ := r.engine.Reader.Events(ctx, inv, query)
	known := r.knownEvents()
	return slices.DeleteFunc(events, func(e models.Event) bool { return known[e.ID] })
}
