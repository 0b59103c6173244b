package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// View draws the headings and the rows around the cursor, and touches no other.
func (t *Table[T]) View(width, height int) []string {
	p := painter[T]{table: t, width: width, widths: t.layout.fit(width)}
	lines := p.titles()
	t.drawn = slices.Repeat([]int{-1}, len(lines))
	t.scroll(width, height-len(lines))
	for i := t.top; i < len(t.shown) && len(lines) < height; i++ {
		r := t.shown[i]
		lines = append(lines, p.row(r, i == t.cursor))
		for _, line := range theme.Draw(r.note, width-gutter) {
			lines = append(lines, strings.Repeat(" ", gutter)+line)
		}
		for len(t.drawn) < len(lines) {
			t.drawn = append(t.drawn, i)
		}
	}
	return lines[:min(len(lines), max(height, 0))]
}

// Signs returns the signs in the last view, each once.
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
	if len(t.shown) == 0 {
		t.top = 0
		return
	}
	fillsScreen := firstThatFits(t.shown, width, height)
	showsCursor := firstThatFits(t.shown[:t.cursor+1], width, height)
	t.top = min(t.top, t.cursor, fillsScreen)
	t.top = max(t.top, showsCursor)
}

// firstThatFits returns the index of the first row on a screen that ends with the last of the rows.
func firstThatFits[T any](rows []*Row[T], width, height int) int {
	last := len(rows) - 1
	used := 0
	for i := last; i >= 0; i-- {
		used += 1 + len(theme.Draw(rows[i].note, width-gutter))
		if used > height {
			return min(i+1, last)
		}
	}
	return 0
}
