package respond

import (
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// history is an organization as it is now, with the events that led to that state.
// Containment, offboarding and the audit of a roster all use it to find who made what.
type history struct {
	inv *access.Inventory
	// events are oldest first. Those that the journal accounts for have ownActor as their actor.
	events []models.Event
	// eventGaps are the feeds that could not be read.
	eventGaps []access.Gap
	// gaps are all that could not be read, eventGaps included.
	gaps    []access.Gap
	journal journalRuns
	// stillChanging means that new events kept arriving until the look gave up, so the listings may be out of date.
	stillChanging bool
}

// historyReader reads the history of one organization, once for each look. It keeps the events that it has read.
type historyReader struct {
	engine *plan.Engine
	org    models.Org
	// allSince, unless it is zero, is the time from which events of every type are read.
	allSince time.Time
	// parts are read beside those that every history needs.
	parts []access.Part

	events []models.Event
	// readAt is when the events were last read without a gap, and zero if they never were.
	readAt time.Time
}

// look reads the listings and then the events. A new event may tell of something that the listings missed, so look
// starts again until the actors that follow returns have done nothing new. known has listings that need no new read.
func (r *historyReader) look(
	ctx context.Context,
	known *access.Inventory,
	progress func(access.Progress),
	follow func(history) lineage,
) history {
	parts := append(tracedParts(), r.parts...)
	for reading := 1; ; reading++ {
		h := history{inv: r.engine.Reader.Read(ctx, known, parts, progress)}
		var newEvents []models.Event
		newEvents, h.eventGaps = r.readEvents(ctx, h.inv)
		h.journal = r.journalRuns()
		h.events = h.journal.markOwnEvents(r.events)

		actors := follow(h)
		h.stillChanging = h.mayHaveMissedWork(actors, newEvents)
		changedParts := partsChangedBy(h.inv, h.events, actors)
		// Only its time ties an AI model key to an event. If these keys were listed after
		// the events, a newer key could be taken for the key of an event.
		neededBeforeEvents := xslices.Filter(changedParts, func(part access.Part) bool {
			return part.Kind == kind.AIKey && !h.inv.Has(part) && !slices.Contains(parts, part)
		})

		isConsistent := !h.stillChanging && len(neededBeforeEvents) == 0
		if isConsistent || reading == maxReadings || ctx.Err() != nil {
			parts = append(parts, changedParts...)
			h.inv = r.engine.Reader.Read(ctx, h.inv, parts, progress)
			h.gaps = access.JoinGaps(h.inv.Gaps(parts), h.eventGaps)
			return h
		}

		parts = append(parts, neededBeforeEvents...)
		known = h.inv
		if h.stillChanging {
			known = access.New(r.org)
		}
	}
}

// mayHaveMissedWork reports whether one of the new events is by the actors, or is about a database user with the same name as theirs.
func (h history) mayHaveMissedWork(actors lineage, newEvents []models.Event) bool {
	for _, e := range h.events {
		if actors.actorOf(e) == "" {
			continue
		}
		for _, newEvent := range newEvents {
			if newEvent.ID == e.ID || sameDatabaseUser(e, newEvent) {
				return true
			}
		}
	}
	return false
}

func (r *historyReader) journalRuns() journalRuns {
	return xslices.Filter(readableRuns(r.engine.Journal), func(run *plan.Run) bool {
		return run.Host == r.engine.Host && run.Org.ID == r.org.ID
	})
}

// tracedParts are the listings that every search for related items needs.
func tracedParts() []access.Part {
	// The service accounts' roles in projects decide no link.
	return append(access.PartsFor("", kind.User, kind.APIKey, kind.DatabaseUser, kind.Invitation), access.Part{Kind: kind.ServiceAccount})
}
