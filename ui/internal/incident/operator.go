package incident

import (
	"context"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// operator is the console's respond.Operator: it puts the job's questions to the user.
type operator struct {
	*shell.Dialogue
	host shell.Host
	// context is what was shown before there was a page for it. It goes with each question until then.
	context []report.Line
	hasPage bool
	// failures are those of the cut. They go with each later question.
	failures []report.Line
}

func (o *operator) Show(lines []report.Line) {
	switch {
	case len(lines) == 0:
	case o.hasPage:
		o.Tell(linesMsg(lines))
	default:
		o.context = append(o.context, lines...)
	}
}

func (o *operator) Stand(s respond.Standing) {
	if s.Verdict != nil {
		o.failures = nil
		for _, item := range s.Verdict.Items {
			if item.Fails && item.Reason == respond.StillThere {
				o.failures = append(o.failures, report.Line{Tone: report.Bad, Lead: "✗ ", Text: item.Text})
			}
		}
	}
	o.Tell(s)
}

// offer waits for the user to go on from the page, and for the answer that this leads to.
func offer[T any](o *operator, label string, meanwhile []report.Line, goOn func(answer func(T) tea.Cmd) tea.Cmd) (T, error) {
	return shell.Offer(o.Dialogue, func(answer func(T) tea.Cmd) tea.Msg {
		// An offer is good for one answer.
		once := func(value T) tea.Cmd { return shell.Do(o.Deliver(offerMsg{}), answer(value)) }
		return offerMsg{Option: shell.Option{Label: label, Pick: func() tea.Cmd { return goOn(once) }}, meanwhile: meanwhile}
	})
}

func (o *operator) Choose(q respond.Question) (int, error) {
	return shell.Ask(o.Dialogue, func(answer func(int) tea.Cmd) shell.Screen {
		var options []shell.Option
		for i, label := range q.Options {
			options = append(options, shell.Option{Label: label, Pick: func() tea.Cmd { return answer(i) }})
		}
		return shell.NewChoice(q.Intro, options...)
	})
}

func (o *operator) Pick(items respond.Offer) ([]plan.Step, error) {
	open := func(answer func([]plan.Step) tea.Cmd) shell.Screen {
		return newRelated(o.host, items, slices.Concat(o.failures, o.context), answer)
	}
	if !items.LeftBehind {
		return shell.Ask(o.Dialogue, open)
	}
	return offer(o, "review the clean-up", nil, func(answer func([]plan.Step) tea.Cmd) tea.Cmd {
		return shell.Push(open(answer))
	})
}

func (o *operator) Confirm(_ context.Context, p respond.Proposal) ([]respond.Change, error) {
	if p.FollowUp && len(p.Drafts[0].Steps) == 0 {
		return nil, respond.ErrDeclined
	}
	proposal := shell.Proposal{Drafts: p.Drafts, Context: slices.Concat(o.failures, o.context)}
	if p.FollowUp { // The offer may have stood for a long time, so all is read again.
		proposal.Drafts = shell.Afresh(p.Drafts)
	}
	plans, runs, err := o.Dialogue.Confirm(proposal)
	if err == nil && runs == nil {
		err = respond.ErrDeclined
	}
	if runs != nil {
		o.context = nil
		o.hasPage = true
	}
	return respond.Changes(plans, runs), err
}
