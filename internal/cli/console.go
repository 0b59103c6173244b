package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/ui"
)

func (a *app) console(ctx context.Context, _ []string) error {
	if !isTerminal(os.Stdin) || !isTerminal(os.Stdout) {
		return usagef("the console needs a terminal. In a script, use the commands: list, who, remove, revoke-token, offboard, contain, audit. See: atlas-access --help")
	}
	a.inConsole = true
	found, err := a.credential(ctx)
	if err != nil && !errors.Is(err, config.ErrNoCredentials) {
		return err
	}
	options := ui.Options{
		Journal: a.journal, Audit: a.auditOptions(0, nil), ConfigPath: a.settings.Path, Notices: a.settings.Warnings,
		Org: cmp.Or(a.flags.org, a.settings.Org), Project: a.flags.project, NoMouse: a.settings.NoMouse,
	}
	if a.flags.org == "" {
		options.Project = cmp.Or(options.Project, a.settings.Project)
	}
	if err == nil {
		if err := a.connectAs(found.Credentials); err != nil {
			return err
		}
	} else if !a.takeAnyProfile(ctx) {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		options.Notices = []string{cause}
	}
	if found.Warning != "" {
		options.Notices = append(options.Notices, found.Warning)
	}
	options.Logins = a.logins()
	options.Engine = options.Logins.InUse.Engine
	if a.flags.demo {
		options.Demo = &ui.Demo{PrivateKey: sandbox.LeakedPrivateKey, Token: sandbox.LeakedToken, ClientID: sandbox.LeakedClientID, Secret: sandbox.LeakedClientSecret}
	}
	if options.Keys, err = a.keys(); err != nil {
		return err
	}
	runs, err := ui.Run(ctx, options)
	if errors.Is(err, ui.ErrWantsDemo) {
		a.close()
		a.flags.demo = true
		a.flags.org = ""
		a.flags.project = ""
		return a.console(ctx, nil)
	}
	// The console's screen is gone, so what it did is said here. A run that was cut short is said in full.
	for _, run := range runs {
		if run.Unseen {
			a.say(report.RunLines(run.Run))
			err = errors.Join(err, a.incomplete(run.Run))
		} else {
			a.say(report.Say(report.Plain, "", run.Title+": "+report.Closing(run.Run)[0].Text))
		}
	}
	return err
}

// takeAnyProfile opens the console where there are profiles and none is the default. The picker lists them all.
func (a *app) takeAnyProfile(ctx context.Context) bool {
	if a.flags.profile != "" {
		return false
	}
	for _, login := range a.logins().All(ctx) {
		if login.Err == nil {
			a.source = login.Source
			a.found = &login
			return true
		}
	}
	return false
}
