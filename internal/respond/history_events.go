package respond

import (
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/models"
)

const (
	// clockSlack is how far Atlas's clock and this machine's may differ, with the delay of an event.
	clockSlack = 15 * time.Minute
	// maxReadings bounds how often one look starts again.
	maxReadings = 4
)

// readEvents adds to the known events. It returns the events that were not known and may be newer than the listings.
func (r *historyReader) readEvents(ctx context.Context, inv *access.Inventory) (newEvents []models.Event, gaps []access.Gap) {
	type reply struct {
		events []models.Event
		gaps   []access.Gap
	}
	began := r.engine.Now()
	replies := parallel.Map(r.queries(), func(_ int, query access.EventQuery) reply {
		events, gaps := r.engine.Reader.Events(ctx, inv, query)
		return reply{events: events, gaps: gaps}
	})

	isFirstRead := r.readAt.IsZero()
	recent := began.Add(-clockSlack)
	known := r.knownEvents()
	for _, reply := range replies {
		gaps = access.JoinGaps(gaps, reply.gaps)
		for _, e := range reply.events {
			if known[e.ID] {
				continue
			}
			known[e.ID] = true
			r.events = append(r.events, e)
			if !isFirstRead || e.Time.After(recent) {
				newEvents = append(newEvents, e)
			}
		}
	}

	slices.SortFunc(r.events, access.CompareEvents)
	if len(gaps) == 0 {
		r.readAt = began
	}
	return newEvents, gaps
}

// knownEvents has the IDs of the events that have been read.
func (r *historyReader) knownEvents() map[string]bool {
	known := make(map[string]bool, len(r.events))
	for _, e := range r.events {
		known[e.ID] = true
	}
	return known
}

// queries returns the queries for one read of the events. After a complete read, they ask only for newer events.
func (r *historyReader) queries() []access.EventQuery {
	origins := access.EventQuery{}
	origins.OrgTypes, origins.ProjectTypes = originTypes()
	wantsAll := !r.allSince.IsZero()
	switch {
	case r.readAt.IsZero() && wantsAll:
		return []access.EventQuery{origins, {Since: r.allSince}}
	case r.readAt.IsZero():
		return []access.EventQuery{origins}
	case wantsAll:
		return []access.EventQuery{{Since: r.readAt.Add(-clockSlack)}}
	default:
		origins.Since = r.readAt.Add(-clockSlack)
		return []access.EventQuery{origins}
	}
}

// originTypes returns the types of the events that create or delete something, for the feeds of the organization and of a project.
func originTypes() (inOrg, inProject []string) {
	inBoth := []string{keyCreated, keyDeleted, accountCreated, accountDeleted}
	inOrg = slices.Concat(inBoth, []string{invitedToOrg, joinedOrg, removedFromOrg, orgInvitationDeleted})
	inProject = slices.Concat(inBoth, []string{invitedToGroup, dbUserAdded, dbUserDeleted})
	for _, spec := range kindsWithOrigin() {
		// A credential can be changed through a project too.
		inProject = append(inProject, spec.Origin.Added, spec.Origin.Removed)
		if spec.Origin.AddedAgain != "" {
			inProject = append(inProject, spec.Origin.AddedAgain)
		}
		if spec.Home == kind.InHolder {
			inOrg = append(inOrg, spec.Origin.Added, spec.Origin.Removed)
		}
	}
	return inOrg, inProject
}
