package api

import (
	"net/http"
	"time"
)

// Exchange describes one request for a log. It holds no header, body or secret.
type Exchange struct {
	Method string
	// Path is escaped, and includes the query.
	Path string
	// Status is 0 when no reply came.
	Status   int
	Duration time.Duration
}

// wireTransport is the layer that every request passes last, sign-in and retries included.
type wireTransport struct {
	next      http.RoundTripper
	userAgent string
	observe   func(Exchange)
}

func (t wireTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	req = req.Clone(req.Context())
	req.Header.Set("User-Agent", t.userAgent)
	start := time.Now()
	res, err := t.next.RoundTrip(req)
	if t.observe != nil {
		exchange := Exchange{Method: req.Method, Path: req.URL.RequestURI(), Duration: time.Since(start)}
		if err == nil {
			exchange.Status = res.StatusCode
		}
		t.observe(exchange)
	}
	return res, err
}

// sendAs sends a copy of req with the given Authorization header, or with none.
func sendAs(next http.RoundTripper, req *http.Request, authorization string) (*http.Response, error) {
	signed := req.Clone(req.Context())
	if req.GetBody != nil {
		body, err := req.GetBody()
		if err != nil {
			return nil, err
		}
		signed.Body = body
	}
	if authorization != "" {
		signed.Header.Set("Authorization", authorization)
	}
	return next.RoundTrip(signed)
}

// bearerTransport signs with a token that it does not own.
type bearerTransport struct {
	next  http.RoundTripper
	token string
}

func (t bearerTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	return sendAs(t.next, req, "Bearer "+t.token)
}
