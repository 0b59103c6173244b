package incident

import (
	"errors"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// page shows an offboarding, or the stages of a containment, with its state pinned.
type page struct {
	standing respond.Standing
	stages   [respond.Stages]stage
	tasks    checklist
	// picked is the stage that the user has turned to, if they have.
	picked *respond.Stage
	// offer, if it has a label, is how the job goes on.
	offer offerMsg
	// ended is set once the job is over, and err says why if that was early.
	ended bool
	err   error
	// again returns how to take up a stage that failed, or nil.
	again func(failed respond.Stage, last *shell.Course) tea.Cmd
}

// offerMsg waits for the user to go on. meanwhile is shown until then.
type offerMsg struct {
	shell.Option
	meanwhile []report.Line
}

// linesMsg adds to the stage at which the job is.
type linesMsg []report.Line

// staged reports whether the job has stages, as a containment does and an offboarding does not.
func (p *page) staged() bool { return p.standing.States[respond.CutStage] != respond.NotBegun }

// shown is the stage on screen. A failure holds the page until the user turns away from it.
func (p *page) shown() respond.Stage {
	if p.picked != nil {
		return *p.picked
	}
	failed := slices.Index(p.standing.States[:], respond.Failed)
	if failed >= 0 {
		return respond.Stage(failed)
	}
	return p.standing.Next
}

func (p *page) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case respond.Standing:
		p.standing = msg
		p.tasks.set(msg.Tasks)
		p.offer = offerMsg{}
	case linesMsg:
		p.stages[p.standing.At].addLines(msg)
	case shell.CourseMsg:
		p.stages[p.standing.At].addCourse(msg.Course)
		p.standing.Verdict = nil
		p.picked = nil
		p.offer = offerMsg{}
	case offerMsg:
		p.offer = msg
	case shell.EndedMsg:
		p.ended = true
		if !errors.Is(msg.Err, respond.ErrDeclined) {
			p.err = msg.Err
		}
	case shell.KeyMsg:
		return p.key(msg)
	}
	return nil
}

func (p *page) key(k shell.KeyMsg) tea.Cmd {
	onChecklist := p.shown() == respond.ChecklistStage
	switch {
	case k.Distance != 0 && onChecklist:
		p.turn(0) // Scrolling keeps the page on this stage.
		p.tasks.move(k.Distance)
	case k.Distance != 0:
		p.turn(0) // Scrolling keeps the page on this stage.
		p.stages[p.shown()].text.Move(k.Distance)
	case k.Action == keymap.Right, k.Action == keymap.NextTab:
		p.turn(1)
	case k.Action == keymap.Left, k.Action == keymap.PrevTab:
		p.turn(-1)
	case k.Action == keymap.Open && p.next().Pick != nil:
		return p.next().Pick()
	case k.Action == keymap.Copy && onChecklist && len(p.tasks.items) > 0:
		return shell.Copy([]string{p.tasks.current().Command}, "")
	default:
		return k.Pass()
	}
	return nil
}

// turn moves some stages on. From then on, no reply turns the page.
func (p *page) turn(by respond.Stage) {
	if p.staged() {
		stage := (p.shown() + by + respond.Stages) % respond.Stages
		p.picked = &stage
	}
}

// next is what enter does on the stage in sight. It is empty where that is nothing.
func (p *page) next() shell.Option {
	shown := p.shown()
	failed := p.standing.States[shown] == respond.Failed && p.again != nil
	retry := func() tea.Cmd {
		return shell.IfMayChange(shell.Do(shell.Pop, p.again(shown, p.stages[shown].lastCourse())))
	}
	switch {
	case failed && shown == respond.CutStage:
		return shell.Option{Label: "try the cut again", Pick: retry}
	case shown == respond.ChecklistStage && len(p.tasks.items) > 0:
		return p.tasks.next()
	case p.offer.Pick != nil:
		return p.offer.Option
	case failed && p.ended && p.stages[shown].lastCourse() != nil:
		return shell.Option{Label: "check again, and retry", Pick: retry}
	default:
		return shell.Option{}
	}
}

func (p *page) Hints() []shell.Hint {
	var hints []shell.Hint
	next := p.next()
	if next.Label != "" {
		hints = append(hints, shell.On(keymap.Open, next.Label))
	}
	if p.staged() {
		hints = append(hints, shell.Hint{Key: "←→", Does: "stage"})
	}
	if p.shown() == respond.ChecklistStage && len(p.tasks.items) > 0 {
		copyCommand := shell.On(keymap.Copy, "copy the command").Spare(1)
		return append(hints, shell.Hint{Key: "↑↓", Does: "move"}, copyCommand, shell.Back())
	}
	return append(hints, shell.Hint{Key: "↑↓", Does: "scroll"}, shell.Back())
}
