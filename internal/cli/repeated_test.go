package cli

import (
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryFlagOfEveryCommandRefusesASecondValue(t *testing.T) {
	commands := []*cobra.Command{newRootCommand(newProgram(""))}
	for i := 0; i < len(commands); i++ {
		cmd := commands[i]
		commands = append(commands, cmd.Commands()...)
		require.NoError(t, cmd.ParseFlags(nil))
		if cmd.HasParent() {
			assert.Nil(t, cmd.PersistentPreRun, "%s would replace the root's check", cmd.CommandPath())
			assert.Nil(t, cmd.PersistentPreRunE, "%s would replace the root's check", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			zero := "--" + f.Name + "=0"
			one := "--" + f.Name + "=1"
			require.NoError(t, checkRepeats(cmd, []string{one, one}))
			err := checkRepeats(cmd, []string{zero, one})
			mayDiffer := f.Name == "output" || f.Value.Type() == "stringArray"
			assert.Equal(t, mayDiffer, err == nil, "%s --%s", cmd.CommandPath(), f.Name)
		})
	}
}
