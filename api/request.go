package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/atlas-access/atlas-access/internal/limits"
)

const (
	apiRoot = "/api/atlas/v2"
	// Versions before 2025-02-19 silently hide pending users.
	mediaType = "application/vnd.atlas.2025-03-12+json"
)

// errBadReply marks a reply that is unusable, and would be the same if the request were sent again.
var errBadReply = errors.New("unusable reply")

type request struct {
	method      string
	path        string
	query       url.Values
	body        []byte
	contentType string
	// authorization replaces the client's own sign-in.
	authorization string
	// housekeeping marks the revocation of the client's own token, which read-only mode allows.
	housekeeping bool
	decode       func([]byte) error
}

func (r request) isRead() bool { return r.method == http.MethodGet }

// isChange reports whether the request changes something of the user's in Atlas.
func (r request) isChange() bool { return !r.isRead() && !r.housekeeping }

// route is an escaped path, or the reason why there can be none.
type route struct {
	path string
	err  error
}

// at fills each {} of an API path with one name, escaped exactly once.
func at(pattern string, names ...string) route {
	for _, name := range names {
		// Servers and proxies resolve these, escaped or not, so the request would hit a parent.
		if name == "" || name == "." || name == ".." {
			err := fmt.Errorf("the name %q cannot be put in a URL safely, so %w; use the Atlas web interface", name, ErrNotSent)
			return route{err: err}
		}
		segment := strings.NewReplacer("+", "%20", "%24", "$").Replace(url.QueryEscape(name))
		pattern = strings.Replace(pattern, "{}", segment, 1)
	}
	return route{path: apiRoot + pattern}
}

func into[T any](target *T) func([]byte) error {
	return func(body []byte) error {
		var fresh T
		*target = fresh
		return json.Unmarshal(body, target)
	}
}

func get[T any](ctx context.Context, c *Client, r route, query url.Values) (T, error) {
	var reply T
	if r.err != nil {
		return reply, r.err
	}
	err := c.do(ctx, request{method: http.MethodGet, path: r.path, query: query, decode: into(&reply)})
	return reply, err
}

func send[T any](ctx context.Context, c *Client, method string, r route, body T) error {
	return exchange(ctx, c, method, r, body, nil)
}

// exchange is like send, and also passes the body of the reply to decode.
func exchange[T any](ctx context.Context, c *Client, method string, r route, body T, decode func([]byte) error) error {
	encoded, err := json.Marshal(body)
	if err = errors.Join(r.err, err); err != nil {
		return err
	}
	return c.do(ctx, request{method: method, path: r.path, body: encoded, contentType: mediaType, decode: decode})
}

func (c *Client) delete(ctx context.Context, r route) error {
	if r.err != nil {
		return r.err
	}
	return c.do(ctx, request{method: http.MethodDelete, path: r.path})
}

// attempt sends a request once. Signing in may take further requests.
func (c *Client) attempt(ctx context.Context, r request) error {
	if r.isChange() {
		// Only the reply tells whether the change was applied, so it is awaited after a cancellation too.
		ctx = context.WithoutCancel(ctx)
	}
	ctx, cancel := context.WithTimeout(ctx, c.config.Timeout)
	defer cancel()

	res, err := c.roundTrip(ctx, r)
	if err != nil {
		return c.transportError(err)
	}
	defer res.Body.Close()
	c.reserve.note(bucketOf(r.path), res.Header, c.config.Now())
	if res.StatusCode/100 != 2 {
		return readError(res, c.config.Now())
	}

	var body bytes.Buffer
	if res.ContentLength > 0 {
		body.Grow(int(min(res.ContentLength, limits.MB)) + bytes.MinRead)
	}
	_, err = body.ReadFrom(limits.Reply.Reader(res.Body))
	switch {
	case r.decode == nil:
		return nil
	case errors.Is(err, limits.ErrExceeded):
		return fmt.Errorf("%w: it %w", errBadReply, err)
	case err != nil:
		return c.transportError(err)
	}
	if r.decode(body.Bytes()) != nil {
		return &Error{Status: res.StatusCode, Detail: "The reply is not the JSON that Atlas sends; check the base URL and any proxy"}
	}
	return nil
}

func (c *Client) roundTrip(ctx context.Context, r request) (*http.Response, error) {
	address := c.base + r.path
	if len(r.query) > 0 {
		address += "?" + r.query.Encode()
	}
	req, err := http.NewRequestWithContext(ctx, r.method, address, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept", "application/json")
	if strings.HasPrefix(r.path, apiRoot) {
		req.Header.Set("Accept", mediaType)
	}
	if r.contentType != "" {
		req.Header.Set("Content-Type", r.contentType)
	}
	if r.authorization != "" {
		return sendAs(c.wire, req, r.authorization)
	}
	return c.signed.RoundTrip(req)
}

func (c *Client) transportError(err error) error {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no reply from %s within %s: %w", c.base, c.config.Timeout, context.DeadlineExceeded)
	}
	return fmt.Errorf("no reply from %s: %w", c.base, err)
}
