package cli

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// unlimited is the upper bound of a command that takes any number of arguments.
const unlimited = -1

// subcommandsOnly refuses a word that names no subcommand.
func subcommandsOnly(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if err := refuseSecrets(args); err != nil {
		return err
	}
	return usagef("unknown command %q%s", args[0], words.Suggest(words.Near(args[0], subcommandNames(cmd))))
}

func subcommandNames(cmd *cobra.Command) []string {
	return xslices.Map(cmd.Commands(), (*cobra.Command).Name)
}

// takes refuses secrets and a wrong number of arguments. Its errors repeat no argument.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if err := refuseSecrets(args); err != nil {
			return err
		}
		return checkCount(cmd, args, least, most)
	}
}

// takesNamesOf is takes for one or more names of a kind. The names of some kinds may have the shape of a secret.
func takesNamesOf(k kind.Kind) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		mayBeAnyText := k == kind.DatabaseUser || k == kind.DatabaseRole
		// A UUID has the shape of a private key.
		areUUIDs := k.Spec().Naming.IDShape == kind.MaybeUUID && holdsOnlyPrivateKeys(args)
		if !mayBeAnyText && !areUUIDs {
			if err := refuseSecrets(args); err != nil {
				return err
			}
		}
		return checkCount(cmd, args, 1, unlimited)
	}
}

func checkCount(cmd *cobra.Command, args []string, least, most int) error {
	tooMany := most != unlimited && len(args) > most
	if len(args) < least || tooMany || slices.Contains(args, "") {
		return usagef("write the command as: %s %s", cmd.Parent().CommandPath(), cmd.Use)
	}
	return nil
}

var errSecretArgument = usagef("an argument looks like a secret, and other users and your shell's history can see arguments. " +
	"Give the secret on standard input instead: atlas-access contain -, or atlas-access revoke-token")

func refuseSecrets(args []string) error {
	if slices.ContainsFunc(args, looksSecret) {
		return errSecretArgument
	}
	return nil
}

// holdsOnlyPrivateKeys reports whether everything in the arguments that looks like a secret looks like a private key.
func holdsOnlyPrivateKeys(args []string) bool {
	candidates := leaks.Scan(strings.Join(args, "\n"))
	return xslices.All(candidates, func(c leaks.Candidate) bool { return c.Kind == leaks.PrivateKey })
}

var fileExtension = regexp.MustCompile(`\.[a-zA-Z]{2,5}$`)

func looksSecret(arg string) bool {
	// Within a path or an OIDC user's name, a UUID is no private key.
	isPathLike := strings.ContainsAny(arg, `/\`) || fileExtension.MatchString(arg)
	return slices.ContainsFunc(leaks.Scan(arg), func(c leaks.Candidate) bool {
		switch c.Kind {
		case leaks.AIKey:
			return words.Redact(c.Values[0]) != c.Values[0] // A value too short to be redacted may well be a name.
		case leaks.PrivateKey:
			return !isPathLike
		default:
			return true
		}
	})
}
