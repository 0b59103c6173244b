package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// View draws the headings and the rows around the cursor, and touches no other.
func (t *Table[T]) View(width, height int) []string {
	widths := t.columnWidths(width - gutter - len(t.indent()))
	lines := t.titles(widths)
	t.drawn = slices.Repeat([]int{-1}, len(lines))
	t.scroll(width, height-len(lines))
	for i := t.top; i < len(t.shown) && len(lines) < height; i++ {
		r := t.shown[i]
		lines = append(lines, t.draw(r, i == t.cursor, widths, width))
		for _, line := range theme.Draw(r.note, width-gutter) {
			lines = append(lines, strings.Repeat(" ", gutter)+line)
		}
		for len(t.drawn) < len(lines) {
			t.drawn = append(t.drawn, i)
		}
	}
	return lines[:min(len(lines), max(height, 0))]
}

// titles draws the columns' titles, if they have any. The sign of sorting stands in the gap, so that it moves nothing.
func (t *Table[T]) titles(widths []int) []string {
	height := 0
	for _, column := range t.columns {
		if column.Title != "" {
			height = max(height, lipgloss.Height(column.Title))
		}
	}
	lines := slices.Repeat([]string{strings.Repeat(" ", gutter) + t.indent()}, height)
	for i, column := range t.columns {
		parts := strings.Split(column.Title, "\n")
		parts = append(make([]string, max(height-len(parts), 0)), parts...)
		for n := range lines {
			style := theme.Faint
			title := ansi.Truncate(parts[n], widths[i], "…")
			if t.Cell > 0 && i == t.Cell {
				style = theme.Accent.Bold(true)
			}
			if i == t.sortedBy-1 && n == height-1 {
				style = theme.Bold
				title += "▾"
			}
			if i < len(t.columns)-1 {
				title = theme.Fit(title, widths[i]+gap)
			}
			lines[n] += style.Render(title)
		}
	}
	return lines
}

// Signs returns those in the last view, each once.
func (t *Table[T]) Signs() []report.Sign {
	var flags, signs []report.Sign
	for _, i := range t.drawn {
		if i >= 0 && i < len(t.shown) {
			flags = append(flags, t.flagOf(t.shown[i]))
			signs = append(signs, t.shown[i].signs...)
		}
	}
	flags = slices.DeleteFunc(flags, func(s report.Sign) bool { return s.Glyph == "" })
	// The stronger a tone, the earlier its sign.
	slices.SortFunc(flags, func(a, b report.Sign) int { return cmp.Compare(b.Tone, a.Tone) })
	slices.SortFunc(signs, func(a, b report.Sign) int {
		return cmp.Or(cmp.Compare(b.Tone, a.Tone), cmp.Compare(a.Meaning, b.Meaning))
	})
	return slices.Compact(append(flags, signs...))
}

func (t *Table[T]) flagOf(r *Row[T]) report.Sign {
	if t.Flag == nil || r.gone || r.heading {
		return report.Sign{}
	}
	return t.Flag(r.Value)
}

// scroll moves the first row as little as shows the cursor's row with its note, and leaves no room unused.
func (t *Table[T]) scroll(width, height int) {
	earliest := func(last int) int {
		first := last
		for used := 0; first >= 0; first-- {
			used += 1 + len(theme.Draw(t.shown[first].note, width-gutter))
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

func (t *Table[T]) draw(r *Row[T], underCursor bool, widths []int, width int) string {
	pointer := " "
	mark := " "
	flag := t.flagOf(r)
	if underCursor {
		pointer = "›"
	}
	has := func(selected bool) bool {
		return r.heading && slices.ContainsFunc(t.passed, func(in *Row[T]) bool { return !in.heading && in.selected == selected && in.Under.ID == r.ID })
	}
	switch {
	case has(true) && has(false):
		mark = "◐"
	case r.selected || has(true):
		mark = "●"
	}
	text := theme.Accent.Render(pointer+mark) + t.indent() + theme.Paint(flag.Tone, cmp.Or(flag.Glyph, " ")) + " "
	if r.heading {
		text = theme.Accent.Render(pointer+mark) + t.drawHeading(r)
	} else {
		text += t.drawCells(r, underCursor, widths)
	}
	if !underCursor || t.Cell > 0 {
		return ansi.Truncate(text, width, "…")
	}
	plain := theme.Fit(ansi.Strip(text), width)
	if t.Fuzzy && t.filter != "" {
		name := ansi.Cut(plain, gutter, gutter+widths[0])
		return theme.Cursor.Render(ansi.Cut(plain, 0, gutter)) + markMatch(name, t.filter, theme.Cursor) + theme.Cursor.Render(ansi.Cut(plain, gutter+widths[0], width))
	}
	return theme.Cursor.Render(plain)
}

func (t *Table[T]) drawHeading(r *Row[T]) string {
	arrow := "▾ "
	if t.isFolded(r) {
		arrow = "▸ "
	}
	title := theme.Of(r.Tones[0]).Bold(true).Render(arrow + r.cells[0])
	if t.filter != "" {
		title += theme.Accent.Render(fmt.Sprintf("  %d shown", len(t.rowsUnder(r))))
	}
	return title + "  " + theme.Faint.Render(r.cells[1])
}

func (t *Table[T]) drawCells(r *Row[T], underCursor bool, widths []int) string {
	var line strings.Builder
	for i, cell := range r.cells[:min(len(widths), len(r.cells))] {
		signs := ""
		if i == 0 && len(r.signs) > 0 {
			signs = " " + theme.Glyphs(r.signs...)
		}
		shorten := t.columns[i].Shorten
		if shorten != nil && foldedWidth(cell, int(r.widths[i]), 0) > widths[i] {
			cell = shorten.Replace(cell)
		}
		if t.columns[i].List {
			cell = FitList(cell, widths[i])
		}
		cell = t.paint(r, i, fitCell(cell, max(widths[i]-ansi.StringWidth(signs), 1)), underCursor) + signs
		before := " "
		after := " "
		if underCursor && t.Cell > 0 && i == t.Cell {
			before = theme.Bold.Render("[")
			after = theme.Bold.Render("]")
		}
		if i > 0 {
			line.WriteString(before)
		}
		line.WriteString(theme.Fit(cell, widths[i]) + after)
	}
	return strings.TrimRight(line.String(), " ")
}

func (t *Table[T]) paint(r *Row[T], column int, cell string, underCursor bool) string {
	switch {
	case r.gone:
		return theme.Faint.Render(cell)
	case t.columns[column].Paint != nil:
		return t.columns[column].Paint(cell)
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
