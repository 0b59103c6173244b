package ui

import (
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/shelltest"
)

func TestMain(m *testing.M) {
	// Without colour, any escape sequence on a screen came from a name.
	if err := os.Setenv("NO_COLOR", "1"); err != nil {
		panic(err)
	}
	goleak.VerifyTestMain(m)
}

// patience is how long a test waits before it calls a screen wrong.
var patience = flag.Duration("patience", time.Minute, "how long to wait for a screen")

// user sits at a console that talks to a sandbox.
type user struct {
	*atlastest.Atlas
	t      testing.TB
	m      *shell.Model
	engine *plan.Engine
	size   tea.WindowSizeMsg
	// elapsed is the time on the keyboard's clock, which moves only when the test says so.
	elapsed time.Duration
	// clipboard gets what the console sends to the terminal beside its frames.
	clipboard strings.Builder
}

// start opens the console on the demo, after any edits to Northwind, and waits for nothing.
func start(t testing.TB, creds api.Credentials, options Options, edits ...func(*sandbox.Org)) *user {
	world := sandbox.Demo(time.Now())
	for _, edit := range edits {
		edit(world.Orgs[0])
	}
	return startOn(t, atlastest.Start(t, world, sandbox.Options{}), creds, options)
}

func startOn(t testing.TB, atlas *atlastest.Atlas, creds api.Credentials, options Options) *user {
	options.Engine, options.Journal = atlas.Engine(creds)
	u := &user{Atlas: atlas, t: t, engine: options.Engine, size: tea.WindowSizeMsg{Width: 80, Height: 24}}
	u.m = newModel(options, &u.clipboard, u.now)
	t.Cleanup(func() { _, _ = u.m.Close() })
	return u
}

// open opens the console in a project, and waits for its tabs.
func open(t *testing.T, creds api.Credentials, project string, edits ...func(*sandbox.Org)) *user {
	return start(t, creds, Options{Project: project}, edits...).sees("› " + project).waits()
}

func (u *user) now() time.Time { return time.Unix(0, 0).Add(u.elapsed) }

// pauses lets time pass with the screen in sight.
func (u *user) pauses(d time.Duration) *user {
	u.m.View()
	u.elapsed += d
	u.m.Update(nil)
	return u
}

func (u *user) screen() string { return ansi.Strip(u.m.View()) }

// flat is the screen as running text, so that an expectation need not know where lines wrap.
func (u *user) flat() string {
	return strings.Join(strings.Fields(strings.ReplaceAll(u.screen(), "│", "")), " ")
}

func (u *user) until(what string, done func() bool) *user {
	u.t.Helper()
	timeout := time.After(*patience)
	for !done() {
		u.pauses(time.Second)
		if done() {
			break
		}
		news := make(chan tea.Msg, 1)
		go func() { news <- u.m.Listen(0)() }()
		select {
		case msg := <-news:
			u.m.Update(msg)
		case <-timeout:
			u.t.Fatalf("waited in vain for %s:\n%s", what, u.screen())
		}
	}
	return u
}

// waits lets all work end.
func (u *user) waits() *user {
	u.t.Helper()
	return u.until("the work to end", u.m.Idle)
}

func (u *user) resizes(size tea.WindowSizeMsg) {
	u.size = size
	u.m.Update(size)
}

func (u *user) sees(texts ...string) *user {
	u.t.Helper()
	return u.until(strings.Join(texts, " and "), func() bool {
		screen := u.flat()
		return xslices.All(texts, func(text string) bool { return strings.Contains(screen, text) })
	})
}

func (u *user) doesNotSee(text string) *user {
	u.t.Helper()
	assert.NotContains(u.t, u.flat(), text)
	return u
}

// presses takes keys as Bubble Tea names them.
func (u *user) presses(keys ...string) *user {
	for _, name := range keys {
		u.m.Update(shelltest.Key(name))
	}
	return u
}

func (u *user) types(text string) *user { return u.presses(strings.Split(text, "")...) }

func (u *user) pastes(text string) *user {
	u.m.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true})
	return u
}

// goesTo moves the cursor to the first row that holds a text.
func (u *user) goesTo(text string) *user {
	u.t.Helper()
	u.presses("g")
	for range 60 {
		for _, line := range strings.Split(u.screen(), "\n")[1:] {
			if strings.Contains(line, "›") && strings.Contains(strings.Join(strings.Fields(line), " "), text) {
				return u
			}
		}
		u.presses("j")
	}
	u.t.Fatalf("no row holds %q:\n%s", text, u.screen())
	return u
}

func (u *user) selects(texts ...string) *user {
	u.t.Helper()
	for _, text := range texts {
		u.goesTo(text).presses(" ")
	}
	return u
}

func (u *user) confirms() *user {
	u.t.Helper()
	return u.sees("Press y to confirm").pauses(time.Second).presses("y").waits()
}

func (u *user) confirmsByWord() *user {
	u.t.Helper()
	return u.sees("Type remove to confirm").types("remove").presses("enter").waits()
}

// changed asserts all that has changed in the sandbox.
func (u *user) changed(lines ...string) *user {
	u.t.Helper()
	require.Equal(u.t, lines, u.Changes())
	return u
}
