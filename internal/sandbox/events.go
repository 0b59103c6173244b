package sandbox

import (
	"fmt"
	"net/http"
	"slices"
	"time"
)

// noted is an event that has yet to get its actor, time and ID, with the feed that it goes to.
type noted struct {
	feed  *[]Event
	event Event
}

// target is what an event is about. It fills in the fields by which Atlas names it.
type target interface{ nameIn(*Event) }

func (u *User) nameIn(e *Event)    { e.TargetUser = u.Email }
func (i *Invite) nameIn(e *Event)  { e.TargetUser = i.Email }
func (k *Key) nameIn(e *Event)     { e.TargetKey = k.Public }
func (a *Account) nameIn(e *Event) { e.ClientID = a.ClientID }
func (t *Team) nameIn(e *Event)    { e.TeamID = t.ID }
func (p *Project) nameIn(e *Event) { e.GroupID = p.ID }

func (u *DBUser) nameIn(e *Event) {
	e.DBUser = u.Name
	if u.X509 == "MANAGED" {
		e.DBUser = "CN=" + u.Name
	}
}

// nameIn writes a lone address without its prefix length, as recorded.
func (a AccessEntry) nameIn(e *Event) {
	e.Entry = a.CIDR
	lone := a.wire().IP
	if lone != "" {
		e.Entry = lone
	}
}

// note adds an event to the feed of the project that the request is about, or else of its organization.
func (c *call) note(eventType string, targets ...target) {
	if c.project == nil {
		c.noteInOrg(eventType, targets...)
		return
	}
	c.noteIn(&c.project.Events, eventType, targets...)
}

func (c *call) noteInOrg(eventType string, targets ...target) {
	c.noteIn(&c.org.Events, eventType, targets...)
}

func (c *call) noteIn(feed *[]Event, eventType string, targets ...target) {
	event := Event{Type: eventType}
	for _, t := range targets {
		t.nameIn(&event)
	}
	c.noted = append(c.noted, noted{feed: feed, event: event})
}

// recording runs a handler, and records the events that it noted unless it refused the request.
func (c *call) recording(handle func(*call) reply) reply {
	if c.r.Method == http.MethodGet {
		return handle(c)
	}
	// The actor is looked up first, because a caller can delete itself.
	actor := c.actor()
	out := handle(c)
	if out.status < http.StatusBadRequest {
		c.record(actor)
	}
	return out
}

// actor returns an event that names only the caller and its address.
func (c *call) actor() Event {
	e := Event{Address: c.from().String()}
	name := c.caller.name
	key := c.org.Key(name)
	user := c.org.User(name)
	switch {
	case key != nil:
		e.PublicKey = key.Public
		e.KeyID = key.ID
	case user != nil:
		e.Username = user.Email
		e.UserID = user.ID
	default:
		// How Atlas names a service account is unconfirmed. The patterns of userId, apiKeyId and username
		// rule out a client ID, and clientId is the target of SERVICE_ACCOUNT_* events.
		e.Delegate = &Delegate{ID: name}
	}
	return e
}

func (c *call) record(actor Event) {
	for _, n := range c.noted {
		c.server.events++
		e := n.event
		e.ID = eventID(c.now, c.server.events)
		e.Created = c.now
		e.Address = actor.Address
		e.PublicKey = actor.PublicKey
		e.KeyID = actor.KeyID
		e.Username = actor.Username
		e.UserID = actor.UserID
		e.Delegate = actor.Delegate
		*n.feed = append(*n.feed, e)
	}
}

// eventID rises with time, as an ObjectID does.
func eventID(at time.Time, counter uint64) string {
	return fmt.Sprintf("%08x%016x", uint32(at.Unix()), counter)
}

func listEvents(c *call) reply {
	query := c.r.URL.Query()
	since, err := time.Parse(time.RFC3339, query.Get("minDate"))
	if err != nil && query.Has("minDate") {
		return invalid("minDate")
	}
	events := c.org.Events
	if c.project != nil {
		events = c.project.Events
	}
	types := query["eventType"]
	events = filter(events, func(e Event) bool {
		return !e.Created.Before(since) && (len(types) == 0 || slices.Contains(types, e.Type))
	})
	// Times are whole seconds, so within one second the event that was added last is the newest.
	slices.Reverse(events)
	slices.SortStableFunc(events, func(a, b Event) int { return b.Created.Compare(a.Created) })
	out := paged(c, events, func(e Event) Event {
		if c.project == nil {
			e.OrgID = c.org.ID
		} else {
			e.GroupID = c.project.ID
		}
		return e
	})
	// As recorded: a page of events has no next link, and a count of 0.
	if page, isPage := out.body.(listing[Event]); isPage {
		page.Links = page.Links[:1]
		page.TotalCount = new(0)
		out.body = page
	}
	return out
}
