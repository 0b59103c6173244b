package shell

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
)

// questionKind is what a question of the confirmation asks for.
type questionKind int

const (
	// pressY is answered by a deliberate y. All other kinds are answered by a typed word and enter.
	pressY questionKind = iota
	// typeVerb takes the place of pressY for a plan that is large or cannot be undone, and for a user who was typing.
	typeVerb
	// typeOverride follows for a plan that touches something under protect.
	typeOverride
	// typeSelf comes last, for a plan that removes or weakens the credential in use.
	typeSelf
)

type question struct {
	kind questionKind
	// word is what must be typed. It is empty for pressY.
	word string
}

// questionsFor returns all that the user must answer before the plans run, in order.
// There is no question, and so no way to run them, if they are refused or change nothing.
func questionsFor(plans plan.Batch) []question {
	if len(plans.Refusals()) > 0 || plans.Changes() == 0 {
		return nil
	}

	first := question{kind: pressY}
	word := plans.Word()
	if word != "" {
		first = question{kind: typeVerb, word: word}
	}

	questions := []question{first}
	if plans.TouchesProtected() {
		questions = append(questions, question{kind: typeOverride, word: plan.OverridePhrase})
	}
	if plans.Self() {
		questions = append(questions, question{kind: typeSelf, word: plan.SelfPhrase})
	}
	return questions
}

// confirmation shows a whole plan and asks. Its keys cannot be rebound, and pasted text does nothing in it.
// Only its method answered sends a confirmedMsg, and only that message applies a plan.
type confirmation struct {
	plans    plan.Batch
	proposal Proposal
	refused  bool
	// questions are those not yet answered. The first one is on screen.
	questions []question

	text  dialog.Text
	typed *dialog.Field
	// advice says why the last key did not confirm.
	advice string
}

func newConfirmation(plans plan.Batch, proposal Proposal) *confirmation {
	return &confirmation{
		plans:     plans,
		proposal:  proposal,
		refused:   len(plans.Refusals()) > 0,
		questions: questionsFor(plans),
		text:      planText(plans, proposal),
		typed:     dialog.NewField(false),
	}
}

// questionMsg opens the confirmation of a plan that has been made.
type questionMsg struct{ *confirmation }

func (msg questionMsg) handle(m *Model) {
	// The key that asked for the plan may have been a letter of a word.
	if m.keyboard.typingText {
		msg.requireWord()
	}
	m.push(msg.confirmation)
}

func (*confirmation) isModal() {}

func (d *confirmation) asksForY() bool { return len(d.questions) > 0 && d.questions[0].kind == pressY }

// requireWord makes a question that y would answer take the typed word instead.
func (d *confirmation) requireWord() {
	if d.asksForY() {
		d.questions[0] = question{kind: typeVerb, word: d.plans.Verb()}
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
	case len(d.questions) == 0:
		return d.takeClosingKey(k)
	case d.asksForY():
		return d.takeLetter(k)
	default:
		return d.takeWord(k)
	}
}

func (d *confirmation) cancel() tea.Cmd { return Do(Pop, d.proposal.end(nil, nil)) }

// takeClosingKey takes a key where there is nothing to confirm.
func (d *confirmation) takeClosingKey(k KeyMsg) tea.Cmd {
	switch {
	case k.Distance != 0:
		d.text.Move(k.Distance)
		return nil
	case k.Action == keymap.CloseLeft && len(d.closable()) > 0:
		return Do(d.cancel(), Propose(closing(d.closable())))
	case k.Type == tea.KeyEnter && !d.refused:
		return Do(Pop, send(nothingToSendMsg{plans: d.plans, proposal: d.proposal}))
	case k.Type == tea.KeyEnter, k.String() == "n", k.String() == "q":
		return d.cancel()
	default:
		return nil
	}
}

// closable returns the routes that one key can plan to close. There are some only if the plan has no step
// because all its targets have indirect access.
func (d *confirmation) closable() []plan.Leftover {
	if d.plans.Steps() > 0 || len(d.plans[0].Indirect) == 0 {
		return nil
	}
	return d.plans[0].Left
}

// takeLetter takes a key while the question is pressY.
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
		// Any other letter may be part of a word with a y in it. The letter is kept if it begins the verb.
		d.requireWord()
		if strings.HasPrefix(d.questions[0].word, strings.ToLower(k.String())) {
			d.typed.Key(k.KeyMsg)
		}
	case k.Type == tea.KeyEnter:
		d.advice = "Enter does not confirm."
	}
	return nil
}

// takeWord takes a key while a word must be typed. Letters go to the field, even those that scroll elsewhere.
func (d *confirmation) takeWord(k KeyMsg) tea.Cmd {
	switch {
	case k.Distance != 0 && k.Type != tea.KeyRunes:
		d.text.Move(k.Distance)
	case k.Type != tea.KeyEnter:
		d.typed.Key(k.KeyMsg)
	case strings.EqualFold(d.typed.Trimmed(), d.questions[0].word):
		return d.answered()
	default:
		d.advice = "The text does not match."
		d.typed.Set("")
	}
	return nil
}

// answered goes on to the next question. After the last one, it has the plans applied.
func (d *confirmation) answered() tea.Cmd {
	d.questions = d.questions[1:]
	d.advice = ""
	d.typed.Set("")
	if len(d.questions) > 0 {
		return nil
	}
	return Do(Pop, send(confirmedMsg{plans: d.plans, proposal: d.proposal}))
}
