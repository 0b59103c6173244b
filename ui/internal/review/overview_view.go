package review

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// canvas is the lines of the overview, and the links in them.
type canvas struct {
	lines []string
	links [][]link
}

// put adds text to the last line. With a command, it is a link.
func (c *canvas) put(text string, open tea.Cmd) {
	y := len(c.lines) - 1
	if open != nil {
		if len(c.links) == 0 || c.links[len(c.links)-1][0].y != y {
			c.links = append(c.links, nil)
		}
		last := &c.links[len(c.links)-1]
		*last = append(*last, link{x: ansi.StringWidth(c.lines[y]), y: y, width: ansi.StringWidth(text), open: open})
	}
	c.lines[y] += text
}

func (c *canvas) line(text string, open tea.Cmd) {
	c.lines = append(c.lines, "")
	c.put(text, open)
}

func (o *overview) View(width, height int) []string {
	c := &canvas{}
	o.drawTiles(c, width)
	gaps := theme.Clip(theme.Draw(o.gaps, width), 2)
	const headings = 4 // Two of them, the bars, and a blank line.
	room := max(height-len(c.lines)-len(gaps)-headings, 2)
	events := o.events()
	groups := min(len(o.Findings.Groups), max(room/2, room-max(2*len(events), 1)))
	o.drawFindings(c, groups, width)
	c.line("", nil)
	o.drawEvents(c, events, width, height-len(gaps))
	o.links = slices.DeleteFunc(c.links, func(row []link) bool { return row[0].y >= height-len(gaps) })
	o.keepCursorOnALink()
	if len(o.links) > 0 {
		at := o.links[o.row][o.column]
		line := c.lines[at.y]
		text := "›" + ansi.Strip(ansi.Cut(line, at.x+1, at.x+at.width))
		c.lines[at.y] = ansi.Truncate(line, at.x, "") + theme.Cursor.Render(text) + ansi.TruncateLeft(line, at.x+at.width, "")
	}
	return append(theme.Fill(c.lines, height-len(gaps)), gaps...)
}

// drawTiles draws as many as fit in a row. Each link begins with a space, which the cursor takes.
func (o *overview) drawTiles(c *canvas, width int) {
	var tiles []tile
	var widths []int
	spare := width
	for _, t := range o.tiles {
		need := max(ansi.StringWidth(t.title+t.count)+3, ansi.StringWidth(t.part)+4, 14)
		if need+2 > spare || len(tiles) == 7 {
			break
		}
		tiles = append(tiles, t)
		widths = append(widths, need)
		spare = spare - need - 2
	}
	for i := 0; i < spare && len(tiles) > 0; i++ {
		widths[i%len(widths)]++
	}
	edge := theme.Faint.Render
	border := func(left, right string) {
		c.line(edge(strings.Join(xslices.Map(widths, func(w int) string { return left + strings.Repeat("─", w) + right }), "")), nil)
	}
	inside := func(content func(tile) (string, tea.Cmd)) {
		c.line("", nil)
		for i, t := range tiles {
			text, open := content(t)
			c.put(edge("│"), nil)
			c.put(theme.Fit(" "+text, widths[i]), open)
			c.put(edge("│"), nil)
		}
	}
	border("╭", "╮")
	inside(func(t tile) (string, tea.Cmd) {
		return t.title + " " + theme.Bold.Render(t.count), goTo(browse.GoToMsg{Tab: t.title})
	})
	inside(func(t tile) (string, tea.Cmd) { return theme.Paint(t.sign.Tone, t.sign.Glyph+" "+t.part), t.toPart })
	border("╰", "╯")
}

func shownOf(shown, all int, noun string) string {
	if shown == all {
		return ""
	}
	return theme.Faint.Render(strconv.Itoa(shown) + " of " + words.Count(all, noun))
}

