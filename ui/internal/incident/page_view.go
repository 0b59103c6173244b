package incident

import (
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// stage is what one stage has to show.
type stage struct {
	// chapters are oldest first, and drawn newest first.
	chapters []chapter
	text     dialog.Text
	// drawn is what text was last given.
	drawn []report.Line
}

// chapter is a run, and what was said after it. Either may be nil.
type chapter struct {
	course *shell.Course
	lines  []report.Line
}

func (s *stage) addCourse(course *shell.Course) {
	s.chapters = append(s.chapters, chapter{course: course})
	s.text = dialog.Text{}
	s.drawn = nil
}

func (s *stage) addLines(lines []report.Line) {
	if len(s.chapters) == 0 {
		s.chapters = []chapter{{}}
	}
	last := &s.chapters[len(s.chapters)-1]
	last.lines = report.Sections(last.lines, lines)
}

func (s *stage) lastCourse() *shell.Course {
	if len(s.chapters) == 0 {
		return nil
	}
	return s.chapters[len(s.chapters)-1].course
}

// view draws the chapters. The remarks come after the newest run's failures and before its successes.
func (s *stage) view(remarks []report.Line, width, height int) []string {
	var sections [][]report.Line
	for i, c := range slices.Backward(s.chapters) {
		digest := &report.Digest{}
		if c.course != nil {
			digest = c.course.Digest()
		}
		if i < len(s.chapters)-1 && c.course != nil {
			sections = append(sections, report.Titled("Earlier: "+c.course.Plans.Heading(), digest.Pinned))
		}
		sections = append(sections, digest.Exceptions, c.lines, remarks, digest.Rest)
		remarks = nil
	}
	lines := report.Sections(append(sections, remarks)...)
	if !slices.Equal(lines, s.drawn) {
		s.drawn = lines
		s.text.Set(lines)
	}
	return s.text.View(width, height)
}

func (p *page) View(width, height int) []string {
	pinned := []string{theme.Bold.Render(theme.Fit(words.Clean(p.title()), width))}
	if p.staged() {
		pinned = append(pinned, p.stageBar())
	}
	alerts := p.alerts(width)
	room := height*3/5 - len(pinned)
	pinned = append(pinned, theme.Clip(alerts, room)...)
	pinned = append(pinned, theme.Rule(width))
	height -= len(pinned)

	shown := p.shown()
	var clipped []report.Line
	if len(alerts) > room && p.standing.Verdict != nil {
		clipped = p.verdictLines() // Below, it can be read to its end.
	}
	remarks := report.Sections(p.offer.meanwhile, clipped, p.remarks(shown))
	if shown == respond.ChecklistStage && len(p.tasks.items) > 0 {
		return append(pinned, p.tasks.view(width, height)...)
	}
	return append(pinned, p.stages[shown].view(remarks, width, height)...)
}

func (p *page) title() string {
	course := p.stages[respond.CutStage].lastCourse()
	if course != nil && !p.staged() {
		return course.Plans.Heading()
	}
	return p.standing.Title
}

// remarks are what a stage says beside its own runs and lines.
func (p *page) remarks(shown respond.Stage) []report.Line {
	state := p.standing.States[shown]
	switch {
	case !p.staged():
		return p.standing.Related
	case shown == respond.CleanUpStage && len(p.standing.Related) > 0:
		return p.standing.Related
	case len(p.stages[shown].chapters) > 0:
		return nil
	case state == respond.Working:
		return report.Say(report.Faint, "", "Working…")
	case state == respond.NotBegun:
		return report.Say(report.Faint, "", "This stage has not begun.")
	case shown == respond.CutStage:
		return report.Say(report.Plain, "", "This incident was opened again. The history has its earlier runs.")
	default:
		return report.Say(report.Plain, "", "Nothing was found for this stage.")
	}
}

// alerts are what must not scroll away: the job's own, the outcome of the stage in sight, and any other stage's failure.
func (p *page) alerts(width int) []string {
	const mostOfAnother = 4
	lines := theme.Draw(p.standing.Alerts, width)
	if p.err != nil {
		lines = append(lines, theme.Draw(shell.ErrorLines(p.err), width)...)
	}
	var summary, failures []string
	for at := range respond.Stages {
		course := p.stages[at].lastCourse()
		switch {
		case course == nil:
		case at == p.shown():
			summary = theme.Draw(course.Digest().Pinned, width)
		case course.Failed():
			digest := course.Digest()
			failure := digest.Exceptions[:min(len(digest.Exceptions), mostOfAnother)]
			failures = append(failures, theme.Draw(report.Say(report.Bad, at.String()+": ", digest.Pinned[0].Text), width)...)
			failures = append(failures, theme.Clip(theme.Draw(failure, width), mostOfAnother)...)
		}
	}
	if p.standing.Verdict != nil {
		// The verdict has every failure that still matters.
		return slices.Concat(summary, lines, theme.Draw(p.verdictLines(), width))
	}
	return slices.Concat(summary, lines, failures)
}

func (p *page) verdictLines() []report.Line {
	verdict := *p.standing.Verdict
	if len(p.tasks.items) > 0 {
		verdict = verdict.WithTasks(p.tasks.open())
	}
	lines := append([]report.Line{verdict.Headline()}, verdict.ItemLines(false)...)
	if verdict.State() == respond.Closed {
		lines = append(lines, report.Say(report.Plain, "", verdict.Notes...)...)
	}
	return lines
}

var stateSigns = map[respond.StageState]report.Sign{
	respond.NotBegun: {Tone: report.Faint},
	respond.Working:  {Glyph: "…", Tone: report.Accent},
	respond.Done:     {Glyph: "✓", Tone: report.Good},
	respond.Failed:   {Glyph: "✗", Tone: report.Bad},
	respond.Waiting:  {Glyph: "!", Tone: report.Warning},
	respond.Unsure:   {Glyph: "?", Tone: report.Warning},
}

// stageBar is "Cut ✓ › Trace › Clean up › Checklist", and says which of them is in sight.
func (p *page) stageBar() string {
	var stages []string
	for at := range respond.Stages {
		sign := stateSigns[p.standing.States[at]]
		open := p.tasks.open()
		if at == respond.ChecklistStage && open > 0 {
			sign.Glyph = "(" + strconv.Itoa(open) + ")"
		}
		style := theme.Of(sign.Tone)
		if at == p.shown() {
			style = style.Reverse(true)
		}
		stages = append(stages, style.Render(strings.TrimSpace(at.String()+" "+sign.Glyph)))
	}
	return strings.Join(stages, theme.Faint.Render(" › ")) + theme.Faint.Render("    showing: "+p.shown().String())
}
