package plan

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/atlas-access/atlas-access/internal/access"
)

// staleAfter is how old a listing may be when a step acts on it.
const staleAfter = 2 * time.Second

// readBack reads listings for the steps of a run. Steps that finish together share one read,
// so that verifying does not drain the rate limit that removing needs.
type readBack struct {
	engine *Engine
	// clock orders reads and writes.
	clock atomic.Int64
	// waited is the tick at which a step last ended a wait. Others may have changed anything during it.
	waited atomic.Int64

	mu      sync.Mutex
	base    *access.Inventory
	slots   map[access.Part]*slot
	fresh   map[access.Part]*access.Listing
	written map[writtenKey]int64
	began   time.Time
}

type writtenKey struct {
	serialKey string
	part      access.Part
}

// slot is one listing. It is read by one step at a time, and others can use the last reading meanwhile.
type slot struct {
	busy sync.Mutex
	last atomic.Pointer[reading]
}

type reading struct {
	listing *access.Listing
	// asked is the tick at which the listing was asked for.
	asked   int64
	arrived time.Time
}

func newReadBack(e *Engine, base *access.Inventory) *readBack {
	return &readBack{
		engine: e, base: base, began: e.Now(),
		slots: map[access.Part]*slot{}, fresh: map[access.Part]*access.Listing{}, written: map[writtenKey]int64{},
	}
}

func (b *readBack) tick() int64 { return b.clock.Add(1) }

// get returns a listing that was asked for at or after a tick, and arrived no more than maxAge ago.
func (b *readBack) get(ctx context.Context, part access.Part, since int64, maxAge time.Duration) *access.Listing {
	entered := b.tick()
	s := b.slotOf(part)
	serves := func(r *reading) bool {
		if r.listing == nil || r.asked < since {
			return false
		}
		isFresh := r.listing.Err == nil && b.engine.Now().Sub(r.arrived) < maxAge
		isShared := r.asked > entered && !errors.Is(r.listing.Err, context.Canceled)
		return isFresh || isShared
	}
	last := s.last.Load()
	if serves(last) {
		return last.listing
	}
	s.busy.Lock()
	defer s.busy.Unlock()
	if last := s.last.Load(); serves(last) {
		return last.listing
	}
	next := &reading{asked: b.tick()}
	next.listing = b.engine.Reader.Listing(ctx, b.base.Org, part)
	next.arrived = b.engine.Now()
	if next.listing.Err == nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.fresh[part] = next.listing
	}
	s.last.Store(next)
	return next.listing
}

func (b *readBack) slotOf(part access.Part) *slot {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.slots[part] == nil {
		b.slots[part] = &slot{}
		b.slots[part].last.Store(&reading{listing: b.base.Listing(part), arrived: b.began})
	}
	return b.slots[part]
}

// readAhead reads the listing that a step will soon check, if that would be too old by then.
func (b *readBack) readAhead(ctx context.Context, s Step) {
	if s.Action != Revoke {
		b.get(ctx, s.decisive(), 0, staleAfter/2)
	}
}

// evidence returns an inventory of only the listings that decide a step, all read after the last
// write to the step's principal and the last wait. A step that gives access needs all of them,
// and one that takes it needs only the decisive one.
func (b *readBack) evidence(ctx context.Context, s Step) (*access.Inventory, error) {
	var listings []*access.Listing
	for _, part := range s.evidence() {
		b.mu.Lock()
		since := max(b.written[writtenKey{s.serialKey(), part}], b.waited.Load())
		b.mu.Unlock()
		listing := b.get(ctx, part, since, staleAfter)
		if listing.Err != nil && (part == s.decisive() || s.Action.Gives()) {
			return nil, listing.Err
		}
		if listing.Absent != nil {
			return nil, listing.Absent
		}
		listings = append(listings, listing)
	}
	return access.New(b.base.Org).With(listings...), nil
}

// refresh reads those of the parts that a wait has outdated or that could not be read before, unless they are excused.
func (b *readBack) refresh(ctx context.Context, parts []access.Part, excused func(access.Part) bool) error {
	const anyAge = 24 * time.Hour
	since := b.waited.Load()
	read := func(part access.Part) error {
		if excused(part) {
			return nil
		}
		return b.get(ctx, part, since, anyAge).Err
	}
	// The projects say which other parts there are.
	projects := access.Part{Topic: access.Projects}
	if len(parts) == 0 {
		return nil
	}
	if err := read(projects); err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(access.DefaultConcurrency)
	inv, _ := b.latest()
	for _, part := range inv.Expand(parts) {
		if since > 0 || !inv.Has(part) {
			group.Go(func() error { return read(part) })
		}
	}
	err := group.Wait()
	// What has just been read can show that there is more to ask for.
	inv, _ = b.latest()
	if err == nil && slices.ContainsFunc(inv.Missing(parts), func(part access.Part) bool { return !excused(part) }) {
		return b.refresh(ctx, parts, excused)
	}
	return err
}

// write sends a step's change, after which what was read about it no longer counts.
func (b *readBack) write(s Step, send func() error) error {
	err := send()
	b.forget(s)
	return err
}

func (b *readBack) forget(s Step) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, part := range s.evidence() {
		b.written[writtenKey{s.serialKey(), part}] = b.tick()
	}
}

func (b *readBack) forgetAll() { b.waited.Store(b.tick()) }

// latest returns the plan's inventory with all that the run has read since, and those listings.
func (b *readBack) latest() (*access.Inventory, []*access.Listing) {
	b.mu.Lock()
	defer b.mu.Unlock()
	listings := slices.Collect(maps.Values(b.fresh))
	return b.base.With(listings...), listings
}
