package cli

import (
	"context"
	"fmt"
	"os"
	"runtime"

	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/tty"
)

// input is standard input and the keyboard.
type input struct {
	// stdinUsed means that standard input held data, so it cannot hold an answer.
	stdinUsed bool
	// opened is the keyboard, once it has been needed. device is its file, unless that is standard input.
	opened *tty.Keyboard
	device *os.File
}

// keyboard returns where a person can answer, and nil if nobody can.
func (in *input) keyboard() *tty.Keyboard {
	switch {
	case !isTerminal(os.Stderr):
		return nil
	case in.opened != nil:
		return in.opened
	case isTerminal(os.Stdin):
		return in.stdinKeyboard()
	case !in.stdinUsed:
		return nil
	}

	name := "/dev/tty"
	if runtime.GOOS == "windows" {
		name = "CONIN$"
	}
	device, err := os.OpenFile(name, os.O_RDWR, 0)
	if err != nil {
		return nil
	}
	in.device = device
	in.opened = tty.New(device, os.Stderr)
	return in.opened
}

func (in *input) stdinKeyboard() *tty.Keyboard {
	if in.opened == nil {
		in.opened = tty.New(os.Stdin, os.Stderr)
	}
	return in.opened
}

// discard throws away a secret that was pasted too early or too late. The shell would otherwise show it and run it.
func (in *input) discard() {
	if isTerminal(os.Stdin) {
		in.stdinKeyboard().Discard()
	}
}

func (in *input) close() {
	if in.device != nil {
		_ = in.device.Close()
	}
}

// readStdin returns all that standard input holds.
func (in *input) readStdin(ctx context.Context, limit int64) ([]byte, error) {
	in.stdinUsed = true
	raw, err := await(ctx, func() ([]byte, error) { return textfile.ReadAll(os.Stdin, "standard input", limit) })
	if err != nil {
		return nil, usageUnlessInterrupted(ctx, err)
	}
	return raw, nil
}

// readSecret asks without echo at a terminal, and otherwise takes all of standard input.
func (in *input) readSecret(ctx context.Context, prompt string) (string, error) {
	if !isTerminal(os.Stdin) {
		raw, err := in.readStdin(ctx, leaks.Limit)
		return leaks.Decode(raw), err
	}
	text, err := in.stdinKeyboard().AskHidden(ctx, prompt+" (hidden): ", leaks.Limit)
	return leaks.Decode([]byte(text)), err
}

// await calls read, which cannot be cancelled, and returns early if ctx ends.
func await[T any](ctx context.Context, read func() (T, error)) (T, error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		fmt.Fprintln(os.Stderr)
		var none T
		return none, ctx.Err()
	}
}