func (o *overview) drawFindings(c *canvas, groups, width int) {
	found := o.Findings
	c.line(theme.Captioned(theme.Bold.Render("Needs attention"), shownOf(groups, len(found.Groups), "rule"), width), nil)
	if len(found.Open) == 0 {
		c.line(theme.Faint.Render("  "+map[string]string{"": "No rule finds anything.", "…": "Reading…", "?": "Nothing in what could be read."}[o.findingsMark]), nil)
		return
	}
	o.drawBars(c, width)
	const titleWidth = 34
	for _, g := range found.Groups[:groups] {
		names := xslices.Map(g.Findings[:min(len(g.Findings), 200)], func(f audit.Finding) string { return words.Clean(cmp.Or(f.Subject.Name, f.About())) })
		names = append(names, slices.Repeat([]string{"…"}, len(g.Findings)-len(names))...)
		text := "  " + theme.Glyphs(report.LevelSign(g.Level())) + " " + theme.Fit(report.GroupHeading(g), titleWidth)
		if width >= 120 {
			text += theme.Faint.Render(theme.Fit(g.Reason, 40))
		}
		text += table.FitList(strings.Join(names, ", "), width-ansi.StringWidth(text))
		c.line(theme.Fit(text, width), goTo(browse.GoToMsg{Tab: findingsTitle, Row: g.Rule}))
	}
}

func (o *overview) drawBars(c *canvas, width int) {
	counts := xslices.Map(audit.Levels(), func(level audit.Level) int { return audit.Count(o.Findings.Open, level) })
	c.line("", nil)
	for i, level := range audit.Levels() {
		sign := report.LevelSign(level)
		each := width / len(counts)
		label := fmt.Sprintf("  %s %d%s %s ", theme.Glyphs(sign), counts[i], o.findingsMark, level)
		cells := max(each-15, 1)
		// Any finding at all fills a cell.
		share := max(float64(counts[i])/float64(slices.Max(counts)), float64(min(counts[i], 1))/float64(cells))
		var open tea.Cmd
		first := slices.IndexFunc(o.Findings.Open, func(f audit.Finding) bool { return f.Level == level })
		if first >= 0 {
			open = goTo(browse.GoToMsg{Tab: findingsTitle, Filter: sign.Glyph})
		}
		c.put(label, open)
		c.put(theme.Fit(theme.Bar(theme.Of(sign.Tone), share, cells), max(each-ansi.StringWidth(label), 0)), nil)
	}
}

func (o *overview) events() []respond.Action {
	if o.Activity == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(o.Activity.Actions), func(a respond.Action) bool { return o.ProjectID != "" && a.Project.ID != o.ProjectID })
}

func (o *overview) drawEvents(c *canvas, events []respond.Action, width, height int) {
	title := theme.Bold.Render("Recent changes of access")
	none := "Atlas's events show none in the last seven days."
	switch {
	case o.Activity == nil:
		none = "Reading…"
	case len(o.Activity.Gaps) > 0:
		title += theme.Warning.Render(" (not all events could be read)")
		none = "None in what could be read."
	case o.Activity.OrgOnly:
		title += theme.Faint.Render(" (those within a project are on its overview)")
	}
	heading := len(c.lines)
	c.line("", nil)
	if len(events) == 0 {
		c.line(theme.Faint.Render("  "+none), nil)
	}
	shown := 0
	ageWidth := 0
	for _, a := range events[:min(len(events), height)] {
		ageWidth = max(ageWidth, len(words.Ago(a.Time, o.Host.Now())))
	}
	for _, a := range events {
		age := fmt.Sprintf("  %-*s  ", ageWidth, words.Ago(a.Time, o.Host.Now()))
		lines := theme.Draw([]report.Line{{Tone: a.Tone(), LeadTone: report.Faint, Lead: age, Text: a.Story()}}, width)
		if len(c.lines)+len(lines) > height {
			break
		}
		c.line(theme.Fit(lines[0], width), o.follow(a))
		c.lines = append(c.lines, lines[1:]...)
		shown++
	}
	c.lines[heading] = theme.Captioned(title, shownOf(shown, len(events), "change"), width)
}
