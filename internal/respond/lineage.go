package respond

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// tokenLife is how long an access token lasts, and so may outlive its secret or its account.
const tokenLife = time.Hour

// span is a time during which what an actor does is the suspect's work.
type span struct {
	// until is the first moment after it, and zero for no end.
	from, until time.Time
	strength    Strength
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

// lineage is a suspect and all the actors that go back to it, by name in lower case.
type lineage map[string][]span

// maker is who did something, and how surely that was the suspect. The name is empty for anyone else.
type maker struct {
	name string
	span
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

// at returns an actor as a maker at some time, by its strongest span.
func (l lineage) at(actor string, when time.Time) maker {
	var found maker
	for _, s := range l[strings.ToLower(actor)] {
		if s.has(when) && found.strength != Strong {
			found = maker{name: actor, span: s}
		}
	}
	return found
}

// makerOf returns whichever of an event's actors is most surely the suspect's at its time.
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

// surelyDid reports whether an event is the suspect's beyond doubt. That of an account which they only share is not.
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

// suspectRole says how far a suspect answers for what others did.
type suspectRole int

const (
	// intruder answers for every credential that they made, everyone whom they let in, and every account that they gave a secret.
	intruder suspectRole = iota
	// leaver answers for the service accounts that they made. A key or a secret of theirs may be a pipeline's, and a guest
	// from another domain may be a contractor, so the work of these is a weak link. Their other invitees are colleagues.
	leaver
)

// follow replays the events, and adds every actor that the origins made, whether or not it still exists.
func (h history) follow(origins lineage, by suspectRole) lineage {
	actors := lineage{}
	for actor := range maps.Keys(origins) {
		actors[actor] = slices.Clone(origins[actor])
	}
	// Events of one second come in no sure order, so one replay may not be enough.
	for grown := true; grown; {
		grown = false
		for _, e := range h.events {
			m := actors.makerOf(e)
			if m.name == "" || e.Target == "" {
				continue
			}
			for _, s := range h.spansOf(e, span{from: e.Time, strength: m.strength, doubt: m.doubt}, origins, actors, by) {
				for _, actor := range h.actingAs(e.Target) {
					grown = actors.add(actor, s) || grown
				}
			}
		}
	}
	return actors
}

// spansOf returns the times during which an event's target acts for the event's maker, whose own standing is inherited.
func (h history) spansOf(e models.Event, inherited span, origins, actors lineage, by suspectRole) []span {
	switch {
	case e.Type == accountCreated, e.Type == keyCreated && by == intruder:
		return []span{inherited}
	case e.Type == keyCreated:
		return []span{inherited.weakened("That goes back to a key of theirs.")}
	case isInvitation(e) && by == intruder:
		return h.membershipsFrom(e, inherited, actors)
	case isInvitation(e) && !origins.hasDomainOf(e.Target):
		return h.membershipsFrom(e, inherited.weakened("That goes back to someone whom they invited from another domain."), actors)
	case e.Type == secretAdded && by == leaver:
		inherited.until = h.endOfSecret(e)
		return []span{inherited.weakened("They had given that account a secret, so it may have been them.")}
	case e.Type == secretAdded:
		inherited.until = h.endOfSecret(e)
		return []span{inherited.weakened("The intruder had given that account a secret, so it may have been them.")}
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

// endOfSecret is when the secret that an event added stopped being of use, and zero if it may still be.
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
