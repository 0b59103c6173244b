package api

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
)

// checkProxy refuses a proxy setting that net/http would ignore, which would send requests to Atlas directly.
// The error does not repeat the setting, which may hold a password.
func checkProxy() error {
	for _, variable := range []string{"HTTPS_PROXY", "https_proxy"} {
		address := os.Getenv(variable)
		if address == "" {
			continue
		}
		if !isProxyAddress(address) {
			return fmt.Errorf("%s is not an address such as http://proxy.example.com:3128, and atlas-access never bypasses the proxy; "+
				"in a password, write characters such as #, / and %% as %%23, %%2F and %%25", variable)
		}
		return nil
	}
	return nil
}

func isProxyAddress(address string) bool {
	if !strings.Contains(address, "://") {
		if strings.ContainsAny(strings.TrimSuffix(address, "/"), `/\;`) || strings.HasPrefix(address, "http:") {
			return false // A mistyped scheme would be taken for the host.
		}
		address = "http://" + address
	}
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" {
		return false
	}
	knownScheme := slices.Contains([]string{"http", "https", "socks5", "socks5h"}, u.Scheme)
	_, portErr := strconv.ParseUint(u.Port(), 10, 16)
	validPort := u.Port() == "" || portErr == nil
	// An @ after the host means that a special character in the password ended the host part too early.
	cutShort := strings.Contains(u.Path+u.RawQuery+u.Fragment, "@")
	return knownScheme && validPort && !cutShort
}

// errProxySignIn is a proxy's 407.
func errProxySignIn() *Error {
	return &Error{Status: http.StatusProxyAuthRequired, Detail: "The credentials for the proxy are missing or wrong"}
}

// checkTunnel turns a proxy's refusal into an error that is not retried, and not taken for Atlas's.
func checkTunnel(_ context.Context, _ *url.URL, _ *http.Request, res *http.Response) error {
	temporary := res.StatusCode == http.StatusTooManyRequests || res.StatusCode == http.StatusRequestTimeout
	switch {
	case res.StatusCode == http.StatusProxyAuthRequired:
		return errProxySignIn()
	case res.StatusCode/100 == 4 && !temporary:
		return fmt.Errorf("the proxy refused the connection with status %d, so %w", res.StatusCode, ErrNotSent)
	default:
		return nil
	}
}
