package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

const (
	// gutter holds the marks of the cursor and the selection, and the flag.
	gutter = 4
	gap    = 2
	// longName and longList are the widths beyond which a name or a list has no claim to more.
	longName, longList = 44, 18
)

// Widths returns what the table needs to show each row without a loss that matters, and to show it whole.
func (t *Table[T]) Widths() (enough, whole int) {
	enough = gutter + len(t.indent()) - gap
	whole = enough
	for i, column := range t.columns {
		most := longName
		if column.List {
			most = min(max(t.foldedWidths[i], longList), longName)
		}
		enough += gap + min(t.widths[i], most)
		whole += gap + t.widths[i]
	}
	return enough, whole
}

// columnWidths narrows columns until all fit: lists first, since they only fold into "+2", and the name last.
func (t *Table[T]) columnWidths(width int) []int {
	widths := slices.Clone(t.widths)
	excess := gap*(len(widths)-1) - width
	for i := range widths {
		widths[i] = min(widths[i], max(width, 1))
		excess += widths[i]
	}
	lists := func(i int) bool { return t.columns[i].List }
	// A list that is wider than its first items loses nothing but the names of the rest.
	folding := func(i int) bool { return lists(i) && widths[i] > t.foldedWidths[i] }
	others := func(i int) bool { return i > 0 }
	all := func(int) bool { return true }
	for _, round := range []struct {
		among func(int) bool
		floor int
	}{{folding, 1}, {all, longName}, {others, 24}, {others, 17}, {lists, 13}, {all, 30}, {others, 10}, {all, 1}} {
		for ; excess > 0; excess-- {
			widest := -1
			for i, w := range widths {
				if round.among(i) && w > round.floor && (widest < 0 || w > widths[widest]) {
					widest = i
				}
			}
			if widest < 0 {
				break
			}
			widths[widest]--
		}
	}
	return widths
}

// foldedWidth is that of a list's first item and "+2". Only for a list that is longer is the text looked at.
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
