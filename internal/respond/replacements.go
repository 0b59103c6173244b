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

// Atlas deletes a database user or an IP entry by its name, and a person keeps their ID when they are invited again.
// So while a question waits, someone can put their own in the place of a related item, and no listing shows it.

// feedReader reads the events of some projects. An empty ID is the organization.
type feedReader func(ctx context.Context, feeds []string) []models.Event

// watchForReplacements returns a plan's test for the targets of some steps.
// It calls readNewEvents once, when it is first needed, for the events of some feeds that are newer than the plan.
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

// removalsSince reads the events that removalOf tests. A feed that cannot be read holds back no step that was confirmed.
func removalsSince(ctx context.Context, engine *plan.Engine, inv *access.Inventory, feeds []string, since time.Time) []models.Event {
	query := access.EventQuery{Since: since, Projects: feeds}
	query.OrgTypes, query.ProjectTypes = originTypes()
	events, _ := engine.Reader.Events(ctx, inv, query)
	return events
}
