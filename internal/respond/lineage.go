package respond

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// tokenLife is how long an access token lasts, and so may outlive its secret or its account.
const tokenLife = time.Hour

// span is a period in which the actions of an actor count as the work of the suspect.
type span struct {
	from time.Time
	// until is the first moment after the span, and zero for no end.
	until    time.Time
	strength Strength
	// doubt says why a weak span is weak, or what to check before acting on a strong one.
	doubt string
}

func (s span) has(t time.Time) bool {
	return !t.Before(s.from.Truncate(time.Second)) && (s.until.IsZero() || t.Before(s.until))
}

// weakened returns the span as a weak one. It keeps its first doubt.
func (s span) weakened(doubt string) span {
	if s.strength == Strong {
		s.strength = Weak
		s.doubt = doubt
	}
	return s
}

// lineage has the suspect and all the actors that it made, directly or not, by name in lower case.
type lineage map[string][]span

// maker is an actor who did something for the suspect, with the span that says how sure that is.
// The zero maker stands for anyone else.
type maker struct {
	name string
	// actedAt is the time of the action.
	actedAt time.Time
	span
}

// inheritedSpan is the span of an actor that the maker created. It starts with the creation, and has no end.
func (m maker) inheritedSpan() span {
	return span{from: m.actedAt, strength: m.strength, doubt: m.doubt}
}

// add reports whether the span was new.
func (l lineage) add(actor string, s span) bool {
	actor = strings.ToLower(actor)
	if actor == "" || slices.Contains(l[actor], s) {
		return false
	}
	l[actor] = append(l[actor], s)
	return true
}

// at returns the actor as a maker, with its strongest span at that time. It returns the zero maker if it has no span then.
func (l lineage) at(actor string, when time.Time) maker {
	var found maker
	for _, s := range l[strings.ToLower(actor)] {
		if s.has(when) && found.strength != Strong {
			found = maker{name: actor, actedAt: when, span: s}
		}
	}
	return found
}

// makerOf returns the maker of an event: among the actors that the event names, the one with the strongest span.
func (l lineage) makerOf(e models.Event) maker {
	var found maker
	for _, actor := range []string{e.Actor, e.Account, e.OnBehalfOf} {
		m := l.at(actor, e.Time)
		if m.name != "" && found.strength != Strong {
			found = m
		}
	}
	return found
}

func (l lineage) actorOf(e models.Event) string { return l.makerOf(e).name }

// surelyDid reports whether an event has a strong link to the suspect.
func (l lineage) surelyDid(e models.Event) bool { return l.makerOf(e).strength == Strong }

// hasDomainOf reports whether one of the actors is a person in the domain of an address.
func (l lineage) hasDomainOf(email string) bool {
	for actor := range l {
		if domainOf(actor) == domainOf(strings.ToLower(email)) {
			return true
		}
	}
	return false
}

// since returns the lineage without what lies before a time.
func (l lineage) since(t time.Time) lineage {
	later := lineage{}
	for actor, spans := range l {
		for _, s := range spans {
			if s.from.Before(t) {
				s.from = t
			}
			later.add(actor, s)
		}
	}
	return later
}

// suspectRole decides which actors that a suspect made count as the suspect, and how strongly.
type suspectRole int

const (
	// An intruder is responsible for every credential that they made and everyone whom they invited.
	// The work of an account that they gave a secret is a weak link.
	intruder suspectRole = iota
	// A leaver is responsible for the service accounts that they made. A key or secret that they made may belong to a
	// pipeline, and a guest from another domain may be a contractor, so the work of these is a weak link.
	// People whom they invited from their own domain are colleagues, and are not followed.
	leaver
)

// follow replays the events, and returns the origins with every actor that they made, whether or not it still exists.
func (h history) follow(origins lineage, role suspectRole) lineage {
	actors := lineage{}
	for actor, spans := range origins {
		actors[actor] = slices.Clone(spans)
	}

	// The order of events within one second is not known, so one replay may not be enough.
	for grown := true; grown; {
		grown = false
		for _, e := range h.events {
			if actors.actorOf(e) == "" || e.Target == "" {
				continue
			}
			for _, s := range h.spansOf(e, origins, actors, role) {
				for _, actor := range h.actingAs(e.Target) {
					added := actors.add(actor, s)
					grown = grown || added
				}
			}
		}
	}
	return actors
}

// spansOf returns the periods in which the target of an event acts for the maker of that event.
func (h history) spansOf(e models.Event, origins, actors lineage, role suspectRole) []span {
	inherited := actors.makerOf(e).inheritedSpan()
	switch {
	case e.Type == accountCreated, e.Type == keyCreated && role == intruder:
		return []span{inherited}
	case e.Type == keyCreated:
		return []span{inherited.weakened("The link goes through an API key that the leaver created.")}
	case isInvitation(e) && role == intruder:
		return h.membershipsFrom(e, inherited, actors)
	case isInvitation(e) && !origins.hasDomainOf(e.Target):
		const doubt = "The link goes through a person from another domain whom the leaver invited."
		return h.membershipsFrom(e, inherited.weakened(doubt), actors)
	case e.Type == secretAdded && role == leaver:
		inherited.until = h.endOfSecret(e)
		return []span{inherited.weakened("The leaver had given that service account a secret, so the leaver may have done this.")}
	case e.Type == secretAdded:
		inherited.until = h.endOfSecret(e)
		return []span{inherited.weakened("The intruder had given that service account a secret, so the intruder may have done this.")}
	default:
		return nil
	}
}

// actingAs returns the names under which something acts. An MCP configuration has two service accounts.
func (h history) actingAs(name string) []string {
	config := kind.ManagerOf(h.inv, name)
	if config != nil {
		return config.MCPConfig().ClientIDs
	}
	return []string{name}
}

// endOfSecret returns when the last token of a secret expired, given the event that added the secret.
// It is zero if the secret may still exist.
func (h history) endOfSecret(added models.Event) time.Time {
	mayBeIt := func(secret *kind.Principal) bool { return secret.Secret().Created.Sub(added.Time).Abs() <= matchWindow }
	if slices.ContainsFunc(h.inv.Owned(kind.Secret, added.Target), mayBeIt) {
		return time.Time{}
	}
	for _, e := range slices.Backward(h.events) {
		if e.Type == kind.Secret.Spec().Origin.Removed && e.Target == added.Target && !e.Time.Before(added.Time) {
			return e.Time.Add(tokenLife)
		}
	}
	return time.Time{}
}
