package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/ui"
)

func runConsole(ctx context.Context, s session, _ []string) error {
	if !isTerminal(os.Stdin) || !isTerminal(os.Stdout) {
		return usagef("the console needs a terminal. In a script, use the commands: " +
			"list, who, remove, revoke-token, offboard, contain, audit. See: atlas-access --help")
	}
	limitGarbage(consoleGCPercent)
	err := showConsole(ctx, s)
	if !errors.Is(err, ui.ErrWantsDemo) {
		return err
	}

	demo := s
	demo.global.demo = true
	demo.global.org = ""
	demo.global.project = ""
	return showConsole(ctx, demo)
}

func showConsole(ctx context.Context, s session) error {
	c, err := newConnector(s, connectMode{console: true})
	if err != nil {
		return err
	}
	defer c.close()
	options, err := consoleOptions(ctx, c)
	if err != nil {
		return err
	}

	records, err := ui.Run(ctx, options)
	// The console's screen is gone, so its runs are listed here. A run whose end the user did not see is shown in full.
	for _, record := range records {
		if record.Unseen {
			s.out.say(report.RunLines(record.Run))
			err = errors.Join(err, runFailure(s.out, record.Run))
		} else {
			s.out.say(report.Say(report.Plain, "", record.Title+": "+report.Closing(record.Run)[0].Text))
		}
	}
	return err
}

func consoleOptions(ctx context.Context, c *connector) (ui.Options, error) {
	login, notices, err := consoleLogin(ctx, c)
	if err != nil {
		return ui.Options{}, err
	}
	options := ui.Options{
		Engine:     login.Engine,
		Logins:     c.logins(login),
		Journal:    c.journal,
		Keys:       c.keys,
		Audit:      c.auditOptions(),
		Org:        c.global.org,
		Project:    c.global.project,
		ConfigPath: c.settings.Path,
		NoMouse:    c.settings.NoMouse,
		Notices:    notices,
	}

	// The settings' project belongs to the settings' organization, so --org overrides both.
	if c.global.org == "" {
		options.Org = c.settings.Org
		options.Project = cmp.Or(c.global.project, c.settings.Project)
	}
	if c.global.demo {
		options.Demo = &ui.Demo{
			PrivateKey: sandbox.LeakedPrivateKey,
			Token:      sandbox.LeakedToken,
			ClientID:   sandbox.LeakedClientID,
			Secret:     sandbox.LeakedClientSecret,
		}
	}
	return options, nil
}

// consoleLogin returns the login with which the console opens, and the notices for its first screen.
// Without any credential, the login has no engine, and the console says how to connect.
func consoleLogin(ctx context.Context, c *connector) (company.Login, []string, error) {
	found, err := c.credential(ctx)
	var warnings []string
	if found.Warning != "" {
		warnings = []string{found.Warning}
	}
	notices := slices.Concat(c.settings.Warnings, warnings)

	if missing, ok := errors.AsType[noCredentialsError](err); ok {
		if login, ok := anyWorkingProfile(ctx, c); ok {
			return login, notices, nil
		}
		return company.Login{}, append([]string{missing.cause.Error() + "."}, warnings...), nil
	}
	if err != nil {
		return company.Login{}, nil, err
	}
	conn, err := c.connectAs(found)
	return conn.login, notices, err
}

// anyWorkingProfile lets the console open where there are profiles and none is the default. Its picker lists them all.
func anyWorkingProfile(ctx context.Context, c *connector) (company.Login, bool) {
	if c.global.profile != "" {
		return company.Login{}, false
	}
	for _, profile := range c.profiles(ctx) {
		login := c.loginOf(profile)
		if login.Err == nil {
			return login, true
		}
	}
	return company.Login{}, false
}
