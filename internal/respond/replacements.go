package respond

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

// Atlas deletes a database user or an IP entry by name, and a person who is invited again keeps their ID.
// So while a question waits, someone can replace a related item with their own, and only the events show that.

// feedReader reads the events of some projects. An empty ID is the organization.
type feedReader func(ctx context.Context, feeds []string) []models.Event

// watchForReplacements returns the function for plan.Request.Replaced. That function reads the
// events that are newer than the plan only once, and only when a step needs them.
func watchForReplacements(inv *access.Inventory, steps []plan.Step, readNewEvents feedReader) func(context.Context, kind.Ref) bool {
	removals := map[kind.Key]func(models.Event) bool{}
	var feeds []string
	for _, step := range steps {
		feed, removes := removalOf(inv, step.Target)
		if removes != nil {
			removals[step.Target.Key()] = removes
			feeds = append(feeds, feed)
		}
	}

	var once sync.Once
	var newEvents []models.Event
	return func(ctx context.Context, target kind.Ref) bool {
		removes := removals[target.Key()]
		if removes == nil {
			return false
		}
		once.Do(func() { newEvents = readNewEvents(ctx, sets.Distinct(feeds)) })
		return slices.ContainsFunc(newEvents, removes)
	}
}

// removalOf returns the feed that would tell of a target's removal, and a test for that event.
// The test is nil for a target that would have a new ID if it were made again.
func removalOf(inv *access.Inventory, target kind.Ref) (feed string, removes func(models.Event) bool) {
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
			return e.Type == spec.Origin.Removed && spec.Origin.Named(e) == target.ID && parentOf(inv, spec, e) == target.Parent
		}
	default:
		return feed, nil
	}
}

// eventsSinceLook returns the events of some feeds that the last look did not have. It leaves them for the next look to find.
func (s *Site) eventsSinceLook(ctx context.Context, feeds []string) []models.Event {
	var since time.Time
	readAt := s.historyReader.readAt
	if !readAt.IsZero() {
		since = readAt.Add(-clockSlack)
	}
	events := removalsSince(ctx, s.Org.Engine, s.seen.inv, feeds, since)
	known := s.historyReader.knownEvents()
	return slices.DeleteFunc(events, func(e models.Event) bool { return known[e.ID] })
}

// removalsSince reads the events that removalOf tests. If a feed cannot be read, the confirmed steps go ahead.
func removalsSince(ctx context.Context, engine *plan.Engine, inv *access.Inventory, feeds []string, since time.Time) []models.Event {
	query := access.EventQuery{Since: since, Projects: feeds}
	query.OrgTypes, query.ProjectTypes = originTypes()
	events, _ := engine.Reader.Events(ctx, inv, query)
	return events
}
