// Package cli is the commands. Without one, it starts the console.
package cli

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// app is one invocation.
type app struct {
	version string
	flags   flags
	*terminal
	// These are set as a command asks for them: see connect.go.
	settings *config.Settings
	journal  journal.Journal
	engine   *plan.Engine
	engines  *engines
	closers  []func()
	// source names the profile in use. found, if set, is the login that undo took in its place.
	source string
	found  *company.Login
	// orgByProject is the ID of the organization, where it was found through --project.
	orgByProject string
	// started is set once the command line has been parsed.
	started bool
	// inConsole means that the console has the terminal.
	inConsole bool
}

type flags struct {
	demo, readOnly, allOrgs                      bool
	config, profile, org, project, output, debug string

	dryRun, yes, allowSelf, orgWide bool
	strict, overrideProtect         bool
	savePlan                        string
}

// Main runs a command line and returns its exit code.
func Main(args []string, version string) int {
	// A closed pipe must not kill a run halfway, nor leave a token unrevoked.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, release := signal.NotifyContext(context.Background(), stopSignals()...)
	defer release()
	defer limitGarbage()()
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		version = info.Main.Version
	}
	a := &app{version: version, terminal: newTerminal()}
	root := a.root()
	root.SetArgs(args)
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if cmd != root {
			// Whoever will not wait for the steps in flight can interrupt again. The journal survives that.
			context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, release) })
		}
		return checkRepeats(cmd, args)
	}
	cmd, err := root.ExecuteContextC(ctx)
	if takesSecret(cmd) {
		a.discardInput()
	}
	a.close()
	return a.exit(cmd, err)
}

// takesSecret reports whether a command line is one after which people paste a secret.
func takesSecret(cmd *cobra.Command) bool {
	args := cmd.Flags().Args()
	help, _ := cmd.Flags().GetBool("help")
	return !help && (cmd.Name() == "revoke-token" || (cmd.Name() == "contain" && (len(args) == 0 || args[0] == "-")))
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "atlas-access",
		Short: "Take access away in MongoDB Atlas",
		Long: "Take access away in MongoDB Atlas. Without a command, this opens the console.\n" +
			"Every change is shown first, recorded in a journal, and read back afterwards.",
		Example:       "  atlas-access --demo\n  atlas-access --org Northwind --project payments-prod\n  atlas-access --demo offboard dana@example.com",
		Version:       a.version,
		SilenceErrors: true, SilenceUsage: true,
		Args: subcommandsOnly,
		RunE: a.run(a.console),
	}
	root.SetOut(a.stdout)
	f := root.PersistentFlags()
	f.BoolVar(&a.flags.demo, "demo", false, "use a made-up organization that lasts for this command")
	f.StringVar(&a.flags.config, "config", "", "read the settings from `FILE`")
	f.StringVarP(&a.flags.profile, "profile", "P", "", "sign in with the profile `NAME`, ours or the Atlas CLI's")
	f.StringVar(&a.flags.org, "org", "", "the organization's `NAME` or ID (alias --orgId)")
	f.StringVar(&a.flags.project, "project", "", "the project's `NAME` or ID (alias --projectId)")
	f.BoolVar(&a.flags.readOnly, "read-only", false, "refuse every change")
	f.StringVarP(&a.flags.output, "output", "o", "", "`FORMAT`: table, json or csv")
	f.StringVar(&a.flags.debug, "debug", "", "log each request to `FILE`, without secrets")
	_ = root.RegisterFlagCompletionFunc("output", cobra.FixedCompletions([]string{asTable, asJSON, asCSV}, cobra.ShellCompDirectiveNoFileComp))

	cobra.EnableCommandSorting = false
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Look:", []*cobra.Command{a.listCommand(), a.whoCommand(), a.auditCommand(), a.exportCommand(), a.diffCommand()}},
		{"Take access away:", []*cobra.Command{a.removeCommand(), a.revokeCommand(), a.offboardCommand(), a.containCommand(), a.applyCommand()}},
		{"Look back:", []*cobra.Command{a.historyCommand(), a.undoCommand()}},
		{"Set up:", []*cobra.Command{a.doctorCommand(), a.sandboxCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	root.SetGlobalNormalizationFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if alias, found := map[string]string{"orgId": "org", "projectId": "project", "force": "yes", "authDB": "auth-db"}[name]; found {
			name = alias
		}
		return pflag.NormalizedName(name)
	})
	return root
}

// subcommandsOnly refuses a word that names no subcommand.
func subcommandsOnly(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if err := noSecrets(args); err != nil {
		return err
	}
	return usagef("unknown command %q%s", args[0], words.Suggest(words.Near(args[0], xslices.Map(cmd.Commands(), (*cobra.Command).Name))))
}

// takes checks the number of arguments, and repeats none of them. A negative most is no limit.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if err := noSecrets(args); err != nil && !strings.HasPrefix(cmd.Name(), "db-") && !namesByUUID(cmd, args) {
			return err
		}
		if len(args) < least || (most >= 0 && len(args) > most) || slices.Contains(args, "") {
			return usagef("write it as: %s %s", cmd.Parent().CommandPath(), cmd.Use)
		}
		return nil
	}
}

// run wraps a command's work with the checks that all share. formats are its values for --output.
func (a *app) run(work func(context.Context, []string) error, formats ...string) func(*cobra.Command, []string) error {
	if len(formats) == 0 {
		formats = []string{asTable, asJSON, asCSV}
	}
	return func(cmd *cobra.Command, args []string) error {
		if err := checkValues(cmd.Flags()); err != nil {
			return err
		}
		if a.flags.output == "" {
			a.flags.output = formats[0]
		}
		if !slices.Contains(formats, a.flags.output) {
			return usagef("--output must be one of %s, not %q", strings.Join(formats, ", "), a.flags.output)
		}
		if err := a.flags.checkAllOrgs(); err != nil {
			return err
		}
		a.started = true
		a.forPeople = a.flags.output == asTable
		return work(cmd.Context(), args)
	}
}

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
		// These would be echoed in a plan or become a file's name. Errors are redacted on their way out.
		if (f.Name == "save-plan" || f.Name == "debug" || f.Name == "replace-with") && looksSecret(values[0]) {
			problem = errSecretArgument
		}
	})
	return problem
}
