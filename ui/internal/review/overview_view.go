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
		isFirstOfLine := len(c.links) == 0 || c.links[len(c.links)-1][0].y != y
		if isFirstOfLine {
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
	bodyHeight := height - len(gaps)

	// The findings get half of the room, and whatever the events do not need. An event may take two lines.
	const fixedLines = 4 // Two headings, the bars, and a blank line.
	events := o.events()
	room := max(bodyHeight-len(c.lines)-fixedLines, 2)
	eventLines := max(2*len(events), 1)
	findingLines := max(room/2, room-eventLines)
	o.drawFindings(c, min(len(o.Findings.Groups), findingLines), width)
	c.line("", nil)
	o.drawEvents(c, events, width, bodyHeight)

	o.links = slices.DeleteFunc(c.links, func(row []link) bool { return row[0].y >= bodyHeight })
	o.keepCursorOnALink()
	if len(o.links) > 0 {
		c.highlight(o.links[o.row][o.column])
	}
	return append(theme.Fill(c.lines, bodyHeight), gaps...)
}

// highlight draws the cursor on a link. Each link begins with a space, which the cursor's arrow replaces.
func (c *canvas) highlight(at link) {
	line := c.lines[at.y]
	end := at.x + at.width
	text := "›" + ansi.Strip(ansi.Cut(line, at.x+1, end))
	c.lines[at.y] = ansi.Truncate(line, at.x, "") + theme.Cursor.Render(text) + ansi.TruncateLeft(line, end, "")
}

// sizedTile is a tile with its width inside the border.
type sizedTile struct {
	tile
	width int
}

// fitTiles returns the first tiles that fit in a row, widened to fill it.
func fitTiles(tiles []tile, width int) []sizedTile {
	const (
		mostTiles = 7
		narrowest = 14
		borders   = 2
	)
	var row []sizedTile
	spare := width
	for _, t := range tiles {
		need := max(ansi.StringWidth(t.title+t.count)+3, ansi.StringWidth(t.part)+4, narrowest)
		if need+borders > spare || len(row) == mostTiles {
			break
		}
		row = append(row, sizedTile{tile: t, width: need})
		spare -= need + borders
	}
	if len(row) == 0 {
		return nil
	}
	for i := range spare {
		row[i%len(row)].width++
	}
	return row
}

func (o *overview) drawTiles(c *canvas, width int) {
	tiles := fitTiles(o.tiles, width)
	c.tileBorder(tiles, "╭", "╮")
	c.line("", nil)
	for _, t := range tiles {
		c.tileCell(t, t.title+" "+theme.Bold.Render(t.count), goTo(browse.GoToMsg{Tab: t.title}))
	}
	c.line("", nil)
	for _, t := range tiles {
		c.tileCell(t, theme.Paint(t.sign.Tone, t.sign.Glyph+" "+t.part), t.toPart)
	}
	c.tileBorder(tiles, "╰", "╯")
}

func (c *canvas) tileBorder(tiles []sizedTile, left, right string) {
	var border strings.Builder
	for _, t := range tiles {
		border.WriteString(left + strings.Repeat("─", t.width) + right)
	}
	c.line(theme.Faint.Render(border.String()), nil)
}

func (c *canvas) tileCell(t sizedTile, text string, open tea.Cmd) {
	edge := theme.Faint.Render("│")
	c.put(edge, nil)
	c.put(theme.Fit(" "+text, t.width), open)
	c.put(edge, nil)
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
		c.line(theme.Faint.Render("  "+noFindingsText(o.completeness)), nil)
		return
	}
	o.drawBars(c, width)
	for _, g := range found.Groups[:groups] {
		c.line(groupLine(g, width), goTo(browse.GoToMsg{Tab: findingsTitle, Row: g.Rule}))
	}
}

func noFindingsText(state completeness) string {
	switch state {
	case stillReading:
		return "Reading…"
	case hasGaps:
		return "No findings, but some data could not be read."
	default:
		return "No findings."
	}
}

// groupLine has a group's heading, its reason on a wide screen, and as many of its subjects as fit.
func groupLine(g audit.Group, width int) string {
	const (
		titleWidth  = 34
		reasonWidth = 40
		wideScreen  = 120
		// mostNames is more than any line holds. The names beyond it are only counted.
		mostNames = 200
	)
	names := slices.Repeat([]string{"…"}, len(g.Findings))
	for i, f := range g.Findings[:min(len(g.Findings), mostNames)] {
		names[i] = words.Clean(cmp.Or(f.Subject.Name, f.About()))
	}

	text := "  " + theme.Glyphs(report.LevelSign(g.Level())) + " " + theme.Fit(report.GroupHeading(g), titleWidth)
	if width >= wideScreen {
		text += theme.Faint.Render(theme.Fit(g.Reason, reasonWidth))
	}
	text += table.FitList(strings.Join(names, ", "), width-ansi.StringWidth(text))
	return theme.Fit(text, width)
}

// drawBars draws a bar for each level, in proportion to the level with the most findings.
func (o *overview) drawBars(c *canvas, width int) {
	const labelWidth = 15
	levels := audit.Levels()
	largest := 0
	for _, level := range levels {
		largest = max(largest, audit.Count(o.Findings.Open, level))
	}
	levelWidth := width / len(levels)
	cells := max(levelWidth-labelWidth, 1)

	c.line("", nil)
	for _, level := range levels {
		sign := report.LevelSign(level)
		count := audit.Count(o.Findings.Open, level)
		var share float64
		var open tea.Cmd
		if count > 0 {
			oneCell := 1 / float64(cells)
			share = max(float64(count)/float64(largest), oneCell)
			open = goTo(browse.GoToMsg{Tab: findingsTitle, Filter: sign.Glyph})
		}

		label := fmt.Sprintf("  %s %d%s %s ", theme.Glyphs(sign), count, o.findingsMark, level)
		bar := theme.Bar(theme.Of(sign.Tone), share, cells)
		c.put(label, open)
		c.put(theme.Fit(bar, max(levelWidth-ansi.StringWidth(label), 0)), nil)
	}
}

func (o *overview) events() []respond.Action {
	if o.Activity == nil {
		return nil
	}
	return xslices.Filter(o.Activity.Actions, func(a respond.Action) bool {
		return o.ProjectID == "" || a.Project.ID == o.ProjectID
	})
}

func (o *overview) drawEvents(c *canvas, events []respond.Action, width, height int) {
	title := theme.Bold.Render("Recent changes of access")
	none := "Atlas's events show no changes in the last seven days."
	switch {
	case o.Activity == nil:
		none = "Reading…"
	case len(o.Activity.Gaps) > 0:
		title += theme.Warning.Render(" (not all events could be read)")
		none = "No changes in the events that could be read."
	case o.Activity.OrgOnly:
		title += theme.Faint.Render(" (open a project to see its changes)")
	}

	// The heading is filled in last, because it counts the events that fit.
	heading := len(c.lines)
	c.line("", nil)
	if len(events) == 0 {
		c.line(theme.Faint.Render("  "+none), nil)
	}

	ageWidth := 0
	for _, a := range events[:min(len(events), height)] {
		ageWidth = max(ageWidth, len(words.Ago(a.Time, o.Host.Now())))
	}
	shown := 0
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
