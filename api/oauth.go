package api

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// tokenAttempts bounds the tokens that one request tries.
const tokenAttempts = 3

// accountTransport signs with a service account's token. It mints one when there is none,
// when the current one nears its end, and when Atlas stops taking it.
type accountTransport struct {
	next   http.RoundTripper
	config clientcredentials.Config
	now    func() time.Time

	// mu is held while minting, so that many waiting requests cause one token.
	mu        sync.Mutex
	current   *mintedToken
	minted    []*mintedToken
	rejection rejection
	// rejectedTokens counts the tokens in a row that Atlas never accepted.
	rejectedTokens int
	// secretRefused means that Atlas refused the secret at the last try to mint.
	secretRefused bool
}

type mintedToken struct {
	value            string
	renewAt, expires time.Time
	refused          bool
}

func newAccountTransport(next http.RoundTripper, base string, creds Credentials, now func() time.Time) *accountTransport {
	return &accountTransport{
		next: next,
		now:  now,
		config: clientcredentials.Config{
			ClientID:     creds.ClientID,
			ClientSecret: creds.ClientSecret,
			TokenURL:     base + "/api/oauth/token",
			AuthStyle:    oauth2.AuthStyleInHeader,
		},
	}
}

func (t *accountTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	for attempt := 1; ; attempt++ {
		token, err := t.token(req.Context())
		if err != nil {
			return nil, err
		}
		res, err := sendAs(t.next, req, "Bearer "+token.value)
		if err != nil {
			return nil, err
		}
		if res.StatusCode != http.StatusUnauthorized {
			t.accepted()
			return res, nil
		}
		refusal := readError(res, t.now())
		if !refusal.BadCredentials() {
			t.accepted()
			return nil, refusal
		}
		t.refused(token, refusal)
		if attempt == tokenAttempts {
			return nil, refusal
		}
	}
}

func (t *accountTransport) token(ctx context.Context) (*mintedToken, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.current != nil && t.now().Before(t.current.renewAt) {
		return t.current, nil
	}
	if err := errors.Join(ctx.Err(), t.rejection.at(t.now())); err != nil {
		return nil, err
	}

	token, err := t.mint(ctx)
	refusal, refused := errors.AsType[*Error](err)
	t.secretRefused = refused && refusal.BadCredentials()
	if err != nil {
		if refused && refusal.Status < http.StatusInternalServerError {
			memory := rejectionMemory
			if refusal.Status == http.StatusTooManyRequests {
				memory = refusal.RetryAfter
			}
			t.rejection = rejection{err, t.now().Add(memory)}
		}
		// A token that was due for renewal still works until it expires.
		if t.current != nil && t.now().Before(t.current.expires) {
			return t.current, nil
		}
		return nil, err
	}
	t.current = token
	t.minted = append(t.minted, token)
	return token, nil
}

func (t *accountTransport) mint(ctx context.Context) (*mintedToken, error) {
	// Abandoning the reply would leave a live token that nobody can revoke.
	ctx, cancel := uncancelled(ctx)
	defer cancel()
	client := &http.Client{
		Transport:     t.next,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	token, err := t.config.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
	if failure, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return nil, parseError(failure.Response, failure.Body, t.now()).without(t.config.ClientSecret)
	}
	if err != nil {
		return nil, err
	}
	life := time.Hour
	if !token.Expiry.IsZero() {
		life = time.Until(token.Expiry)
	}
	now := t.now()
	return &mintedToken{value: token.AccessToken, renewAt: now.Add(life - life/10), expires: now.Add(life)}, nil
}

func (t *accountTransport) accepted() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.rejectedTokens = 0
}

func (t *accountTransport) refused(token *mintedToken, refusal *Error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	token.refused = true
	if t.current != token {
		return
	}
	t.current = nil
	t.rejectedTokens++
	if t.rejectedTokens >= tokenAttempts {
		t.rejection = rejection{refusal, t.now().Add(rejectionMemory)}
	}
}

// takeLiveTokens returns the minted tokens that may still be live, and forgets them.
func (t *accountTransport) takeLiveTokens() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	var live []string
	for _, token := range t.minted {
		endedWithSecret := token.refused && t.secretRefused
		if t.now().Before(token.expires) && !endedWithSecret {
			live = append(live, token.value)
		}
	}
	t.current = nil
	t.minted = nil
	return live
}

// uncancelled keeps a context's deadline and drops its cancellation.
func uncancelled(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithDeadline(context.WithoutCancel(ctx), deadline)
	}
	return context.WithCancel(context.WithoutCancel(ctx))
}
