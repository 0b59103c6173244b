package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/keymap"
)

// demoHost stands for the demo's address, which is another each time, in plans and snapshots.
const demoHost = "demo"

const howToSignIn = "Set MONGODB_ATLAS_PUBLIC_API_KEY and MONGODB_ATLAS_PRIVATE_API_KEY, or MONGODB_ATLAS_CLIENT_ID and " +
	"MONGODB_ATLAS_CLIENT_SECRET, or sign in with the Atlas CLI. To try it without Atlas, add --demo"

var errNoCredentials = fmt.Errorf("%w.\n%s", config.ErrNoCredentials, howToSignIn)

// load reads the settings and finds the journal.
func (a *app) load() (err error) {
	if a.settings != nil {
		return nil
	}
	userDir, _ := os.UserConfigDir() // Without one, only --config and the environment are left.
	settings, err := config.Load(config.Options{Path: a.flags.config, Profile: a.flags.profile, UserDir: userDir, Getenv: os.Getenv, NoProfile: a.flags.demo})
	if err != nil {
		return usage(err)
	}
	a.settings = settings
	if _, err := a.keys(); err != nil {
		return err
	}
	a.warn(report.Say(report.Warning, "Warning: ", settings.Warnings...))
	if !a.flags.demo {
		a.journal.Dir, err = journal.DefaultDir(os.Getenv)
		return usage(err)
	}
	settings.Domains = append(settings.Domains, "example.com")
	dir, err := os.MkdirTemp("", "atlas-access-demo-")
	a.journal.Dir = dir
	if err == nil {
		a.closers = append(a.closers, func() { _ = os.RemoveAll(dir) })
	}
	return err
}

func (a *app) keys() (keymap.Map, error) {
	var keys keymap.Map
	for _, r := range a.settings.Keys {
		if err := keys.Rebind(r.Action, r.Keys); err != nil {
			return keys, usagef("%s: %w", r.Place, err)
		}
	}
	for _, r := range a.settings.Keys {
		if err := keys.Conflict(r.Action); err != nil {
			return keys, usagef("%s: %w", r.Place, err)
		}
	}
	return keys, nil
}

// ready makes all that signing in needs. For the demo it starts the sandbox.
func (a *app) ready() error {
	if err := a.load(); err != nil || a.engines != nil {
		return err
	}
	if a.flags.demo {
		server, err := sandbox.Start(sandbox.Demo(time.Now()), sandbox.Options{Latency: 40 * time.Millisecond, Jitter: 100 * time.Millisecond})
		if err != nil {
			return err
		}
		a.closers = append(a.closers, server.Close)
		a.settings.BaseURL = server.URL
	}
	return a.startEngines()
}

// demoLogins stand in for the demo's profiles.
func (a *app) demoLogins() []config.Login {
	login := func(source, public, private string) config.Login {
		credential := config.Credential{Credentials: api.Credentials{PublicKey: public, PrivateKey: private}, Origin: source, Source: source}
		return config.Login{Credential: credential, BaseURL: a.settings.BaseURL}
	}
	return []config.Login{login("the demo", sandbox.DemoPublicKey, sandbox.DemoPrivateKey), login("the demo's second profile", sandbox.LabsPublicKey, sandbox.LabsPrivateKey)}
}

// credential finds how to sign in.
func (a *app) credential(ctx context.Context) (config.Credential, error) {
	if err := a.ready(); err != nil {
		return config.Credential{}, err
	}
	if a.flags.demo {
		return a.demoLogins()[0].Credential, nil
	}
	found, err := a.settings.Credential(ctx, config.SystemKeyring, time.Now())
	if errors.Is(err, config.ErrNoCredentials) {
		err = fmt.Errorf("%w.\n%s", err, howToSignIn)
	}
	if found.Warning != "" {
		a.warn(report.Say(report.Warning, "Warning: ", found.Warning))
	}
	a.source = found.Source
	return found, usage(err)
}

// connect sets up the engine for a command. It does not contact Atlas.
func (a *app) connect(ctx context.Context) error {
	if a.engine != nil {
		return nil
	}
	found, err := a.credential(ctx)
	if err != nil {
		return err
	}
	return a.connectAs(found.Credentials)
}

func (a *app) connectAs(creds api.Credentials) (err error) {
	a.engine, err = a.engines.get(a.settings.BaseURL, creds)
	return usage(err)
}

func (a *app) auditOptions(staleAfter time.Duration, e *plan.Engine) audit.Options {
	options := audit.Options{StaleAfter: staleAfter, Domains: a.settings.Domains, Silenced: a.settings.Silenced, Protect: a.settings.Protect}
	if e != nil {
		options.InUse = e.Reader.Client.Credentials().Name()
	}
	return options
}

func (a *app) close() {
	for _, closer := range slices.Backward(a.closers) {
		closer()
	}
	a.closers = nil
	a.settings = nil
	a.engine = nil
	a.engines = nil
}
