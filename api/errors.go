package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	// ErrNotSent is wrapped by the error of a request that the client would not send.
	ErrNotSent = errors.New("nothing was sent")
	// ErrReadOnly is the error of every change asked of a read-only client.
	ErrReadOnly = fmt.Errorf("read-only mode is on, so %w", ErrNotSent)
)

// codeStaleNonce is the client's own code for a sign-in that never got a usable nonce.
const codeStaleNonce = "STALE_NONCE"

// Error is a refusal from Atlas, from its OAuth endpoints, or from a proxy in between.
// Decide by Code: a 404 does not always mean gone, a 400 can, and a 401 is often a missing role.
type Error struct {
	Status int
	// Code is the API's errorCode or OAuth's error, and empty where the reply had neither.
	Code   string
	Detail string
	// Address is the caller's IP address, where an access list refused it.
	Address string
	// RetryAfter is how long the reply asked the caller to wait.
	RetryAfter time.Duration
}

// Error gives Atlas's reason, then the status and code.
func (e *Error) Error() string {
	return fmt.Sprintf("%s (%s)", strings.TrimSuffix(e.Detail, "."), strings.TrimSpace(strconv.Itoa(e.Status)+" "+e.Code))
}

// is reports whether the error has one of the codes. WHITELIST is the older spelling of ACCESS_LIST.
func (e *Error) is(codes ...string) bool {
	return slices.Contains(codes, strings.ReplaceAll(e.Code, "WHITELIST", "ACCESS_LIST"))
}

// MissingRole reports that the credentials are good but lack a role.
func (e *Error) MissingRole() bool {
	return e.is(
		"USER_UNAUTHORIZED", "NOT_ORG_OWNER", "NOT_ORG_USER_ADMIN", "NOT_GROUP_USER_ADMIN", "NOT_USER_ADMIN",
		"NOT_API_KEY_ADMIN", "NOT_IN_GROUP", "USER_CANNOT_ACCESS_GROUP", "USER_CANNOT_ACCESS_ORG",
		"API_KEY_ACCESS_LIST_ACCESS_DENIED", "ACCESS_FORBIDDEN",
	)
}

// BadCredentials reports that Atlas does not accept the credentials at all.
// A 401 with a code that is not known here may be about a role, and does not count.
func (e *Error) BadCredentials() bool {
	switch strings.ToLower(e.Code) {
	case "invalid_client":
		return true
	case "", "unexpected_error", "unauthorized", "not_authenticated", "invalid_token", "token_expired":
		return e.Status == http.StatusUnauthorized
	default:
		return false
	}
}

// OAuth's access_denied has two causes, and only its description tells them apart.
var (
	namesTokenLimit = regexp.MustCompile(`(?i)token limit|too many (\w+ )?tokens`)
	namesAddress    = regexp.MustCompile(`(?i)\bIP\b|(access|allow|white) ?list`)
)

// AddressRefused reports that an IP access list turned the caller away.
// It and TooManyTokens are both true where Atlas does not say which is the cause.
func (e *Error) AddressRefused() bool {
	if e.is("access_denied") {
		return namesAddress.MatchString(e.Detail) || !namesTokenLimit.MatchString(e.Detail)
	}
	return e.is("IP_ADDRESS_NOT_ON_ACCESS_LIST", "ORG_REQUIRES_ACCESS_LIST", "RESOURCE_REQUIRES_ACCESS_LIST")
}

// TooManyTokens reports that a service account gets no new token, since it has as many live tokens as Atlas allows.
// It and AddressRefused are both true where Atlas does not say which is the cause.
func (e *Error) TooManyTokens() bool {
	return e.is("access_denied") && (namesTokenLimit.MatchString(e.Detail) || !namesAddress.MatchString(e.Detail))
}

// Gone reports that the code says the thing asked for does not exist.
func (e *Error) Gone() bool {
	return e.is(
		"USER_NOT_IN_GROUP", "USER_NOT_IN_ORG", "USER_NOT_FOUND", "USERNAME_NOT_FOUND", "GROUP_NOT_FOUND",
		"API_KEY_NOT_FOUND", "ATLAS_NETWORK_PERMISSION_ENTRY_NOT_FOUND", "API_KEY_ACCESS_LIST_NOT_FOUND",
	)
}

