//go:build unix

package e2e_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestTheProgressLinePrintsNoControlCharacterFromAtlas(t *testing.T) {
	for _, line := range []string{"list db-users", "audit", "export", "offboard dana@example.com --dry-run"} {
		t.Run(line, func(t *testing.T) {
			s := newShellOn(t, atlastest.StartUnchecked(t, worldWithControls(), sandbox.Options{}))
			s.env = append(s.env, "MONGODB_ATLAS_ORG_ID="+atlastest.Northwind.ID)
			s.Fail(http.MethodGet, "/databaseUsers", sandbox.Fault{Hold: t.Context().Done()})

			p := s.terminal(strings.Fields(line)...).sees(" of ")
			p.mu.Lock()
			written := p.raw.String()
			p.mu.Unlock()
			assert.False(t, strings.ContainsAny(written, "\a\u009b\u202e"), "%q", written)
			p.types("\x03").ends(1)
		})
	}
}
