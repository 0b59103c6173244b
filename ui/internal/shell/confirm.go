package shell

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// byLetter is the answer that is the key y, and no typed word.
const byLetter = ""

// confirmation shows a whole plan and asks. Its keys are fixed, and pasted text does nothing in it.
type confirmation struct {
	plans    plan.Batch
	proposal Proposal
	text     dialog.Text
	// asks are the answers still wanted, in order.
	asks  []string
	typed *dialog.Field
	// advice says why the last key did not confirm.
	advice  string
	refused bool
}

func newConfirmation(p plan.Batch, proposal Proposal) *confirmation {
	d := &confirmation{plans: p, proposal: proposal, typed: dialog.NewField(false), refused: len(p.Refusals()) > 0}
	var hidden report.Hidden
	if proposal.Rows != nil {
		hidden = proposal.Rows.FiltersOut
	}
	digest := report.PlanDigest(p, hidden)
	changed := report.Titled("Atlas changed, so nothing was sent. This is the new plan.", report.Say(report.Warning, "", proposal.changed...))
	d.text.Pinned = digest.Pinned
	d.text.Set(report.Sections(changed, digest.Exceptions, proposal.Context, digest.Rest))
	if !d.refused && p.Changes() > 0 {
		d.asks = []string{p.Word()}
		if p.TouchesProtected() {
			d.asks = append(d.asks, plan.OverridePhrase)
		}
		if p.Self() {
			d.asks = append(d.asks, plan.SelfPhrase)
		}
	}
	return d
}

// questionMsg puts the question of a plan that has been made.
type questionMsg struct{ *confirmation }

func (msg questionMsg) handle(m *Model) {
	// The key that asked for the plan may have been a letter of a word.
	if m.keyboard.inWord {
		msg.wantWord()
	}
	m.push(msg.confirmation)
}

func (*confirmation) isModal() {}

// wantWord makes a question that y would answer take the typed word.
func (d *confirmation) wantWord() {
	if len(d.asks) > 0 && d.asks[0] == byLetter {
		d.asks[0] = d.plans.Verb()
		d.advice = "You were typing, so y does not confirm."
	}
}

func (d *confirmation) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	switch {
	case !isKey, k.Paste:
		return nil
	case k.Type == tea.KeyEsc:
		return d.cancel()
	case len(d.asks) == 0:
		return d.close(k)
	case d.asks[0] == byLetter:
		return d.takeLetter(k)
	default:
		return d.takeWord(k)
	}
}

func (d *confirmation) cancel() tea.Cmd { return Do(Pop, d.proposal.end(nil, nil)) }

// close takes a key where there is nothing to confirm.
func (d *confirmation) close(k KeyMsg) tea.Cmd {
	switch {
	case k.Distance != 0:
		d.text.Move(k.Distance)
		return nil
	case k.Action == keymap.CloseLeft && len(d.closable()) > 0:
		return Do(d.cancel(), Propose(closing(d.closable())))
	case k.Type == tea.KeyEnter && !d.refused:
		return Do(Pop, send(needlessMsg{d.plans, d.proposal}))
	case k.Type == tea.KeyEnter, k.String() == "n", k.String() == "q":
		return d.cancel()
	default:
		return nil
	}
}

// closable returns the routes of a plan that has no step, since all its targets have only indirect access.
func (d *confirmation) closable() []plan.Leftover {
	if d.plans.Steps() > 0 || len(d.plans[0].Indirect) == 0 {
		return nil
	}
	return d.plans[0].Left
}

func (d *confirmation) takeLetter(k KeyMsg) tea.Cmd {
	isYes := strings.EqualFold(k.String(), "y")
	switch {
	case isYes && k.Deliberate:
		return d.answered()
	case isYes:
		d.advice = "Too soon. Read the plan first."
	case k.String() == "n", k.String() == "q":
		return d.cancel()
	case k.Distance != 0:
		d.text.Move(k.Distance)
	case k.Type == tea.KeyRunes:
		d.wantWord()
		if strings.HasPrefix(d.asks[0], strings.ToLower(k.String())) {
			d.typed.Key(k.KeyMsg)
		}
	case k.Type == tea.KeyEnter:
		d.advice = "Enter does not confirm."
	}
	return nil
}

func (d *confirmation) takeWord(k KeyMsg) tea.Cmd {
	switch {
	case k.Distance != 0 && k.Type != tea.KeyRunes:
		d.text.Move(k.Distance)
	case k.Type != tea.KeyEnter:
		d.typed.Key(k.KeyMsg)
	case strings.EqualFold(d.typed.Trimmed(), d.asks[0]):
		return d.answered()
	default:
		d.advice = "That was not the word."
		d.typed.Set("")
	}
	return nil
}

func (d *confirmation) answered() tea.Cmd {
	d.asks = d.asks[1:]
	d.advice = ""
	d.typed.Set("")
	if len(d.asks) > 0 {
		return nil
	}
	return Do(Pop, send(confirmedMsg{d.plans, d.proposal}))
}

func (d *confirmation) View(width, height int) []string {
	rule := theme.Captioned(theme.Paint(report.Warning, d.advice), "", width)
	return slices.Concat(d.text.View(width, height-2), []string{rule, d.question(width)})
}

func (d *confirmation) question(width int) string {
	var prompt string
	switch {
	case d.refused:
		return theme.Bad.Bold(true).Render("Refused. Nothing was changed.")
	case len(d.asks) == 0 && d.plans[0].UndoOf != "" && len(d.plans[0].LeftOut) > 0:
		return theme.Bold.Render("Nothing can be restored.")
	case len(d.asks) == 0 && len(d.plans[0].Indirect)+len(d.plans[0].Spared) > 0:
		return theme.Bold.Render("Nothing can be removed here.")
	case len(d.asks) == 0:
		return theme.Bold.Render("Nothing to do.")
	case d.asks[0] == byLetter:
		return theme.Bold.Render("Press y to confirm, or esc to cancel.")
	case d.asks[0] == plan.OverridePhrase:
		prompt = "It is protected. Type " + plan.OverridePhrase + " to go on: "
	case d.asks[0] == plan.SelfPhrase:
		prompt = "This takes your own access. Type " + plan.SelfPhrase + " to go on: "
	default:
		prompt = "Type " + d.asks[0] + " to confirm: "
	}
	return theme.Bold.Render(prompt) + d.typed.View(max(width-len(prompt), 8), true)
}

func (d *confirmation) Hints() []Hint {
	scroll := Hint{Key: "↑↓", Does: "scroll"}
	switch {
	case len(d.closable()) > 0:
		return []Hint{On(keymap.CloseLeft, "plan those steps"), scroll, {Key: "enter", Does: "close"}}
	case len(d.asks) == 0:
		return []Hint{scroll, {Key: "enter", Does: "close"}}
	case d.asks[0] == byLetter:
		return []Hint{{Key: "y", Does: "confirm"}, scroll, {Key: "esc", Does: "cancel"}}
	default:
		return []Hint{{Key: "enter", Does: `confirm, after typing "` + d.asks[0] + `"`}, scroll, {Key: "esc", Does: "cancel"}}
	}
}
