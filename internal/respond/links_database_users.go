package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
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

// sameDatabaseUser reports whether two events create or delete database users with the same name and project.
// possibleCreations counts such events against the listing, so the listing must not be older than either event.
func sameDatabaseUser(a, b models.Event) bool {
	first, inFirst := databaseUserNameIn(a)
	second, inSecond := databaseUserNameIn(b)
	return inFirst && inSecond && first == second
}

// addDatabaseUsers links the database users that one of the actors created last. An event gives a project
// and a name but no authentication database, so the events of one name can be about two users.
func (l links) addDatabaseUsers(h history, actors lineage) {
	eventsByName := map[databaseUserName][]models.Event{}
	for _, e := range h.events {
		if name, found := databaseUserNameIn(e); found {
			eventsByName[name] = append(eventsByName[name], e)
		}
	}
	for _, events := range eventsByName {
		if !slices.ContainsFunc(events, func(e models.Event) bool { return actors.actorOf(e) != "" }) {
			continue
		}
		var users []*kind.Principal
		for _, e := range events {
			users = append(users, l.databaseUsersOf(e)...)
		}
		slices.SortFunc(users, func(a, b *kind.Principal) int { return strings.Compare(a.ID, b.ID) })
		l.addByCreations(slices.Compact(users), events, actors)
	}
}

// addByCreations links the users that have one name, given all the events of that name.
func (l links) addByCreations(users []*kind.Principal, events []models.Event, actors lineage) {
	creations, mayBeOlder := possibleCreations(len(users), events)
	hasRival := len(creations) > 1 && !xslices.All(creations, actors.surelyDid)
	shared := mayBeOlder || hasRival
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

// possibleCreations replays the events of one name, which a number of users have now. It returns the creations
// that may have made these users, and whether one of the users may be older than the events.
func possibleCreations(users int, events []models.Event) (creations []models.Event, mayBeOlder bool) {
	// Within a second the order is not sure. Creations go first, which keeps the most of them possible.
	events = slices.Clone(events)
	slices.SortStableFunc(events, func(a, b models.Event) int {
		order := a.Time.Compare(b.Time)
		if order != 0 {
			return order
		}
		return strings.Compare(a.Type, b.Type)
	})
	count := users
	for _, e := range events {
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
	for _, e := range events {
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

// databaseUsersOf returns the database users that an event can mean.
func (l links) databaseUsersOf(e models.Event) []*kind.Principal {
	return xslices.Filter(l.inv.Owned(kind.DatabaseUser, e.ProjectID), func(p *kind.Principal) bool {
		return p.Name == e.Target || (hasAtlasCertificate(p) && "CN="+p.Name == e.Target)
	})
}

func hasAtlasCertificate(user *kind.Principal) bool {
	return user.DatabaseUser().Auth.X509 == "MANAGED"
}
