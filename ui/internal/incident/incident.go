// Package incident is the console's side of offboarding, containing a leak and revoking a token.
package incident

import (
	"context"
	"errors"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// Screens opens this family's screens.
type Screens struct {
	Host   shell.Host
	Logins company.Logins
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
	return offer(o, "remove what it left behind", nil, func(answer func([]plan.Step) tea.Cmd) tea.Cmd {
		return shell.Push(open(answer))
	})
}

func (o *operator) Confirm(_ context.Context, p respond.Proposal) ([]respond.Change, error) {
	if p.FollowUp && len(p.Drafts[0].Steps) == 0 {
		return nil, respond.ErrDeclined
	}
	proposal := shell.Proposal{Drafts: p.Drafts, Context: slices.Concat(o.failures, o.context)}
	if p.FollowUp { // It can have waited for long.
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

// newForm returns a form with the choice to act in all organizations. With none open there is no other, and the title says so.
func (s Screens) newForm(title, help string, all bool) (*shell.Form, *shell.Box) {
	box := &shell.Box{Label: "In all organizations", On: all}
	if s.Host.Inventory() == nil {
		box.On = true
		return shell.NewForm(title+", in all organizations", help), box
	}
	f := shell.NewForm(title, help)
	f.Offer(box)
	return f, box
}

// work is an offboarding or a containment. It returns whether each organization has gaps.
type work func(orgs []company.Org, job respond.Job) (hasGaps func(i int) bool, err error)

// inAllOrgs does a job in every organization that any profile reaches, and says what that covered.
func (s Screens) inAllOrgs(ctx context.Context, op *operator, do work) error {
	op.Busy("Signing in")
	all, err := s.Logins.Reach(ctx)
	if err != nil {
		return err
	}
	op.Show(all.FailureLines())
	coverage := all.Cover(ctx)
	hasGaps, err := do(all.Orgs, respond.Job{Coverage: coverage})
	if err != nil && !op.hasPage {
		return errors.Join(err, all.Incomplete())
	}
	op.Show(coverage().WithGapsIn(hasGaps).Lines())
	return err
}
