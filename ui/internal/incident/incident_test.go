package incident

import (
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/shelltest"
)

func TestLeaverFilesRefusesWhatIsNoAddress(t *testing.T) {
	for _, typed := range []string{"", "dana", "leavers.csv"} {
		_, err := leaverFiles(typed, "")
		assert.Error(t, err, "%q", typed)
	}
	files, err := leaverFiles("dana@example.com", "")
	require.NoError(t, err)
	assert.Equal(t, "dana@example.com", string(files[0].Raw))
}

func TestOnlyStrongItemsAreRemovedAndOnlyAnIntrudersAreSelectedUnasked(t *testing.T) {
	strong := respond.Related{Target: kind.Ref{Kind: kind.APIKey, ID: "1", Name: "strong"}, Strength: respond.Strong}
	weak := respond.Related{Target: kind.Ref{Kind: kind.APIKey, ID: "2", Name: "weak"}, Strength: respond.Weak}
	removal := []plan.Step{plan.Remove(strong.Target, "")}
	cases := map[string]struct {
		leftBehind bool
		keys       []string
		want       []plan.Step
	}{
		"a leaver's":        {keys: []string{"enter"}},
		"all of a leaver's": {keys: []string{"a", "enter"}, want: removal},
		"an intruder's":     {leftBehind: true, keys: []string{"enter"}, want: removal},
	}
	for name, given := range cases {
		t.Run(name, func(t *testing.T) {
			var answers [][]plan.Step
			record := func(steps []plan.Step) tea.Cmd {
				answers = append(answers, steps)
				return nil
			}
			c := shelltest.Start(t)
			items := respond.Offer{Items: []respond.Related{strong, weak}, LeftBehind: given.leftBehind}
			c.Run(shell.Push(newRelated(c, items, nil, record)))
			c.Press(given.keys...)
			require.Len(t, answers, 1)
			assert.ElementsMatch(t, given.want, answers[0])
		})
	}
}

func TestAFailedStageStaysInSightUntilTheUserTurnsThePage(t *testing.T) {
	standing := respond.Standing{Next: respond.CleanUpStage}
	standing.States[respond.CutStage] = respond.Failed
	p := &page{}
	p.Update(standing)
	assert.Equal(t, respond.CutStage, p.shown())

	p.Update(shell.KeyMsg{Action: keymap.Left})
	p.Update(standing)
	assert.Equal(t, respond.ChecklistStage, p.shown())
}

func TestTheChecklistsCursorStaysOnItsItem(t *testing.T) {
	first := respond.Task{Text: "Check it.", Command: "first"}
	second := respond.Task{Text: "Check it.", Command: "second"}
	var c checklist
	c.set([]respond.Task{first, second})
	c.move(1)
	c.set([]respond.Task{{Text: "New.", Command: "new"}, first, second})
	assert.Equal(t, "second", c.current().Command)
}

func TestTheTokenFormShowsNoSecretInAnyField(t *testing.T) {
	c := shelltest.Start(t)
	c.Run(Screens{Host: c}.RevokeToken())
	for range 3 {
		c.Paste(sandbox.LeakedClientSecret)
		c.Press("tab")
	}
	assert.Contains(t, c.Text(), "••••")
	assert.NotContains(t, c.Text(), "mdb_sa_sk")
}
