package respond

import (
	"cmp"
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
	// In events, a user whose certificate Atlas issues is called CN=name.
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
				l.withMaker(m).add(user, Weak, evidence+" Someone else did too, and the events do not say who created this user.")
			} else {
				l.withMaker(m).add(user, Strong, l.creation(m, e))
			}
		}
	}
}

// possibleCreations replays the events of one name, which a number of users have now. It returns the creations
// that may have made these users, and whether one of the users may be older than the events.
func possibleCreations(users int, events []models.Event) (creations []models.Event, mayBeOlder bool) {
	// The order within a second is not known. Sorting by type puts creations first, which keeps the most of them possible.
	events = slices.Clone(events)
	slices.SortStableFunc(events, func(a, b models.Event) int {
		return cmp.Or(a.Time.Compare(b.Time), strings.Compare(a.Type, b.Type))
	})

	existing, unrecordedDeletions := countBefore(users, events)
	mayBeOlder = existing > 0
	for _, e := range events {
		if e.Type == dbUserDeleted {
			existing--
		} else {
			// If a deletion has no event, assume that it came just before the name was created again.
			isMadeAgain := existing == 1 && len(creations) > 0 && e.Time.After(creations[len(creations)-1].Time)
			if unrecordedDeletions > 0 && isMadeAgain {
				unrecordedDeletions--
				existing = 0
				creations = nil
			}
			existing++
			creations = append(creations, e)
		}

		// While no user has the name, nothing earlier can explain a user of today.
		if existing <= 0 {
			creations = nil
			mayBeOlder = false
		}
	}
	return creations, mayBeOlder
}

// countBefore works back from the number of users that have a name now to the number before the first event.
// If the events have too many creations, some deletions have no event, as when a temporary user expires.
func countBefore(users int, events []models.Event) (existing, unrecordedDeletions int) {
	existing = users
	for _, e := range events {
		if e.Type == dbUserAdded {
			existing--
		} else {
			existing++
		}
	}
	if existing < 0 {
		return 0, -existing
	}
	return existing, 0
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
