package respond

import (
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// history is an organization as it is now, with the events that say how it came to be so.
// Containment, offboarding and the roster's audit all ask it who made what.
type history struct {
	inv *access.Inventory
	// events are oldest first. Those that the journal accounts for have ownActor as their actor.
	events []models.Event
	// eventGaps are the feeds that could not be read, and gaps has those and every other.
	eventGaps, gaps []access.Gap
	journal         journalRuns
	// unsettled means that new events of the followed actors, or about a namesake of their database users,
	// were still arriving when the reading gave up.
	stillChanging bool
}

// historyReader reads the history of one organization, again and again. It keeps the events that it has read.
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

// look reads the listings and then the events. An event that is new may tell of something that the listings missed,
// so it starts again until the actors that follow returns have done nothing new. known may hold listings to start from.
func (r *historyReader) look(ctx context.Context, known *access.Inventory, progress func(access.Progress), follow func(history) lineage) history {
	parts := append(tracedParts(), r.parts...)
	for reading := 1; ; reading++ {
		h := history{inv: r.engine.Reader.Read(ctx, known, parts, progress)}
		var newEvents []models.Event
		newEvents, h.eventGaps = r.readEvents(ctx, h.inv)
		h.journal = r.journalRuns()
		h.events = h.journal.markOwnEvents(r.events)
		actors := follow(h)
		h.stillChanging = slices.ContainsFunc(h.events, func(e models.Event) bool {
			isNew := func(other models.Event) bool { return other.ID == e.ID }
			isNamesake := func(other models.Event) bool { return sameDatabaseUser(e, other) }
			return actors.actorOf(e) != "" && (slices.ContainsFunc(newEvents, isNew) || slices.ContainsFunc(newEvents, isNamesake))
		})
		planted := partsChangedBy(h.inv, h.events, actors)
		// Only its time ties an AI model key to an event, so a key that is newer than the events could be taken for another.
		late := slices.DeleteFunc(slices.Clone(planted), func(part access.Part) bool {
			return part.Kind != kind.AIKey || h.inv.Has(part) || slices.Contains(parts, part)
		})
		if (!h.stillChanging && len(late) == 0) || reading == maxReadings || ctx.Err() != nil {
			parts = append(parts, planted...)
			h.inv = r.engine.Reader.Read(ctx, h.inv, parts, progress)
			h.gaps = access.JoinGaps(h.inv.Gaps(parts), h.eventGaps)
			return h
		}
		parts = append(parts, late...)
		known = h.inv
		if h.stillChanging {
			known = access.New(r.org)
		}
	}
}

func (r *historyReader) journalRuns() journalRuns {
	runs, _ := r.engine.Journal.Runs() // A run that cannot be read vouches for nothing.
	return slices.DeleteFunc(runs, func(run *plan.Run) bool { return run.Host != r.engine.Host || run.Org.ID != r.org.ID })
}

// tracedParts are the listings that every search for related items needs.
func tracedParts() []access.Part {
	// The service accounts' roles in projects decide no link.
	return append(access.PartsFor("", kind.User, kind.APIKey, kind.DatabaseUser, kind.Invitation), access.Part{Kind: kind.ServiceAccount})
}
