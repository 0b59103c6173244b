package cli

import (
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checkRepeats refuses two different values for a flag that holds one, since the last would win in silence.
// pflag keeps only that last value, so this parses the command line again, and sets nothing.
func checkRepeats(cmd *cobra.Command, commandLine []string) error {
	if cmd.DisableFlagParsing {
		return nil // The shell asks for completions of a line that is not finished.
	}
	flags := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	flags.SetNormalizeFunc(cmd.Flags().GetNormalizeFunc())
	flags.AddFlagSet(cmd.Flags())
	given := map[string]string{}
	var conflict error
	err := flags.ParseAll(commandLine, func(f *pflag.Flag, value string) error {
		if f.Value.Type() == "bool" {
			on, _ := strconv.ParseBool(value) // The first parse has refused anything else.
			value = strconv.FormatBool(on)
		}
		earlier, repeated := given[f.Name]
		if repeated && earlier != value && !mayDiffer(f) && conflict == nil {
			conflict = twoValuesError(f.Name, earlier, value)
		}
		given[f.Name] = value
		return nil
	})
	if err != nil {
		return usage(err)
	}
	return conflict
}

// mayDiffer reports a flag that collects its values, or that only says how the result is shown.
func mayDiffer(f *pflag.Flag) bool {
	_, collects := f.Value.(pflag.SliceValue)
	return collects || f.Name == outputFlag
}

func twoValuesError(flag, first, second string) error {
	if looksSecret(first) || looksSecret(second) {
		return usagef("--%s takes one value, and was given two different values. Nothing was done", flag)
	}
	return usagef("--%s takes one value, and was given both %q and %q. Nothing was done", flag, first, second)
}
