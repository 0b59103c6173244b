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
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// staleAfter is how old a listing may be when a step acts on it.
const staleAfter = 2 * time.Second

// readBack reads listings for the steps of a run. Steps that finish together share one read,
// so that verifying does not drain the rate limit that removing needs.
type readBack struct {
	engine *Engine
	// clock is a counter that orders reads and writes. Its values are called ticks.
	clock atomic.Int64
	// waited is the tick at which a step last ended a wait. Others may have changed anything during it.
	waited atomic.Int64

	// base is what was read before the run began.
	base  *access.Inventory
	began time.Time

	mu    sync.Mutex
	slots map[access.Part]*slot
	// fresh are the listings that the run has read without an error.
	fresh map[access.Part]*access.Listing
	// written is the tick of the last write to a principal in a listing.
	written map[writtenKey]int64
}

type writtenKey struct {
	principal string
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
		engine:  e,
		base:    base,
		began:   e.Now(),
		slots:   map[access.Part]*slot{},
		fresh:   map[access.Part]*access.Listing{},
		written: map[writtenKey]int64{},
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
		// A read that began after this call is as good as a read of its own, even if it failed.
		isShared := r.asked > entered && !errors.Is(r.listing.Err, context.Canceled)
		return isFresh || isShared
	}
	last := s.last.Load()
	if serves(last) {
		return last.listing
	}
	s.busy.Lock()
	defer s.busy.Unlock()
	// Another step may have read the listing while this one waited for the lock.
	last = s.last.Load()
	if serves(last) {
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
		b.get(ctx, decisivePart(s), 0, staleAfter/2)
	}
}

// evidence returns an inventory of only the listings that decide a step, all read after the last
// write to the step's principal and the last wait. A step that gives access needs all of them,
// and one that takes it needs only the decisive one.
func (b *readBack) evidence(ctx context.Context, s Step) (*access.Inventory, error) {
	var listings []*access.Listing
	for _, part := range evidenceParts(s) {
		b.mu.Lock()
		since := max(b.written[writtenKey{principalKey(s.Target), part}], b.waited.Load())
		b.mu.Unlock()
		listing := b.get(ctx, part, since, staleAfter)
		if listing.Err != nil && (part == decisivePart(s) || s.Action.Gives()) {
			return nil, listing.Err
		}
		if listing.Absent != nil {
			return nil, listing.Absent
		}
		listings = append(listings, listing)
	}
	return access.New(b.base.Org).With(listings...), nil
}

// refresh reads each part that a wait has outdated or that could not be read before. It skips the parts
// for which excused is true.
func (b *readBack) refresh(ctx context.Context, parts []access.Part, excused func(access.Part) bool) error {
	const anyAge = 24 * time.Hour
	since := b.waited.Load()
	read := func(part access.Part) error {
		if excused(part) {
			return nil
		}
		return b.get(ctx, part, since, anyAge).Err
	}
	if len(parts) == 0 {
		return nil
	}

	// The projects say which other parts there are.
	if err := read(projectsPart); err != nil {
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
	if err := group.Wait(); err != nil {
		return err
	}

	// What has just been read can show that there is more to ask for.
	inv, _ = b.latest()
	if xslices.All(inv.Missing(parts), excused) {
		return nil
	}
	return b.refresh(ctx, parts, excused)
}

// forget makes the step's next check read again. What was read about its principal before a write no longer counts.
func (b *readBack) forget(s Step) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, part := range evidenceParts(s) {
		b.written[writtenKey{principalKey(s.Target), part}] = b.tick()
	}
}

// forgetAll makes every step read again, since others may have changed anything during a wait.
func (b *readBack) forgetAll() { b.waited.Store(b.tick()) }

func (b *readBack) hasWaited() bool { return b.waited.Load() > 0 }

// latest returns the plan's inventory with all that the run has read since, and those listings.
func (b *readBack) latest() (*access.Inventory, []*access.Listing) {
	b.mu.Lock()
	defer b.mu.Unlock()
	listings := slices.Collect(maps.Values(b.fresh))
	return b.base.With(listings...), listings
}