// NotOffered reports a refusal that Atlas gives for a feature which a host or an organization does not have.
func (e *Error) NotOffered() bool {
	switch e.Status {
	case http.StatusNotFound:
		return !e.Gone() && !e.is("ORG_NOT_FOUND")
	case http.StatusNotAcceptable, http.StatusGone, http.StatusNotImplemented:
		return true
	default:
		return e.Status/100 == 4 && (strings.Contains(e.Code, "FEATURE") || strings.HasSuffix(e.Code, "_NOT_ENABLED"))
	}
}

// RateLimited reports that the request was not applied and may be sent again after a wait.
// The limit on invitations is a 400.
func (e *Error) RateLimited() bool {
	return e.Status == http.StatusTooManyRequests || e.tooManyInvitations()
}

func (e *Error) tooManyInvitations() bool {
	return e.Status/100 == 4 && e.is("INVITATIONS_RATE_LIMITED_IP", "RATE_LIMITED_IP")
}

// without blanks secrets that a server echoed.
func (e *Error) without(secrets ...string) *Error {
	clean := *e
	for _, secret := range secrets {
		if secret != "" {
			clean.Detail = strings.ReplaceAll(clean.Detail, secret, "[secret]")
			clean.Code = strings.ReplaceAll(clean.Code, secret, "[secret]")
		}
	}
	return &clean
}

// readError consumes and closes the body of a refusal.
func readError(res *http.Response, now time.Time) *Error {
	defer res.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(res.Body, 64<<10)) // The status is useful even if the body cannot be read.
	refusal := parseError(res, body, now)
	if res.Request == nil {
		return refusal
	}
	_, signature, _ := strings.Cut(res.Request.Header.Get("Authorization"), " ")
	return refusal.without(signature)
}

// wireError has the fields of an error from the API and of an error from OAuth.
type wireError struct {
	// Error is a number from the API and a string from OAuth.
	Error       json.RawMessage   `json:"error"`
	Description string            `json:"error_description"`
	Code        string            `json:"errorCode"`
	Detail      string            `json:"detail"`
	Reason      string            `json:"reason"`
	Parameters  []json.RawMessage `json:"parameters"`
	BadRequest  struct {
		Fields []struct{ Field, Description string } `json:"fields"`
	} `json:"badRequestDetail"`
}

func parseError(res *http.Response, body []byte, now time.Time) *Error {
	if res.StatusCode == http.StatusProxyAuthRequired {
		return errProxySignIn()
	}
	e := &Error{Status: res.StatusCode, RetryAfter: retryAfter(res.Header.Get("Retry-After"), now)}

	target, err := url.Parse(res.Header.Get("Location"))
	isRedirect := res.StatusCode/100 == 3 && err == nil && target.String() != ""
	if isRedirect {
		e.Detail = "The reply is a redirect to " + cmp.Or(target.Host, "another path") + ", which is never followed"
		return e
	}

	status := cmp.Or(http.StatusText(res.StatusCode), "Unexpected reply")
	var wire wireError
	if json.Unmarshal(body, &wire) != nil {
		// A proxy's page is not repeated: it can echo the request, headers and all.
		e.Detail = status
		if len(body) > 0 {
			e.Detail += ", in a reply that is not Atlas's JSON"
		}
		return e
	}

	e.Code = cmp.Or(wire.Code, text(wire.Error))
	if e.tooManyInvitations() {
		e.RetryAfter = cmp.Or(e.RetryAfter, invitationPause)
	}
	e.Detail = cmp.Or(wire.Detail, wire.Description, wire.Reason, status)
	for _, field := range wire.BadRequest.Fields {
		e.Detail += " " + field.Field + ": " + field.Description
	}
	// A detail can quote a name, and an error is one line.
	e.Detail = strings.Join(strings.Fields(e.Detail), " ")
	for _, parameter := range wire.Parameters {
		if ip, err := netip.ParseAddr(text(parameter)); err == nil && e.AddressRefused() {
			e.Address = ip.String()
		}
	}
	return e
}

// text returns a JSON string's value, and nothing for any other value.
func text(raw json.RawMessage) string {
	var s string
	if json.Unmarshal(raw, &s) != nil {
		return ""
	}
	return s
}

func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if at, err := http.ParseTime(header); err == nil {
		return max(0, at.Sub(now))
	}
	return 0
}
