package e2e_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func empties(n int) string { return "[" + strings.Repeat("{},", n) + "{}]" }

// grow makes a file of zeros that takes no room.
func (s *shell) grow(name string, size int64) {
	s.write(name, "")
	require.NoError(s.t, os.Truncate(filepath.Join(s.home, name), size))
}

func TestAFilePastALimitIsRefusedByName(t *testing.T) {
	const plan = `{"format":"atlas-access-plan","version":2,"host":"h",`
	const snapshot = `{"format":"atlas-access-snapshot","version":1,`
	s := newShell(t)
	for _, c := range []struct{ command, text, want string }{
		{"apply", plan + `"steps":` + empties(1_100_000) + "}", "more than the limit of 1,000,000 items"},
		{"apply", plan + `"steps":[{"roles":` + empties(2_100_000) + "}]}", "more than the limit of 2,000,000 items"},
		{"apply", plan + `"steps":` + empties(50_000) + "}", "step 1: unknown kind"},
		{"apply", plan + `"steps":[],"Steps":` + empties(5) + "}", "given twice"},
		{"apply", plan + `"steps":[],` + "\n" + `"created":"yesterday"}`, `big.json:2: malformed: "yesterday" is not a time such as`},
		{"apply", plan + `"steps":[],"created":5}`, "a time"},
		{"diff", snapshot + `"grants":` + empties(5_100_000) + "}", "more than the limit of 5,000,000 items"},
		{"diff", snapshot + `"gaps":` + empties(1_100_000) + "}", "more than the limit of 1,000,000 items"},
		{"diff", `{"grants":[{"new":1}],"format":"atlas-access-snapshot","version":9}`, "newer format version 9"},
	} {
		s.write("big.json", c.text)
		assert.Contains(t, s.does(2, c.command+" big.json"), c.want)
	}
	s.grow("big.json", 600<<20)
	assert.Contains(t, s.does(2, "diff big.json"), "larger than the limit of 512 MB")
	s.grow("big.json", 400<<20)
	assert.Contains(t, s.does(2, "apply big.json"), "has an item that is larger than the limit of 16 MB")
}

func TestOneRunIsShownWithoutReadingTheOthers(t *testing.T) {
	s := newShell(t)
	id := regexp.MustCompile(`\d{8}-\d{6}-\w{4}`).FindString(s.does(0, "remove user eli@example.com --org-wide --yes"))
	s.does(0, "undo --yes")
	s.grow(filepath.Join("state", "atlas-access", "runs", "29990101-000000-huge.jsonl"), 2<<30)
	assert.Contains(t, s.does(0, "history -o json "+id), `"undoneBy"`)
	assert.NotContains(t, s.does(1, "history 20200101-000000-none"), "limit")
	assert.Contains(t, s.does(1, "history 29990101-000000-huge"), "larger than the limit of 512 MB")
	assert.Contains(t, s.does(1, "history"), id)
}

func TestAReplyPastALimitIsRefusedByName(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"results":`+empties(5_000_000)+"}")
	}))
	defer server.Close()
	s := newShell(t)
	s.env = append(s.env, "MONGODB_ATLAS_BASE_URL="+server.URL)
	assert.Contains(t, s.does(1, "list orgs"), "more than the limit of 10,000 items")
}
