package e2e_test

import (
	"encoding/json"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// gives runs a command with a text on its standard input, after filling in the demo's leaks.
func (s *shell) gives(text string, code int, args ...string) string {
	s.t.Helper()
	cmd := s.command(args...)
	org := s.Org()
	placeholders := strings.NewReplacer(
		"{PUBLIC_KEY}", sandbox.LeakedPublicKey,
		"{PRIVATE_KEY}", sandbox.LeakedPrivateKey,
		"{CLIENT_SECRET}", sandbox.LeakedClientSecret,
		"{TOKEN}", sandbox.LeakedToken,
		"{DB_USER}", "payments-api",
		"{CLUSTER_HOST}", org.Project("payments-staging").ClusterHost(0),
		"{PROJECT_ID}", org.Project("payments-staging").ID,
		"{PROD_HOST}", org.Project("payments-prod").ClusterHost(0),
	)
	cmd.Stdin = strings.NewReader(placeholders.Replace(text))
	out := s.finish(code, cmd)
	assert.NotRegexp(s.t, `hunter2|Tr0ub4dor|FAKE-SECRET|devpassword|0c1d2e3f4a5b|made-up-reports|-dead-|eyJ`, out)
	return out
}

const (
	keyGone  = "- api-key ciupload"
	userGone = "- db-user admin/payments-api payments-staging"
)

func sample(t *testing.T, name string) string {
	raw, err := os.ReadFile(atlastest.Reference(t, "leaks/"+name))
	require.NoError(t, err)
	return string(raw)
}

func (s *shell) changedStarting(prefixes ...string) {
	s.t.Helper()
	changes := s.Changes()
	require.Len(s.t, changes, len(prefixes), changes)
	for i, prefix := range prefixes {
		assert.True(s.t, strings.HasPrefix(changes[i], prefix), changes[i])
	}
}

func TestTheSampleLeaks(t *testing.T) {
	for name, c := range map[string]struct {
		code    int
		says    string
		changes []string
	}{
		"dotenv.txt":         {0, `private key \(line 3\) matches no`, []string{keyGone, userGone}},
		"shell-history.txt":  {0, "line 1", []string{keyGone}},
		"chat-message.txt":   {0, "line 1", []string{"- secret "}},
		"local-database.txt": {1, "not a cluster of this organization", nil},
		"foreign-token.txt":  {1, "not an Atlas token", nil},
		"gitleaks.json":      {0, `(?s)infra/main.tf, line 4.*ci/deploy.yml, line 9`, []string{keyGone, "- secret "}},
		"trufflehog.jsonl":   {0, "app/settings.py, line 12", []string{userGone}},
		"placeholder.txt":    {0, `line 1\) names no database user`, []string{userGone}},
		"tfvars.txt":         {0, `database password \(line 5\)`, []string{keyGone, userGone}},
		"properties.txt":     {0, `database password \(line 3\)`, []string{userGone}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			assert.Regexp(t, c.says, s.gives(sample(t, name), c.code, "contain", "-", "--yes"))
			s.changedStarting(c.changes...)
		})
	}
	for _, name := range []string{"token-reply.json", "token-export.txt"} {
		s := newShell(t)
		s.env = append(s.env, "ATLAS_ACCESS_CLIENT_SECRET="+sandbox.LeakedClientSecret)
		assert.Contains(t, s.gives(sample(t, name), 0, "revoke-token", "--yes"), "Atlas now refuses the token")
	}
}

func TestATokenIsGoneOnlyIfItIsWhole(t *testing.T) {
	s := newShell(t)
	s.env = append(s.env, "ATLAS_ACCESS_CLIENT_SECRET="+sandbox.LeakedClientSecret)
	token := sandbox.LeakedToken
	for _, length := range []int{20, 80} {
		assert.Contains(t, s.gives(token[:length], 1, "revoke-token", "--yes"), "looks incomplete")
	}
	for _, length := range []int{len(token) - 176, len(token) - 1} {
		assert.Contains(t, s.gives(token[:length], 1, "revoke-token", "--yes"), "looks incomplete")
	}
	assert.Contains(t, s.gives(token[:len(token)-1], 1, "contain", "-", "--yes"), "looks incomplete")
	assert.Contains(t, s.gives(token[:len(token)-8]+"REDACTED", 1, "revoke-token", "--yes"), "looks incomplete")
	wrapped := regexp.MustCompile(".{80}").ReplaceAllString("Authorization: Bearer "+token, "$0\r\n")
	assert.Contains(t, s.gives(wrapped, 0, "revoke-token", "--yes"), "Atlas now refuses the token")
	assert.Contains(t, s.gives(wrapped, 0, "revoke-token", "--yes"), "Atlas refuses this text")
	s.changedStarting()
}

