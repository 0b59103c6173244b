package respond

import (
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// origins is an inventory with the events that say who made what in it, and what of those is some people's work.
type origins struct {
	inv             *access.Inventory
	events          []models.Event
	gaps, eventGaps []access.Gap
	people          []string
	tainted         taint
}

// readOrigins reads what inv lacks. whom picks the people, by address, once the rest is there.
func readOrigins(ctx context.Context, reader *access.Reader, inv *access.Inventory, progress func(access.Progress), whom func(origins) []string) origins {
	parts := slices.Concat(tracedParts(), access.PartsFor("", kind.Where(func(s *kind.Spec) bool { return s.Origin != nil && s.Origin.Maker != nil })...))
	o := origins{inv: reader.Read(ctx, inv, parts, progress)}
	inOrg, inProject := plantingTypes()
	o.events, o.eventGaps = reader.Events(ctx, o.inv, access.EventQuery{
		OrgTypes: append(inOrg, keyCreated, accountCreated), ProjectTypes: append(inProject, keyCreated, accountCreated, dbUserAdded),
	})
	o.people = whom(o)
	o.tainted = follow(o.events, o.people, time.Time{}, accountCreated)
	parts = append(parts, plantedParts(o.inv, o.events, o.tainted)...)
	o.inv = reader.Read(ctx, o.inv, parts, progress)
	o.gaps = append(o.inv.Gaps(parts), o.eventGaps...)
	return o
}

// made links what the people created.
func (o origins) made() links {
	found := newLinks(o.inv)
	found.addCreations(o.events, o.tainted)
	found.addPlanted(o.events, o.tainted, o.eventGaps)
	found.addWorkOfKeys(o.events, follow(o.events, o.people, time.Time{}, accountCreated, keyCreated))
	found.addByMaker(o.people)
	return found
}
