package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// painter draws the lines of one view of a table. It changes nothing in the table.
type painter[T any] struct {
	table *Table[T]
	// width is that of the whole table, and widths are those of its columns.
	width  int
	widths []int
}

func (p painter[T]) row(r *Row[T], underCursor bool) string {
	t := p.table
	pointer := " "
	if underCursor {
		pointer = "›"
	}
	text := theme.Accent.Render(pointer + p.selectionMark(r))
	if r.heading {
		text += p.heading(r)
	} else {
		flag := t.flagOf(r)
		text += t.layout.indent() + theme.Paint(flag.Tone, cmp.Or(flag.Glyph, " ")) + " " + p.cells(r, underCursor)
	}

	if underCursor && t.Cell == 0 {
		return p.highlight(text)
	}
	return ansi.Truncate(text, p.width, "…")
}

// selectionMark says whether a row is selected. For a heading, it says whether all or some of its rows are.
func (p painter[T]) selectionMark(r *Row[T]) string {
	switch {
	case r.selected:
		return "●"
	case !r.heading || !p.groupHas(r, true):
		return " "
	case p.groupHas(r, false):
		return "◐"
	default:
		return "●"
	}
}

// groupHas reports whether a heading has a row that passes the filter and is, or is not, selected.
func (p painter[T]) groupHas(heading *Row[T], selected bool) bool {
	return slices.ContainsFunc(p.table.passed, func(r *Row[T]) bool {
		return r.selected == selected && r.Under.ID == heading.ID
	})
}

// highlight redraws a row as the cursor's bar.
func (p painter[T]) highlight(text string) string {
	plain := theme.Fit(ansi.Strip(text), p.width)
	if !p.table.Fuzzy || p.table.filter == "" {
		return theme.Cursor.Render(plain)
	}
	nameEnd := gutter + p.widths[0]
	before := theme.Cursor.Render(ansi.Cut(plain, 0, gutter))
	name := markMatch(ansi.Cut(plain, gutter, nameEnd), p.table.filter, theme.Cursor)
	after := theme.Cursor.Render(ansi.Cut(plain, nameEnd, p.width))
	return before + name + after
}

// titles draws the columns' titles, if they have any. The sign of sorting stands in the gap, so that it moves nothing.
func (p painter[T]) titles() []string {
	t := p.table
	height := 0
	for _, column := range t.layout.columns {
		if column.Title != "" {
			height = max(height, lipgloss.Height(column.Title))
		}
	}
	lines := slices.Repeat([]string{strings.Repeat(" ", gutter) + t.layout.indent()}, height)
	for i, column := range t.layout.columns {
		parts := strings.Split(column.Title, "\n")
		parts = append(make([]string, max(height-len(parts), 0)), parts...)
		for n := range lines {
			style := theme.Faint
			title := ansi.Truncate(parts[n], p.widths[i], "…")
			if t.Cell > 0 && i == t.Cell {
				style = theme.Accent.Bold(true)
			}
			if i == t.sortedBy-1 && n == height-1 {
				style = theme.Bold
				title += "▾"
			}
			if i < len(t.layout.columns)-1 {
				title = theme.Fit(title, p.widths[i]+gap)
			}
			lines[n] += style.Render(title)
		}
	}
	return lines
}

func (p painter[T]) heading(r *Row[T]) string {
	t := p.table
	arrow := "▾ "
	if t.isFolded(r) {
		arrow = "▸ "
	}
	title := theme.Of(r.Tones[0]).Bold(true).Render(arrow + r.cells[0])
	if t.filter != "" {
		title += theme.Accent.Render(fmt.Sprintf("  %d shown", len(rowsUnder(r, t.passed))))
	}
	return title + "  " + theme.Faint.Render(r.cells[1])
}

func (p painter[T]) cells(r *Row[T], underCursor bool) string {
	t := p.table
	var line strings.Builder
	for i, cell := range r.cells[:min(len(p.widths), len(r.cells))] {
		signs := ""
		if i == 0 && len(r.signs) > 0 {
			signs = " " + theme.Glyphs(r.signs...)
		}
		shorten := t.layout.columns[i].Shorten
		if shorten != nil && foldedWidth(cell, int(r.widths[i]), 0) > p.widths[i] {
			cell = shorten.Replace(cell)
		}
		if t.layout.columns[i].List {
			cell = FitList(cell, p.widths[i])
		}
		cell = fitCell(cell, max(p.widths[i]-ansi.StringWidth(signs), 1))
		cell = p.colour(r, i, cell, underCursor) + signs

		before := " "
		after := " "
		if underCursor && t.Cell > 0 && i == t.Cell {
			before = theme.Bold.Render("[")
			after = theme.Bold.Render("]")
		}
		if i > 0 {
			line.WriteString(before)
		}
		line.WriteString(theme.Fit(cell, p.widths[i]) + after)
	}
	return strings.TrimRight(line.String(), " ")
}

func (p painter[T]) colour(r *Row[T], column int, cell string, underCursor bool) string {
	t := p.table
	switch {
	case r.gone:
		return theme.Faint.Render(cell)
	case t.layout.columns[column].Paint != nil:
		return t.layout.columns[column].Paint(cell)
	case column == 0 && t.Fuzzy && t.filter != "":
		return markMatch(cell, t.filter, theme.Plain)
	case column == 0 && (r.selected || underCursor):
		return theme.Accent.Bold(true).Render(cell)
	case r.Tones != nil:
		return theme.Paint(r.Tones[column], cell)
	default:
		return cell
	}
}
