package api_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestExactlyTheChosenDatabaseUserGoes(t *testing.T) {
	names := []string{
		"a/b", "a%2Fb", "a%252Fb", "a:b", "a,b", "a=b", "a+b", "a b", "a%20b", "a%b", "a#b", "a?b", `a\b`, "a@b", "a;b",
		"a", "Zoë 検索", " a ", "../a", "a/..", "a//b", "...", "{}", "$a",
	}
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		a := atlastest.Demo(t)
		a.EditOrg(func(o *sandbox.Org) {
			o.Projects[0].DBUsers = nil
			for _, name := range append([]string{".", ".."}, names...) {
				for _, db := range []string{"admin", "$external"} {
					o.Projects[0].DBUsers = append(o.Projects[0].DBUsers, &sandbox.DBUser{DB: db, Name: name})
				}
			}
		})
		c := a.Client(creds)
		for _, name := range []string{".", "..", ""} {
			assert.ErrorIs(t, c.DeleteDatabaseUser(t.Context(), atlastest.Prod, "admin", name), api.ErrNotSent)
		}
		assert.Empty(t, a.Requests())
		left := 2 * (len(names) + 2)
		for _, name := range names {
			for _, db := range []string{"$external", "admin"} {
				require.NoError(t, c.DeleteDatabaseUser(t.Context(), atlastest.Prod, db, name), name)
				left--
				project := a.Org().Projects[0]
				assert.Nil(t, project.DBUser(db, name))
				assert.Len(t, project.DBUsers, left)
			}
		}
	})
}

// orgPage writes the organizations numbered from..to, and more fields.
func orgPage(w io.Writer, from, to int, more string) {
	var items []string
	for i := from; i < to; i++ {
		items = append(items, fmt.Sprintf(`{"id":"%024d"}`, i))
	}
	fmt.Fprintf(w, `{"results":[%s]%s}`, strings.Join(items, ","), more)
}

func TestPagingTrustsNoSingleSign(t *testing.T) {
	const next = `,"links":[{"rel":"next","href":"http://127.0.0.1:1/"}]`
	for name, c := range map[string]struct {
		size int
		more string
	}{
		"full pages and a count of zero": {500, `,"totalCount":0`},
		"a count that is too low":        {500, `,"totalCount":500`},
		"a count that is too high":       {500, `,"totalCount":9000`},
		"short pages with a link":        {100, `,"totalCount":1` + next},
		"short pages with a count":       {100, `,"totalCount":1200`},
	} {
		client := serve(t, bearer, func(w http.ResponseWriter, r *http.Request) {
			page := must(strconv.Atoi(r.URL.Query().Get("pageNum")))
			orgPage(w, (page-1)*c.size, min(page*c.size, 1200), c.more)
		})
		assert.Len(t, must(client.Orgs(t.Context())), 1200, name)
	}
}

func TestUnusableListingsAreRefused(t *testing.T) {
	const next = `,"links":[{"rel":"next"}]`
	for want, handler := range map[string]func(io.Writer, int){
		"page 2 repeats":   func(w io.Writer, _ int) { orgPage(w, 0, 1, next) },
		"within 250 pages": func(w io.Writer, n int) { orgPage(w, n, n+1, next) },
		"limit of 16 MB":   func(w io.Writer, _ int) { fmt.Fprint(w, strings.Repeat(" ", 17<<20)) },
		"no results field": func(w io.Writer, _ int) { fmt.Fprint(w, `{}`) },
		"not the JSON":     func(w io.Writer, _ int) { fmt.Fprint(w, `<html>Sign in to the Wi-Fi</html>`) },
	} {
		var requests atomic.Int32
		c := serve(t, bearer, func(w http.ResponseWriter, r *http.Request) {
			requests.Add(1)
			handler(w, must(strconv.Atoi(r.URL.Query().Get("pageNum"))))
		})
		_, err := c.Orgs(t.Context())
		assert.ErrorContains(t, err, want)
		assert.LessOrEqual(t, requests.Load(), int32(500))
	}
}

func TestEveryRefusalIsOneType(t *testing.T) {
	for body, want := range map[string]api.Error{
		`{"error":403,"errorCode":"ORG_REQUIRES_WHITELIST","detail":"No.","parameters":[7,"203.0.113.9"]}`: {
			Status: 403, Code: "ORG_REQUIRES_WHITELIST", Detail: "No.", Address: "203.0.113.9",
		},
		`{"error":"access_denied","error_description":"Not planted-token"}`: {
			Status: 403, Code: "access_denied", Detail: "Not [secret]",
		},
		`<html>Bearer planted-token</html>`: {
			Status: 403, Detail: "Forbidden, in a reply that is not Atlas's JSON",
		},
	} {
		client := serve(t, bearer, func(w http.ResponseWriter, _ *http.Request) { http.Error(w, body, http.StatusForbidden) })
		_, err := client.Orgs(t.Context())
		assert.Equal(t, &want, err)
	}
}

