package ui

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// confirmation shows a whole plan and asks. Its keys are fixed, and pasted text does nothing in it.
type confirmation struct {
	m        *model
	plan     *plan.Plan
	proposal proposal
	text     dialog.Text
	// asks are the answers still wanted, in order. An empty one is the key y.
	asks  []string
	typed *dialog.Field
	wrong bool
	// lasting counts the steps that cannot be undone, which may be out of sight.
	lasting int
}

func (m *model) confirm(p *plan.Plan, c proposal) {
	d := &confirmation{m: m, plan: p, proposal: c, typed: dialog.NewField(false)}
	d.text.Set(report.Sections(changedLines(c.changed), report.PlanLines(p, c.rows.hides), c.context))
	if len(p.Refusals) == 0 && p.Changes() > 0 {
		if d.asks = []string{p.Word()}; p.Self() {
			d.asks = append(d.asks, plan.SelfPhrase)
		}
	}
	for _, s := range p.Steps {
		if !s.Done && s.Irreversible() != "" {
			d.lasting++
		}
	}
	m.push(d)
}

func changedLines(differences []string) []report.Line {
	return report.Titled("Atlas changed, so nothing was sent. This is the new plan.", report.Say(report.Warning, "", differences...))
}

func (*confirmation) modal() {}

func (d *confirmation) key(k press) bool {
	byLetter := len(d.asks) == 0 || d.asks[0] == ""
	switch distance := d.m.distance(k.action); {
	case k.Paste:
	case k.Type == tea.KeyEsc, byLetter && (k.String() == "n" || k.String() == "q"):
		d.m.pop()
	case distance != 0 && (byLetter || k.Type != tea.KeyRunes):
		d.text.Move(distance)
	case len(d.asks) == 0 && k.Type == tea.KeyEnter:
		d.dismiss()
	case len(d.asks) == 0:
	case byLetter && strings.EqualFold(k.String(), "y"), !byLetter && k.Type == tea.KeyEnter && strings.EqualFold(strings.TrimSpace(d.typed.Value()), d.asks[0]):
		if d.asks, d.wrong, d.typed = d.asks[1:], false, dialog.NewField(false); len(d.asks) == 0 {
			d.m.pop()
			d.m.apply(d.plan, d.proposal)
		}
	case k.Type == tea.KeyEnter:
		d.wrong = true
	case !byLetter:
		d.typed.Key(k.KeyMsg)
	}
	return true
}

// dismiss closes a plan that cannot or need not be applied. What follows a needless one still does.
func (d *confirmation) dismiss() {
	if d.m.pop(); len(d.plan.Refusals) > 0 {
		return
	}
	if d.m.loader.refresh(); d.proposal.then != nil {
		d.proposal.then(d.m.showPage(report.Say(report.Heading, "", d.plan.Title+": nothing to send")), d.plan.Settled())
	}
}

func (d *confirmation) view(width, height int) []string {
	var question string
	style := theme.Bold
	if d.wrong {
		style = theme.Warning.Bold(true)
	}
	switch {
	case len(d.plan.Refusals) > 0:
		question = theme.Bad.Bold(true).Render("Refused. Nothing was changed.")
	case len(d.asks) == 0 && len(d.plan.LeftOut) > 0:
		question = style.Render("Nothing can be restored.")
	case len(d.asks) == 0:
		question = style.Render("Nothing to do.")
	case d.asks[0] == "":
		question = style.Render("Press y to confirm, or esc to cancel.")
	case d.asks[0] == plan.SelfPhrase:
		question = style.Render("This takes your own access. Type "+plan.SelfPhrase+" to go on: ") + d.typed.View(16, true)
	default:
		question = style.Render("Type "+d.asks[0]+" to confirm: ") + d.typed.View(16, true)
		if d.lasting > 0 {
			question = theme.Fit(question, 42) + theme.Bad.Render(words.Count(d.lasting, "step")+" cannot be undone.")
		}
	}
	return slices.Concat(d.text.View(width, height-2), []string{theme.Rule(width), question})
}

func (d *confirmation) hints() []hint {
	switch scroll := (hint{"↑↓", "scroll"}); {
	case len(d.asks) == 0:
		return []hint{scroll, {"enter", "close"}}
	case d.asks[0] == "":
		return []hint{{"y", "confirm"}, scroll, {"esc", "cancel"}}
	default:
		return []hint{{d.asks[0] + " enter", "confirm"}, scroll, {"esc", "cancel"}}
	}
}
