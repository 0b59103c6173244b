package browse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// barHeight is the line of tabs, and the rule that underlines the active one.
const barHeight = 2

type label struct{ digit, title, count string }

// draw raises the digit and brackets the count, so that neither can be taken for the other.
func (l label) draw(active bool) string {
	title := l.title
	count := theme.Faint
	if active {
		title = theme.Accent.Bold(true).Render(title)
		count = theme.Accent
	}
	if l.digit != "" {
		superscripts := []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")
		raised := superscripts[l.digit[0]-'0']
		title = theme.Accent.Render(string(raised)) + title
	}
	if l.count != "" {
		title += count.Render(" (" + l.count + ")")
	}
	return title
}

// tabBar is the tabs in one line, which scrolls.
type tabBar struct {
	labels []label
	// first is the first tab in the line, and ends has the column at which each from there ends.
	first int
	ends  []int
}

func (b *tabBar) view(active, width int) []string {
	const arrows, gap = 8, 2
	if len(b.labels) == 0 {
		return make([]string, barHeight)
	}
	texts := make([]string, len(b.labels))
	for i, l := range b.labels {
		texts[i] = l.draw(i == active)
	}
	fits := func(from, to int) bool { return ansi.StringWidth(strings.Join(texts[from:to], "  "))+arrows <= width }
	// The line moves as little as shows both neighbours of the active tab.
	b.first = max(min(b.first, active-1), 0)
	for b.first < active && !fits(b.first, min(active+2, len(texts))) {
		b.first++
	}
	for b.first > 0 && fits(b.first-1, len(texts)) {
		b.first--
	}

	line := ""
	rule := ""
	if b.first > 0 {
		line = theme.Accent.Render("‹ ")
	}
	b.ends = b.ends[:0]
	next := b.first
	for ; next < len(texts) && (next <= active || fits(b.first, next+1)); next++ {
		start := ansi.StringWidth(line)
		size := ansi.StringWidth(texts[next])
		if next == active {
			rule = theme.Rule(start) + theme.Accent.Render(strings.Repeat("━", size)) + theme.Rule(width-start-size)
		}
		line = line + texts[next] + strings.Repeat(" ", gap)
		b.ends = append(b.ends, start+size+gap)
	}
	if next < len(texts) {
		more := theme.Faint.Render("+"+strconv.Itoa(len(texts)-next)) + theme.Accent.Render(" ›")
		room := width - ansi.StringWidth(more)
		line = theme.Fit(ansi.Truncate(line, room, ""), room) + more
	}
	return []string{line, rule}
}

// tabAt returns the tab in a column of the last view, or -1. An arrow stands for the next tab out of sight.
func (b *tabBar) tabAt(x int) int {
	if b.first > 0 && x < 2 {
		return b.first - 1
	}
	passed, _ := slices.BinarySearch(b.ends, x+1)
	if b.first+passed >= len(b.labels) {
		return -1
	}
	return b.first + passed
}
