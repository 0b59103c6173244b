// Package shelltest runs a shell without a terminal, for the tests of the packages that make screens.
package shelltest

import (
	"io"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// Console is a shell on the demo's sandbox, with Northwind open. Its keyboard's clock moves only in Pause.
type Console struct {
	*shell.Model
	Atlas  *atlastest.Atlas
	Engine *plan.Engine

	t       *testing.T
	root    *root
	elapsed time.Duration
}

// root is the first screen. It opens the organization, and answers any key with the command that it was given.
type root struct {
	org  company.Org
	next tea.Cmd
}

func (r *root) Update(msg tea.Msg) tea.Cmd {
	switch msg.(type) {
	case shell.OpenedMsg:
		return shell.OpenOrg(r.org)
	case shell.KeyMsg:
		next := r.next
		r.next = nil
		return next
	default:
		return nil
	}
}

func (*root) View(_, _ int) []string { return nil }

func (*root) Hints() []shell.Hint { return nil }

// Start returns a console that is closed when the test ends.
func Start(t *testing.T) *Console {
	c := &Console{Model: shell.New(), Atlas: atlastest.Demo(t), t: t}
	c.Engine, _ = c.Atlas.Engine(atlastest.Key)
	login := company.Login{Engine: c.Engine}
	c.root = &root{org: login.In(atlastest.Northwind, atlastest.Northwind.Name)}

	now := func() time.Time { return time.Unix(0, 0).Add(c.elapsed) }
	c.Begin(shell.Config{Login: login, Terminal: io.Discard, Now: now}, c.root, nil)
	t.Cleanup(func() { _, _ = c.Close() })
	return c
}

// Run runs a command as if a key on the first screen had led to it, and lets all work end. That screen must be on top.
func (c *Console) Run(cmd tea.Cmd) {
	c.t.Helper()
	if !c.OnTop(c.root) {
		c.t.Fatalf("another screen is open:\n%s", c.View())
	}
	c.root.next = cmd
	c.Press("f1")
	c.Settle()
}

// Pause lets time pass with the screen in sight.
func (c *Console) Pause(d time.Duration) {
	c.View()
	c.elapsed += d
	c.Update(nil)
}

// Settle lets all work end, and then leaves the screen in sight for a second.
func (c *Console) Settle() {
	c.t.Helper()
	timeout := time.After(time.Minute)
	c.Pause(time.Second)
	for !c.Idle() {
		news := make(chan tea.Msg, 1)
		go func() { news <- c.Listen(0)() }()
		select {
		case msg := <-news:
			c.Update(msg)
		case <-timeout:
			c.t.Fatalf("the work did not end:\n%s", c.View())
		}
		c.Pause(time.Second)
	}
	c.Pause(time.Second)
}

// Press presses keys, with no time between them.
func (c *Console) Press(names ...string) {
	for _, name := range names {
		c.Update(Key(name))
	}
}

// Type presses the letters of a text.
func (c *Console) Type(text string) { c.Press(strings.Split(text, "")...) }

// Paste sends text that the terminal marks as pasted.
func (c *Console) Paste(text string) {
	c.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true})
}

// Text is the screen as running text, so that a test need not know where lines wrap.
func (c *Console) Text() string {
	plain := strings.ReplaceAll(ansi.Strip(c.View()), "│", "")
	return strings.Join(strings.Fields(plain), " ")
}

// Key returns a key by the name that Bubble Tea gives it. Any other name is letters that came in one read.
func Key(name string) tea.KeyMsg {
	if name == " " {
		return tea.KeyMsg{Type: tea.KeySpace, Runes: []rune(name)}
	}
	for keyType := tea.KeyF20; keyType <= tea.KeyBackspace; keyType++ {
		if len(name) > 1 && keyType.String() == name {
			return tea.KeyMsg{Type: keyType}
		}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}
