package api

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	// reserveShare sets the part of each rate-limit bucket that ordinary reads leave unused: one fifth.
	reserveShare = 5
	// While a bucket has only its reserve left, single reads (probes) find out whether it has refilled.
	// The time between two probes doubles from firstProbe up to lastProbe.
	firstProbe = 2 * time.Second
	lastProbe  = 16 * time.Second
	// probesPerRefill is how many probes fit between two refills.
	probesPerRefill = 5
)

type urgentKey struct{}

// Urgent marks the reads made with the context as part of a removal. They may use the
// fifth of each rate-limit bucket that other reads leave in reserve.
func Urgent(ctx context.Context) context.Context {
	return context.WithValue(ctx, urgentKey{}, true)
}

// reserve estimates what is left in each of Atlas's rate-limit buckets.
type reserve struct {
	mu      sync.Mutex
	buckets map[string]*bucket
}

type bucket struct {
	limit, remaining int
	// noted is when remaining was last raised or first seen.
	noted   time.Time
	probeAt time.Time
	probe   time.Duration
}

// floor is the level at which ordinary reads are held back: the reserve, plus what the probes use before the next refill.
// A bucket smaller than 50, such as the one for settings, gets nothing extra for probes. No removal uses such a bucket.
func (b *bucket) floor() int {
	return b.limit/reserveShare + min(probesPerRefill, b.limit/50)
}

// bucketOf names a path's bucket. Atlas has one for each scope and set of endpoints,
// such as /orgs/ID/apiKeys.
func bucketOf(path string) string {
	parts := strings.SplitN(strings.TrimPrefix(path, apiRoot), "/", 5)
	return strings.Join(parts[:min(len(parts), 4)], "/")
}

func (r *reserve) note(name string, header http.Header, now time.Time) {
	limit, limitErr := strconv.Atoi(header.Get("RateLimit-Limit"))
	remaining, err := strconv.Atoi(header.Get("RateLimit-Remaining"))
	if err != nil || limitErr != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.buckets == nil {
		r.buckets = map[string]*bucket{}
	}
	b := r.buckets[name]
	switch {
	case b == nil:
		r.buckets[name] = &bucket{limit: limit, remaining: remaining, noted: now}
	case remaining < b.remaining:
		b.remaining = remaining
	case now.Sub(b.noted) >= firstProbe && b.remaining <= b.floor():
		// A reply does not count the requests sent after it, so a higher figure is believed
		// only when reads have been held back.
		b.limit = limit
		b.remaining = remaining
		b.noted = now
	}
}

// take counts one read, or says how long it has to wait.
func (r *reserve) take(name string, now time.Time) time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	b := r.buckets[name]
	switch {
	case b == nil:
		return 0
	case b.remaining > b.floor():
		b.remaining--
		b.noted = now
		b.probe = firstProbe
		b.probeAt = now.Add(firstProbe)
		return 0
	case b.probeAt.IsZero():
		b.probe = firstProbe
		b.probeAt = b.noted.Add(firstProbe)
	}
	if now.Before(b.probeAt) {
		return b.probeAt.Sub(now)
	}
	b.remaining--
	b.probe = min(2*b.probe, lastProbe)
	b.probeAt = now.Add(b.probe)
	return 0
}

// waitForReserve holds back a read that is not Urgent, while the bucket has only its reserve left.
func (c *Client) waitForReserve(ctx context.Context, name string) error {
	if ctx.Value(urgentKey{}) != nil {
		return nil
	}
	for {
		delay := c.reserve.take(name, c.config.Now())
		if delay == 0 {
			return nil
		}
		if err := c.wait(ctx, delay, "Saving part of the rate limit for removals"); err != nil {
			return err
		}
	}
}
