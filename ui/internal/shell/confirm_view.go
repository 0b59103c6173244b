package shell

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// planText words the plans, with their summary pinned and their exceptions first.
func planText(plans plan.Batch, proposal Proposal) dialog.Text {
	var hidden report.Hidden
	if proposal.Rows != nil {
		hidden = proposal.Rows.FiltersOut
	}
	digest := report.PlanDigest(plans, hidden)
	changes := report.Say(report.Warning, "", proposal.changed...)
	changed := report.Titled("Atlas changed, so nothing was sent. This is the new plan.", changes)

	text := dialog.Text{Pinned: digest.Pinned}
	text.Set(report.Sections(changed, digest.Exceptions, proposal.Context, digest.Rest))
	return text
}

func (d *confirmation) View(width, height int) []string {
	rule := theme.Captioned(theme.Paint(report.Warning, d.advice), "", width)
	return slices.Concat(d.text.View(width, height-2), []string{rule, d.lastLine(width)})
}

// lastLine asks the current question, or says why there is none.
func (d *confirmation) lastLine(width int) string {
	const narrowestField = 8
	switch {
	case d.refused:
		return theme.Bad.Bold(true).Render("Refused. Nothing was changed.")
	case len(d.questions) == 0:
		return theme.Bold.Render(whyNoChange(d.plans[0]))
	case d.asksForY():
		return theme.Bold.Render(d.questions[0].prompt())
	default:
		prompt := d.questions[0].prompt()
		return theme.Bold.Render(prompt) + d.typed.View(max(width-len(prompt), narrowestField), true)
	}
}

func whyNoChange(p *plan.Plan) string {
	switch {
	case p.UndoOf != "" && len(p.LeftOut) > 0:
		return "Nothing can be restored."
	case len(p.Indirect) > 0 || len(p.Spared) > 0:
		return "Nothing can be removed here."
	default:
		return "Nothing to do."
	}
}

func (q question) prompt() string {
	switch q.kind {
	case pressY:
		return "Press y to confirm, or esc to cancel."
	case typeOverride:
		return "The target is protected. Type " + q.word + " to continue: "
	case typeSelf:
		return "This removes your own access. Type " + q.word + " to continue: "
	default:
		return "Type " + q.word + " to confirm: "
	}
}

func (d *confirmation) Hints() []Hint {
	scroll := Hint{Key: "↑↓", Does: "scroll"}
	cancel := Hint{Key: "esc", Does: "cancel"}
	leave := Hint{Key: "enter", Does: "close"}
	switch {
	case len(d.closable()) > 0:
		return []Hint{On(keymap.CloseLeft, "plan the extra steps"), scroll, leave}
	case len(d.questions) == 0:
		return []Hint{scroll, leave}
	case d.asksForY():
		return []Hint{{Key: "y", Does: "confirm"}, scroll, cancel}
	default:
		return []Hint{{Key: "enter", Does: `confirm, after typing "` + d.questions[0].word + `"`}, scroll, cancel}
	}
}
