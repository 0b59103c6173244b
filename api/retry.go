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
	// maxWait bounds the total time that one request waits between its attempts. See nextDelay for the exception.
	maxWait = 2 * time.Minute
	// refillEvery is how often Atlas refills a rate-limit bucket. Nothing comes in between.
	refillEvery = time.Minute
	// invitationPause is the wait after Atlas's limit on invitations. That limit is per minute, and has no Retry-After.
	invitationPause = 15 * time.Second
)

type onceKey struct{}

// SendOnce marks changes that are not to be sent again after a rate limit. The caller waits with
// BackOff, and can then check that the change is still right.
func SendOnce(ctx context.Context) context.Context { return context.WithValue(ctx, onceKey{}, true) }

// do sends a request, and sends it again for as long as that is safe and within the bounds.
func (c *Client) do(ctx context.Context, r request) error {
	if c.config.ReadOnly && r.isChange() {
		return ErrReadOnly
	}
	sendOnce := !r.isRead() && ctx.Value(onceKey{}) != nil

	var retries retryState
	for {
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("%w, so %w", err, ErrNotSent)
		}
		if r.isRead() {
			if err := c.waitForReserve(ctx, bucketOf(r.path)); err != nil {
				return err
			}
		}

		err := c.attempt(ctx, r)
		if err == nil || sendOnce || !mayRetry(r, err) {
			return err
		}
		delay, withinBounds := retries.nextDelay(err)
		if !withinBounds {
			return err
		}
		if c.wait(ctx, delay, pauseReason(err)) != nil {
			return err // The caller needs to know why the request failed, not why the wait ended.
		}
	}
}

// mayRetry reports whether it is safe and useful to send a request again after it failed with err.
func mayRetry(r request, err error) bool {
	if rateLimited(err) {
		return true // Atlas did not apply the request.
	}
	if r.isChange() {
		return false // The change may have been applied.
	}
	return Uncertain(err) && !isPermanent(err)
}

// retryState counts the attempts and the waiting of one request.
type retryState struct {
	attempts int
	// failures counts the attempts that failed for a reason other than a rate limit.
	failures int
	waited   time.Duration
	// waitedForRefill is the part of waited that was spent on rate limits.
	waitedForRefill time.Duration
}

// nextDelay counts a failed attempt, and returns how long to wait before the next attempt.
func (s *retryState) nextDelay(err error) (delay time.Duration, withinBounds bool) {
	s.attempts++
	delay = backoff(err, s.attempts)
	s.waited += delay
	if !rateLimited(err) {
		s.failures++
		return delay, s.failures < maxAttempts && s.waited <= maxWait
	}

	// A request may always wait for one refill, even if other failures have used up maxWait.
	awaitsFirstRefill := s.waitedForRefill < refillEvery && delay <= maxWait
	s.waitedForRefill += delay
	return delay, s.waited <= maxWait || awaitsFirstRefill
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

// isPermanent reports whether a failure would be the same on the next attempt.
func isPermanent(err error) bool {
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return true
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok && lookup.IsNotFound {
		return true
	}
	return errors.Is(err, errBadReply) || errors.Is(err, context.Canceled)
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
