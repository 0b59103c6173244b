package sandbox

import (
	"math"
	"net/http"
	"strconv"
	"time"
)

// limit is a token bucket of a set of endpoints. Each scope has its own.
type limit struct {
	set                 string
	capacity, perMinute float64
}

var (
	noLimit            = limit{}
	settingsLimit      = limit{set: "settings", capacity: 10, perMinute: 5}
	projectEventsLimit = limit{set: "events", capacity: 300, perMinute: 100}
	clustersLimit      = limit{set: "clusters", capacity: 10000, perMinute: 5000}
	orgsLimit          = limit{set: "orgs", capacity: 500, perMinute: 250}
	callerOrgsLimit    = limit{set: "orgs", capacity: 300, perMinute: 100}
	projectsLimit      = limit{set: "projects", capacity: 1200, perMinute: 500}
	teamsLimit         = limit{set: "teams", capacity: 1200, perMinute: 500}
	dbUsersLimit       = limit{set: "database users", capacity: 10000, perMinute: 5000}
	dbRolesLimit       = limit{set: "database roles", capacity: 2000, perMinute: 1000}
	mintLimit          = limit{set: "tokens", capacity: 10, perMinute: 10}
)

func inOrg(set string) limit     { return limit{set: set, capacity: 500, perMinute: 250} }
func inProject(set string) limit { return limit{set: set, capacity: 1200, perMinute: 500} }

type bucket struct {
	tokens float64
	// filled is the time of the last refill.
	filled time.Time
}

// refill adds a minute's tokens for each whole minute that has passed, and none in between.
func (b *bucket) refill(l limit, now time.Time) {
	minutes := now.Sub(b.filled).Truncate(time.Minute)
	if minutes > 0 {
		b.tokens = min(l.capacity, b.tokens+minutes.Minutes()*l.perMinute)
		b.filled = b.filled.Add(minutes)
	}
}

func (c *call) spend(l limit, scope string) (reply, bool) {
	if l.capacity == 0 || c.inProcess {
		return reply{}, true
	}
	now := c.server.options.Now()
	name := l.set + " " + scope
	b := c.server.buckets[name]
	if b == nil {
		b = &bucket{tokens: l.capacity, filled: now}
		c.server.buckets[name] = b
	}
	b.refill(l, now)
	allowed := b.tokens >= 1
	if allowed {
		b.tokens--
	} else if !c.server.options.NoRetryAfter {
		untilRefill := b.filled.Add(time.Minute).Sub(now)
		c.header.Set("Retry-After", strconv.Itoa(int(math.Ceil(untilRefill.Seconds()))))
	}
	c.header.Set("RateLimit-Limit", strconv.Itoa(int(l.capacity)))
	c.header.Set("RateLimit-Remaining", strconv.Itoa(int(b.tokens)))
	if !allowed {
		return refuse(http.StatusTooManyRequests, "RATE_LIMITED_TOKEN_BUCKET", "Rate limit exceeded for %s.", l.set), false
	}
	return reply{}, true
}

// admitInvitation counts an invitation against the limit of ten a minute, which Atlas enforces with a 400.
func (c *call) admitInvitation() (reply, bool) {
	if c.inProcess {
		return reply{}, true
	}
	recent := filter(c.server.invited, func(at time.Time) bool { return c.now.Sub(at) < time.Minute })
	if len(recent) >= 10 {
		const detail = "Too many invitations were sent from this address. Try again in a minute."
		return refuse(http.StatusBadRequest, "INVITATIONS_RATE_LIMITED_IP", detail), false
	}
	recent = append(recent, c.now)
	c.server.invited = recent
	return reply{}, true
}

// oneAtATime imitates a race in Atlas. If another write to the same set of endpoints in the same project
// has no reply yet, a write gets a successful reply but has no effect.
func oneAtATime(set string, handle func(*call) reply) func(*call) reply {
	return func(c *call) reply {
		if c.inProcess {
			return handle(c)
		}
		name := set + " " + c.project.ID
		if c.server.writing[name] {
			c.project = c.server.world.Clone().project(c.project.ID)
		} else {
			c.server.writing[name] = true
			c.writing = name
		}
		return handle(c)
	}
}

func (w *World) project(id string) *Project {
	for _, org := range w.Orgs {
		project := org.Project(id)
		if project != nil {
			return project
		}
	}
	return nil
}
