package api

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	// maxAttempts bounds the tries after server errors and lost connections.
	maxAttempts = 4
	// maxWait bounds the waiting that one request does between its tries, unless it has yet to wait for one refill.
	maxWait = 2 * time.Minute
	// refillEvery is how often Atlas refills a rate-limit bucket. Nothing comes in between.
	refillEvery = time.Minute
	// invitationPause is the wait at the limit on invitations, which counts by the minute and does not say when it lifts.
	invitationPause = 15 * time.Second
)

type onceKey struct{}

// SendOnce marks changes that are not to be sent again after a rate limit. The caller waits with
// BackOff, and can then check that the change is still right.
func SendOnce(ctx context.Context) context.Context { return context.WithValue(ctx, onceKey{}, true) }

// do sends a request, and again for as long as that is safe and within bounds.
func (c *Client) do(ctx context.Context, r request) error {
	read := r.method == http.MethodGet
	if !read && c.config.ReadOnly && !r.housekeeping {
		return ErrReadOnly
	}
	var waited, waitedForRefill time.Duration
	for attempt, failures := 1, 0; ; attempt++ {
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("%w, so %w", err, ErrNotSent)
		}
		if read {
			if err := c.spareReserve(ctx, bucketOf(r.path)); err != nil {
				return err
			}
		}
		err := c.attempt(ctx, r)
		if err == nil || (!read && ctx.Value(onceKey{}) != nil) {
			return err
		}
		if !rateLimited(err) {
			failures++
			if (!read && !r.housekeeping) || !Uncertain(err) || hopeless(err) || failures == maxAttempts {
				return err
			}
		}
		delay := backoff(err, attempt)
		waited += delay
		awaitsRefill := rateLimited(err) && waitedForRefill < refillEvery && delay <= maxWait
		if waited > maxWait && !awaitsRefill {
			return err
		}
		if c.wait(ctx, delay, pauseReason(err)) != nil {
			return err
		}
		if rateLimited(err) {
			waitedForRefill += delay
		}
	}
}

// Uncertain reports whether a change that failed with err may have been applied all the
// same: its reply was lost, or was a server error. Read before sending it again.
func Uncertain(err error) bool {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Status >= http.StatusInternalServerError || refusal.Status == http.StatusRequestTimeout
	}
	return err != nil && !errors.Is(err, ErrNotSent)
}

// BackOff waits before a caller's own retry of a change that failed with cause: as long as
// Atlas asked, or else longer with each attempt. It returns cause if that is over two minutes.
func (c *Client) BackOff(ctx context.Context, cause error, attempt int) error {
	delay := backoff(cause, attempt)
	if delay > maxWait {
		return cause
	}
	return c.wait(ctx, delay, pauseReason(cause))
}

// Paused tells why requests are being held back and until when, for a countdown.
// The time is in the past when none is.
func (c *Client) Paused() (reason string, until time.Time) {
	c.pause.mu.Lock()
	defer c.pause.mu.Unlock()
	return c.pause.reason, c.pause.until
}

// pause is the wait that ends last.
type pause struct {
	mu      sync.Mutex
	waiting int
	reason  string
	until   time.Time
}

func (c *Client) wait(ctx context.Context, delay time.Duration, reason string) error {
	c.pause.mu.Lock()
	c.pause.waiting++
	until := c.config.Now().Add(delay)
	if until.After(c.pause.until) {
		c.pause.reason = reason
		c.pause.until = until
	}
	c.pause.mu.Unlock()
	defer func() {
		c.pause.mu.Lock()
		defer c.pause.mu.Unlock()
		c.pause.waiting--
		if c.pause.waiting == 0 {
			c.pause.until = time.Time{}
		}
	}()
	return c.config.Sleep(ctx, delay)
}

func rateLimited(err error) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && refusal.RateLimited()
}

// hopeless reports a failure that will be the same a moment later.
func hopeless(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	lookup, isLookup := errors.AsType[*net.DNSError](err)
	return untrusted || (isLookup && lookup.IsNotFound) || errors.Is(err, errBadReply) || errors.Is(err, context.Canceled)
}

func pauseReason(err error) string {
	refusal, refused := errors.AsType[*Error](err)
	switch {
	case refused && refusal.tooManyInvitations():
		return "Atlas's limit of 10 invitations a minute"
	case rateLimited(err):
		return "Atlas's rate limit"
	case err == nil:
		return "Waiting for Atlas to show the change"
	default:
		return "Atlas is not answering"
	}
}

func backoff(err error, attempt int) time.Duration {
	if refusal, ok := errors.AsType[*Error](err); ok && refusal.RetryAfter > 0 {
		return refusal.RetryAfter
	}
	ceiling := 250 * time.Millisecond << min(attempt, 7)
	return ceiling/2 + rand.N(ceiling/2)
}

func sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
