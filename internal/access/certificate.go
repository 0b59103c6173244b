package access

import (
	"crypto/x509"
	"errors"
)

// isUnknownAuthority reports a certificate that no trusted authority signed. Only this error is fixed by trusting one.
func isUnknownAuthority(err error) bool {
	_, unknown := errors.AsType[x509.UnknownAuthorityError](err)
	_, noRoots := errors.AsType[x509.SystemRootsError](err)
	return unknown || noRoots
}

// howToTrust says how an operating system is told of an authority. On macOS and Windows, Go asks the system alone.
func howToTrust(goos string) string {
	const cause = "If your company's proxy inspects HTTPS, "
	switch goos {
	case "darwin":
		return cause + "add the proxy's root certificate to the keychain and trust it. SSL_CERT_FILE has no effect on macOS."
	case "windows":
		return cause + "add the proxy's root certificate to the Trusted Root Certification Authorities. " +
			"SSL_CERT_FILE has no effect on Windows."
	default:
		return cause + "set SSL_CERT_FILE to a PEM file that holds the proxy's root certificate."
	}
}
