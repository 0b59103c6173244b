package respond

import (
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/parallel"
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
	journal         ownWork
	// unsettled means that new events of the followed actors, or about a namesake of their database users,
	// were still arriving when the reading gave up.
	unsettled bool
}

// historian reads the history of one organization, again and again. It keeps the events that it has read.
type historian struct {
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

const (
	// clockSlack is how far Atlas's clock and this machine's may differ, with the delay of an event.
	clockSlack = 15 * time.Minute
	// maxReadings bounds how often one look starts again.
	maxReadings = 4
)

// look reads the listings and then the events. An event that is new may tell of something that the listings missed,
// so it starts again until the actors that follow returns have done nothing new. known may hold listings to start from.
func (r *historian) look(ctx context.Context, known *access.Inventory, progress func(access.Progress), follow func(history) lineage) history {
	parts := append(tracedParts(), r.parts...)
	for reading := 1; ; reading++ {
		h := history{inv: r.engine.Reader.Read(ctx, known, parts, progress)}
		var news []models.Event
		news, h.eventGaps = r.readEvents(ctx, h.inv)
		h.journal = r.ownWork()
		h.events = h.journal.claim(r.events)
		actors := follow(h)
		h.unsettled = slices.ContainsFunc(h.events, func(e models.Event) bool {
			isNew := func(other models.Event) bool { return other.ID == e.ID }
			isNamesake := func(other models.Event) bool { return sameDatabaseUser(e, other) }
			return actors.actorOf(e) != "" && (slices.ContainsFunc(news, isNew) || slices.ContainsFunc(news, isNamesake))
		})
		planted := plantedParts(h.inv, h.events, actors)
		// Only its time ties an AI model key to an event, so a key that is newer than the events could be taken for another.
		late := slices.DeleteFunc(slices.Clone(planted), func(part access.Part) bool {
			return part.Kind != kind.AIKey || h.inv.Has(part) || slices.Contains(parts, part)
		})
		if (!h.unsettled && len(late) == 0) || reading == maxReadings || ctx.Err() != nil {
			parts = append(parts, planted...)
			h.inv = r.engine.Reader.Read(ctx, h.inv, parts, progress)
			h.gaps = access.JoinGaps(h.inv.Gaps(parts), h.eventGaps)
			return h
		}
		parts = append(parts, late...)
		known = h.inv
		if h.unsettled {
			known = access.New(r.org)
		}
	}
}

// readEvents adds to the events. It returns those that were not known and are recent enough to be newer than a listing.
func (r *historian) readEvents(ctx context.Context, inv *access.Inventory) (news []models.Event, gaps []access.Gap) {
	began := r.engine.Now()
	recent := began.Add(-clockSlack)
	found := parallel.Map(r.queries(), func(_ int, query access.EventQuery) history {
		events, gaps := r.engine.Reader.Events(ctx, inv, query)
		return history{events: events, gaps: gaps}
	})
	seen := r.knownEvents()
	for _, part := range found {
		gaps = access.JoinGaps(gaps, part.gaps)
		for _, e := range part.events {
			if seen[e.ID] {
				continue
			}
			seen[e.ID] = true
			r.events = append(r.events, e)
			if !r.readAt.IsZero() || e.Time.After(recent) {
				news = append(news, e)
			}
		}
	}
	slices.SortFunc(r.events, access.CompareEvents)
	if len(gaps) == 0 {
		r.readAt = began
	}
	return news, gaps
}

// knownEvents has the IDs of the events that have been read.
func (r *historian) knownEvents() map[string]bool {
	known := make(map[string]bool, len(r.events))
	for _, e := range r.events {
		known[e.ID] = true
	}
	return known
}

// queries ask for all that Atlas knows of who made what, and after the first time only for what may be new.
func (r *historian) queries() []access.EventQuery {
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

// originTypes are the events by which things come and go, in the organization's feed and in the projects'.
func originTypes() (inOrg, inProject []string) {
	inBoth := []string{keyCreated, keyDeleted, accountCreated, accountDeleted}
	inOrg = slices.Concat(inBoth, []string{invitedToOrg, joinedOrg, removedFromOrg, orgInvitationDeleted})
	inProject = slices.Concat(inBoth, []string{invitedToGroup, dbUserAdded, dbUserDeleted})
	for _, spec := range plantable() {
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

func (r *historian) ownWork() ownWork {
	runs, _ := r.engine.Journal.Runs() // A run that cannot be read vouches for nothing.
	return slices.DeleteFunc(runs, func(run *plan.Run) bool { return run.Host != r.engine.Host || run.Org.ID != r.org.ID })
}

// tracedParts are the listings that every search for related items needs.
func tracedParts() []access.Part {
	// The service accounts' roles in projects decide no link.
	return append(access.PartsFor("", kind.User, kind.APIKey, kind.DatabaseUser, kind.Invitation), access.Part{Kind: kind.ServiceAccount})
}

// madeBy links all that some actors made and that still exists.
func (h history) madeBy(actors lineage) links {
	found := newLinks(h.inv)
	found.addCredentials(h.events, actors)
	found.addDatabaseUsers(h, actors)
	found.addInvited(h, actors)
	found.addPlanted(h, actors)
	found.addRestored(h, actors)
	return found
}
