package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"golang.org/x/term"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/textfile"
)

var errDeclined = errors.New("not confirmed, so nothing was changed")

// await waits for input without becoming deaf to an interrupt.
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

// keyboard returns where a person can answer, and nil if nobody can.
func (a *app) keyboard() *os.File {
	switch {
	case !isTerminal(os.Stderr):
		return nil
	case isTerminal(os.Stdin):
		return os.Stdin
	case !a.stdinUsed:
		return nil
	}
	name := "/dev/tty"
	if runtime.GOOS == "windows" {
		name = "CONIN$"
	}
	tty, err := os.Open(name)
	if err != nil {
		return nil
	}
	a.closers = append(a.closers, func() { _ = tty.Close() })
	return tty
}

// confirm asks as the console does, and reports whether the credential in use may go.
func (a *app) confirm(ctx context.Context, p *plan.Plan) (allowSelf bool, err error) {
	keyboard := a.keyboard()
	if keyboard == nil {
		return false, usagef("nothing was changed: there is no terminal to ask on. Pass --yes to apply the plan, or --dry-run to only see it")
	}
	if a.forPeople && !isTerminal(os.Stdout) {
		a.warn(report.PlanLines(p, nil))
	}
	ask := func(question string, accepted ...string) bool {
		fmt.Fprint(os.Stderr, "\n"+question)
		answer, _ := await(ctx, func() (string, error) { return readLine(keyboard) })
		for _, word := range accepted {
			if strings.EqualFold(strings.TrimSpace(answer), word) {
				return true
			}
		}
		return false
	}
	switch word := p.Word(); {
	case word == "" && !ask("Apply? [y/N] ", "y", "yes"), word != "" && !ask("Type "+word+" to confirm: ", word):
		return false, errDeclined
	case p.Self() && !a.flags.allowSelf && !ask("This takes your own access. Type "+plan.SelfPhrase+" to go on: ", plan.SelfPhrase):
		return false, errDeclined
	default:
		return p.Self(), nil
	}
}

// readLine reads no further than its line, since a later prompt may want the next.
func readLine(r io.Reader) (string, error) {
	var line []byte
	for next := make([]byte, 1); ; line = append(line, next[0]) {
		if _, err := r.Read(next); err != nil {
			return "", err
		}
		if next[0] == '\n' {
			return string(line), nil
		}
	}
}

// readStdin returns all that standard input holds.
func (a *app) readStdin(ctx context.Context, limit int64) ([]byte, error) {
	a.stdinUsed = true
	raw, err := await(ctx, func() ([]byte, error) { return textfile.ReadAll(os.Stdin, "standard input", limit) })
	if ctx.Err() == nil {
		err = usage(err)
	}
	return raw, err
}

// readSecret asks without echo at a terminal, and otherwise takes all of standard input.
func (a *app) readSecret(ctx context.Context, prompt string) (string, error) {
	if !isTerminal(os.Stdin) {
		raw, err := a.readStdin(ctx, textfile.MB)
		if err != nil {
			return "", err
		}
		secret, err := textfile.Decode(raw)
		if err != nil {
			return "", usagef("standard input: %w", err)
		}
		return strings.TrimSpace(secret), nil
	}
	// Raw mode, since a terminal's own line buffer is shorter than some tokens.
	fd := int(os.Stdin.Fd())
	state, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(fd, state) }()
	editor := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{os.Stdin, os.Stderr}, "")
	secret, err := await(ctx, func() (string, error) { return editor.ReadPassword(prompt + " (hidden): ") })
	if errors.Is(err, io.EOF) {
		fmt.Fprint(os.Stderr, "\r\n")
		return "", context.Canceled
	}
	return strings.TrimSpace(secret), err
}
