package table

import (
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

const (
	// gutter holds the marks of the cursor and the selection.
	gutter = 3
	gap    = 2
	// nameRoom is what the first column keeps for as long as others can give way: an e-mail address.
	nameRoom = 28
)

// View draws the heading and the rows around the cursor, and touches no other.
func (t *Table[T]) View(width, height int) []string {
	widths := t.columnWidths(width - gutter)
	titles := make([]string, len(t.columns))
	for i, column := range t.columns {
		titles[i] = theme.Fit(column.Title, widths[i])
	}
	heading := strings.Repeat(" ", gutter) + strings.Join(titles, strings.Repeat(" ", gap))
	if t.sortedBy > 0 && t.sortedBy <= len(titles) {
		// The mark stands in the gap before its column, so that it moves nothing.
		before := strings.Repeat(" ", gutter) + strings.Join(append(titles[:t.sortedBy-1:t.sortedBy-1], ""), strings.Repeat(" ", gap))
		heading = before[:len(before)-1] + "▾" + heading[len(before):]
	}
	lines := []string{theme.Faint.Render(heading)}
	t.scroll(width, height-1)
	for i := t.top; i < len(t.shown) && len(lines) < height; i++ {
		r := t.shown[i]
		lines = append(lines, t.draw(r, i == t.cursor, widths, width))
		for _, line := range theme.Draw(r.note, width-gutter) {
			lines = append(lines, strings.Repeat(" ", gutter)+line)
		}
	}
	return lines[:min(len(lines), max(height, 0))]
}

// scroll moves the first row as little as shows the cursor's row with its note, and leaves no room unused.
func (t *Table[T]) scroll(width, height int) {
	earliest := func(last int) int {
		first := last
		for used := 0; first >= 0; first-- {
			used += 1 + len(report.Wrap(t.shown[first].note, width-gutter))
			if used > height {
				break
			}
		}
		return min(first+1, last)
	}
	if len(t.shown) == 0 {
		t.top = 0
		return
	}
	t.top = max(min(t.top, t.cursor, earliest(len(t.shown)-1)), earliest(t.cursor))
}

// columnWidths takes from the widest column until all fit. The first, which names the row, gives way last.
func (t *Table[T]) columnWidths(width int) []int {
	widths := slices.Clone(t.widths)
	excess := gap*(len(widths)-1) - width
	for i := range widths {
		widths[i] = min(widths[i], max(width, 1))
		excess += widths[i]
	}
	for ; excess > 0; excess-- {
		widest, most := 0, widths[0]*3/5
		if widths[0] <= nameRoom {
			most = min(most, 9)
		}
		for i, w := range widths[1:] {
			if w > most {
				widest, most = i+1, w
			}
		}
		if widths[widest] <= 1 {
			break
		}
		widths[widest]--
	}
	return widths
}

func (t *Table[T]) draw(r *Row[T], underCursor bool, widths []int, width int) string {
	marks, style := []rune("   "), theme.Plain
	switch {
	case r.selected:
		marks[1], style = '●', theme.Accent
	case r.gone:
		style = theme.Faint
	}
	cells := make([]string, min(len(widths), len(r.cells)))
	for i := range cells {
		cells[i] = fitCell(r.cells[i], r.widths[i], widths[i])
		if underCursor {
			continue
		}
		if paint := t.columns[i].Paint; paint != nil && !r.gone {
			cells[i] = paint(cells[i])
		} else if r.selected || r.gone {
			cells[i] = style.Render(cells[i])
		}
	}
	text := strings.Join(cells, strings.Repeat(" ", gap))
	if underCursor {
		marks[0] = '›'
		return style.Inherit(theme.Cursor).Render(theme.Fit(string(marks)+text, width))
	}
	return style.Render(string(marks)) + text
}

// fitCell cuts a name in its middle, since ARNs and generated names differ at their ends.
func fitCell(cell string, has, width int) string {
	if has > width && width > 4 && !strings.ContainsAny(cell, " @") {
		tail := width / 2
		cell = ansi.Truncate(cell, width-tail-1, "") + ansi.TruncateLeft(cell, has-tail, "…")
	}
	return theme.Fit(cell, width)
}
