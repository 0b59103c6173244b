package dialog

import (
	"strings"

	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// Field is one line of input. Pasted text goes in as text.
type Field struct {
	input  textinput.Model
	masked bool
	// prefix, if set, masks any text that does not begin with it.
	prefix string
}

// NewField returns an empty field. A masked one never draws what it holds.
func NewField(masked bool) *Field {
	f := &Field{input: textinput.New(), masked: masked}
	f.input.KeyMap.Paste.SetEnabled(false) // That would run a clipboard program.
	f.input.Focus()
	return f
}

// MaskUnless masks any text that does not begin with a prefix.
func (f *Field) MaskUnless(prefix string) { f.prefix = prefix }

// Key edits the text.
func (f *Field) Key(key tea.KeyMsg) {
	if key.Type == tea.KeyRunes && len(key.Runes) > 1 {
		key.Paste = true // Otherwise the letters "home", typed quickly, would be taken for that key.
	}
	if key.Type == tea.KeyRunes {
		key.Runes = []rune(toOneLine.Replace(string(key.Runes)))
	}
	f.input, _ = f.input.Update(key)
}

// The input would turn line breaks and tabs into spaces, and so a pasted table into prose. Signs stand in for them.
var (
	toOneLine   = strings.NewReplacer("\r\n", "␤", "\r", "␤", "\n", "␤", "\t", "␉")
	fromOneLine = strings.NewReplacer("␤", "\n", "␉", "\t")
)

// Value is the text.
func (f *Field) Value() string { return fromOneLine.Replace(f.input.Value()) }

// Trimmed is the text without the white space around it.
func (f *Field) Trimmed() string { return strings.TrimSpace(f.Value()) }

// Set replaces the text.
func (f *Field) Set(text string) {
	f.input.SetValue(toOneLine.Replace(text))
	f.input.CursorEnd()
}

// View draws the field, with its caret if it has the focus.
func (f *Field) View(width int, focused bool) string {
	runes := []rune(words.Clean(f.input.Value()))
	if f.hidesText() {
		runes = []rune(strings.Repeat("•", len(runes)))
	}
	if !focused {
		return ansi.Truncate(string(runes), width, "…")
	}
	before := string(runes[:f.input.Position()])
	after := string(runes[f.input.Position():])
	excess := ansi.StringWidth(before) + 2 - width
	if excess > 0 {
		before = ansi.TruncateLeft(before, excess+1, "…")
	}
	return ansi.Truncate(before+theme.Accent.Render("▌")+after, width, "")
}

func (f *Field) hidesText() bool {
	text := f.Trimmed()
	hasPrefix := strings.HasPrefix(text, f.prefix)
	isTypingPrefix := strings.HasPrefix(f.prefix, text)
	return f.masked || (!hasPrefix && !isTypingPrefix)
}
