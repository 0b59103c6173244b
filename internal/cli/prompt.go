package cli

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/tty"
)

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
func (a *app) keyboard() *tty.Keyboard {
	switch {
	case !isTerminal(os.Stderr):
		return nil
	case a.input != nil:
		return a.input
	case isTerminal(os.Stdin):
		return a.stdinKeyboard()
	case !a.stdinUsed:
		return nil
	}
	name := "/dev/tty"
	if runtime.GOOS == "windows" {
		name = "CONIN$"
	}
	file, err := os.OpenFile(name, os.O_RDWR, 0)
	if err != nil {
		return nil
	}
	a.closers = append(a.closers, func() { _ = file.Close() })
	a.input = tty.New(file, os.Stderr)
	return a.input
}

func (a *app) stdinKeyboard() *tty.Keyboard {
	if a.input == nil {
		a.input = tty.New(os.Stdin, os.Stderr)
	}
	return a.input
}

// discardInput keeps a secret that was pasted too early or too late from the shell, which would show and run it.
func (a *app) discardInput() {
	if isTerminal(os.Stdin) {
		a.stdinKeyboard().Discard()
	}
}

// confirm asks as the console does, and reports whether the credential in use may go.
func (a *app) confirm(ctx context.Context, p plan.Batch) (allowSelf bool, err error) {
	keyboard := a.keyboard()
	if keyboard == nil {
		return false, usagef("nothing was changed: there is no terminal to ask on. Pass --yes to apply the plan, or --dry-run to only see it")
	}
	if a.forPeople && !isTerminal(os.Stdout) {
		a.warn(report.PlanDigest(p, nil).Lines())
	}
	if p.Steps() > report.ShortPlan {
		// The top of a long plan has scrolled away.
		a.warn(append([]report.Line{{}}, report.PlanSummary(p, nil)...))
	}
	ask := func(question string, accepted ...string) bool {
		fmt.Fprintln(os.Stderr)
		answer, _ := keyboard.Ask(ctx, question) // No answer is a no.
		for _, word := range accepted {
			if strings.EqualFold(strings.TrimSpace(answer), word) {
				return true
			}
		}
		return false
	}
	word := p.Word()
	switch {
	case word == "" && !ask("Apply? [y/N] ", "y", "yes"), word != "" && !ask("Type "+word+" to confirm: ", word):
		return false, respond.ErrDeclined
	case p.Self() && !a.flags.allowSelf && !ask("This takes your own access. Type "+plan.SelfPhrase+" to go on: ", plan.SelfPhrase):
		return false, respond.ErrDeclined
	default:
		return p.Self(), nil
	}
}

// readStdin returns all that standard input holds.
func (a *app) readStdin(ctx context.Context, limit int64) ([]byte, error) {
	a.stdinUsed = true
	raw, err := await(ctx, func() ([]byte, error) { return textfile.ReadAll(os.Stdin, "standard input", limit) })
	if err != nil {
		return nil, usageUnlessInterrupted(ctx, err)
	}
	return raw, nil
}

// readSecret asks without echo at a terminal, and otherwise takes all of standard input.
func (a *app) readSecret(ctx context.Context, prompt string) (string, error) {
	if !isTerminal(os.Stdin) {
		raw, err := a.readStdin(ctx, leaks.Limit)
		return leaks.Decode(raw), err
	}
	text, err := a.stdinKeyboard().AskHidden(ctx, prompt+" (hidden): ", leaks.Limit)
	return leaks.Decode([]byte(text)), err
}
