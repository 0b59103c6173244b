// Package hosts tells when two base URLs name the same Atlas.
//
// An engine, a run from the journal and a plan that is applied all hold their host in the canonical spelling,
// so they can be compared with ==. Same is for addresses as people wrote them.
package hosts

import (
	"net/netip"
	"net/url"
	"strings"
)

// Same reports whether two base URLs differ only in spelling.
func Same(a, b string) bool { return Canonical(a) == Canonical(b) }

// Canonical spells a base URL with its scheme and host in lower case, and without a closing dot or slash or a default port.
// It returns any other text, such as the demo's host, as it is. The result is for comparing and showing, not for connecting.
func Canonical(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Scheme == "" || u.Hostname() == "" {
		return address
	}
	u.Host = canonicalName(u.Hostname()) + canonicalPort(u.Scheme, u.Port())
	return strings.TrimRight(u.String(), "/")
}

func canonicalName(name string) string {
	ip, err := netip.ParseAddr(name)
	if err == nil && ip.Is6() {
		return "[" + ip.String() + "]"
	}
	return strings.TrimSuffix(strings.ToLower(name), ".")
}

// canonicalPort includes the colon, and is empty for the scheme's default.
func canonicalPort(scheme, port string) string {
	if port == "" {
		return ""
	}
	port = strings.TrimLeft(port, "0")
	if (scheme == "https" && port == "443") || (scheme == "http" && port == "80") {
		return ""
	}
	if port == "" {
		return ":0"
	}
	return ":" + port
}
