package shell

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

const labelWidth = 15

// Form asks for a few lines of text.
type Form struct {
	// Focus is the index of the field that takes the keys.
	Focus int
	// Example has a value for each field, in the demo.
	Example []string
	// Submit returns what to do once the form has closed, or why it must stay open.
	Submit func() (tea.Cmd, error)

	intro   []report.Line
	fields  []formField
	problem error
	// box, if there is one, follows the fields.
	box *Box
}

type formField struct {
	*dialog.Field
	label string
}

// NewForm returns a form without fields.
func NewForm(title, help string) *Form {
	return &Form{intro: []report.Line{{Tone: report.Heading, Text: title}, {Text: help}, {}}}
}

// Field adds a field. A masked one never shows what it holds.
func (f *Form) Field(label string, masked bool) *dialog.Field {
	field := dialog.NewField(masked)
	f.fields = append(f.fields, formField{Field: field, label: label})
	return field
}

// Box is a choice that is on or off.
type Box struct {
	Label string
	On    bool
}

// Offer adds a box below the fields.
func (f *Form) Offer(box *Box) { f.box = box }

// rows counts what can take the keys.
func (f *Form) rows() int {
	if f.box != nil {
		return len(f.fields) + 1
	}
	return len(f.fields)
}

func (f *Form) onBox() bool { return f.Focus == len(f.fields) }

func (*Form) isModal() {}

// Update implements Screen.
func (f *Form) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	if !isKey {
		return nil
	}
	switch k.Type {
	case tea.KeyEsc:
		return Pop
	case tea.KeyTab, tea.KeyDown:
		f.Focus = (f.Focus + 1) % f.rows()
	case tea.KeyShiftTab, tea.KeyUp:
		f.Focus = (f.Focus + f.rows() - 1) % f.rows()
	case tea.KeyCtrlT:
		for i, value := range f.Example {
			f.fields[i].Set(value)
		}
	case tea.KeyEnter:
		var then tea.Cmd
		then, f.problem = f.Submit()
		if f.problem == nil {
			return Do(Pop, then)
		}
	default:
		if !f.onBox() {
			f.fields[f.Focus].Key(k.KeyMsg)
		} else if k.Type == tea.KeySpace {
			f.box.On = !f.box.On
		}
	}
	return nil
}

// View implements Screen.
func (f *Form) View(width, height int) []string {
	var lines []string
	for i, field := range f.fields {
		style := theme.Faint
		if i == f.Focus {
			style = theme.Bold
		}
		label := style.Render(fmt.Sprintf("%-*s", labelWidth, field.label))
		lines = append(lines, label+field.View(width-labelWidth, i == f.Focus))
	}
	if f.box != nil {
		lines = append(lines, f.box.view(f.onBox()))
	}
	if f.problem != nil {
		lines = append(lines, theme.Draw(append([]report.Line{{}}, ErrorLines(f.problem)...), width)...)
	}
	return append(theme.Clip(theme.Draw(f.intro, width), height-len(lines)), lines...)
}

func (b *Box) view(focused bool) string {
	cursor := "  "
	mark := "[ ] "
	style := theme.Faint
	if focused {
		cursor = "› "
		style = theme.Bold
	}
	if b.On {
		mark = "[x] "
	}
	return style.Render(fmt.Sprintf("%*s", labelWidth, cursor) + mark + b.Label)
}

// Hints implements Screen.
func (f *Form) Hints() []Hint {
	hints := []Hint{{Key: "enter", Does: "continue"}}
	if f.onBox() {
		hints = append(hints, Hint{Key: "space", Does: "turn on or off"})
	}
	if f.rows() > 1 {
		hints = append(hints, Hint{Key: "tab", Does: "next field"})
	}
	if f.Example != nil {
		hints = append(hints, Hint{Key: "ctrl+t", Does: "example leak"})
	}
	return append(hints, Hint{Key: "esc", Does: "cancel"})
}
