// Package tty asks a person at a terminal, outside the console. It tells typing from pasting, and
// leaves no input behind for the shell to run.
package tty

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/cancelreader"
	"golang.org/x/term"
)

// Input that pauses for this long has ended. Not every terminal marks a paste, but no terminal pauses within a paste.
const (
	shortPause = 40 * time.Millisecond
	longPause  = 200 * time.Millisecond
)

// maxAnswer is the length in bytes of the longest answer that is shown as it is typed.
const maxAnswer = 200

// Keyboard is a terminal's input, and where its questions go.
type Keyboard struct {
	in  *os.File
	out io.Writer

	// lineMode is the state of the terminal before open.
	lineMode *term.State
	reader   cancelreader.CancelReader
	// chunks is closed when the input ends, and nil while nothing reads.
	chunks chan []byte
}

// New returns a keyboard that reads only while it asks.
func New(in *os.File, out io.Writer) *Keyboard { return &Keyboard{in: in, out: out} }

// open takes the terminal out of line mode, whose buffer is shorter than some tokens and hides a line that is not finished.
func (k *Keyboard) open() (err error) {
	k.lineMode, err = term.MakeRaw(int(k.in.Fd()))
	if err != nil {
		return fmt.Errorf("reading from the terminal: %w", err)
	}
	fmt.Fprint(k.out, ansi.SetModeBracketedPaste)
	if k.chunks != nil {
		return nil
	}

	k.reader, err = cancelreader.NewReader(k.in)
	if err != nil {
		k.restore()
		return fmt.Errorf("reading from the terminal: %w", err)
	}
	k.chunks = make(chan []byte)
	go pump(k.reader, k.chunks)
	return nil
}

func pump(reader io.Reader, chunks chan<- []byte) {
	defer close(chunks)
	for {
		chunk := make([]byte, 4096)
		n, err := reader.Read(chunk)
		if err != nil {
			return
		}
		chunks <- chunk[:n]
	}
}

// close stops reading. Where a system cannot cancel a read, the next question takes it over.
func (k *Keyboard) close() {
	if k.chunks != nil && k.reader.Cancel() {
		for range k.chunks { // The pump closes it as it ends.
		}
		_ = k.reader.Close()
		k.chunks = nil
	}
	k.restore()
}

func (k *Keyboard) restore() {
	fmt.Fprint(k.out, ansi.ResetModeBracketedPaste)
	if k.lineMode != nil {
		_ = term.Restore(int(k.in.Fd()), k.lineMode)
	}
}

var errPause = errors.New("the input paused")

// next waits for input, and returns errPause after a pause. If pause is 0, it waits without a limit.
func (k *Keyboard) next(ctx context.Context, pause time.Duration) ([]byte, error) {
	var paused <-chan time.Time
	if pause > 0 {
		paused = time.After(pause)
	}
	select {
	case chunk, open := <-k.chunks:
		if !open {
			return nil, context.Canceled
		}
		return chunk, nil
	case <-paused:
		return nil, errPause
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// drain throws input away until it pauses. It gives up on input that never does.
func (k *Keyboard) drain(pause time.Duration) error {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	for {
		_, err := k.next(ctx, pause)
		if errors.Is(err, errPause) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// Discard throws away what was typed or pasted and not read.
func (k *Keyboard) Discard() {
	if k.open() == nil {
		_ = k.drain(shortPause) // There is nothing else to do about input that does not end.
		k.close()
	}
}

// Ask returns a line that was typed after the question appeared. Nothing that was typed ahead or pasted is part of it.
func (k *Keyboard) Ask(ctx context.Context, question string) (string, error) {
	if err := k.open(); err != nil {
		return "", err
	}
	defer k.close()
	if err := k.drain(shortPause); err != nil {
		return "", err
	}
	return k.read(ctx, &line{prompt: question, out: k.out, limit: maxAnswer})
}

// AskHidden returns what is typed or pasted, without showing it. A paste is taken whole, up to limit bytes.
func (k *Keyboard) AskHidden(ctx context.Context, prompt string, limit int) (string, error) {
	if err := k.open(); err != nil {
		return "", err
	}
	defer k.close()
	return k.read(ctx, &line{prompt: prompt, out: k.out, limit: limit, hidden: true})
}

func (k *Keyboard) read(ctx context.Context, l *line) (string, error) {
	l.draw()
	defer fmt.Fprint(k.out, "\r\n")
	for {
		chunk, err := k.next(ctx, l.endingPause())
		if errors.Is(err, errPause) {
			if l.finish() {
				return l.result()
			}
			continue
		}
		if err == nil {
			err = l.feed(chunk)
		}
		if errors.Is(err, errSuspend) {
			err = k.suspend()
			l.draw()
		}
		if err != nil {
			_ = k.drain(longPause) // The rest of a paste must not reach the shell.
			return "", err
		}
	}
}

func (k *Keyboard) suspend() error {
	k.close()
	suspend()
	return k.open()
}
