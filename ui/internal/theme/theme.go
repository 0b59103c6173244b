// Package theme is the console's look. It uses the terminal's own 16 colours, which suit light
// and dark alike, and none under NO_COLOR.
package theme

import (
	"cmp"
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/progress"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func colour(number string) lipgloss.Style {
	return lipgloss.NewStyle().Foreground(lipgloss.Color(number))
}

// The styles.
var (
	Plain   = lipgloss.NewStyle()
	Bold    = Plain.Bold(true)
	Faint   = Plain.Faint(true)
	Accent  = colour("6")
	Good    = colour("2")
	Warning = colour("3")
	Bad     = colour("1")
	Power   = colour("5")
	Cursor  = Accent.Reverse(true)
	Match   = Warning.Bold(true).Underline(true)
	Brand   = Good.Reverse(true).Bold(true)
	Badge   = Warning.Reverse(true).Bold(true)
)

// Of is the style of a tone.
func Of(tone report.Tone) lipgloss.Style {
	return [...]lipgloss.Style{
		report.Plain:   Plain,
		report.Heading: Bold,
		report.Faint:   Faint,
		report.Good:    Good,
		report.Warning: Warning,
		report.Bad:     Bad,
		report.Accent:  Accent,
		report.Power:   Power,
	}[tone]
}

// Paint colours text that is clean already.
func Paint(tone report.Tone, text string) string {
	if tone == report.Plain || text == "" {
		return text
	}
	return Of(tone).Render(text)
}

// Draw cleans, wraps and colours paragraphs.
// A rigid line that is too wide is wrapped too, since a screen cannot scroll sideways.
func Draw(lines []report.Line, width int) []string {
	drawn := make([]string, 0, len(lines))
	for _, line := range lines {
		line.Rigid = false
		for _, part := range report.Wrap([]report.Line{line}, width) {
			drawn = append(drawn, Paint(cmp.Or(part.LeadTone, part.Tone), part.Lead)+Paint(part.Tone, part.Text))
		}
	}
	return drawn
}

// DrawAtMost is Draw for no more than the first lines of a text that may be very long.
func DrawAtMost(lines []report.Line, width, most int) []string {
	drawn := Draw(lines[:min(len(lines), most)], width)
	return drawn[:min(len(drawn), most)]
}

// Glyphs draws signs without their meanings.
func Glyphs(signs ...report.Sign) string {
	return strings.Join(xslices.Map(signs, func(s report.Sign) string { return Paint(s.Tone, s.Glyph) }), "")
}

// Legend draws signs with their meanings.
func Legend(signs []report.Sign) string {
	return strings.Join(xslices.Map(signs, func(s report.Sign) string { return Glyphs(s) + " " + Faint.Render(s.Meaning) }), "  ")
}

// Fit cuts or pads text to exactly a width.
func Fit(text string, width int) string {
	size := ansi.StringWidth(text)
	if size > width {
		text = ansi.Truncate(text, width, "…")
		size = ansi.StringWidth(text)
	}
	return text + strings.Repeat(" ", max(0, width-size))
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

// Captioned is a rule with text at either end. The left text is cut if both do not fit.
func Captioned(left, right string, width int) string {
	if right != "" {
		right = " " + right
	}
	if left != "" {
		left = ansi.Truncate(left, width-ansi.StringWidth(right)-2, "…") + " "
	}
	return left + Rule(width-ansi.StringWidth(left+right)) + right
}

// Bar is a share from 0 to 1, in the colour of a style.
func Bar(style lipgloss.Style, share float64, width int) string {
	number, _ := style.GetForeground().(lipgloss.Color)
	bar := progress.New(
		progress.WithSolidFill(string(number)),
		progress.WithWidth(width),
		progress.WithoutPercentage(),
		progress.WithColorProfile(lipgloss.ColorProfile()),
	)
	bar.Full = '■'
	bar.Empty = '·'
	bar.EmptyColor = "8"
	return bar.ViewAs(share)
}

// Help draws keys with what they do. Bubbles' own styles would ask the terminal for its background.
func Help() help.Model {
	key := Accent.Bold(true)
	styles := help.Styles{ShortKey: key, ShortSeparator: Faint, FullKey: key.PaddingRight(1)}
	return help.Model{ShortSeparator: " · ", Styles: styles}
}
