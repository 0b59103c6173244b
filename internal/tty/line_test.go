package tty

import (
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func pasted(text string) string { return ansi.BracketedPasteStart + text + ansi.BracketedPasteEnd }

// enter feeds bursts of input, with a pause after each. It reports whether the answer has ended.
func enter(t *testing.T, l *line, bursts ...string) bool {
	t.Helper()
	for _, burst := range bursts {
		require.NoError(t, l.feed([]byte(burst)))
		if l.endingPause() > 0 && l.finish() {
			return true
		}
	}
	return false
}

func TestATypedAnswerCanBeEdited(t *testing.T) {
	for _, typed := range []string{"yes\r", "yes\r\n", "yeü\x7fs\r", "no\x15yes\r", "y\x1b[1;5Des\r", "y\x01es\x04"} {
		l := &line{out: io.Discard, limit: maxAnswer}
		require.True(t, enter(t, l, strings.Split(typed, "")...), "%q", typed)
		answer, err := l.result()
		require.NoError(t, err)
		assert.Equal(t, "yes", answer, "%q", typed)
	}
}

func TestAPasteConfirmsNothing(t *testing.T) {
	for _, paste := range []string{pasted("yes"), pasted("yes\r"), "yes\rmore\r", "yes\r\r", "yes\r" + pasted("more")} {
		l := &line{out: io.Discard, limit: maxAnswer}
		require.False(t, enter(t, l, paste), "%q", paste)

		require.True(t, enter(t, l, "no", "\r"), "%q", paste)
		answer, err := l.result()
		require.NoError(t, err)
		assert.Equal(t, "no", answer, "%q", paste)
	}
}

func TestAHiddenAnswerTakesAWholePasteAndShowsNothing(t *testing.T) {
	for _, bursts := range [][]string{
		{pasted("secret\rmore\r")},
		{pasted("secret\rmore"), "\r"},
		{"secret\r\nmore\r\n"},
		{ansi.BracketedPasteStart + "secret\r", "more\r" + ansi.BracketedPasteEnd},
		{"secrett\x7f\rmore\r"},
	} {
		var screen strings.Builder
		l := &line{out: &screen, limit: maxAnswer, hidden: true}
		require.True(t, enter(t, l, bursts...), "%q", bursts)
		answer, err := l.result()
		require.NoError(t, err)
		assert.Equal(t, "secret\nmore\n", answer)
		assert.NotContains(t, screen.String(), "secret")
	}
}

func TestAnAnswerPastTheLimitIsRefusedAndNotCut(t *testing.T) {
	l := &line{out: io.Discard, limit: 3}
	require.True(t, enter(t, l, "yesterday\r"))
	answer, err := l.result()
	require.Error(t, err)
	assert.Empty(t, answer)
}

func TestControlKeys(t *testing.T) {
	for typed, want := range map[string]error{
		"ye\x03":           context.Canceled,
		"\x04":             context.Canceled,
		"ye\x1a":           errSuspend,
		pasted("\x04\x1a"): nil,
	} {
		l := &line{out: io.Discard, limit: maxAnswer}
		assert.ErrorIs(t, l.feed([]byte(typed)), want, "%q", typed)
	}
}

func TestInputThatIsNoTerminalGivesNoAnswer(t *testing.T) {
	in, writer, err := os.Pipe()
	require.NoError(t, err)
	defer in.Close()
	_, err = writer.WriteString("yes\n")
	require.NoError(t, err)
	require.NoError(t, writer.Close())

	answer, err := New(in, io.Discard).Ask(t.Context(), "Go on? ")
	require.Error(t, err)
	assert.Empty(t, answer)
}
