package dialog

import (
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func letters(text string) tea.KeyMsg { return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text)} }

func TestAMaskedFieldNeverDrawsItsText(t *testing.T) {
	f := NewField(true)
	f.Key(letters("secret"))
	assert.Equal(t, "secret", f.Value())
	assert.Equal(t, "••••••", f.View(20, false))
	assert.Equal(t, "••••••▌", ansi.Strip(f.View(20, true)))
}

func TestAFieldShowsOnlyTextThatFitsItsPrefix(t *testing.T) {
	for text, want := range map[string]string{"id": "id", "id_1": "id_1", "sk_1": "••••", "xid_": "••••"} {
		f := NewField(false)
		f.MaskUnless("id_")
		f.Set(text)
		assert.Equal(t, want, f.View(20, false))
	}
}

func TestAFieldKeepsAPastedTableAndTheNamesOfKeys(t *testing.T) {
	f := NewField(false)
	f.Key(letters("a\tb\r\n"))
	f.Key(letters("home"))
	assert.Equal(t, "a\tb\nhome", f.Value())
	assert.NotContains(t, f.View(20, true), "\n")
}

func TestTextScrollsUnderItsPinnedLinesAndSaysThatThereIsMore(t *testing.T) {
	text := Text{Pinned: report.Say(report.Plain, "", "summary")}
	text.Set(report.Say(report.Plain, "", "one", "two", "three", "four", "five"))
	view := func() []string {
		return xslices.Map(text.View(30, 4), func(line string) string { return strings.TrimSpace(ansi.Strip(line)) })
	}
	assert.Equal(t, []string{"summary", "one", "two"}, view()[:3])
	assert.Contains(t, view()[3], "↓ 3")

	text.Move(100)
	assert.Equal(t, []string{"summary", "four", "five"}, view()[:3])
	text.Move(-1)
	assert.Equal(t, []string{"summary", "three", "four"}, view()[:3])
}

func TestABoxIsCentredAndCutsItsContent(t *testing.T) {
	lines := Box(slices.Repeat([]string{"behind"}, 5), []string{"far too long for it"}, 10)
	want := []string{"behind", "╭────────╮", "│ far t… │", "╰────────╯", "behind"}
	assert.Equal(t, want, xslices.Map(lines, ansi.Strip))
}
