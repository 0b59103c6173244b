package shell

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// job is the one run, or the reading that follows one, that may be under way.
type job struct {
	bar    *progress
	cancel func()
	// home is the screen that shows it, and that cannot be left while it lasts.
	home Screen
	// changes is set for a run, and not for a reading.
	changes         bool
	stopping, ended bool
	// notice is what the user was told about it, which holds only while it lasts.
	notice []report.Line
}

func (j *job) noun() string {
	if j.changes {
		return "the run"
	}
	return "reading"
}

func (j *job) describe() string {
	if j.stopping {
		return "Stopping: waiting for what is in flight…"
	}
	return j.bar.String()
}

// tellOfJob says why a key does nothing just now.
func (m *Model) tellOfJob() {
	m.tell("A run is going on. Wait for it to end, or stop it.")
	m.job.notice = m.notice
}

func (m *Model) endJob() {
	if m.job == nil {
		return
	}
	if slices.Equal(m.notice, m.job.notice) {
		m.notice = nil
	}
	m.job.ended = true
	m.job = nil
}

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
	case k.Type == tea.KeyEsc, k.Type == tea.KeyEnter, k.String() == "n", isYes && q.job.ended:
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
		return []string{theme.Bold.Render("It has ended, so there is nothing to stop.")}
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
	lines = append(lines, report.Line{Tone: report.Heading, Text: "Press y to stop " + q.job.noun() + ", or esc to let it go on."})
	return theme.Draw(lines, width)
}

func (q *stopQuestion) Hints() []Hint {
	if q.job.ended {
		return []Hint{{Key: "esc", Does: "close"}}
	}
	return []Hint{{Key: "y", Does: "stop " + q.job.noun()}, {Key: "esc", Does: "let it go on"}}
}
