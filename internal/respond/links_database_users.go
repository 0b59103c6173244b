package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// databaseUserName is all that an event says of a database user.
type databaseUserName struct{ projectID, user string }

// databaseUserNameIn returns the name that an event creates or deletes, if it does.
func databaseUserNameIn(e models.Event) (databaseUserName, bool) {
	// Events call a user with a certificate from Atlas CN=name.
	name := databaseUserName{projectID: e.ProjectID, user: strings.TrimPrefix(e.Target, "CN=")}
	return name, e.Type == dbUserAdded || e.Type == dbUserDeleted
}

// sameDatabaseUser reports whether two events are in the record of one name. That record is counted
// against the listing, so the listing must not be older than either.
func sameDatabaseUser(a, b models.Event) bool {
	first, inFirst := databaseUserNameIn(a)
	second, inSecond := databaseUserNameIn(b)
	return inFirst && inSecond && first == second
}

// addDatabaseUsers links the database users whose present incarnation one of the actors made. An event gives a project and
// a name but no authentication database, so two users can share one record.
func (l links) addDatabaseUsers(h history, actors lineage) {
	records := map[databaseUserName][]models.Event{}
	for _, e := range h.events {
		if name, found := databaseUserNameIn(e); found {
			records[name] = append(records[name], e)
		}
	}
	for _, record := range records {
		if !slices.ContainsFunc(record, func(e models.Event) bool { return actors.actorOf(e) != "" }) {
			continue
		}
		var users []*kind.Principal
		for _, e := range record {
			users = append(users, l.databaseUsersOf(e)...)
		}
		slices.SortFunc(users, func(a, b *kind.Principal) int { return strings.Compare(a.ID, b.ID) })
		l.addByRecord(slices.Compact(users), record, actors)
	}
}

func (l links) addByRecord(users []*kind.Principal, record []models.Event, actors lineage) {
	creations, mayBeOlder := possibleCreations(len(users), record)
	surely := func(e models.Event) bool { return actors.makerOf(e).strength == Strong }
	shared := mayBeOlder || (len(creations) > 1 && slices.ContainsFunc(creations, func(e models.Event) bool { return !surely(e) }))
	for _, e := range slices.Backward(creations) {
		m := actors.makerOf(e)
		if m.name == "" {
			continue
		}
		for _, user := range l.databaseUsersOf(e) {
			if shared {
				evidence := accountName(l.inv, m.name) + " created a database user with this name at " + words.Stamp(e.Time) + "."
				l.withMaker(m).add(user, Weak, evidence+" Someone else did too, and the events do not say which one this is.")
			} else {
				l.withMaker(m).add(user, Strong, l.creation(m, e))
			}
		}
	}
}

// possibleCreations replays the record of a name that some users have now. It returns the creations that may have made
// them, and whether one of the users may be older than the record.
func possibleCreations(users int, record []models.Event) (creations []models.Event, mayBeOlder bool) {
	// Within a second the order is not sure. Creations go first, which keeps the most of them possible.
	record = slices.Clone(record)
	slices.SortStableFunc(record, func(a, b models.Event) int {
		order := a.Time.Compare(b.Time)
		if order != 0 {
			return order
		}
		return strings.Compare(a.Type, b.Type)
	})
	count := users
	for _, e := range record {
		if e.Type == dbUserAdded {
			count--
		} else {
			count++
		}
	}
	// A count below zero means that deletions are missing from the record, as when a temporary user expires.
	missing := max(-count, 0)
	count = max(count, 0)
	mayBeOlder = count > 0
	for _, e := range record {
		if e.Type == dbUserDeleted {
			count--
		} else {
			if missing > 0 && count == 1 && len(creations) > 0 && e.Time.After(creations[len(creations)-1].Time) {
				missing--
				count = 0
				creations = nil
			}
			count++
			creations = append(creations, e)
		}
		if count <= 0 {
			creations = nil
			mayBeOlder = false
		}
	}
	return creations, mayBeOlder
}

// databaseUsersOf returns those that an event can mean.
func (l links) databaseUsersOf(e models.Event) []*kind.Principal {
	return slices.DeleteFunc(slices.Clone(l.inv.Owned(kind.DatabaseUser, e.ProjectID)), func(p *kind.Principal) bool {
		return p.Name != e.Target && (p.DatabaseUser().Auth.X509 != "MANAGED" || "CN="+p.Name != e.Target)
	})
}
