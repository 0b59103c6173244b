package list

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// The widths of the detail pane, and of the line between it and the table.
const (
	narrowestPane = 38
	widestPane    = 76
	divider       = 3
)

// paneWidth is 0 where the table would not fit beside a pane.
func (l *Model[T]) paneWidth(width int) int {
	const narrowestTable = 64
	enough, whole := l.Widths()
	room := width - max(enough, narrowestTable) - divider
	_, all, _ := l.Counts()
	if l.Detail == nil || all == 0 || room < narrowestPane {
		return 0
	}
	unusedByTable := width - whole - divider
	wanted := max(unusedByTable, width/3, narrowestPane)
	return min(wanted, room, widestPane)
}

// HasPane reports whether the detail pane is shown.
func (l *Model[T]) HasPane() bool { return l.paneWidth(l.Host.Width()-2) > 0 }

// View draws the rows and, where there is room, the pane.
func (l *Model[T]) View(width, height int) []string { return l.Under(nil, width, height) }

// Titled draws a heading and a rule above the list.
func (l *Model[T]) Titled(title string, width, height int) []string {
	return l.Under([]string{theme.Bold.Render(words.Clean(title)), theme.Rule(width)}, width, height)
}

// Under draws the list under some lines.
func (l *Model[T]) Under(head []string, width, height int) []string {
	height -= len(head)
	l.above = len(head)
	l.beside = width
	paneWidth := l.paneWidth(width)
	if paneWidth == 0 {
		remark := l.remark(width, height)
		return slices.Concat(head, l.rows(width, height-len(remark)), remark)
	}
	l.beside = width - paneWidth - divider
	lines := l.rows(l.beside, height)
	var pane []string
	row := l.Current()
	if row != nil {
		pane = theme.Clip(theme.Draw(l.Detail(row.Value), paneWidth), height)
	}
	line := theme.Faint.Render(" │ ")
	for i, text := range theme.Fill(pane, len(lines)) {
		lines[i] = theme.Fit(lines[i], l.beside) + line + text
	}
	return append(head, lines...)
}

// remark keeps its height from row to row, so that the table does not jump.
func (l *Model[T]) remark(width, height int) []string {
	if l.Remark == nil || height < 3*l.RemarkHeight+6 {
		return nil
	}
	var lines []string
	row := l.Current()
	if row != nil {
		lines = theme.Clip(theme.Draw(l.Remark(row.Value), width), l.RemarkHeight)
	}
	if len(lines) > 0 {
		lines = append([]string{theme.Faint.Render(strings.Repeat("╌", width))}, lines...)
	}
	return append(make([]string, l.RemarkHeight+1-len(lines)), lines...)
}

func (l *Model[T]) rows(width, height int) []string {
	passed, all, _ := l.Counts()
	below := theme.Clip(theme.Draw(l.Below, width), height/3)
	var prompt []string
	if l.Typing || l.query.Value() != "" {
		count := fmt.Sprintf("  %d of %d match", passed, all)
		prompt = []string{theme.Accent.Render("/ ") + l.query.View(width-len(count)-2, l.Typing) + theme.Faint.Render(count)}
	}
	l.above += len(prompt)
	height -= len(below) + len(prompt)
	lines := l.Table.View(width, height)
	why := l.Empty
	if all > 0 {
		why = "Nothing matches the filter."
	}
	if passed == 0 {
		lines = append([]string{""}, theme.Draw(report.Say(report.Faint, "    ", why), width)...)
	}
	return slices.Concat(prompt, theme.Fill(lines, height), below)
}

// Caption explains the signs on screen, and says where the cursor is.
func (l *Model[T]) Caption() (left, right string) { return theme.Legend(l.Signs()), l.Position() }
