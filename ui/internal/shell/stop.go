package shell

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// stopQuestion is the only way to stop a job without quitting. It stays open if the job ends first, so that
// its answer lands on no other screen.
type stopQuestion struct {
	job     *job
	tooSoon bool
}

func (*stopQuestion) isModal() {}

func (q *stopQuestion) Update(msg tea.Msg) tea.Cmd {
	k, _ := msg.(KeyMsg)
	isYes := !k.Paste && strings.EqualFold(k.String(), "y")
	switch {
	case k.Type == tea.KeyEsc, k.Type == tea.KeyEnter, k.String() == "n":
		return Pop
	case isYes && q.job.ended:
		return Pop
	case isYes && k.Deliberate:
		q.job.stopping = true
		q.job.cancel()
		return Pop
	case isYes:
		q.tooSoon = true
	}
	return nil
}

func (q *stopQuestion) View(width, _ int) []string {
	if q.job.ended {
		return []string{theme.Bold.Render("The work has ended, so there is nothing to stop.")}
	}
	effect := "What has not been read yet will stay unknown."
	bar := q.job.bar
	if q.job.changes {
		effect = "Still to do: " + words.Count(bar.total-bar.done, "step") + ". The steps that have not been sent will be skipped."
	}
	lines := []report.Line{{Tone: report.Heading, Text: "Stop " + q.job.noun() + "?"}, {Text: effect}, {}}
	if q.tooSoon {
		lines = append(lines, report.Line{Tone: report.Warning, Text: "Too soon. Read the question first."})
	}
	lines = append(lines, report.Line{Tone: report.Heading, Text: "Press y to stop " + q.job.noun() + ", or esc to continue."})
	return theme.Draw(lines, width)
}

func (q *stopQuestion) Hints() []Hint {
	if q.job.ended {
		return []Hint{{Key: "esc", Does: "close"}}
	}
	return []Hint{{Key: "y", Does: "stop " + q.job.noun()}, {Key: "esc", Does: "continue"}}
}
