package shell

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
	plans    plan.Batch
	proposal Proposal
	text     dialog.Text
	// asks are the answers still wanted, in order. An empty one is the key y.
	asks  []string
	typed *dialog.Field
	wrong bool
	// lasting counts the steps that cannot be undone, which may be out of sight.
	lasting int
	refused bool
}

func newConfirmation(p plan.Batch, proposal Proposal) *confirmation {
	d := &confirmation{plans: p, proposal: proposal, typed: dialog.NewField(false), lasting: p.Irreversible(), refused: len(p.Refusals()) > 0}
	var hidden func(plan.Step) bool
	if proposal.Rows != nil {
		hidden = proposal.Rows.FiltersOut
	}
	changed := report.Titled("Atlas changed, so nothing was sent. This is the new plan.", report.Say(report.Warning, "", proposal.changed...))
	d.text.Set(report.Sections(changed, report.BatchLines(p, hidden), proposal.Context))
	if !d.refused && p.Changes() > 0 {
		d.asks = []string{p.Word()}
		if p.Self() {
			d.asks = append(d.asks, plan.SelfPhrase)
		}
	}
	return d
}

func (*confirmation) isModal() {}

func (d *confirmation) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	byLetter := len(d.asks) == 0 || d.asks[0] == ""
	switch {
	case !isKey, k.Paste:
	case k.Type == tea.KeyEsc, byLetter && (k.String() == "n" || k.String() == "q"), k.Type == tea.KeyEnter && d.refused:
		return Do(Pop, d.proposal.end(nil, nil, nil))
	case k.Distance != 0 && (byLetter || k.Type != tea.KeyRunes):
		d.text.Move(k.Distance)
	case len(d.asks) == 0 && k.Type == tea.KeyEnter:
		return Do(Pop, send(needlessMsg{d.plans, d.proposal}))
	case len(d.asks) == 0:
	case byLetter && strings.EqualFold(k.String(), "y"), !byLetter && k.Type == tea.KeyEnter && strings.EqualFold(d.typed.Trimmed(), d.asks[0]):
		d.asks, d.wrong, d.typed = d.asks[1:], false, dialog.NewField(false)
		if len(d.asks) == 0 {
			return Do(Pop, send(confirmedMsg{d.plans, d.proposal}))
		}
	case k.Type == tea.KeyEnter:
		d.wrong = true
	case !byLetter:
		d.typed.Key(k.KeyMsg)
	}
	return nil
}

func (d *confirmation) View(width, height int) []string {
	var question string
	style := theme.Bold
	if d.wrong {
		style = theme.Warning.Bold(true)
	}
	switch {
	case d.refused:
		question = theme.Bad.Bold(true).Render("Refused. Nothing was changed.")
	case len(d.asks) == 0 && len(d.plans[0].LeftOut) > 0:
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

func (d *confirmation) Hints() []Hint {
	scroll := Hint{Key: "↑↓", Does: "scroll"}
	switch {
	case len(d.asks) == 0:
		return []Hint{scroll, {Key: "enter", Does: "close"}}
	case d.asks[0] == "":
		return []Hint{{Key: "y", Does: "confirm"}, scroll, {Key: "esc", Does: "cancel"}}
	default:
		return []Hint{{Key: "enter", Does: `confirm, after typing "` + d.asks[0] + `"`}, scroll, {Key: "esc", Does: "cancel"}}
	}
}
