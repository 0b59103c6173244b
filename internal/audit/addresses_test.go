package audit_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func entries(blocks string) []sandbox.AccessEntry {
	return xslices.Map(strings.Fields(blocks), func(block string) sandbox.AccessEntry {
		return sandbox.AccessEntry{CIDR: block, Created: ago(1)}
	})
}

// findingsOn words each finding whose ID holds a text, with the names of what its fix removes.
func findingsOn(t *testing.T, atlas *atlastest.Atlas, text string) []string {
	var found []string
	for _, f := range run(t, &access.Reader{Client: atlas.Client(atlastest.Key)}, atlastest.Northwind, time.Now()) {
		if !strings.Contains(f.ID, text) || (!strings.HasPrefix(f.Rule, "open-") && f.Rule != "wide-ip-entry") {
			continue
		}
		line := string(f.Level) + " " + f.Rule
		for _, step := range f.Fix {
			line += " " + step.Target.Name
		}
		found = append(found, line)
	}
	return found
}

func TestEntriesOpenAProjectTogether(t *testing.T) {
	atlas := atlastest.Demo(t)
	for list, want := range map[string][]string{
		"16.0.0.0/4 48.0.0.0/4 198.51.100.0/24": {"high open-project 16.0.0.0/4", "high open-project 48.0.0.0/4"},
		"2000::/4 3000::/4":                     {"high open-project", "high open-project"},
		"16.0.0.0/4 16.0.0.0/5":                 {"medium wide-ip-entry", "medium wide-ip-entry"},
		"0.0.0.0/0 52.0.0.0/8":                  {"high open-project", "medium wide-ip-entry"},
		"::ffff:0.0.0.0/96":                     {"high open-project"},
		"::ffff:10.0.0.0/104 sg-1":              nil,
	} {
		atlas.EditOrg(func(o *sandbox.Org) { o.Projects[3].AccessList = entries(list) })
		assert.Equal(t, want, findingsOn(t, atlas, "web-store/"), list)
	}
}

func TestAListThatAdmitsEveryoneOpensItsCredential(t *testing.T) {
	const autoscaler = "mdb_sa_id_46760ae341ec3f7cbe4f84e2"
	for _, c := range []struct {
		list, fix string
		open      bool
	}{
		{list: "0.0.0.0/0", open: true},
		{list: "::/0 198.51.100.0/24", open: true, fix: " ::/0"},
		{list: "0.0.0.0/1 128.0.0.0/1", open: true},
		{list: "0.0.0.0/1 128.0.0.0/1 198.51.100.0/24", open: true, fix: " 0.0.0.0/1 128.0.0.0/1"},
		{list: "10.0.0.0/8 52.0.0.0/8"},
	} {
		atlas := atlastest.Demo(t)
		atlas.EditOrg(func(o *sandbox.Org) {
			o.Key("grafanak").AccessList = entries(c.list)
			o.Account(autoscaler).AccessList = entries(c.list)
			o.MCPConfigs[0].AccessList = entries(c.list)
		})
		for text, want := range map[string]string{
			"grafanak":        "medium open-key" + c.fix,
			"open-account":    "medium open-account" + c.fix,
			"open-mcp-config": "medium open-mcp-config",
		} {
			assert.Equal(t, pick(c.open, []string{want}, nil), findingsOn(t, atlas, text), c.list)
		}
		atlas.Fail(http.MethodGet, "/accessList", sandbox.Fault{Status: http.StatusForbidden})
		assert.Empty(t, findingsOn(t, atlas, "open-account"))
	}
}
