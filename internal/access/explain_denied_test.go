package access_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
)

func TestAccessDeniedGetsTheAdviceForItsCause(t *testing.T) {
	for detail, want := range map[string]struct{ address, tokens bool }{
		"Access Token limit reached":       {tokens: true},
		"IP address 192.0.2.1 not allowed": {address: true},
		"Forbidden":                        {address: true, tokens: true},
	} {
		advice := access.Explain(&api.Error{Status: http.StatusForbidden, Code: "access_denied", Detail: detail}, "")
		assert.Equal(t, want.address, strings.Contains(advice, "access list"), advice)
		assert.Equal(t, want.tokens, strings.Contains(advice, "100 live access tokens"), advice)
	}
}
