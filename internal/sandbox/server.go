package sandbox

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Options tunes a sandbox. The zero value answers at once, without faults, on a free port.
type Options struct {
	// Address is a loopback address and port.
	Address string
	// Every reply takes Latency, and up to Jitter more.
	Latency, Jitter time.Duration
	// FaultRate is the share of signed-in requests that meet a fault, drawn from Seed.
	FaultRate float64
	Seed      uint64
	// NoRetryAfter leaves that header out when a rate-limit bucket is empty, as Atlas may.
	NoRetryAfter bool
	// LastUseLag is how long an access list takes to show a use. Atlas can take five minutes.
	LastUseLag time.Duration
	// SingleUseNonces makes each Digest nonce good for one request.
	SingleUseNonces bool
	// BareUnauthorized refuses a bad credential without an error code, as production is reported to do.
	// The recordings have the code UNEXPECTED_ERROR.
	BareUnauthorized bool
	// TokensEndWithSecret ends a secret's tokens when the secret is deleted, as one source says that Atlas does.
	TokensEndWithSecret bool
	Now                 func() time.Time
	// Wrap puts a handler in front of the sandbox's own.
	Wrap func(http.Handler) http.Handler
}

// Request is what the log keeps of a request.
type Request struct {
	Method string
	// Path is escaped and has no query.
	Path   string
	Status int
}

// Write reports whether the request asks for a change, which minting a token is not.
func (r Request) Write() bool { return r.Method != http.MethodGet && r.Path != tokenPath }

// Server is a running sandbox.
type Server struct {
	// URL is the base URL, with its closing slash.
	URL     string
	options Options
	http    *http.Server
	served  chan struct{}

	mu        sync.Mutex
	world     *World
	random    *rand.Rand
	faultRate float64
	intercept func(Request) Fault
	nonces    map[string]time.Time
	buckets   map[string]*bucket
	log       []Request
	serial    int
	// events counts the events recorded, in all feeds.
	events uint64
	// invited has the times of the last minute's invitations.
	invited []time.Time
	// writing has the sets of endpoints in which a write has no reply yet. See oneAtATime.
	writing map[string]bool
	// lag is how many more reads are answered from behind, which is an earlier copy of the organizations.
	lag    int
	behind []*Org
}

// logLimit bounds the log of a sandbox that is left running.
const logLimit = 100_000

// Start serves a world, which then belongs to the server, until Close.
func Start(world *World, options Options) (*Server, error) {
	if options.Address == "" {
		options.Address = "127.0.0.1:0"
	}
	if address, err := netip.ParseAddrPort(options.Address); err != nil || !address.Addr().IsLoopback() {
		return nil, fmt.Errorf("the sandbox listens on loopback only, such as 127.0.0.1:8080, not on %q", options.Address)
	}
	if options.Now == nil {
		options.Now = time.Now
	}
	listener, err := net.Listen("tcp", options.Address)
	if err != nil {
		return nil, fmt.Errorf("starting the sandbox: %w", err)
	}
	s := &Server{
		URL:       "http://" + listener.Addr().String() + "/",
		options:   options,
		served:    make(chan struct{}),
		world:     world,
		random:    rand.New(rand.NewPCG(options.Seed, 0)),
		faultRate: options.FaultRate,
		nonces:    map[string]time.Time{},
		buckets:   map[string]*bucket{},
		writing:   map[string]bool{},
	}
	var handler http.Handler = http.HandlerFunc(s.serve)
	if options.Wrap != nil {
		handler = options.Wrap(handler)
	}
	s.http = &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	go func() {
		defer close(s.served)
		_ = s.http.Serve(listener) // It ends with an error when closed.
	}()
	return s, nil
}

// Close stops the server and drops its connections.
func (s *Server) Close() {
	_ = s.http.Close()
	<-s.served
}

// Edit reads or changes the world between two requests.
func (s *Server) Edit(edit func(*World)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	edit(s.world)
}

// Snapshot returns a copy of the world as it is now.
func (s *Server) Snapshot() *World {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.world.Clone()
}

// Requests returns the requests answered so far.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.log)
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	c := &call{server: s, r: r, header: w.Header()}
	var err error
	if c.body, err = io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20)); err != nil {
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			w.WriteHeader(http.StatusRequestEntityTooLarge)
		}
		return
	}
	entry := Request{Method: r.Method, Path: r.URL.EscapedPath()}
	out, fault := s.answer(c, entry)
	entry.Status = out.status

	s.mu.Lock()
	if len(s.log) < logLimit {
		s.log = append(s.log, entry)
	}
	delay := s.options.Latency + fault.Delay + time.Duration(s.random.Int64N(int64(s.options.Jitter)+1))
	s.mu.Unlock()

	body := c.encode(out)
	if fault.Hold != nil {
		select {
		case <-fault.Hold:
		case <-r.Context().Done():
		}
	}
	select {
	case <-time.After(delay - time.Since(start)):
	case <-r.Context().Done():
	}
	s.mu.Lock()
	delete(s.writing, c.writing)
	s.mu.Unlock()
	if fault.Drop {
		panic(http.ErrAbortHandler)
	}
	w.WriteHeader(out.status)
	_, _ = w.Write(body) // The client may have gone.
}

// answer signs the caller in, then runs the route with whatever fault it meets.
func (s *Server) answer(c *call, entry Request) (reply, Fault) {
	handle := c.oauth
	if !strings.HasPrefix(entry.Path, "/api/oauth/") {
		if refusal, ok := s.signIn(c); !ok {
			return refusal, Fault{}
		}
		handle = c.dispatch
	}
	fault := s.faultFor(entry)
	s.mu.Lock()
	defer s.mu.Unlock()
	c.now = s.options.Now().UTC().Truncate(time.Second)
	handle = s.lagging(entry, fault, handle)
	switch {
	case fault.Status == 0 && !fault.Drop:
		return handle(), fault
	case fault.After:
		handle()
	}
	return fault.reply(c), fault
}

func (c *call) encode(out reply) []byte {
	if out.status >= http.StatusBadRequest || c.header.Get("Content-Type") == "" {
		c.header.Set("Content-Type", "application/json")
	}
	if out.body == nil {
		return nil
	}
	body, err := json.Marshal(out.body)
	if c.r.URL.Query().Get("pretty") == "true" {
		body, err = json.MarshalIndent(out.body, "", "  ")
	}
	if err != nil {
		panic(err) // Replies hold only plain data.
	}
	c.header.Set("Content-Length", strconv.Itoa(len(body)))
	return body
}

// newID makes an ID for something created while the server runs. The caller holds the lock.
func (s *Server) newID() string {
	s.serial++
	return ID("created " + strconv.Itoa(s.serial))
}