func TestAnotherIssuersTokenIsNeverSent(t *testing.T) {
	s := newShell(t)
	s.useAccount()
	s.gives(sample(t, "foreign-token.txt"), 1, "revoke-token", "--yes", "--client-id", sandbox.DemoClientID)
	assert.Empty(t, s.Requests())
}

func TestALeakedSecretRevokesTheTokenBesideIt(t *testing.T) {
	s := newShell(t)
	out := s.gives("SECRET={CLIENT_SECRET}\nTOKEN={TOKEN}", 0, "contain", "-", "--yes")
	assert.Regexp(t, `(?s)1. Revoke.*2. Delete secret.*2 removed`, out)
	s.changedStarting("- secret ")
}

func TestAConnectionStringNeverLeavesTheScopeThatWasGiven(t *testing.T) {
	s := newShell(t)
	const ours = "mongodb+srv://{DB_USER}:hunter2@{CLUSTER_HOST}/"
	assert.Contains(t, s.gives(ours, 1, "contain", "-", "--yes", "--project", "payments-prod"), "which your flags exclude")
	s.gives("mongodb+srv://{DB_USER}:hunter2@{CLUSTER_HOST}.example.net/", 1, "contain", "-", "--yes")
	s.gives("Ask dana@example.com\nor eli@example.com", 1, "contain", "-", "--yes")
	s.changedStarting()

	s.Fail(http.MethodGet, "/clusters", sandbox.Fault{Status: http.StatusForbidden})
	assert.Contains(t, s.gives("{PRIVATE_KEY} "+ours, 1, "contain", "-", "--yes"), "Could not read the clusters")
	s.changedStarting(keyGone)
}

func TestAClusterOfOursWithoutItsUserIsNotPassedOver(t *testing.T) {
	s := newShell(t)
	for _, pieces := range []string{"HOST={CLUSTER_HOST}\nUSER={DB_USER}", "mongodb+srv://${USER}:${PASS}@{CLUSTER_HOST}/x"} {
		assert.Contains(t, s.gives("{PRIVATE_KEY}\n"+pieces, 1, "contain", "-", "--dry-run"), "the password's user by name")
	}
	for _, broken := range []string{
		"mongodb://{DB_USER}:hunter2 too@{CLUSTER_HOST}",
		"\"mongodb://{DB_USER}:hunter2\" +\n  \"@{CLUSTER_HOST}\"",
	} {
		assert.Contains(t, s.gives(broken, 0, "contain", "-", "--dry-run"), "Delete database user payments-api")
	}
	s.gives("", 2, "contain", "support:hunter2@"+s.Org().Projects[0].ClusterHost(0)+"x")
}

func TestTheJSONOfContainListsEveryCandidate(t *testing.T) {
	s := newShell(t)
	cmd := s.command("contain", "-", "--dry-run", "-o", "json")
	cmd.Stdin = strings.NewReader(sandbox.LeakedPrivateKey + "\n" + sandbox.LeakedClientSecret + "\nmongodb://localhost")
	raw, err := cmd.Output()
	require.NoError(t, err)
	type named struct{ Name, Kind string }
	var document struct {
		Principal                      named
		Principals, Matches, Unmatched []named
	}
	require.NoError(t, json.Unmarshal(raw, &document))
	assert.Equal(t, []named{document.Principal, {"reports", "service-account"}}, document.Principals)
	assert.Equal(t, []named{{Kind: "private-key"}, {Kind: "client-secret"}}, document.Matches)
	assert.Equal(t, []named{{Kind: "connection-string"}}, document.Unmatched)
}

func TestASuggestedCommandCarriesTheFlagsThatMatter(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) { o.Name = "North wind's" })
	out := s.run(0, "contain", "ciupload", "--yes", "--since", "30d", "--org", "North wind's")
	since := time.Now().AddDate(0, 0, -30).UTC().Format("2006-01-")
	suggestion := `atlas-access contain ciupload --include-related --kind api-key --since ` + since + `\S+Z --org 'North wind'\\''s'\n`
	assert.Regexp(t, `To fix this: `+suggestion, out)
	out = s.run(0, "remove", "user", "eli@example.com", "--org-wide", "--org", "North wind's", "--save-plan", "my plan.json")
	assert.Contains(t, out, `atlas-access apply 'my plan.json' --org 'North wind'\''s'`)
}
