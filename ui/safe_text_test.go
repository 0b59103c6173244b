package ui

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// controls would clear the screen, set the window's title, move the cursor and turn the text around.
const controls = "\x1b[2J\x1b]0;title\a\r\u009b\u202e"

func TestNoScreenDrawsAControlCharacterFromTheNameOfAnOrganizationProjectOrTeam(t *testing.T) {
	world := sandbox.Demo(time.Now())
	org := world.Orgs[0]
	org.Name += controls
	org.Project(prod).Name += controls
	org.Team("Platform").Name += controls
	options := Options{Org: org.ID, Project: atlastest.Prod}
	u := startOn(t, atlastest.StartUnchecked(t, world, sandbox.Options{}), atlastest.Key, options)
	check := func() {
		t.Helper()
		frame := u.m.View()
		assert.False(t, strings.ContainsAny(frame, "\x1b\a\r\u009b\u202e"), "%q", frame)
	}

	u.sees("dana@").waits()
	for _, tab := range strings.Fields("0 2 3 4 5 6 7 8 9 1") {
		u.presses(tab).waits()
		check()
	}

	u.goesTo("dana@").presses("d").sees("to confirm")
	check()
	u.confirms()
	check()
	u.presses("h").waits()
	check()

	// An offboarding names the organization while it reads.
	u.Fail(http.MethodGet, "/databaseUsers", sandbox.Fault{Hold: t.Context().Done()})
	u.presses("esc").goesTo("eli@").presses("o").sees("Reading Northwind")
	check()
}
