package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Tone is what a line means. The console gives each a colour; the words say the same without.
type Tone uint8

// The tones.
const (
	Plain Tone = iota
	Heading
	Faint
	Good
	Warning
	Bad
	Accent
	// Power marks an owner.
	Power
)

// Line is a paragraph. Its text is raw until Wrap.
type Line struct {
	// Lead stands before the first line of a wrapped paragraph, and Hang before the others.
	// Without a Hang, the other lines are indented by the width of Lead.
	Lead, Hang, Text string
	// LeadTone, unless it is Plain, is the tone of the lead.
	Tone, LeadTone Tone
	// Rigid marks a row of a table or a command, which is not wrapped.
	Rigid bool
}

// Say makes a paragraph of each text.
func Say(tone Tone, lead string, texts ...string) []Line {
	lines := make([]Line, len(texts))
	for i, text := range texts {
		lines[i] = Line{Tone: tone, Lead: lead, Text: text}
	}
	return lines
}

// Command suggests a command line. It is not wrapped, so that it can be copied.
func Command(lead, command string) Line {
	return Line{Tone: Accent, Lead: lead, Text: command, Rigid: true}
}

// Sections joins those groups of lines that are not empty, with a blank line between.
func Sections(groups ...[]Line) []Line {
	groups = slices.DeleteFunc(slices.Clone(groups), func(group []Line) bool { return len(group) == 0 })
	if len(groups) == 1 {
		return slices.Clip(groups[0])
	}
	var lines []Line
	for i, group := range groups {
		lines = slices.Grow(lines, len(group)+len(groups)-i)
		if len(lines) > 0 {
			lines = append(lines, Line{})
		}
		lines = append(lines, group...)
	}
	return lines
}

// Titled puts a heading above lines, if there are any.
func Titled(heading string, lines []Line) []Line {
	if len(lines) == 0 {
		return nil
	}
	return append(Say(Heading, "", heading), lines...)
}

// Headline capitalizes a text as words.Sentence does, without the final full stop.
func Headline(text string) string { return strings.TrimSuffix(words.Sentence(text), ".") }

// GapLines names what could not be read.
func GapLines(gaps []access.Gap) []Line { return Say(Warning, "Gap: ", access.DescribeGaps(gaps)...) }

// Wrap makes lines safe for a terminal and, unless width is 0, no wider.
func Wrap(lines []Line, width int) []Line {
	out := make([]Line, 0, len(lines))
	for _, line := range lines {
		line.Text = words.Clean(line.Text)
		if width == 0 || line.Rigid {
			out = append(out, line)
			continue
		}

		const narrowest = 8
		indent := ansi.StringWidth(line.Lead)
		for i, part := range fold(line.Text, max(width-indent, narrowest)) {
			if i == 1 {
				line.Lead = cmp.Or(line.Hang, strings.Repeat(" ", indent))
			}
			line.Text = part
			out = append(out, line)
		}
	}
	return out
}

// Text wraps lines as Wrap does, and joins them for printing without colour.
func Text(lines []Line, width int) string {
	var text strings.Builder
	for _, line := range Wrap(lines, width) {
		text.WriteString(line.Lead + line.Text + "\n")
	}
	return text.String()
}

// fold breaks text at spaces only, so that a name with a hyphen can be read and copied whole.
func fold(text string, width int) []string {
	var parts []string
	for ansi.StringWidth(text) > width {
		head := ansi.Truncate(text, width, "")
		space := strings.LastIndex(text[:len(head)+1], " ")
		if space > 0 {
			head = head[:space]
		}
		parts = append(parts, head)
		text = strings.TrimPrefix(text[len(head):], " ")
	}
	return append(parts, text)
}
