package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/cli"
)

func readPage(t *testing.T, dir string, cmd *cobra.Command) string {
	t.Helper()
	name := strings.ReplaceAll(cmd.CommandPath(), " ", "-") + ".1"
	page, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return string(page)
}

func visibleCommands(cmd *cobra.Command) []*cobra.Command {
	commands := []*cobra.Command{cmd}
	for _, child := range cmd.Commands() {
		if child.IsAvailableCommand() {
			commands = append(commands, visibleCommands(child)...)
		}
	}
	return commands
}

func TestEveryCommandHasAPageWithItsFlags(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "man")
	require.NoError(t, writePages(cli.Root(), dir))

	commands := visibleCommands(cli.Root())
	require.Greater(t, len(commands), 10)
	for _, cmd := range commands {
		page := readPage(t, dir, cmd)
		assert.Contains(t, page, ".SH SYNOPSIS")
		assert.Contains(t, page, cmd.UseLine(), "the synopsis of %s", cmd.CommandPath())
		assert.NotContains(t, page, "Auto generated")
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden {
				assert.Contains(t, page, "--"+flag.Name, cmd.CommandPath())
			}
		})
	}

	// Two commands whose pages had the same name would overwrite each other.
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, files, len(commands))
}

func TestHelpTextIsNotReadAsMarkdown(t *testing.T) {
	const text = "give <name> or *all* of _these_ [a](b)"
	root := &cobra.Command{Use: "tool", Short: "short", Long: "Long: " + text}
	root.PersistentFlags().String("pick", "", "`WHAT`: "+text)
	child := &cobra.Command{Use: "child", Short: "Short: " + text, Run: func(*cobra.Command, []string) {}}
	root.AddCommand(child)

	dir := t.TempDir()
	require.NoError(t, writePages(root, dir))
	assert.Contains(t, readPage(t, dir, root), "Long: "+text)
	assert.Contains(t, readPage(t, dir, child), "Short: "+text)
	assert.Contains(t, readPage(t, dir, child), "WHAT: "+text)
}

func TestTheProductDoesNotLinkTheGenerator(t *testing.T) {
	linked, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "../..").Output()
	require.NoError(t, err)
	assert.Contains(t, string(linked), "spf13/cobra")
	assert.NotContains(t, string(linked), "go-md2man")
}
