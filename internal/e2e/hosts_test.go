package e2e_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// respell writes the sandbox's host in a file as an earlier release may have: with a closing dot and slash.
func respell(s *shell, path string) {
	raw, err := os.ReadFile(path)
	require.NoError(s.t, err)
	host := strings.TrimSuffix(s.URL, "/")
	require.Contains(s.t, string(raw), host)
	other := strings.Replace(host, "http://127.0.0.1:", "HTTP://127.0.0.1.:0", 1) + "/"
	require.NoError(s.t, os.WriteFile(path, []byte(strings.ReplaceAll(string(raw), host, other)), 0o600))
}

func TestFilesThatSpellTheHostAnotherWayAreForTheSameHost(t *testing.T) {
	s := newShell(t)
	snapshot, err := s.command("export").Output()
	require.NoError(t, err)
	before := filepath.Join(s.home, "before.json")
	require.NoError(t, os.WriteFile(before, snapshot, 0o600))
	respell(s, before)
	s.run(0, "diff", before)

	s.run(0, "remove", "user", "eli@example.com", "--project", "payments-prod", "--save-plan", "plan.json")
	respell(s, filepath.Join(s.home, "plan.json"))
	s.run(0, "apply", "plan.json", "--yes")
	assert.NotEmpty(t, s.Changes())

	respell(s, journalFiles(s)[0])
	s.run(0, "undo", "--yes")
	assert.Empty(t, s.Changes())
}

func TestProfilesThatSpellOneHostInTwoWaysReachEachOrganizationOnce(t *testing.T) {
	f := newFirm(t)
	other := strings.Replace(f.URL, "127.0.0.1:", "127.0.0.1:0", 1)
	f.addProfile("profiles.same", other, sandbox.DemoPublicKey, sandbox.DemoPrivateKey)
	f.addProfile("profiles.weaker", other, sandbox.ProjectPublicKey, sandbox.ProjectPrivateKey)
	assert.Equal(t, 1, strings.Count(f.run(0, "who", dana, "--all-orgs"), "== In Northwind"))

	f.run(0, "remove", "user", "eli@example.com", "--project", "payments-prod", "--yes")
	f.env = append(f.env, "MONGODB_ATLAS_BASE_URL="+other)
	f.run(0, "undo", "--yes")
	assert.Empty(t, f.Changes())
}
