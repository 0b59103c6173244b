package cli

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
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

// errSaid goes with an exit code whose cause is the command's result, and needs no message.
var errSaid = errors.New("see the output")

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

// usage marks an error, which may be nil, as one of usage or configuration.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return exitError{exitUsage, err}
}

// usageUnlessInterrupted is usage for an error that may be the end of ctx.
func usageUnlessInterrupted(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return usage(err)
}

var errSecretArgument = usagef("an argument looks like a secret, and other users and your shell's history can see arguments. " +
	"Give it on standard input instead: atlas-access contain -, or atlas-access revoke-token")

func noSecrets(args []string) error {
	if slices.ContainsFunc(args, looksSecret) {
		return errSecretArgument
	}
	return nil
}

// namesByUUID reports a command whose IDs have the shape of a private key, and whose arguments hold no other secret.
func namesByUUID(cmd *cobra.Command, args []string) bool {
	isOther := func(c leaks.Candidate) bool { return c.Kind != leaks.PrivateKey }
	return kind.Kind(cmd.Name()).Spec().Naming.UUID && !slices.ContainsFunc(leaks.Scan(strings.Join(args, "\n")), isOther)
}

func looksSecret(arg string) bool {
	// Within a path or an OIDC user's name, a UUID is no private key.
	inName := strings.ContainsAny(arg, `/\`) || fileName.MatchString(arg)
	return slices.ContainsFunc(leaks.Scan(arg), func(c leaks.Candidate) bool {
		if c.Kind == leaks.AIKey {
			return words.Redact(c.Values[0]) != c.Values[0] // A shorter one may well be a name.
		}
		return c.Kind != leaks.PrivateKey || !inName
	})
}

var fileName = regexp.MustCompile(`\.[a-zA-Z]{2,5}$`)

// gapsError is the error of an answer that is shown and is incomplete.
func gapsError(gaps []access.Gap) error {
	if len(gaps) == 0 {
		return nil
	}
	return fmt.Errorf("the answer is incomplete.\n%s", strings.Join(access.DescribeGaps(gaps), "\n"))
}

// exit reports an error and returns the exit code.
func (a *app) exit(cmd *cobra.Command, err error) int {
	unwritten := a.stdout.failure()
	err = errors.Join(err, unwritten)
	if err == nil {
		return 0
	}
	text := access.Explain(err, "")
	if !a.started {
		text += " See: " + cmd.CommandPath() + " --help"
	}
	if unwritten != nil || !errors.Is(err, errSaid) {
		a.warn(report.Say(report.Bad, "", strings.Split("Error: "+text, "\n")...))
	}
	own, coded := errors.AsType[exitError](err)
	_, refused := errors.AsType[*plan.RefusedError](err)
	_, ambiguous := errors.AsType[*access.AmbiguousError](err)
	switch {
	case coded:
		return own.code
	case refused:
		return exitRefused
	case !a.started, ambiguous, errors.Is(err, plan.ErrElsewhere), errors.Is(err, plan.ErrSecretFile):
		return exitUsage
	default:
		return exitIncomplete
	}
}

// oneLine keeps a name that holds a line break from forging a line of an error.
func oneLine(format string, args ...any) error {
	return errors.New(words.Clean(fmt.Sprintf(format, args...)))
}
