package access

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/atlas-access/atlas-access/models"
)

// EventQuery says which events to read. Empty type lists ask for every type.
type EventQuery struct {
	Since                  time.Time
	OrgTypes, ProjectTypes []string
	// Projects, if there are any, are the only feeds to read. An empty ID is the organization's.
	Projects []string
}

func (q EventQuery) wants(feed Part) bool {
	return feed.Topic == Events && (len(q.Projects) == 0 || slices.Contains(q.Projects, feed.Scope))
}

// Events reads the events of the organization and of each project in inv, oldest first.
func (r *Reader) Events(ctx context.Context, inv *Inventory, query EventQuery) ([]models.Event, []Gap) {
	var mu sync.Mutex
	var events []models.Event
	var failed []*Listing
	seen := map[string]bool{}

	var group errgroup.Group
	group.SetLimit(r.limit())
	for _, feed := range inv.Expand([]Part{{Topic: Events}, {Topic: Events, Scope: Every}}) {
		if !query.wants(feed) {
			continue
		}
		group.Go(func() error {
			found, err := r.readFeed(ctx, inv.Org.ID, feed.Scope, query)

			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				failed = append(failed, &Listing{Part: feed, Err: err})
			}
			for _, event := range found {
				event.ProjectID = cmp.Or(event.ProjectID, feed.Scope)
				// An event of a project can be in the organization's feed too.
				if !seen[event.ID] {
					seen[event.ID] = true
					events = append(events, event)
				}
			}
			return nil
		})
	}
	_ = group.Wait() // Failures are gaps.

	slices.SortFunc(events, CompareEvents)
	return events, inv.gapsOf(failed)
}

func (r *Reader) readFeed(ctx context.Context, orgID, projectID string, query EventQuery) ([]models.Event, error) {
	if projectID == "" {
		return r.Client.OrgEvents(ctx, orgID, query.Since, query.OrgTypes...)
	}
	return r.Client.ProjectEvents(ctx, projectID, query.Since, query.ProjectTypes...)
}

// CompareEvents puts the older event first.
func CompareEvents(a, b models.Event) int {
	return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.ID, b.ID))
}
