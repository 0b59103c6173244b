package sandbox

import (
	"cmp"
	"net/http"
	"strconv"
	"time"
)

// Fault is what goes wrong with one request. The zero value is nothing.
type Fault struct {
	// Status, with Code, replaces the reply. Below 400 it is a success that did nothing.
	Status int
	Code   string
	// RetryAfter is in seconds.
	RetryAfter int
	// Drop closes the connection without a reply.
	Drop bool
	// After lets the request take effect before Status or Drop hides that.
	After bool
	// Lag is how many of the reads after a write do not show it yet.
	Lag int
	// Delay slows the reply, and Hold keeps it until the channel is closed.
	Delay time.Duration
	Hold  <-chan struct{}
}

// Intercept sets a function that is called for each signed-in request before the request takes effect.
// The fault that it returns is applied to the request. The function may block, and may call the server's methods.
func (s *Server) Intercept(intercept func(Request) Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.intercept = intercept
}

// CatchUp ends any lag of the reads.
func (s *Server) CatchUp() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lag = 0
}

// lagging wraps a handler so that reads fall behind a write. They never go back in time. The caller holds the lock.
func (s *Server) lagging(r Request, fault Fault, handle func() reply) func() reply {
	return func() reply {
		switch {
		case r.Write() && s.lag == 0 && fault.Lag > 0:
			s.lag = fault.Lag
			s.behind = s.world.Clone().Orgs
		case r.Method == http.MethodGet && s.lag > 0:
			s.lag--
			current := s.world.Orgs
			s.world.Orgs = s.behind
			defer func() { s.world.Orgs = current }()
		}
		return handle()
	}
}

// SetFaultRate changes Options.FaultRate.
func (s *Server) SetFaultRate(rate float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faultRate = rate
}

// ExpireSignIns makes every nonce stale and every token expired.
func (s *Server) ExpireSignIns() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.expireSignIns()
}

func (s *Server) expireSignIns() {
	clear(s.nonces)
	s.world.Tokens = nil
}

func (s *Server) faultFor(r Request) Fault {
	s.mu.Lock()
	intercept := s.intercept
	fault := s.randomFault()
	s.mu.Unlock()
	if intercept != nil {
		return cmp.Or(intercept(r), fault)
	}
	return fault
}

func (s *Server) randomFault() Fault {
	if s.random.Float64() >= s.faultRate {
		return Fault{}
	}
	faults := []Fault{
		{Status: http.StatusTooManyRequests, Code: "RATE_LIMITED_TOKEN_BUCKET", RetryAfter: 2},
		{Status: http.StatusTooManyRequests, Code: "RATE_LIMITED"},
		{Status: http.StatusServiceUnavailable},
		{Status: http.StatusInternalServerError},
		{Status: http.StatusInternalServerError, After: true},
		{Drop: true},
		{Drop: true, After: true},
		{Delay: 2*time.Millisecond + 10*s.options.Latency},
	}
	i := s.random.IntN(len(faults) + 1)
	if i < len(faults) {
		return faults[i]
	}
	s.expireSignIns()
	return Fault{}
}

func (f Fault) reply(c *call) reply {
	if f.RetryAfter > 0 {
		c.header.Set("Retry-After", strconv.Itoa(f.RetryAfter))
	}
	if f.Status < http.StatusBadRequest {
		return reply{status: f.Status}
	}
	return refuse(f.Status, cmp.Or(f.Code, "UNEXPECTED_ERROR"), http.StatusText(f.Status)+".")
}
