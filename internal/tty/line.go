package tty

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/words"
)

// line is an answer that is being entered.
type line struct {
	prompt string
	out    io.Writer
	limit  int
	// A hidden line takes pasted text and shows nothing. Any other shows what is typed, and ignores a paste.
	hidden bool

	text []byte
	// escape is an escape sequence that has begun.
	escape []byte
	// last is the previous byte.
	last byte
	// pasting is set between the marks that a terminal puts around a paste.
	pasting bool
	// entered is set by the enter key.
	entered bool
	// overrun means that more input came straight after the enter key. That is a paste which the terminal did not mark.
	overrun bool
	tooLong bool
}

var errSuspend = errors.New("ctrl+z was pressed")

const (
	ctrlC     = 0x03
	ctrlD     = 0x04
	ctrlU     = 0x15
	ctrlZ     = 0x1a
	escapeKey = 0x1b
	deleteKey = 0x7f
)

func (l *line) draw() {
	shown := ""
	if !l.hidden {
		shown = words.Clean(string(l.text))
	}
	fmt.Fprint(l.out, "\r"+ansi.EraseEntireLine+l.prompt+shown)
}

// endingPause is the length of the pause that ends the answer. It is 0 while no pause can end it.
func (l *line) endingPause() time.Duration {
	switch {
	case !l.entered || l.pasting:
		return 0
	case l.hidden || l.overrun:
		return longPause
	default:
		return shortPause
	}
}

// finish reports whether the answer stands, now that the input has paused.
func (l *line) finish() bool {
	if l.hidden || !l.overrun {
		return true
	}
	l.entered = false
	l.overrun = false
	l.refusePaste()
	return false
}

func (l *line) refusePaste() {
	l.text = nil
	fmt.Fprint(l.out, "\r"+ansi.EraseEntireLine+"Pasted text is not accepted here. Type the answer.\r\n")
	l.draw()
}

func (l *line) result() (string, error) {
	if l.tooLong {
		return "", fmt.Errorf("the input is longer than the limit of %d bytes", l.limit)
	}
	return string(l.text), nil
}

func (l *line) feed(chunk []byte) error {
	for _, b := range chunk {
		afterReturn := l.last == '\r'
		l.last = b
		endsInput := b == ctrlD && len(l.text) == 0 && !l.pasting
		continuesEscape := (len(l.escape) == 1 && b == '[') || (len(l.escape) > 1 && b >= ' ')

		switch {
		case b == '\n' && afterReturn: // The two bytes are one line break.
		case b == ctrlC, endsInput:
			return context.Canceled
		case b == escapeKey:
			l.escape = []byte{b}
		case continuesEscape:
			l.continueEscape(b)
		case b == ctrlZ && !l.pasting:
			return errSuspend
		default:
			l.escape = nil
			l.key(b)
		}
	}
	return nil
}

// continueEscape passes over every sequence but those that mark a paste.
func (l *line) continueEscape(b byte) {
	l.escape = append(l.escape, b)
	if len(l.escape) == 2 || b < '@' {
		return
	}
	sequence := string(l.escape)
	l.escape = nil
	switch sequence {
	case ansi.BracketedPasteStart:
		l.pasting = true
		l.overrun = l.entered
	case ansi.BracketedPasteEnd:
		l.endPaste()
	}
}

func (l *line) endPaste() {
	l.pasting = false
	switch {
	case !l.hidden:
		l.refusePaste()
	case bytes.HasSuffix(l.text, []byte("\n")):
		l.entered = true
	}
}

func (l *line) key(b byte) {
	if b == '\r' {
		b = '\n'
	}
	l.overrun = l.overrun || l.entered
	switch {
	case l.pasting || l.entered:
		if l.hidden {
			l.add(b)
		}
	case b == '\n', b == ctrlD:
		l.entered = true
		if l.hidden {
			l.add('\n')
		}
	case b == deleteKey, b == '\b':
		_, size := utf8.DecodeLastRune(l.text)
		l.text = l.text[:len(l.text)-size]
		l.draw()
	case b == ctrlU:
		l.text = nil
		l.draw()
	case l.hidden:
		l.add(b)
	case b >= ' ':
		l.add(b)
		l.draw()
	}
}

func (l *line) add(b byte) {
	if len(l.text) >= l.limit {
		l.tooLong = true
		return
	}
	l.text = append(l.text, b)
}
