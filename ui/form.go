package ui

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// form asks for a few lines of text.
type form struct {
	m      *model
	intro  []report.Line
	labels []string
	fields []*dialog.Field
	focus  int
	// example has a value for each field, in the demo.
	example []string
	// submit returns what to do once the form has closed, or why it must stay open.
	submit  func() (event, error)
	problem error
}

func (m *model) newForm(title, help string) *form {
	f := &form{m: m, intro: []report.Line{{Tone: report.Heading, Text: title}, {Text: help}, {}}}
	m.push(f)
	return f
}

func (f *form) field(label string, masked bool) *dialog.Field {
	f.labels, f.fields = append(f.labels, label), append(f.fields, dialog.NewField(masked))
	return f.fields[len(f.fields)-1]
}

func trimmed(field *dialog.Field) string { return strings.TrimSpace(field.Value()) }

func (*form) modal() {}

func (f *form) key(k press) bool {
	switch k.Type {
	case tea.KeyEsc:
		f.m.pop()
	case tea.KeyTab, tea.KeyDown:
		f.focus = (f.focus + 1) % len(f.fields)
	case tea.KeyShiftTab, tea.KeyUp:
		f.focus = (f.focus + len(f.fields) - 1) % len(f.fields)
	case tea.KeyCtrlT:
		for i, value := range f.example {
			f.fields[i].Set(value)
		}
	case tea.KeyEnter:
		var then event
		if then, f.problem = f.submit(); then != nil && f.problem == nil {
			f.m.pop()
			then()
		}
	default:
		f.fields[f.focus].Key(k.KeyMsg)
	}
	return true
}

func (f *form) view(width, height int) []string {
	var lines []string
	for i, field := range f.fields {
		style := theme.Faint
		if i == f.focus {
			style = theme.Bold
		}
		lines = append(lines, style.Render(fmt.Sprintf("%-15s", f.labels[i]))+field.View(width-15, i == f.focus))
	}
	if f.problem != nil {
		lines = append(lines, theme.Draw(append([]report.Line{{}}, errorLines(f.problem)...), width)...)
	}
	return append(theme.Clip(theme.Draw(f.intro, width), height-len(lines)), lines...)
}

func (f *form) hints() []hint {
	hints := []hint{{"enter", "go on"}}
	if len(f.fields) > 1 {
		hints = append(hints, hint{"tab", "next field"})
	}
	if f.example != nil {
		hints = append(hints, hint{"ctrl+t", "fill in the demo's leak"})
	}
	return append(hints, hint{"esc", "cancel"})
}
