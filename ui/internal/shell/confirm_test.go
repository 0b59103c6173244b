package shell_test

import (
	"net/http"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/shelltest"
)

// removal proposes removing the API key grafanak from a project or, for an empty ID, deleting it.
func removal(t *testing.T, c *shelltest.Console, projectID string) tea.Cmd {
	inv := atlastest.Inventory(c.Engine.Reader, atlastest.Northwind)
	key := atlastest.Named(t, inv, kind.APIKey, "grafanak")
	return shell.Propose(shell.Proposal{Draft: plan.Request{Steps: []plan.Step{plan.Remove(key.Ref, projectID)}}})
}

func answer(c *shelltest.Console, word string) {
	c.Type(word)
	c.Press("enter")
	c.Settle()
}

func TestOnlyADeliberateYConfirmsASmallPlan(t *testing.T) {
	c := shelltest.Start(t)
	c.Run(removal(t, c, atlastest.Prod))

	wrongAnswers := map[string]func(){
		"enter":                    func() { c.Press("enter") },
		"a pasted y":               func() { c.Paste("y") },
		"y just after another key": func() { c.Press("down", "y") },
		"y just after a resize": func() {
			c.Update(tea.WindowSizeMsg{Width: 100, Height: 30})
			c.Press("y")
		},
		"y in a terminal that is too small": func() {
			c.Update(tea.WindowSizeMsg{Width: 20, Height: 5})
			c.Pause(time.Second)
			c.Press("y")
			c.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
		},
	}
	for name, give := range wrongAnswers {
		give()
		c.Settle()
		require.Empty(t, c.Atlas.Writes(), name)
	}

	c.Press("y")
	c.Settle()
	assert.Len(t, c.Atlas.Writes(), 1)
}

func TestAStrayLetterMakesASmallPlanTakeTheWord(t *testing.T) {
	c := shelltest.Start(t)
	c.Run(removal(t, c, atlastest.Prod))
	c.Press("x")
	c.Pause(time.Minute)
	answer(c, "y")
	require.Empty(t, c.Atlas.Writes())

	answer(c, "remove")
	assert.Len(t, c.Atlas.Writes(), 1)
}

func TestOnlyTheExactTypedWordConfirmsADeletion(t *testing.T) {
	c := shelltest.Start(t)
	c.Run(removal(t, c, ""))
	for _, wrong := range []string{"", "y", "remov", "removed", "remove nothing", "do not remove"} {
		answer(c, wrong)
		require.Empty(t, c.Atlas.Writes(), "%q", wrong)
	}
	c.Paste("remove")
	answer(c, "")
	require.Empty(t, c.Atlas.Writes(), "the pasted word")

	answer(c, " Remove ")
	assert.Equal(t, []string{"- api-key grafanak"}, c.Atlas.Changes())
}

func TestEscCancelsEvenAfterTheWord(t *testing.T) {
	c := shelltest.Start(t)
	c.Run(removal(t, c, ""))
	c.Type("remove")
	c.Press("esc")
	answer(c, "")
	assert.Empty(t, c.Atlas.Writes())
	assert.NotContains(t, c.Text(), "grafanak")
}

func TestProtectAndTheCredentialInUseEachTakeTheirOwnPhrase(t *testing.T) {
	c := shelltest.Start(t)
	c.Engine.Protect = []string{sandbox.DemoPublicKey}
	inv := atlastest.Inventory(c.Engine.Reader, atlastest.Northwind)
	own := atlastest.Named(t, inv, kind.APIKey, sandbox.DemoPublicKey)
	draft := plan.Request{Steps: []plan.Step{plan.Remove(own.Ref, "")}, OverrideProtect: true}
	c.Run(shell.Propose(shell.Proposal{Draft: draft}))

	for _, word := range []string{plan.SelfPhrase, "remove", "remove", plan.SelfPhrase, plan.OverridePhrase} {
		answer(c, word)
		require.Empty(t, c.Atlas.Writes(), word)
	}
	answer(c, plan.SelfPhrase)
	assert.Equal(t, []string{"- api-key " + sandbox.DemoPublicKey}, c.Atlas.Changes())
}

func TestARefusedPlanAsksNothing(t *testing.T) {
	c := shelltest.Start(t)
	c.Engine.Protect = []string{"grafanak"}
	c.Run(removal(t, c, atlastest.Prod))
	require.Contains(t, c.Text(), "Refused")
	assert.NotContains(t, c.Text(), "confirm")

	c.Press("y")
	assert.False(t, c.Working())
}

func TestReadOnlyModeMakesNoPlan(t *testing.T) {
	c := shelltest.Start(t)
	c.Engine.ReadOnly = true
	c.Run(removal(t, c, ""))
	assert.NotContains(t, c.Text(), "grafanak")
}

// trigger is a screen on which the remove key runs a command.
type trigger struct {
	*shell.Pager
	cmd tea.Cmd
}

func (s *trigger) Update(msg tea.Msg) tea.Cmd {
	if k, isKey := msg.(shell.KeyMsg); isKey && k.Action == keymap.Remove {
		return s.cmd
	}
	return s.Pager.Update(msg)
}

func openTrigger(t *testing.T) *shelltest.Console {
	c := shelltest.Start(t)
	c.Run(shell.Push(&trigger{Pager: shell.NewPager(nil), cmd: removal(t, c, atlastest.Prod)}))
	return c
}

func TestAPlanThatALetterOfAWordOpenedIsNotConfirmedByY(t *testing.T) {
	c := openTrigger(t)
	c.Type("wend")
	c.Settle()
	require.Contains(t, c.Text(), "grafanak")
	answer(c, "y")
	assert.Empty(t, c.Atlas.Writes())
}

func TestLettersThatCameInOneReadOpenNoPlan(t *testing.T) {
	c := openTrigger(t)
	c.Press("jd", "dy")
	c.Paste("d")
	c.Settle()
	assert.NotContains(t, c.Text(), "grafanak")
}

func TestOnlyADeliberateYStopsARun(t *testing.T) {
	c := shelltest.Start(t)
	c.Run(removal(t, c, atlastest.Prod))
	hold := make(chan struct{})
	defer close(hold)
	c.Atlas.Fail(http.MethodDelete, "/apiKeys", sandbox.Fault{Hold: hold})

	c.Press("y", "esc", "y")
	c.Pause(time.Second)
	c.Paste("y")
	require.NotContains(t, c.Text(), "Stopping")

	c.Pause(time.Second)
	c.Press("y")
	assert.Contains(t, c.Text(), "Stopping")
}