func TestRetries(t *testing.T) {
	limited := sandbox.Fault{Status: 429, Code: "RATE_LIMITED", RetryAfter: 50}
	remove := func(c *api.Client) error { return c.DeleteAPIKey(t.Context(), northwind, sandbox.ID("oldadmin")) }

	t.Run("Retry-After is honoured, within two minutes", func(t *testing.T) {
		a := atlastest.Demo(t)
		a.Fail("DELETE", "", limited)
		err := remove(a.Client(atlastest.Account))
		assert.ErrorContains(t, err, "429")
		assert.False(t, api.Uncertain(err))
		assert.Equal(t, 100*time.Second, a.Clock.Slept())
		assert.Len(t, a.Writes(), 3)
	})
	t.Run("a change is not sent again after a 5xx or a lost reply", func(t *testing.T) {
		for _, fault := range []sandbox.Fault{{Status: 503}, {Drop: true}} {
			a := atlastest.Demo(t)
			c := a.Client(atlastest.Account)
			must(c.Orgs(t.Context()))
			a.Fail("DELETE", "", fault)
			assert.True(t, api.Uncertain(remove(c)))
			assert.Len(t, a.Writes(), 1)
		}
	})
	t.Run("a read backs off and gives up", func(t *testing.T) {
		a := atlastest.Demo(t)
		a.Fail("GET", "", sandbox.Fault{Status: 503})
		_, err := a.Client(atlastest.Account).Orgs(t.Context())
		assert.ErrorContains(t, err, "503")
		assert.Len(t, a.Requests(), 1+4)
		assert.InDelta(t, 2.625, a.Clock.Slept().Seconds(), 0.875)
	})
	t.Run("a change marked SendOnce is not sent again after a rate limit", func(t *testing.T) {
		a := atlastest.Demo(t)
		a.Fail("DELETE", "", limited)
		c := a.Client(atlastest.Key)
		err := c.DeleteAPIKey(api.SendOnce(t.Context()), northwind, sandbox.ID("oldadmin"))
		var refusal *api.Error
		require.ErrorAs(t, err, &refusal)
		assert.True(t, refusal.RateLimited())
		assert.Zero(t, a.Clock.Slept())

		require.NoError(t, c.BackOff(t.Context(), err, 1))
		assert.Equal(t, 50*time.Second, a.Clock.Slept())
		tooLong := &api.Error{Status: 429, RetryAfter: time.Hour}
		assert.ErrorIs(t, c.BackOff(t.Context(), tooLong, 1), tooLong)
	})
	t.Run("a read that Atlas refuses is not sent again", func(t *testing.T) {
		a := atlastest.Demo(t)
		a.Fail("GET", "", sandbox.Fault{Status: 403})
		_, err := a.Client(atlastest.Account).Orgs(t.Context())
		require.Error(t, err)
		assert.Len(t, a.Requests(), 2, "one for the token, and one read")
	})
	t.Run("nothing is sent after a cancellation", func(t *testing.T) {
		a := atlastest.Demo(t)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		assert.ErrorIs(t, a.Client(atlastest.Key).DeleteAPIKey(ctx, northwind, sandbox.ID("oldadmin")), api.ErrNotSent)
		assert.Empty(t, a.Requests())
	})
	t.Run("the pause can be shown", func(t *testing.T) {
		a := atlastest.Demo(t)
		a.Fail("DELETE", "", limited)
		var c *api.Client
		config := a.Config(atlastest.Key)
		config.Sleep = func(context.Context, time.Duration) error {
			reason, until := c.Paused()
			assert.Equal(t, "Atlas's rate limit", reason)
			assert.WithinDuration(t, time.Now().Add(50*time.Second), until, 10*time.Second)
			return context.Canceled
		}
		c = atlastest.Connect(t, config)
		require.Error(t, remove(c))
		_, until := c.Paused()
		assert.Zero(t, until)
	})
}

func TestASilentServerTimesOut(t *testing.T) {
	a := atlastest.Demo(t)
	a.Fail("GET", "", sandbox.Fault{Hold: make(chan struct{})})
	config := a.Config(atlastest.Key)
	config.Timeout = 20 * time.Millisecond
	_, err := atlastest.Connect(t, config).Orgs(t.Context())
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestReadOnlySendsNoChange(t *testing.T) {
	a := atlastest.Demo(t)
	config := a.Config(atlastest.Key)
	config.ReadOnly = true
	c := atlastest.Connect(t, config)
	assert.ErrorIs(t, c.DeleteAPIKey(t.Context(), northwind, sandbox.ID("oldadmin")), api.ErrReadOnly)
	assert.ErrorIs(t, c.AddOrgRole(t.Context(), northwind, sandbox.ID("eli@example.com"), "ORG_OWNER"), api.ErrReadOnly)
	assert.ErrorIs(t, c.RevokeToken(t.Context(), atlastest.Account, "token"), api.ErrReadOnly)
	assert.Empty(t, a.Requests())
}

func TestBrowsingLeavesAReserveForRemovals(t *testing.T) {
	a := atlastest.Demo(t)
	config := a.Config(atlastest.Key)
	held := fmt.Errorf("held back")
	config.Sleep = func(context.Context, time.Duration) error { return held }
	frozen := time.Now()
	config.Now = func() time.Time { return frozen }
	c := atlastest.Connect(t, config)
	reads := 0
	for ; reads < 600; reads++ {
		if _, err := c.APIKeyAccessList(t.Context(), northwind, sandbox.ID("oldadmin")); err != nil {
			require.ErrorIs(t, err, held)
			break
		}
	}
	assert.Equal(t, 395, reads, "a fifth of the bucket of 500 stays, and five reads that look for the refill")
	require.NoError(t, c.DeleteAPIKey(t.Context(), northwind, sandbox.ID("oldadmin")))
	assert.Len(t, must(c.OrgAPIKeys(api.Urgent(t.Context()), northwind)), 7)
}

func TestReadsGoOnAsTheBucketRefills(t *testing.T) {
	a := atlastest.Demo(t)
	c := a.Client(atlastest.Key)
	for range 600 {
		must(c.APIKeyAccessList(t.Context(), northwind, sandbox.ID("oldadmin")))
	}
	assert.Zero(t, count(a, func(r sandbox.Request) bool { return r.Status == http.StatusTooManyRequests }))
	assert.Less(t, a.Clock.Slept(), 90*time.Second, "one refill of 250")
}
