package respond

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// ownActor stands for this product as the actor of an event. No credential can have the name.
const ownActor = "atlas-access itself"

// markOwnEvents returns the events, with ownActor as the actor of those that a step caused. A step causes at most one
// event of each type. If Atlas has not yet published the event of a deletion, one is made up from the journal.
func (w journalRuns) markOwnEvents(events []models.Event) []models.Event {
	events = slices.Clone(events)
	var unrecorded []models.Event
	for _, run := range w {
		during := between(events, run.Started.Add(-matchWindow), endOf(run).Add(matchWindow))
		byName := map[string][]*models.Event{}
		for i := range during {
			e := &during[i]
			if mayComeFrom(*e, run.Credential) {
				name := subjectOf(*e)
				byName[name] = append(byName[name], e)
			}
		}
		for i := range run.Results {
			r := &run.Results[i]
			if !r.Outcome.Changed() && r.Outcome != plan.Unknown {
				continue
			}
			claimed := markEventsOf(r, byName)
			deletion := deletionEventOf(r)
			if deletion.Type != "" && !claimed[deletion.Type] && r.Outcome == plan.Removed {
				deletion.ID = run.ID + " " + strconv.Itoa(i)
				unrecorded = append(unrecorded, deletion)
			}
		}
	}
	events = append(events, unrecorded...)
	slices.SortStableFunc(events, access.CompareEvents)
	return events
}

// between returns the part of some events, which are oldest first, from one time to another.
func between(events []models.Event, from, until time.Time) []models.Event {
	position := func(t time.Time) int {
		i, _ := slices.BinarySearchFunc(events, t, func(e models.Event, t time.Time) int { return e.Time.Compare(t) })
		return i
	}
	return events[position(from):position(until)]
}

// mayComeFrom reports whether an event can have come from the credential of a run. The journal stores that
// as a noun and an identifier, such as "key qzkxwmra". An event of a service account may have no actor.
func mayComeFrom(e models.Event, credential string) bool {
	name := credential[strings.LastIndex(credential, " ")+1:]
	return e.Actor == "" || strings.EqualFold(e.Actor, name) || e.Account == name
}

// subjectOf is what an event is about, in lower case: an IP entry, or else its target, which may be empty.
func subjectOf(e models.Event) string {
	if entry, isEntry := models.ParseIPEntry(e.IPEntry); isEntry {
		return strings.ToLower(entry)
	}
	return strings.ToLower(e.Target)
}

// markEventsOf marks as ours, for each type of event that a step can cause, the event nearest in time. It returns those types.
func markEventsOf(r *plan.Result, byName map[string][]*models.Event) map[string]bool {
	nearest := map[string]*models.Event{}
	for _, name := range []string{r.Target.Name, r.Target.ID, r.Target.Holder().ID, "CN=" + r.Target.Name, ""} {
		for _, e := range byName[strings.ToLower(name)] {
			if e.Actor == ownActor || !canCause(r, *e) {
				continue
			}
			best := nearest[e.Type]
			if best == nil || e.Time.Sub(r.Time).Abs() < best.Time.Sub(r.Time).Abs() {
				nearest[e.Type] = e
			}
		}
	}
	claimed := map[string]bool{}
	for eventType, e := range nearest {
		e.Actor = ownActor
		e.Account = ""
		e.OnBehalfOf = ""
		claimed[eventType] = true
	}
	return claimed
}

// canCause reports whether a step can have caused an event about its target.
func canCause(r *plan.Result, e models.Event) bool {
	if e.ProjectID != "" && r.Project.ID != "" && e.ProjectID != r.Project.ID {
		return false
	}
	origin := r.Target.Kind.Spec().Origin
	switch {
	case r.Action == plan.Rotate && r.Target.Kind == kind.ServiceAccount:
		return e.Type == secretAdded
	case r.Action == plan.Delete && origin != nil:
		return e.Type == origin.Removed
	case origin != nil:
		return e.Type == origin.Added
	case e.Target == "":
		return false
	case r.Action == plan.Delete:
		return eventTypes[e.Type].group == Removed
	case r.Target.Kind == kind.DatabaseUser:
		return e.Type == dbUserUpdated || (e.Type == dbUserAdded && r.Action == plan.Restore)
	case r.Action == plan.Restore:
		return e.Type == invitedToOrg || e.Type == invitedToGroup
	default:
		return raisesRoles[e.Type] == r.Target.Kind || eventTypes[e.Type].group == Removed
	}
}

// deletionEventOf returns the event that Atlas records for a deletion. Its type is empty if no lineage depends on the step.
func deletionEventOf(r *plan.Result) models.Event {
	e := models.Event{Time: r.Time.Truncate(time.Second), Actor: ownActor, ProjectID: r.Project.ID, Target: r.Target.Name}
	spec := r.Target.Kind.Spec()
	switch {
	case r.Action != plan.Delete:
	case r.Target.Kind == kind.User:
		e.Type = removedFromOrg
	case r.Target.Kind == kind.DatabaseUser:
		e.Type = dbUserDeleted
	case r.Target.Kind == kind.Secret:
		e.Type = spec.Origin.Removed
		e.Target = r.Target.Parent
	case r.Target.Kind == kind.AIKey:
		e.Type = spec.Origin.Removed
		e.Target = ""
	}
	return e
}
