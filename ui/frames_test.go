package ui

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

var (
	update   = flag.Bool("update", false, "rewrite the frames in testdata")
	coloured = flag.String("coloured", "", "also write the frames with their colours to this folder, for cat")
)

// varying is what differs from run to run: a run's ID, the seconds of a time, and the local user.
var varying = []struct {
	pattern *regexp.Regexp
	fixed   string
}{
	{regexp.MustCompile(`\d{8}-\d{6}-\w{4}`), "20260310-120000-abcd"},
	{regexp.MustCompile(`(T\d\d:\d\d):\d\dZ`), "$1:00Z"},
	{regexp.MustCompile(`(Z by) .*`), "$1 …"},
}

// posing opens the console on a world at a fixed time.
func posing(t *testing.T, world func(time.Time) *sandbox.World, size tea.WindowSizeMsg, options Options) *user {
	noon := time.Date(2026, time.March, 10, 12, 0, 0, 0, time.UTC)
	atlas := atlastest.StartUnchecked(t, world(noon), sandbox.Options{})
	require.NoError(t, atlas.Clock.Sleep(t.Context(), time.Until(noon)))
	options.Demo = &Demo{PrivateKey: sandbox.LeakedPrivateKey}
	options.Audit = audit.Options{Domains: []string{"example.com"}, Protect: []string{"ada@example.com"}}
	u := startOn(t, atlas, atlastest.Key, options)
	u.resizes(size)
	return u.waits()
}

// poses compares the screen with its golden frame.
func (u *user) poses(name string) *user {
	u.t.Helper()
	u.waits()
	name = fmt.Sprintf("%s-%d.txt", name, u.size.Width)
	frame := ""
	for line := range strings.Lines(u.screen()) {
		frame += strings.TrimRight(line, " \n") + "\n"
	}
	for _, v := range varying {
		frame = v.pattern.ReplaceAllString(frame, v.fixed)
	}
	path := filepath.Join("testdata", "frames", name)
	if *update {
		require.NoError(u.t, os.WriteFile(path, []byte(frame), 0o644))
	}
	if *coloured != "" {
		require.NoError(u.t, os.WriteFile(filepath.Join(*coloured, name), []byte(u.m.View()+"\n"), 0o644))
	}
	golden, err := os.ReadFile(path)
	require.NoError(u.t, err)
	assert.Equal(u.t, strings.ReplaceAll(string(golden), "\r\n", "\n"), frame, "%s; to accept it, run: make frames", name)
	fits(u.t, u)
	return u
}

func atBothSizes(t *testing.T, test func(*testing.T, tea.WindowSizeMsg)) {
	lipgloss.SetColorProfile(termenv.ANSI)
	defer lipgloss.SetColorProfile(termenv.Ascii)
	for _, size := range []tea.WindowSizeMsg{{Width: 80, Height: 24}, {Width: 160, Height: 40}} {
		t.Run(fmt.Sprint(size.Width), func(t *testing.T) { test(t, size) })
	}
}

func TestFramesOfTheWholeOrganization(t *testing.T) {
	atBothSizes(t, func(t *testing.T, size tea.WindowSizeMsg) {
		u := posing(t, sandbox.Demo, size, Options{})
		u.poses("organizations").presses("enter").poses("projects")
		u.presses("enter").poses("overview")
		const tabs = "users keys db-users accounts teams invitations custom-roles findings matrix " +
			"ip-entries secrets ai-keys mcp sign-on"
		for _, tab := range strings.Fields(tabs) {
			u.presses("tab").poses("org-" + tab)
		}
		u.presses("9").goesTo("dana@").presses("right", "enter").poses("matrix-cell")
		u.presses("enter").poses("details")
		u.presses("esc")
		u.presses("8", "j").poses("finding").presses("enter").poses("finding-page").presses("esc")
		u.presses("?").poses("help").presses("?", ":").poses("palette")
		u.types("exp").poses("palette-matched")
		u.presses("enter").poses("export")
		u.presses("esc")
		u.presses("ctrl+f").waits().types("dan").poses("search")
	})
}

func TestFramesOfARemoval(t *testing.T) {
	atBothSizes(t, func(t *testing.T, size tea.WindowSizeMsg) {
		u := posing(t, sandbox.Demo, size, Options{Project: prod})
		u.goesTo("ben@").poses("users")
		u.presses("0").poses("project-overview")
		u.presses("2").goesTo("grafanak").poses("keys")
		u.presses("3").poses("db-users")
		u.presses("4").goesTo("reports").poses("accounts")
		u.presses("1").goesTo("eli@").presses("r").poses("roles")
		u.presses("a", "d").poses("last-role")
		u.presses("esc", "esc", "esc")
		u.selects("dana@", "eli@").presses("d").poses("confirm")
		u.confirms().poses("outcomes").presses("h").poses("history")
		u.presses("enter").poses("run")
		u.presses("esc", "esc", "t").poses("token").presses("esc", "/").types("zzz").poses("no-match")
	})
}

func TestFramesOfAnIncident(t *testing.T) {
	atBothSizes(t, func(t *testing.T, size tea.WindowSizeMsg) {
		u := posing(t, sandbox.Demo, size, Options{Project: prod})
		u.presses("3", "o").poses("offboard")
		u.types("dana@example.com").presses("enter").sees("loadtest").poses("related")
		u.presses("esc")
		u.presses("c").poses("contain")
		u.presses("ctrl+t", "enter").sees("Identified").poses("cut")
		u.presses("enter").sees("Type remove").poses("confirm-word")
		u.confirmsByWord().poses("trace").presses("enter").poses("left-behind").presses("enter").poses("confirm-clean-up")
		u.confirmsByWord().poses("checklist")
	})
}

func TestFramesOfALargeOrganization(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads 25,000 database users")
	}
	atBothSizes(t, func(t *testing.T, size tea.WindowSizeMsg) {
		large := func(now time.Time) *sandbox.World { return sandbox.Large(now, 1) }
		u := posing(t, large, size, Options{}).presses("enter").poses("large-overview")
		u.presses("3").poses("large-db-users")
		u.presses("9").waits().goesTo("person0005").presses("right", "right").poses("large-matrix")
	})
}

func TestTheWelcomeFrame(t *testing.T) {
	atBothSizes(t, func(t *testing.T, size tea.WindowSizeMsg) {
		u := &user{t: t}
		u.m = newModel(
			Options{ConfigPath: "config.toml", Notices: []string{"no credentials were found"}},
			&u.clipboard,
			u.now,
		)
		u.resizes(size)
		u.poses("welcome")
	})
}
