package dialog

import (
	"strings"

	"github.com/charmbracelet/bubbles/viewport"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// Text is paragraphs that scroll.
type Text struct {
	// Pinned stay above the others.
	Pinned   []report.Line
	lines    []report.Line
	viewport viewport.Model
	// drawnAt is the width for which the viewport's content was drawn, or 0.
	drawnAt int
	// top is the first line in sight. The viewport cannot keep it, since a move may come before it has any content.
	top int
}

// Set replaces the paragraphs and keeps the position.
func (t *Text) Set(lines []report.Line) {
	t.lines = lines
	t.drawnAt = 0
}

// Move scrolls by some lines, as far as there are any.
func (t *Text) Move(by int) { t.top = max(t.top+by, 0) }

// View draws at most height lines. If there are more, the last says so.
func (t *Text) View(width, height int) []string {
	if len(t.Pinned) == 0 {
		return t.scrolling(width, height)
	}
	pinned := theme.Clip(theme.Draw(t.Pinned, width), height/2)
	if len(t.lines) == 0 {
		return pinned
	}
	const roomy = 10
	if height >= roomy {
		pinned = append(pinned, "")
	}
	return append(pinned, t.scrolling(width, height-len(pinned))...)
}

func (t *Text) scrolling(width, height int) []string {
	v := &t.viewport
	if width != t.drawnAt {
		t.drawnAt = width
		v.SetContent(drawAll(t.lines, width))
	}
	total := v.TotalLineCount()
	v.Width = width
	v.Height = total
	if total > height {
		v.Height = max(height-1, 1)
	}
	v.SetYOffset(t.top)
	t.top = v.YOffset
	lines := strings.Split(v.View(), "\n")
	switch {
	case total <= height:
		return lines
	case v.AtBottom():
		return append(lines, theme.Accent.Render("↑ "+words.Count(t.top, "line")+" above"))
	default:
		return append(lines, theme.Accent.Render("↓ "+words.Count(total-t.top-v.Height, "more line")+" below"))
	}
}

// drawAll draws paragraphs into one string.
func drawAll(lines []report.Line, width int) string {
	var content strings.Builder
	size := 0
	for _, line := range lines {
		size += 2*len(line.Lead) + len(line.Text) + len("\x1b[2m\x1b[0m\n")
	}
	content.Grow(size + size/16) // Growing would hold a plan of megabytes twice.
	for i := range lines {
		for _, line := range theme.Draw(lines[i:i+1], width) {
			content.WriteString(line + "\n")
		}
	}
	return strings.TrimSuffix(content.String(), "\n")
}
