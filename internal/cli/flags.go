package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// echoedFlags have values that are repeated in a plan or become a file's name, so they must not be secrets.
// Other values appear only in errors, which are redacted.
var echoedFlags = []string{"save-plan", "debug", "replace-with"}

// checkValues refuses an empty value. That is a script's unset variable, and taking it for no flag would widen the scope.
func checkValues(flags *pflag.FlagSet) error {
	var problem error
	flags.Visit(func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		if list, repeated := f.Value.(pflag.SliceValue); repeated {
			values = list.GetSlice()
		}
		if slices.Contains(values, "") {
			problem = usagef("--%s needs a value", f.Name)
		}
		if slices.Contains(echoedFlags, f.Name) && looksSecret(values[0]) {
			problem = errSecretArgument
		}
	})
	return problem
}

const (
	allOrgsFlag   = "all-orgs"
	actInAllOrgs  = "act in the organizations of all profiles and of the environment"
	lookInAllOrgs = "look in the organizations of all profiles and of the environment"
)

// checkAllOrgs refuses the flags that limit a command to one organization. cobra's MarkFlagsMutuallyExclusive
// does not fit, because it would also refuse --all-orgs=false.
func checkAllOrgs(flags *pflag.FlagSet, output format) error {
	allOrgs, _ := flags.GetBool(allOrgsFlag) // Not every command has the flag.
	switch {
	case !allOrgs:
		return nil
	case flags.Changed("org") || flags.Changed("project"):
		return usagef("--all-orgs cannot be used with --org or --project")
	case flags.Changed("save-plan"):
		return usagef("--all-orgs cannot be used with --save-plan: a plan file is for one organization. " +
			"Use --org to save a plan for each organization")
	case output == asHTML:
		return usagef("--all-orgs cannot be used with -o html: a page is for one organization. " +
			"Use --org to write a page for each organization")
	default:
		return nil
	}
}

// addKindFlag adds --kind to a command, with completion. Any other value than the kinds is a usage error.
func addKindFlag(cmd *cobra.Command, value *kind.Kind, kinds []kind.Kind, help string) {
	cmd.Flags().StringVar((*string)(value), "kind", "", help+alternatives(kinds))
	completeWith(cmd, "kind", kinds)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if *value != "" && !slices.Contains(kinds, *value) {
			return usagef("--kind must be %s, not %q", alternatives(kinds), *value)
		}
		return nil
	}
}

func completeWith[T ~string](cmd *cobra.Command, flag string, values []T) {
	completions := cobra.FixedCompletions(asStrings(values), cobra.ShellCompDirectiveNoFileComp)
	_ = cmd.RegisterFlagCompletionFunc(flag, completions) // It fails only for a flag that does not exist.
}

// alternatives gives "a, b or c".
func alternatives[T ~string](values []T) string {
	names := asStrings(values)
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

func asStrings[T ~string](values []T) []string {
	return xslices.Map(values, func(value T) string { return string(value) })
}

func checkAuthDB(authDB string) error {
	if authDB != "" && authDB != "admin" && authDB != "$external" {
		return usagef("--auth-db must be admin or '$external', not %q", authDB)
	}
	return nil
}
