package tty

import (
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
	last   byte
	// entered is set by the enter key, and overrun by input that came straight after it: a paste that the terminal did not mark.
	pasting, entered, overrun, tooLong bool
}

var errSuspend = errors.New("ctrl+z was pressed")

const (
	ctrlC, ctrlD, ctrlU, ctrlZ = 0x03, 0x04, 0x15, 0x1a
	escapeKey, deleteKey       = 0x1b, 0x7f
)

func (l *line) draw() {
	shown := ""
	if !l.hidden {
		shown = words.Clean(string(l.text))
	}
	fmt.Fprint(l.out, "\r"+ansi.EraseEntireLine+l.prompt+shown)
}

// patience is how long a pause ends the answer, and 0 while none does.
func (l *line) patience() time.Duration {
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
	fmt.Fprint(l.out, "\r"+ansi.EraseEntireLine+"Pasted text confirms nothing. Type the answer.\r\n")
	l.draw()
}

func (l *line) result() (string, error) {
	if l.tooLong {
		return "", fmt.Errorf("that is longer than the limit of %d bytes", l.limit)
	}
	return string(l.text), nil
}

func (l *line) feed(chunk []byte) error {
	for _, b := range chunk {
		afterReturn := l.last == '\r'
		l.last = b
		switch {
		case b == '\n' && afterReturn:
		case b == ctrlC, b == ctrlD && len(l.text) == 0 && !l.pasting:
			return context.Canceled
		case b == escapeKey:
			l.escape = []byte{b}
		case len(l.escape) == 1 && b == '[', len(l.escape) > 1 && b >= ' ':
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
	switch {
	case sequence == ansi.BracketedPasteStart:
		l.pasting = true
		l.overrun = l.entered
	case sequence != ansi.BracketedPasteEnd:
	case l.hidden:
		l.pasting = false
		l.entered = l.entered || (len(l.text) > 0 && l.text[len(l.text)-1] == '\n')
	default:
		l.pasting = false
		l.refusePaste()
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
