// Package incident is the console's side of offboarding, containing a leak and revoking a token.
package incident

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// Screens opens this family's screens.
type Screens struct {
	Host    shell.Host
	Engine  *plan.Engine
	Journal journal.Journal
	// LeakExample and TokenExample fill in the forms, in the demo.
	LeakExample, TokenExample []string
}

// operator answers for a job by asking the user.
type operator struct {
	*shell.Dialogue
	host shell.Host
	// context is what was shown before there was a page for it. It goes with each question until then.
	context []report.Line
	hasPage bool
}

func (o *operator) Show(lines []report.Line) {
	if o.hasPage {
		o.Dialogue.Show(lines)
	} else {
		o.context = append(o.context, lines...)
	}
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

func (o *operator) Pick(offer respond.Offer) ([]plan.Step, error) {
	open := func(answer func([]plan.Step) tea.Cmd) shell.Screen {
		return newRelated(o.host, offer, o.context, answer)
	}
	if !offer.LeftBehind {
		return shell.Ask(o.Dialogue, open)
	}
	if len(respond.StrongSteps(offer.Items)) == 0 {
		return nil, nil
	}
	return shell.Offer(o.Dialogue, "remove what it left behind", offer.Meanwhile, open)
}

func (o *operator) Confirm(_ context.Context, p respond.Proposal) (respond.Change, error) {
	proposal := shell.Proposal{Draft: p.Draft, Context: o.context}
	if p.FollowUp == nil { // A follow-up can have waited for long, so it is read afresh.
		proposal.Inventory = p.Inventory
	}
	made, run, err := o.Dialogue.Confirm(proposal)
	if err == nil && run == nil {
		err = respond.ErrDeclined
	}
	if run != nil {
		o.context, o.hasPage = nil, true
	}
	return respond.Change{Plan: made, Run: run}, err
}
