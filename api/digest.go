package api

import (
	"net/http"
	"sync"
	"time"

	"github.com/icholy/digest"
)

const (
	// nonceAttempts bounds the sends of one request while nonces keep going stale.
	nonceAttempts = 6
	// rejectionMemory is how long rejected credentials fail without being sent again.
	rejectionMemory = 10 * time.Second
)

// digestTransport signs with an API key. The library's own transport is not used: it drops
// the body of a 401, and with many requests in flight they take each other's nonces.
//
// A nonce that worked is shared. A request that is turned away retries with the nonce from
// its own 401, which nobody else has seen, so a second refusal can only mean a wrong key.
type digestTransport struct {
	next  http.RoundTripper
	creds Credentials
	now   func() time.Time
	// first admits one request at a time until a nonce has worked.
	first chan struct{}

	mu        sync.Mutex
	shared    *digest.Challenge
	uses      int
	rejection rejection
}

// rejection remembers that Atlas refused the credentials, to spare it a storm of retries.
type rejection struct {
	err   error
	until time.Time
}

func (r rejection) at(now time.Time) error {
	if now.Before(r.until) {
		return r.err
	}
	return nil
}

func newDigestTransport(next http.RoundTripper, creds Credentials, now func() time.Time) *digestTransport {
	return &digestTransport{next: next, creds: creds, now: now, first: make(chan struct{}, 1)}
}

func (t *digestTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	challenge, count, err := t.borrow()
	if err == nil && challenge == nil {
		select {
		case t.first <- struct{}{}:
		case <-req.Context().Done():
			return nil, req.Context().Err()
		}
		challenge, count, err = t.borrow()
		if challenge == nil {
			defer func() { <-t.first }()
		} else {
			<-t.first
		}
	}
	if err != nil {
		return nil, err
	}
	return t.exchange(req, challenge, count)
}

func (t *digestTransport) exchange(req *http.Request, challenge *digest.Challenge, count int) (*http.Response, error) {
	for attempt := 1; ; attempt++ {
		// From the second attempt on, the nonce came from this request's own 401.
		ownNonce := attempt > 1
		res, err := t.send(req, challenge, count)
		if err != nil {
			return nil, err
		}
		var refusal *Error
		if res.StatusCode == http.StatusUnauthorized {
			refusal = readError(res, t.now())
		}
		if refusal == nil || refusal.MissingRole() {
			if ownNonce {
				t.share(challenge, rejection{})
			}
			if refusal != nil {
				return nil, refusal
			}
			return res, nil
		}

		next, err := digest.FindChallenge(res.Header)
		switch {
		case err != nil:
			return nil, refusal
		case ownNonce && !next.Stale:
			t.share(nil, rejection{refusal, t.now().Add(rejectionMemory)})
			return nil, refusal
		case attempt == nonceAttempts:
			return nil, &Error{Status: res.StatusCode, Code: codeStaleNonce, Detail: "Atlas rejected every sign-in nonce as stale"}
		}
		challenge = next
		count = 1
	}
}

func (t *digestTransport) send(req *http.Request, challenge *digest.Challenge, count int) (*http.Response, error) {
	if challenge == nil {
		return sendAs(t.next, req, "")
	}
	signature, err := digest.Digest(challenge, digest.Options{
		Method:   req.Method,
		URI:      req.URL.RequestURI(),
		GetBody:  req.GetBody,
		Count:    count,
		Username: t.creds.PublicKey,
		Password: t.creds.PrivateKey,
	})
	if err != nil {
		return nil, err
	}
	return sendAs(t.next, req, signature.String())
}

// borrow returns the shared nonce, if there is one, and its next use count. It fails while a rejection is remembered.
func (t *digestTransport) borrow() (*digest.Challenge, int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.uses++
	return t.shared, t.uses, t.rejection.at(t.now())
}

func (t *digestTransport) share(challenge *digest.Challenge, r rejection) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.shared = challenge
	t.uses = 1
	t.rejection = r
}
