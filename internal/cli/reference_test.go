package cli

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/keymap"
)

var update = flag.Bool("update", false, "rewrite docs/reference.md")

const referenceIntro = "# Commands and keys\n\nGenerated from the code by `make docs`.\n\n## Keys\n\n" +
	"`[keys]` in the config rebinds an action by its name. " +
	"`1`…`9` pick a tab and `ctrl+c` quits; those, and the keys of a confirmation, are fixed.\n" +
	"`ctrl+z` suspends the console, unless you bind it.\n\n" +
	"| Keys | Does | Name |\n|---|---|---|\n"

func TestTheReferenceMatchesTheCode(t *testing.T) {
	const path = "../../docs/reference.md"
	reference := generateReference(t)
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(reference), 0o644))
	}
	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, reference, strings.ReplaceAll(string(saved), "\r\n", "\n"), "run: make docs")
}

func generateReference(t *testing.T) string {
	var b strings.Builder
	b.WriteString(referenceIntro)
	for _, binding := range (keymap.Map{}).Bindings() {
		fmt.Fprintf(&b, "| `%s` | %s | `%s` |\n", strings.Join(binding.Keys, "` `"), binding.Help, binding.Action)
	}

	root := newRootCommand(newProgram(""))
	b.WriteString("\n## Flags\n\nOn every command:\n")
	writeFlagTable(&b, root.PersistentFlags())

	changing := &cobra.Command{}
	new(changeOptions).register(changing)
	b.WriteString("\nOn every command that changes something:\n")
	writeFlagTable(&b, changing.PersistentFlags())

	b.WriteString("\n## Commands\n\n`atlas-access completion bash|zsh|fish|powershell` prints a completion script.\n")
	for _, cmd := range root.Commands() {
		writeCommand(t, &b, cmd)
	}
	return b.String()
}

func writeCommand(t *testing.T, b *strings.Builder, cmd *cobra.Command) {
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
	writeFlagTable(b, cmd.LocalNonPersistentFlags())
	fmt.Fprintf(b, "\n```\n%s\n```\n", strings.ReplaceAll(strings.TrimSpace(cmd.Example), "\n  ", "\n"))

	for _, sub := range cmd.Commands() {
		writeCommand(t, b, sub)
	}
}

func writeFlagTable(b *strings.Builder, flags *pflag.FlagSet) {
	var rows []string
	flags.VisitAll(func(f *pflag.Flag) {
		if !isUsualOutputFlag(f) {
			rows = append(rows, flagRow(f))
		}
	})
	if len(rows) > 0 {
		b.WriteString("\n| Flag | Does |\n|---|---|\n" + strings.Join(rows, ""))
	}
}

// isUsualOutputFlag reports an --output flag that the table for every command describes already.
func isUsualOutputFlag(f *pflag.Flag) bool {
	usual := &cobra.Command{}
	addOutputFlag(usual, usualFormats)
	return f.Name == outputFlag && f.Usage == usual.Flag(outputFlag).Usage
}

func flagRow(f *pflag.Flag) string {
	value, does := pflag.UnquoteUsage(f)
	name := strings.TrimSpace("--" + f.Name + " " + value)
	if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	hasNoDefault := slices.Contains([]string{"", "false", "[]"}, f.DefValue)
	if !hasNoDefault {
		does += " (default " + f.DefValue + ")"
	}
	return fmt.Sprintf("| `%s` | %s |\n", name, does)
}
