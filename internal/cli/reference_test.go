package cli

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/keymap"
)

var update = flag.Bool("update", false, "rewrite docs/reference.md")

func TestTheReferenceMatchesTheCode(t *testing.T) {
	const path = "../../docs/reference.md"
	root := (&app{terminal: newTerminal()}).root()
	var b strings.Builder
	b.WriteString("# Commands and keys\n\nGenerated from the code by `make docs`.\n\n## Keys\n\n" +
		"`[keys]` in the config rebinds an action by its name. `1`…`9` pick a tab and `ctrl+c` quits; those, and the keys of a confirmation, are fixed.\n" +
		"`ctrl+z` suspends the console, unless you bind it.\n\n" +
		"| Keys | Does | Name |\n|---|---|---|\n")
	for _, binding := range (keymap.Map{}).Bindings() {
		fmt.Fprintf(&b, "| `%s` | %s | `%s` |\n", strings.Join(binding.Keys, "` `"), binding.Help, binding.Action)
	}
	b.WriteString("\n## Flags\n\nOn every command:\n")
	flagTable(&b, root.PersistentFlags())
	b.WriteString("\nOn every command that changes something:\n")
	flagTable(&b, (&app{}).changing(&cobra.Command{}).PersistentFlags())
	b.WriteString("\n## Commands\n\n`atlas-access completion bash|zsh|fish|powershell` prints a completion script.\n")
	for _, cmd := range root.Commands() {
		describe(t, &b, cmd)
	}
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(b.String()), 0o644))
	}
	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, b.String(), strings.ReplaceAll(string(saved), "\r\n", "\n"), "run: make docs")
}

func describe(t *testing.T, b *strings.Builder, cmd *cobra.Command) {
	assert.NotEmpty(t, cmd.Example, "%s has no example", cmd.Name())
	about := cmd.Long
	if about == "" {
		about = cmd.Short + "."
	}
	fmt.Fprintf(b, "\n### %s\n\n", strings.TrimPrefix(cmd.CommandPath(), "atlas-access "))
	if !cmd.HasSubCommands() {
		fmt.Fprintf(b, "`%s %s`\n\n", cmd.Parent().CommandPath(), cmd.Use)
	}
	b.WriteString(about + "\n")
	flagTable(b, cmd.LocalNonPersistentFlags())
	fmt.Fprintf(b, "\n```\n%s\n```\n", strings.ReplaceAll(strings.TrimSpace(cmd.Example), "\n  ", "\n"))
	for _, sub := range cmd.Commands() {
		describe(t, b, sub)
	}
}

func flagTable(b *strings.Builder, flags *pflag.FlagSet) {
	if flags.HasFlags() {
		b.WriteString("\n| Flag | Does |\n|---|---|\n")
	}
	flags.VisitAll(func(f *pflag.Flag) {
		value, does := pflag.UnquoteUsage(f)
		name := strings.TrimSpace("--" + f.Name + " " + value)
		if f.Shorthand != "" {
			name = "-" + f.Shorthand + ", " + name
		}
		if f.DefValue != "" && f.DefValue != "false" {
			does += " (default " + f.DefValue + ")"
		}
		fmt.Fprintf(b, "| `%s` | %s |\n", name, does)
	})
}
