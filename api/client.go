// Package api is a small client for the access side of the Atlas Administration API:
// sign-in, retry, paging and errors, with one file per resource.
//
// Reads are retried on rate limits, server errors and lost connections. A change is sent
// again only after a reply that proves it was not applied, and once it is on the wire it is
// waited for even if its context is cancelled. Redirects are never followed.
package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"
)

// The hosts of Atlas and of Atlas for Government.
const (
	CloudURL    = "https://cloud.mongodb.com/"
	CloudGovURL = "https://cloud.mongodbgov.com/"
)

// Credentials is one way of signing in: an API key, a service account, or a token
// that someone else minted. Printing it shows no secret.
type Credentials struct {
	PublicKey, PrivateKey  string
	ClientID, ClientSecret string
	// AccessToken is used as it is, and never renewed or revoked.
	AccessToken string
}

// Name is the public key, the client ID, or the account that the token names, if it names one.
func (c Credentials) Name() string {
	return cmp.Or(c.PublicKey, c.ClientID, DescribeToken(c.AccessToken).Subject)
}

// String says which credential this is.
func (c Credentials) String() string {
	switch {
	case c.PublicKey != "":
		return "key " + c.PublicKey
	case c.ClientID != "":
		return "service account " + c.ClientID
	case c.Name() != "":
		return "token of " + c.Name()
	default:
		return "access token"
	}
}

// GoString keeps secrets out of %#v.
func (c Credentials) GoString() string { return c.String() }

// Config sets up a Client. Only Credentials is required.
type Config struct {
	// BaseURL defaults to CloudURL. Plain http is accepted on loopback only.
	BaseURL     string
	Credentials Credentials
	UserAgent   string
	// ReadOnly makes every change fail with ErrReadOnly before it is sent.
	ReadOnly bool
	// Timeout limits one attempt at a request. The default is 30 seconds.
	Timeout time.Duration
	// Observe is told of every request, possibly from many goroutines at once.
	Observe func(Exchange)
	// Now and Sleep replace the system clock.
	Now   func() time.Time
	Sleep func(context.Context, time.Duration) error
}

// Client talks to one Atlas host with one credential. It is safe for concurrent use.
type Client struct {
	config Config
	base   string
	// pool holds the connections, wire adds observation, and signed adds sign-in.
	pool    *http.Transport
	wire    http.RoundTripper
	signed  http.RoundTripper
	account *accountTransport
	reserve reserve
	pause   pause
}

// New returns a client without contacting Atlas. Close it to revoke the tokens it minted.
func New(config Config) (*Client, error) {
	base, err := CheckBaseURL(cmp.Or(config.BaseURL, CloudURL))
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(base, "https:") {
		if err := checkProxy(); err != nil {
			return nil, err
		}
	}
	config.Timeout = cmp.Or(config.Timeout, 30*time.Second)
	if config.Now == nil {
		config.Now = time.Now
	}
	if config.Sleep == nil {
		config.Sleep = sleep
	}

	c := &Client{
		config: config,
		base:   base,
		pool: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			OnProxyConnectResponse: checkTunnel,
			DialContext:            (&net.Dialer{Timeout: 10 * time.Second, KeepAlive: 30 * time.Second}).DialContext,
			TLSHandshakeTimeout:    10 * time.Second,
			ForceAttemptHTTP2:      true,
			MaxIdleConnsPerHost:    256,
			IdleConnTimeout:        60 * time.Second,
		},
	}
	c.wire = wireTransport{next: c.pool, userAgent: cmp.Or(config.UserAgent, "atlas-access"), observe: config.Observe}

	creds := config.Credentials
	switch {
	case creds.PublicKey != "" && creds.PrivateKey != "":
		c.signed = newDigestTransport(c.wire, creds, config.Now)
	case creds.ClientID != "" && creds.ClientSecret != "":
		c.account = newAccountTransport(c.wire, base, creds, config.Now)
		c.signed = c.account
	case creds.AccessToken != "":
		c.signed = bearerTransport{next: c.wire, token: creds.AccessToken}
	default:
		return nil, errors.New("no credentials: give an API key, a service account or an access token")
	}
	return c, nil
}

// CheckBaseURL returns the address without its closing slash, or why credentials
// must not be sent to it. The error never repeats a password in the address.
func CheckBaseURL(address string) (string, error) {
	u, err := url.Parse(strings.TrimSpace(address))
	if err != nil || u.Hostname() == "" || (u.Scheme != "https" && u.Scheme != "http") {
		return "", errors.New("the base URL must look like " + CloudURL)
	}
	if u.User != nil || u.RawQuery != "" || u.Fragment != "" {
		return "", errors.New("the base URL must not hold a user name, a query or a fragment")
	}
	u.Host = strings.ToLower(u.Host)
	if u.Scheme == "http" && !isLoopback(u.Hostname()) {
		return "", fmt.Errorf("the base URL must use https: plain http would expose the credentials on the way to %s", u.Host)
	}
	return strings.TrimSuffix(strings.TrimRight(u.String(), "/"), apiRoot), nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || (err == nil && ip.IsLoopback())
}

// BaseURL is the address in use, without its closing slash.
func (c *Client) BaseURL() string { return c.base }

// Credentials returns what the client signs in with.
func (c *Client) Credentials() Credentials { return c.config.Credentials }

// Close revokes the tokens that the client minted and drops its connections.
// An account may hold only 100 live tokens, so abandoning them would lock it out.
func (c *Client) Close(ctx context.Context) error {
	defer c.pool.CloseIdleConnections()
	if c.account == nil {
		return nil
	}
	var errs []error
	for _, token := range c.account.takeLiveTokens() {
		errs = append(errs, c.revoke(ctx, c.config.Credentials, token, true))
	}
	return errors.Join(errs...)
}
