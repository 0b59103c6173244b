package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
)

// The exit codes, beside 0.
const (
	exitIncomplete = 1
	exitUsage      = 2
	exitRefused    = 3
	exitFound      = 4
)

// exitError is an error with its own exit code.
type exitError struct {
	code int
	error
}

func (e exitError) Unwrap() error { return e.error }

// runError wraps every error of a command that has begun its work. Any other error is about the command line.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }

// errFound gives exit code 4. The command's output is the reason, so it needs no message.
var errFound = exitError{code: exitFound, error: errors.New("see the output")}

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

// usage marks an error, which may be nil, as one of usage or configuration.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return exitError{code: exitUsage, error: err}
}

// usageUnlessInterrupted is usage for an error that may be the end of ctx.
func usageUnlessInterrupted(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return usage(err)
}

// refusedf is the error of a change that the product will not make.
func refusedf(format string, args ...any) error {
	return exitError{code: exitRefused, error: fmt.Errorf(format, args...)}
}

// oneLine keeps a name that holds a line break from forging a line of an error.
func oneLine(format string, args ...any) error {
	return errors.New(words.Clean(fmt.Sprintf(format, args...)))
}

// gapsError is the error of an answer that is shown and is incomplete. It is nil for no gaps.
func gapsError(gaps []access.Gap) error {
	if len(gaps) == 0 {
		return nil
	}
	return fmt.Errorf("some data could not be read, so the output is incomplete.\n%s", strings.Join(access.DescribeGaps(gaps), "\n"))
}

// reportExit prints the error of a command, if there is one, and returns the exit code.
func reportExit(t *terminal, cmd *cobra.Command, err error) int {
	_, hasRun := errors.AsType[runError](err)
	badCommandLine := err != nil && !hasRun
	writeErr := t.stdout.failure()
	err = errors.Join(err, writeErr)
	if err == nil {
		return 0
	}

	text := "Error: " + access.Explain(err, "")
	if badCommandLine {
		text += " See: " + cmd.CommandPath() + " --help"
	}
	if writeErr != nil || !errors.Is(err, errFound) {
		t.Warn(report.Say(report.Bad, "", strings.Split(text, "\n")...))
	}

	if badCommandLine {
		return exitUsage
	}
	return exitCode(err)
}

// exitCode is the code for the error of a command that has run.
func exitCode(err error) int {
	if own, ok := errors.AsType[exitError](err); ok {
		return own.code
	}
	if _, refused := errors.AsType[*plan.RefusedError](err); refused {
		return exitRefused
	}
	if isAmbiguous(err) || errors.Is(err, plan.ErrElsewhere) || errors.Is(err, plan.ErrSecretFile) {
		return exitUsage
	}
	return exitIncomplete
}

func isAmbiguous(err error) bool {
	_, ambiguous := errors.AsType[*access.AmbiguousError](err)
	return ambiguous
}
