// Package cli is the commands. Without a command, it starts the console.
//
// Each command is a file with an options struct for its own flags, and a run method. run gets a session, which does
// not change. It then asks a connector for a connection, calls the package that does the job, and prints the result.
package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Main runs a command line and returns its exit code.
func Main(args []string, version string) int {
	// A closed pipe must not kill a run halfway, nor leave a token unrevoked.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, releaseSignals := signal.NotifyContext(context.Background(), stopSignals()...)
	defer releaseSignals()
	limitGarbage(commandGCPercent)

	p := newProgram(version)
	root := newRootCommand(p)
	root.SetArgs(args)
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if cmd != root {
			// A user who will not wait for the steps in flight can interrupt again. The journal survives that.
			context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, releaseSignals) })
		}
		return checkRepeats(cmd, args)
	}

	cmd, err := root.ExecuteContextC(ctx)
	if readsSecret(cmd) {
		p.input.discard()
	}
	p.input.close()
	return reportExit(p.terminal, cmd, err)
}

// readsSecret reports whether a command line is one after which people paste a secret.
func readsSecret(cmd *cobra.Command) bool {
	help, _ := cmd.Flags().GetBool("help")
	if help {
		return false
	}
	switch cmd.Name() {
	case revokeCommandName:
		return true
	case containCommandName:
		return !namesSuspect(cmd.Flags().Args())
	default:
		return false
	}
}

// Root returns a new tree of the commands, for tools that document them.
func Root() *cobra.Command { return newRootCommand(newProgram("")) }

func newRootCommand(p *program) *cobra.Command {
	root := &cobra.Command{
		Use:   "atlas-access",
		Short: "Take access away in MongoDB Atlas",
		Long: "Take access away in MongoDB Atlas. Without a command, this opens the console.\n" +
			"Every change is shown first, recorded in a journal, and checked in Atlas afterwards.",
		Example: "  atlas-access --demo\n" +
			"  atlas-access --org Northwind --project payments-prod\n" +
			"  atlas-access --demo offboard dana@example.com",
		Version:       p.version,
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          subcommandsOnly,
		RunE:          p.runE(runConsole, usualFormats),
	}
	root.SetOut(p.terminal.stdout)
	p.global.register(root.PersistentFlags())

	// Each command replaces this flag with one that names its own formats.
	help := "`FORMAT`: table, json or csv; audit and export also take html"
	root.PersistentFlags().StringP(outputFlag, "o", "", help)
	completeWith(root, outputFlag, usualFormats)

	cobra.EnableCommandSorting = false
	addGroup(root, "Review access:", newListCommand(p), newWhoCommand(p), newAuditCommand(p), newExportCommand(p), newDiffCommand(p))
	addGroup(root, "Take access away:",
		newRemoveCommand(p), newRevokeCommand(p), newOffboardCommand(p), newContainCommand(p), newApplyCommand(p))
	addGroup(root, "History and undo:", newHistoryCommand(p), newUndoCommand(p))
	addGroup(root, "Set up:", newDoctorCommand(p), newSandboxCommand(p))
	root.SetGlobalNormalizationFunc(resolveAlias)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}

// resolveAlias accepts the Atlas CLI's names for flags.
func resolveAlias(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	switch name {
	case "orgId":
		return "org"
	case "projectId":
		return "project"
	case "force":
		return "yes"
	case "authDB":
		return "auth-db"
	default:
		return pflag.NormalizedName(name)
	}
}
