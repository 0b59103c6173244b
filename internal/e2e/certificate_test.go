//go:build linux

package e2e_test

import (
	"encoding/pem"
	"io"
	"log"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnUnknownAuthorityNamesTheCureAndAWrongHostNameDoesNot(t *testing.T) {
	for _, account := range []bool{false, true} {
		s := newShell(t)
		if account {
			s.useAccount()
		}
		behind, err := url.Parse(s.URL)
		require.NoError(t, err)
		proxy := httptest.NewUnstartedServer(httputil.NewSingleHostReverseProxy(behind))
		proxy.Config.ErrorLog = log.New(io.Discard, "", 0)
		proxy.StartTLS()
		t.Cleanup(proxy.Close)

		s.env = append(s.env, "MONGODB_ATLAS_BASE_URL="+proxy.URL)
		for _, command := range []string{"list users", "doctor", "who eli@example.com --all-orgs"} {
			assert.Contains(t, s.run(1, strings.Fields(command)...), "set SSL_CERT_FILE to", command)
		}

		roots := filepath.Join(s.home, "roots.pem")
		require.NoError(t, os.WriteFile(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: proxy.Certificate().Raw}), 0o600))
		s.env = append(s.env, "SSL_CERT_FILE="+roots)
		s.run(0, "list", "users")

		s.env = append(s.env, "MONGODB_ATLAS_BASE_URL="+strings.Replace(proxy.URL, "127.0.0.1", "localhost", 1))
		wrongName := s.run(1, "list", "users")
		assert.Contains(t, wrongName, "not localhost")
		assert.NotContains(t, wrongName, "SSL_CERT_FILE")
	}
}
