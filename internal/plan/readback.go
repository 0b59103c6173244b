package plan

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
)

const (
	// staleAfter is how old a listing may be when a step acts on it.
	staleAfter = 10 * time.Second
	// onePage is the size from which a listing has several pages, between which removals shift it.
	onePage = 500
)

// readBack reads listings for the steps of a run. Steps that finish together share one read,
// so that verifying does not drain the rate limit that removing needs.
type readBack struct {
	engine *Engine
	// clock orders reads and writes.
	clock atomic.Int64
	// quiet is held for reading by writes, and for writing by reads of several pages: an entry
	// that slid to a page already read would look gone.
	quiet sync.RWMutex

	mu      sync.Mutex
	base    *access.Inventory
	slots   map[access.Part]*slot
	fresh   map[access.Part]*access.Listing
	written map[laneAndPart]int64
	began   time.Time
}

type laneAndPart struct {
	lane string
	part access.Part
}

type slot struct {
	mu      sync.Mutex
	listing *access.Listing
	// asked is the tick, and at the time, when the listing was asked for.
	asked int64
	at    time.Time
}

func newReadBack(e *Engine, base *access.Inventory) *readBack {
	return &readBack{
		engine: e, base: base, began: e.Now(),
		slots: map[access.Part]*slot{}, fresh: map[access.Part]*access.Listing{}, written: map[laneAndPart]int64{},
	}
}

func (b *readBack) tick() int64 { return b.clock.Add(1) }

// get returns a listing that was asked for at or after a tick.
func (b *readBack) get(ctx context.Context, part access.Part, since int64) *access.Listing {
	entered := b.tick()
	b.mu.Lock()
	s := b.slots[part]
	if s == nil {
		s = &slot{listing: b.base.Listing(part), at: b.began}
		b.slots[part] = s
	}
	b.mu.Unlock()

	s.mu.Lock()
	defer s.mu.Unlock()
	if l := s.listing; l != nil && s.asked >= since &&
		(l.Err == nil && b.engine.Now().Sub(s.at) < staleAfter || s.asked > entered && !errors.Is(l.Err, context.Canceled)) {
		return l
	}
	if s.listing != nil && s.listing.Len() >= onePage {
		b.quiet.Lock()
		defer b.quiet.Unlock()
	}
	s.asked, s.at = b.tick(), b.engine.Now()
	l := b.engine.Reader.Listing(ctx, b.base.Org, part)
	if s.listing = l; l.Err == nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.fresh[part] = l
	}
	return l
}

// witness returns an inventory of only the listings that decide a step, all read after the last
// write of the step's lane. The error is that of the decisive one.
func (b *readBack) witness(ctx context.Context, s Step) (*access.Inventory, error) {
	var listings []*access.Listing
	for _, part := range s.witnesses() {
		b.mu.Lock()
		since := b.written[laneAndPart{s.lane(), part}]
		b.mu.Unlock()
		listings = append(listings, b.get(ctx, part, since))
		if err := listings[0].Err; err != nil {
			return nil, err
		}
	}
	return access.New(b.base.Org).With(listings...), nil
}

// write sends a step's change, after which what was read about it no longer counts.
func (b *readBack) write(s Step, send func() error) error {
	b.quiet.RLock()
	err := send()
	b.quiet.RUnlock()
	b.forget(s)
	return err
}

func (b *readBack) forget(s Step) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, part := range s.witnesses() {
		b.written[laneAndPart{s.lane(), part}] = b.tick()
	}
}

// latest returns the plan's inventory with all that the run has read since, and those listings.
func (b *readBack) latest() (*access.Inventory, []*access.Listing) {
	b.mu.Lock()
	defer b.mu.Unlock()
	listings := slices.Collect(maps.Values(b.fresh))
	return b.base.With(listings...), listings
}
