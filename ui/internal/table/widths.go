package table

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
)

const (
	// gutter holds the marks of the cursor and the selection, and the flag.
	gutter = 4
	gap    = 2
	// longName and longList are the most that a name and a list need to be readable.
	longName, longList = 44, 18
)

// layout is the columns, and the room that the rows need in them.
type layout struct {
	columns []measuredColumn
	// isGrouped stays set once any row has had a heading.
	isGrouped bool
}

type measuredColumn struct {
	Column
	// whole is the width of the widest cell.
	whole int
	// folded is the width that a list needs for its first item and "+2".
	folded int
}

func measure[T any](columns []Column, rows []*Row[T], wasGrouped bool) layout {
	l := layout{isGrouped: wasGrouped}
	for _, column := range columns {
		width := lipgloss.Width(column.Title)
		l.columns = append(l.columns, measuredColumn{Column: column, whole: width, folded: width})
	}
	for _, r := range rows {
		if r.Under != nil {
			l.isGrouped = true
		}
		if r.heading {
			continue
		}
		for i, width := range r.widths[:min(len(r.widths), len(columns))] {
			column := &l.columns[i]
			column.whole = max(column.whole, int(width))
			if column.List {
				column.folded = foldedWidth(r.cells[i], int(width), column.folded)
			}
		}
	}
	return l
}

// indent sets rows off from their headings.
func (l layout) indent() string {
	if l.isGrouped {
		return "  "
	}
	return ""
}

// Widths returns what the table needs to show each row without a loss that matters, and to show it whole.
func (t *Table[T]) Widths() (enough, whole int) {
	enough = gutter + len(t.layout.indent()) - gap
	whole = enough
	for _, column := range t.layout.columns {
		most := longName
		if column.List {
			most = min(max(column.folded, longList), longName)
		}
		enough += gap + min(column.whole, most)
		whole += gap + column.whole
	}
	return enough, whole
}

// fit returns the columns' widths in a table of a width. It narrows lists first, since they only fold into "+2",
// and the name last.
func (l layout) fit(tableWidth int) []int {
	room := tableWidth - gutter - len(l.indent())
	widths := make([]int, len(l.columns))
	excess := gap*(len(widths)-1) - room
	for i, column := range l.columns {
		widths[i] = min(column.whole, max(room, 1))
		excess += widths[i]
	}

	isList := func(i int) bool { return l.columns[i].List }
	// A list that is wider than its first items loses nothing but the names of the rest.
	canFold := func(i int) bool { return isList(i) && widths[i] > l.columns[i].folded }
	afterName := func(i int) bool { return i > 0 }
	all := func(int) bool { return true }
	rounds := []narrowing{
		{among: canFold, floor: 1},
		{among: all, floor: longName},
		{among: afterName, floor: 24},
		{among: afterName, floor: 17},
		{among: isList, floor: 13},
		{among: all, floor: 30},
		{among: afterName, floor: 10},
		{among: all, floor: 1},
	}
	for _, round := range rounds {
		for excess > 0 && round.narrowWidest(widths) {
			excess--
		}
	}
	return widths
}

// narrowing says which columns may be narrowed, and down to which width.
type narrowing struct {
	among func(column int) bool
	floor int
}

// narrowWidest takes one cell from the widest column that it may narrow, and reports whether there was one.
func (n narrowing) narrowWidest(widths []int) bool {
	widest := -1
	most := n.floor
	for i, width := range widths {
		if width > most && n.among(i) {
			widest = i
			most = width
		}
	}
	if widest < 0 {
		return false
	}
	widths[widest]--
	return true
}

// foldedWidth is the width of a list's first item and "+2", or atLeast if that is more. width is that of the whole list.
func foldedWidth(cell string, width, atLeast int) int {
	if width <= atLeast {
		return atLeast
	}
	if first, _, several := strings.Cut(cell, ", "); several {
		width = ansi.StringWidth(first) + len(" +2")
	}
	return max(width, atLeast)
}

// fitCell cuts a name in its middle, since ARNs and generated names differ at their ends.
func fitCell(cell string, width int) string {
	has := ansi.StringWidth(cell)
	if has > width && width > 4 && !strings.ContainsAny(cell, " @") {
		tail := width / 2
		cell = ansi.Truncate(cell, width-tail-1, "") + ansi.TruncateLeft(cell, has-tail, "…")
	}
	return ansi.Truncate(cell, width, "…")
}

// FitList keeps as many items of a comma-separated list as fit, and counts the rest.
func FitList(cell string, width int) string {
	if ansi.StringWidth(cell) <= width {
		return cell
	}
	items := strings.Split(cell, ", ")
	kept := 1
	used := ansi.StringWidth(items[0])
	for ; kept < len(items); kept++ {
		used += 2 + ansi.StringWidth(items[kept])
		if used+len(fmt.Sprint(" +", len(items)-kept)) > width {
			break
		}
	}
	more := ""
	if kept < len(items) {
		more = fmt.Sprint(" +", len(items)-kept)
	}
	return ansi.Truncate(strings.Join(items[:kept], ", "), max(width-len(more), 1), "…") + more
}
