package cli

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
)

// demoHost stands for the demo's address, which is another each time, in plans and snapshots.
const demoHost = "demo"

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

// credential finds how to sign in. For the demo it starts the sandbox.
func (a *app) credential(ctx context.Context) (config.Credential, error) {
	if err := a.load(); err != nil {
		return config.Credential{}, err
	}
	if a.flags.demo {
		server, err := sandbox.Start(sandbox.Demo(time.Now()), sandbox.Options{Latency: 40 * time.Millisecond, Jitter: 100 * time.Millisecond})
		if err != nil {
			return config.Credential{}, err
		}
		a.closers = append(a.closers, server.Close)
		a.settings.BaseURL = server.URL
		return config.Credential{Credentials: api.Credentials{PublicKey: sandbox.DemoPublicKey, PrivateKey: sandbox.DemoPrivateKey}, Origin: "the demo"}, nil
	}
	found, err := a.settings.Credential(ctx, config.SystemKeyring, time.Now())
	if errors.Is(err, config.ErrNoCredentials) {
		err = fmt.Errorf("%w.\nSet MONGODB_ATLAS_PUBLIC_API_KEY and MONGODB_ATLAS_PRIVATE_API_KEY, or MONGODB_ATLAS_CLIENT_ID and "+
			"MONGODB_ATLAS_CLIENT_SECRET, or sign in with the Atlas CLI. To try it without Atlas, add --demo", err)
	}
	if found.Warning != "" {
		a.warn(report.Say(report.Warning, "Warning: ", found.Warning))
	}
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

func (a *app) connectAs(creds api.Credentials) error {
	err := a.makeEngine(creds)
	if err == nil {
		a.closers = append(a.closers, a.showProgress(a.engine.Reader.Client))
	}
	return err
}

func (a *app) makeEngine(creds api.Credentials) error {
	readOnly := a.flags.readOnly || a.settings.ReadOnly
	settings := api.Config{BaseURL: a.settings.BaseURL, Credentials: creds, UserAgent: "atlas-access/" + a.version, ReadOnly: readOnly || a.planOnly()}
	if a.flags.debug != "" {
		file, err := os.OpenFile(a.flags.debug, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		if err != nil {
			return usagef("--debug: %w", err)
		}
		logger := log.New(file, "", log.LstdFlags|log.Lmicroseconds|log.LUTC)
		settings.Observe = func(e api.Exchange) { logger.Println(e.Method, e.Path, e.Status, e.Duration.Round(time.Millisecond)) }
		a.closers = append(a.closers, func() { _ = file.Close() })
	}
	client, err := api.New(settings)
	if err != nil {
		return usage(err)
	}
	a.closers = append(a.closers, func() {
		ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
		defer cancel()
		if err := client.Close(ctx); err != nil {
			a.warn(report.Say(report.Warning, "Warning: ", "This command's own access token was not revoked, and expires within the hour: "+words.Sentence(err.Error())))
		}
	})
	a.engine = &plan.Engine{
		Reader: &access.Reader{Client: client, Concurrency: a.settings.Concurrency}, Journal: a.journal,
		Host: client.BaseURL(), Protect: a.settings.Protect, ReadOnly: readOnly && !a.planOnly(), Now: time.Now,
	}
	if a.flags.demo {
		a.engine.Host = demoHost
	}
	return nil
}

func (a *app) auditOptions(staleAfter time.Duration) audit.Options {
	options := audit.Options{StaleAfter: staleAfter, Domains: a.settings.Domains, Silenced: a.settings.Silenced, Protect: a.settings.Protect}
	if a.engine != nil {
		options.InUse = a.engine.Reader.Client.Credentials().Name()
	}
	return options
}

func (a *app) close() {
	for _, closer := range slices.Backward(a.closers) {
		closer()
	}
	a.closers, a.settings, a.engine = nil, nil, nil
}
