// Package theme is the console's look. It uses the terminal's own 16 colours, which suit light
// and dark alike, and none under NO_COLOR.
package theme

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/report"
)

func colour(number string) lipgloss.Style {
	return lipgloss.NewStyle().Foreground(lipgloss.Color(number))
}

// The styles.
var (
	Plain   = lipgloss.NewStyle()
	Bold    = Plain.Bold(true)
	Faint   = Plain.Faint(true)
	Cursor  = Plain.Reverse(true)
	Accent  = colour("6")
	Good    = colour("2")
	Warning = colour("3")
	Bad     = colour("1")
	Brand   = Good.Reverse(true).Bold(true)
	Badge   = Warning.Reverse(true).Bold(true)
)

// Of is the style of a tone.
func Of(tone report.Tone) lipgloss.Style {
	return [...]lipgloss.Style{report.Plain: Plain, report.Heading: Bold, report.Faint: Faint, report.Good: Good, report.Warning: Warning, report.Bad: Bad}[tone]
}

// Draw cleans, wraps and colours paragraphs.
func Draw(lines []report.Line, width int) []string { return Paint(report.Wrap(lines, width), width) }

// Paint colours lines that are wrapped already.
func Paint(lines []report.Line, width int) []string {
	drawn := make([]string, len(lines))
	for i, line := range lines {
		drawn[i] = Of(line.Tone).Render(ansi.Truncate(line.Text, width, "…"))
	}
	return drawn
}

// Fit cuts or pads text to exactly a width.
func Fit(text string, width int) string {
	text = ansi.Truncate(text, width, "…")
	return text + strings.Repeat(" ", max(0, width-ansi.StringWidth(text)))
}

// Fill cuts or pads lines to exactly a height.
func Fill(lines []string, height int) []string {
	filled := make([]string, max(height, 0))
	copy(filled, lines)
	return filled
}

// Clip cuts lines to at most a height, and shows that it did.
func Clip(lines []string, height int) []string {
	height = max(height, 1)
	if len(lines) <= height {
		return lines
	}
	return append(lines[:height-1:height-1], Faint.Render("…"))
}

// Rule is a horizontal line.
func Rule(width int) string { return Faint.Render(strings.Repeat("─", max(width, 0))) }
