// Package dialog holds the parts of which the console's dialogs are made: a box, a text field,
// and text that scrolls.
package dialog

import (
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// Inner is the room inside a box that is drawn in an area.
func Inner(width, height int) (int, int) { return min(width, 96) - 4, height - 2 }

// Box draws content in a frame, over a faint copy of what was in the area.
func Box(behind, content []string, width int) []string {
	inner, _ := Inner(width, 0)
	edge := theme.Accent.Render
	box := []string{edge("╭" + strings.Repeat("─", inner+2) + "╮")}
	for _, line := range content {
		box = append(box, edge("│")+" "+theme.Fit(line, inner)+" "+edge("│"))
	}
	box = append(box, edge("╰"+strings.Repeat("─", inner+2)+"╯"))

	left := (width - inner - 4) / 2
	top := max(len(behind)-len(box), 0) / 2
	lines := make([]string, len(behind))
	for i, line := range behind {
		plain := ansi.Strip(line)
		lines[i] = theme.Faint.Render(plain)
		if i >= top && i-top < len(box) {
			lines[i] = strings.Repeat(" ", left) + box[i-top]
		}
	}
	return lines
}
