package cli

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// demoHost stands for the demo's address in plans and snapshots, because the real address differs each time.
const demoHost = "demo"

// noCredentialsError adds advice to an error that wraps config.ErrNoCredentials.
type noCredentialsError struct{ cause error }

func (e noCredentialsError) Unwrap() error { return e.cause }

func (e noCredentialsError) Error() string {
	return e.cause.Error() + ".\n" +
		"Set MONGODB_ATLAS_PUBLIC_API_KEY and MONGODB_ATLAS_PRIVATE_API_KEY, or MONGODB_ATLAS_CLIENT_ID and " +
		"MONGODB_ATLAS_CLIENT_SECRET, or sign in with the Atlas CLI. To try atlas-access without Atlas, add --demo"
}

var errNoCredentials = usage(noCredentialsError{cause: config.ErrNoCredentials})

// connectMode is what a command needs from its clients. The zero value suits a command that only reads.
type connectMode struct {
	// planOnly lets the engines make plans under --read-only, and keeps the clients from changing anything.
	planOnly bool
	// console leaves the terminal to the console, so no progress line is drawn.
	console bool
}

// connector finds credentials, and turns them into connections. None of its fields changes after newConnector.
type connector struct {
	setup
	global  globalOptions
	out     printer
	engines *engines
	// closers run in reverse order.
	closers []func()
}

// newConnector loads the settings and, for the demo, starts the sandbox. It does not contact Atlas.
// The caller must close the result.
func newConnector(s session, mode connectMode) (*connector, error) {
	loaded, err := loadSetup(s)
	if err != nil {
		return nil, err
	}
	c := &connector{setup: loaded, global: s.global, out: s.out, closers: []func(){loaded.close}}

	if s.global.demo {
		options := sandbox.Options{Latency: 40 * time.Millisecond, Jitter: 100 * time.Millisecond}
		server, err := sandbox.Start(sandbox.Demo(time.Now()), options)
		if err != nil {
			c.close()
			return nil, err
		}
		c.closers = append(c.closers, server.Close)
		c.settings.BaseURL = server.URL
	}

	c.engines, err = newEngines(s, loaded, mode)
	if err != nil {
		c.close()
		return nil, err
	}
	c.closers = append(c.closers, func() { s.out.warning(c.engines.close()...) })
	if !mode.console {
		c.closers = append(c.closers, s.out.showProgress(c.engines.countdown))
	}
	return c, nil
}

// close revokes the clients' own tokens, and stops the demo.
func (c *connector) close() {
	for _, closer := range slices.Backward(c.closers) {
		closer()
	}
}

// credential finds the credential that the flags and the settings select.
func (c *connector) credential(ctx context.Context) (config.Credential, error) {
	if c.global.demo {
		found := c.demoProfiles()[0].Credential
		found.Source = "" // The user selected no profile.
		return found, nil
	}
	found, err := c.settings.Credential(ctx, config.SystemKeyring, time.Now())
	if errors.Is(err, config.ErrNoCredentials) {
		err = noCredentialsError{cause: err}
	}
	if found.Warning != "" {
		c.out.warning(found.Warning)
	}
	return found, usage(err)
}

// connect returns the connection of the selected credential. It does not contact Atlas.
func (c *connector) connect(ctx context.Context) (connection, error) {
	found, err := c.credential(ctx)
	if err != nil {
		return connection{}, err
	}
	return c.connectAs(found)
}

// connectAs is connect for a credential that the caller has found.
func (c *connector) connectAs(found config.Credential) (connection, error) {
	engine, err := c.engines.get(c.settings.BaseURL, found.Credentials)
	if err != nil {
		return connection{}, usage(err)
	}
	return connection{
		login:      company.Login{Source: found.Source, Engine: engine, Flags: c.global.signInFlags(c.global.profile)},
		global:     c.global,
		defaultOrg: c.settings.Org,
	}, nil
}

// target connects, and finds the organization and the project that the flags select.
func (c *connector) target(ctx context.Context) (review.Target, error) {
	conn, err := c.connect(ctx)
	if err != nil {
		return review.Target{}, err
	}
	return conn.target(ctx)
}

// profiles returns the credential of the environment and of every profile.
func (c *connector) profiles(ctx context.Context) []config.Login {
	if c.global.demo {
		return c.demoProfiles()
	}
	return c.settings.Logins(ctx, config.SystemKeyring, time.Now())
}

func (c *connector) demoProfiles() []config.Login {
	profile := func(source, publicKey, privateKey string) config.Login {
		keys := api.Credentials{PublicKey: publicKey, PrivateKey: privateKey}
		return config.Login{
			Credential: config.Credential{Credentials: keys, Origin: source, Source: source},
			BaseURL:    c.settings.BaseURL,
		}
	}
	return []config.Login{
		profile("the demo", sandbox.DemoPublicKey, sandbox.DemoPrivateKey),
		profile("the demo's second profile", sandbox.LabsPublicKey, sandbox.LabsPrivateKey),
	}
}

// loginOf makes a profile ready for a job in all organizations.
func (c *connector) loginOf(profile config.Login) company.Login {
	login := company.Login{Source: profile.Source, Flags: c.global.signInFlags(profile.Profile), Err: profile.Err}
	if login.Err != nil {
		return login
	}
	if profile.HostVariable != "" {
		login.Variable = profile.HostVariable + "=" + words.ShellQuote(profile.BaseURL)
	}
	shared, err := c.engines.get(profile.BaseURL, profile.Credentials)
	if err != nil {
		login.Err = err
		return login
	}

	engine := *shared
	engine.AllOrgs = true
	login.Engine = &engine
	return login
}

// logins returns all the logins of the settings. inUse is empty for a command that has selected none.
func (c *connector) logins(inUse company.Login) company.Logins {
	return company.Logins{
		InUse:  inUse,
		Others: c.settings.OtherSources(inUse.Source),
		All:    func(ctx context.Context) []company.Login { return xslices.Map(c.profiles(ctx), c.loginOf) },
	}
}
