package cli

import (
	"context"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// globalOptions are the flags that every command takes.
type globalOptions struct {
	demo     bool
	config   string
	profile  string
	org      string
	project  string
	readOnly bool
	debug    string
}

func (o *globalOptions) register(f *pflag.FlagSet) {
	f.BoolVar(&o.demo, "demo", false, "use an example organization; changes are lost when the command ends")
	f.StringVar(&o.config, "config", "", "read the settings from `FILE`")
	f.StringVarP(&o.profile, "profile", "P", "", "sign in with the profile `NAME`, from the config file or the Atlas CLI")
	f.StringVar(&o.org, "org", "", "the organization's `NAME` or ID (alias --orgId)")
	f.StringVar(&o.project, "project", "", "the project's `NAME` or ID (alias --projectId)")
	f.BoolVar(&o.readOnly, "read-only", false, "refuse every change")
	f.StringVar(&o.debug, "debug", "", "log each request to `FILE`, without secrets")
}

// refuseProject refuses --project where someone could believe that it limits the command.
func (o *globalOptions) refuseProject(why string) error {
	if o.project != "" {
		return usagef("--project does not apply: %s", why)
	}
	return nil
}

// signInFlags are the flags with which a suggested command signs in with a profile, which may be empty.
func (o *globalOptions) signInFlags(profile string) []string {
	var flags []string
	if o.demo {
		flags = append(flags, "--demo")
	}
	if profile != "" {
		flags = append(flags, "-P", profile)
	}
	if o.config != "" {
		flags = append(flags, "--config", o.config)
	}
	return flags
}

// session is what a command gets once its command line has been parsed and checked. It is passed by value.
type session struct {
	version string
	global  globalOptions
	out     printer
	in      *input
}

// runFunc is the work of a command.
type runFunc func(ctx context.Context, s session, args []string) error

// program is what exists before the command line is parsed. Its one job is to give a command its session.
type program struct {
	version  string
	global   globalOptions
	terminal *terminal
	input    *input
}

func newProgram(version string) *program {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		version = info.Main.Version
	}
	return &program{version: version, terminal: newTerminal(), input: &input{}}
}

// bind makes run the work of a command, and gives the command an --output flag. The first format is the default.
func (p *program) bind(cmd *cobra.Command, run runFunc, formats []format) {
	addOutputFlag(cmd, formats)
	cmd.RunE = p.runE(run, formats)
}

// runE makes the checks that all commands share, and then calls run with a new session.
func (p *program) runE(run runFunc, formats []format) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := checkValues(cmd.Flags()); err != nil {
			return err
		}
		output, err := chosenFormat(cmd.Flags(), formats)
		if err != nil {
			return err
		}
		if err := checkAllOrgs(cmd.Flags(), output); err != nil {
			return err
		}

		s := session{
			version: p.version,
			global:  p.global,
			out:     printer{terminal: p.terminal, format: output},
			in:      p.input,
		}
		if err := run(cmd.Context(), s, args); err != nil {
			return runError{err}
		}
		return nil
	}
}
