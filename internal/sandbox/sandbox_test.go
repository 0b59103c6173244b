package sandbox_test

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// ask speaks plain HTTP, so that these checks owe nothing to the client.
func ask(t *testing.T, server *sandbox.Server, token, version, request string) (int, string) {
	scopes := strings.NewReplacer("ORG", orgPath, "PROD", prodPath)
	method, path, _ := strings.Cut(scopes.Replace(request), " ")
	req, err := http.NewRequestWithContext(t.Context(), method, server.URL+"api/atlas/v2"+path, nil)
	require.NoError(t, err)
	req.Header.Set("Accept", "application/vnd.atlas."+version+"+json")
	req.Header.Set("Authorization", "Bearer "+token)
	res, err := http.DefaultClient.Do(req)
	if err != nil {
		return 0, ""
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	return res.StatusCode, string(body) + res.Header.Get("Retry-After")
}

func start(t *testing.T, options sandbox.Options) (*sandbox.Server, string) {
	now := time.Now()
	world := sandbox.Demo(now)
	token := world.Issue(sandbox.DemoClientID, now.Add(time.Hour))
	options.Now = func() time.Time { return now }
	server, err := sandbox.Start(world, options)
	require.NoError(t, err)
	t.Cleanup(server.Close)
	return server, token
}

func TestItHasAtlassTraps(t *testing.T) {
	const current = "2025-03-12"
	server, token := start(t, sandbox.Options{})
	for _, c := range []struct {
		version, request string
		status           int
		has, lacks       string
	}{
		{"soon", "GET ORG/users", 406, "INVALID_VERSION_DATE", "ada@"},
		{"2024-08-05", "GET ORG/users", 200, "ada@", "fay@"},
		{current, "GET ORG/users", 200, "fay@", "kai@"},
		{current, "GET ORG/users?itemsPerPage=2", 200, `"rel":"next"`, "dana@"},
		{current, "GET PROD/users", 200, "eli@", "gus@"},
		{current, "GET ORG/serviceAccounts", 200, "reports", "atlas-integration"},
		{current, "GET ORG/apiKeys", 200, "00000000c003", "dead"},
		{current, "DELETE ORG/teams/" + sandbox.ID("Data"), 404, "CANNOT_DELETE_TEAM_ASSIGNED_TO_PROJECT", "RESOURCE"},
		{current, "DELETE ORG/apiKeys/" + sandbox.ID("none"), 400, "API_KEY_NOT_FOUND", "RESOURCE"},
		{current, "DELETE PROD/databaseUsers/$external/arn:aws:iam::123456789012:role/billing", 404, "RESOURCE_NOT_FOUND", "USERNAME"},
		{current, "DELETE /groups/" + sandbox.ID("research") + "/databaseUsers/admin/lab-app", 401, "USER_UNAUTHORIZED", "Digest"},
	} {
		status, body := ask(t, server, token, c.version, c.request)
		assert.Equal(t, c.status, status, c.request)
		assert.Contains(t, body, c.has, c.request)
		assert.NotContains(t, body, c.lacks, c.request)
	}
}

func TestABucketRunsDryAndLeavesTheOthers(t *testing.T) {
	server, token := start(t, sandbox.Options{})
	for range 500 {
		status, _ := ask(t, server, token, "2025-03-12", "GET ORG/apiKeys/"+sandbox.ID("oldadmin")+"/accessList")
		require.Equal(t, http.StatusOK, status)
	}
	status, body := ask(t, server, token, "2025-03-12", "DELETE ORG/apiKeys/"+sandbox.ID("oldadmin"))
	assert.Equal(t, http.StatusTooManyRequests, status)
	assert.Regexp(t, `RATE_LIMITED_TOKEN_BUCKET.*\}60$`, body)
	status, _ = ask(t, server, token, "2025-03-12", "GET ORG/users")
	assert.Equal(t, http.StatusOK, status)
}

func TestASeedGivesTheSameFaults(t *testing.T) {
	statuses := func(seed uint64) (seen []int) {
		server, _ := start(t, sandbox.Options{FaultRate: 0.5, Seed: seed})
		for range 30 {
			var token string
			server.Edit(func(w *sandbox.World) { token = w.Issue(sandbox.DemoClientID, time.Now().Add(time.Hour)) })
			status, _ := ask(t, server, token, "2025-03-12", "GET /orgs")
			seen = append(seen, status)
		}
		return seen
	}
	assert.Equal(t, statuses(1), statuses(1))
	assert.NotEqual(t, statuses(1), statuses(2))
}
