package table

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// rowsOf makes rows whose ID, value and only cell are a name.
func rowsOf(names ...string) []*Row[string] {
	return xslices.Map(names, func(name string) *Row[string] { return NewRow(name, name, "", name) })
}

func tableOf(names ...string) *Table[string] {
	table := &Table[string]{}
	table.Set(Columns("NAME"), rowsOf(names...))
	return table
}

func everyRow(string) bool { return true }

func selectedCount(table *Table[string]) int {
	_, _, selected := table.Counts()
	return selected
}

func TestTheCursorFollowsItsRow(t *testing.T) {
	table := tableOf("cy", "bo", "al")
	table.Move(1)

	table.Set(Columns("NAME"), rowsOf("zed", "abe", "cy", "al", "bo"))
	assert.Equal(t, "bo", table.Current().ID, "after new rows")
	table.SortBy(0)
	assert.Equal(t, "bo", table.Current().ID, "after sorting")
	table.Filter("b")
	assert.Equal(t, "bo", table.Current().ID, "after filtering")
}

func TestTheCursorStaysOnTheFirstRowUntilItIsPinned(t *testing.T) {
	table := tableOf("cy")
	table.Set(Columns("NAME"), rowsOf("bo", "cy"))
	assert.Equal(t, "bo", table.Current().ID)

	table.Pin()
	table.Set(Columns("NAME"), rowsOf("al", "bo", "cy"))
	assert.Equal(t, "bo", table.Current().ID)
}

func TestTheSelectionFollowsIDs(t *testing.T) {
	table := tableOf("al", "bo", "cy")
	table.ToggleAll(func(name string) bool { return name != "bo" })
	assert.Equal(t, []string{"al", "cy"}, Values(table.Selected()), "only eligible rows are selected")

	table.Set(Columns("NAME"), rowsOf("di", "cy", "bo"))
	assert.Equal(t, []string{"cy"}, Values(table.Targets()))
	assert.Equal(t, 1, selectedCount(table))
}

func TestARowThatVanishedComesBackUnselected(t *testing.T) {
	rows := rowsOf("al", "bo") // A screen may keep its rows, and give the same ones again.
	table := &Table[string]{}
	table.Set(Columns("NAME"), rows)
	table.Select(rows[1], true)

	table.Set(Columns("NAME"), rows[:1])
	table.Set(Columns("NAME"), rows)
	assert.Empty(t, table.Selected())
	assert.Zero(t, selectedCount(table))
}

func TestASelectedRowThatTheFilterHidesStaysATargetAndIsReported(t *testing.T) {
	table := tableOf("al", "bo", "cy")
	table.Toggle(table.Pointed(), everyRow)
	table.Filter("BO")
	table.ToggleAll(everyRow)

	targets := table.Targets()
	require.Equal(t, []string{"al", "bo"}, Values(targets), "select-all takes no hidden row")
	assert.True(t, table.FiltersOut(targets[0]))
	assert.False(t, table.FiltersOut(targets[1]))

	table.ToggleAll(everyRow)
	assert.Equal(t, []string{"al"}, Values(table.Targets()))
}

func TestARowThatIsKeptForItsNoteIsNoTarget(t *testing.T) {
	table := tableOf("al", "bo", "cy")
	table.GoTo("bo")
	table.Toggle(table.Pointed(), everyRow)
	table.Annotate(map[string]Note{"bo": {Lines: []report.Line{{Text: "unknown"}}, Failed: true}})
	table.Set(Columns("NAME"), rowsOf("al", "cy"))

	assert.Equal(t, []string{"al", "bo", "cy"}, Values(table.shown))
	assert.Empty(t, table.Targets())
	table.ToggleAll(everyRow)
	assert.Equal(t, []string{"al", "cy"}, Values(table.Targets()))

	table.ClearNotes(false)
	assert.Len(t, table.shown, 3, "a failure stays")
	table.ClearNotes(true)
	assert.Equal(t, []string{"al", "cy"}, Values(table.shown))
}

func TestAHeadingStandsForThoseOfItsRowsThatPassTheFilter(t *testing.T) {
	first := NewHeading("first", "first", report.Plain, "First", "")
	second := NewHeading("second", "second", report.Plain, "Second", "")
	rows := rowsOf("al", "bo", "abe")
	rows[0].Under = first
	rows[1].Under = first
	rows[2].Under = second
	table := &Table[string]{}
	table.Set(Columns("NAME"), []*Row[string]{first, rows[0], rows[1], second, rows[2]})

	table.Fold(true, "first")
	assert.Equal(t, []string{"first", "second", "abe"}, Values(table.shown))
	assert.Equal(t, []string{"al", "bo"}, Values(table.Targets()))
	table.Filter("a")
	assert.Equal(t, []string{"al"}, Values(table.Targets()))

	table.Filter("")
	table.Annotate(map[string]Note{"al": {Lines: []report.Line{{Text: "removed"}}, Done: true}})
	table.Set(Columns("NAME"), []*Row[string]{first, rows[1], second, rows[2]})
	assert.Equal(t, []string{"bo"}, Values(table.Targets()), "a row that is gone does not count")
}

func TestSorting(t *testing.T) {
	table := tableOf("b", "C", "a")
	table.NextSort()
	assert.Equal(t, []string{"a", "b", "C"}, Values(table.shown), "by text, in any case")
	table.NextSort()
	assert.Equal(t, []string{"b", "C", "a"}, Values(table.shown), "the caller's order follows the last column")

	rows := rowsOf("10", "9")
	rows[0].Order = []int64{10}
	rows[1].Order = []int64{9}
	table.Set(Columns("COUNT"), rows)
	table.SortBy(0)
	assert.Equal(t, []string{"9", "10"}, Values(table.shown), "a sort key counts before the text")
}

func TestAFuzzyFilterPutsExactMatchesFirst(t *testing.T) {
	table := tableOf("d-a-n", "eli", "jordan")
	table.Fuzzy = true
	table.Filter("dan")
	assert.Equal(t, []string{"jordan", "d-a-n"}, Values(table.shown))
}

func TestAListIsNarrowedBeforeTheName(t *testing.T) {
	table := &Table[string]{}
	row := NewRow("id", "", "", "a-name-of-twenty-two-c", "Owner, Read Only, Backup Manager")
	table.Set([]Column{{Title: "NAME"}, {Title: "ROLES", List: true}}, []*Row[string]{row})

	assert.Equal(t, []int{22, 32}, table.layout.fit(80))
	assert.Equal(t, []int{22, 12}, table.layout.fit(40))
	assert.Contains(t, table.View(40, 5)[1], "Owner +2")
}

func TestNoLineIsWiderThanTheTable(t *testing.T) {
	table := tableOf(strings.Repeat("長", 60), strings.Repeat("x", 200), "new\nline")
	for width := 10; width < 100; width++ {
		lines := table.View(width, 10)
		require.Len(t, lines, 4)
		for _, line := range lines {
			require.LessOrEqual(t, ansi.StringWidth(line), width)
		}
	}
}

func TestTheViewScrollsToTheCursorAndAClickFindsTheRowThatWasDrawn(t *testing.T) {
	table := tableOf("al", "bo", "cy", "di", "ed")
	table.Move(3)
	assert.Contains(t, table.View(20, 3)[2], "di")

	table.Click(0)
	assert.Equal(t, "di", table.Current().ID, "the titles are no row")
	table.Click(1)
	assert.Equal(t, "cy", table.Current().ID)
}
