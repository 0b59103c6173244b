package list

import (
	"net/http"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/shelltest"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// namesScreen is a list of names that records the keys that the list leaves to it.
type namesScreen struct {
	*Model[string]
	own []keymap.Action
}

func (s *namesScreen) Update(msg tea.Msg) tea.Cmd {
	return s.Route(msg, func(k shell.KeyMsg) tea.Cmd {
		s.own = append(s.own, k.Action)
		return nil
	})
}

func (s *namesScreen) Hints() []shell.Hint { return s.HintsWith() }

func openList(t *testing.T, names ...string) (*shelltest.Console, *namesScreen) {
	c := shelltest.Start(t)
	s := &namesScreen{Model: New[string](c)}
	s.Locked = Unlocked
	rows := xslices.Map(names, func(name string) *table.Row[string] { return table.NewRow(name, name, "", name) })
	s.Set(table.Columns("NAME"), rows)
	c.Run(shell.Push(s))
	return c, s
}

func TestLettersTypedIntoTheFilterAreNoCommands(t *testing.T) {
	c, s := openList(t, "al", "dana")
	c.Type("/da")
	assert.Empty(t, s.own)
	assert.Empty(t, s.Selected())

	c.Press("enter", "d")
	assert.Equal(t, []keymap.Action{keymap.Remove}, s.own)
	assert.Equal(t, []string{"dana"}, table.Values(s.Targets()))
}

func TestALockedRowIsNeverSelected(t *testing.T) {
	c, s := openList(t, "al", "bo")
	s.Locked = func(name string) string {
		if name == "al" {
			return "It must stay."
		}
		return ""
	}
	c.Press(" ")
	assert.Empty(t, s.Selected())
	assert.Contains(t, c.Text(), "It must stay.")

	c.Press("a")
	assert.Equal(t, []string{"bo"}, table.Values(s.Selected()))
}

func TestBackUndoesOneThingAtATime(t *testing.T) {
	c, s := openList(t, "al", "bo")
	c.Press("a", "/", "b", "enter")
	lines := []report.Line{{Text: "note"}}
	s.Annotate(map[string]table.Note{"al": {Lines: lines, Done: true}, "bo": {Lines: lines, Failed: true}})

	for _, effect := range []backEffect{backClearsFilter, backKeepsFailures, backDismissesResult, backClearsSelection} {
		require.Equal(t, effect, s.backEffect())
		c.Press("esc")
	}
	assert.Empty(t, s.own)
	c.Press("esc")
	assert.Equal(t, []keymap.Action{keymap.Back}, s.own)
}

func TestAnActionKeepsTheCursorOnItsRow(t *testing.T) {
	c, s := openList(t, "bo")
	c.Press("d")
	s.Set(table.Columns("NAME"), []*table.Row[string]{table.NewRow("al", "al", "", "al"), table.NewRow("bo", "bo", "", "bo")})
	assert.Equal(t, "bo", s.Current().ID)
}

func TestAFailedRowStaysSelectedAndADoneRowDoesNot(t *testing.T) {
	c := shelltest.Start(t)
	inv := atlastest.Inventory(c.Engine.Reader, atlastest.Northwind)
	l := New[kind.Ref](c)
	var rows []*table.Row[kind.Ref]
	for _, name := range []string{"grafanak", "loadtest"} {
		rows = append(rows, table.NewRow(name, atlastest.Named(t, inv, kind.APIKey, name).Ref, "", name))
	}
	l.Set(table.Columns("NAME"), rows)
	l.ToggleAll(func(kind.Ref) bool { return true })
	l.SetFilter("load")
	c.Atlas.Fail(http.MethodDelete, rows[0].Value.ID, sandbox.Fault{Status: http.StatusForbidden})

	c.Run(l.Propose(plan.Request{}, l.Targets(), func(key kind.Ref) []plan.Step { return []plan.Step{plan.Remove(key, "")} }))
	assert.Contains(t, c.Text(), "1 hidden by the filter")
	c.Type("remove")
	c.Press("enter")
	c.Settle()
	assert.Equal(t, []string{"- api-key loadtest"}, c.Atlas.Changes())
	assert.Equal(t, rows[:1], l.Selected())
}

func TestAnEmptyListIsCalledEmptyOnlyOnceAllWasRead(t *testing.T) {
	c := shelltest.Start(t)
	c.Atlas.Fail(http.MethodGet, "/teams", sandbox.Fault{Status: http.StatusForbidden})
	inv := atlastest.Inventory(c.Engine.Reader, atlastest.Northwind)
	keys := []access.Part{{Kind: kind.APIKey}}
	cases := map[Completeness]struct {
		inv   *access.Inventory
		parts []access.Part
	}{
		Complete:     {inv: inv, parts: keys},
		StillReading: {inv: access.New(inv.Org), parts: keys},
		HasGaps:      {inv: inv, parts: []access.Part{{Kind: kind.Team}}},
	}
	for want, given := range cases {
		l := New[string](c)
		l.SetStanding(given.inv, given.parts, "none")
		assert.Equal(t, want, CompletenessOf(given.inv, given.parts))
		assert.Equal(t, want == Complete, l.Empty == "none")
		assert.Equal(t, want == HasGaps, len(l.Below) > 0)
	}
}
